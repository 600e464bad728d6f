// Fills a canvas with a periodic field [x, y], bilinearly, through a palette.
// x runs rightwards and y upwards.

struct Parameters {
    extent: vec2u,
    low: f32,
    high: f32,
    palette: array<vec4u, 64>, // 256 colours, a byte a component
}

@group(0) @binding(0) var<uniform> p: Parameters;
@group(0) @binding(1) var<storage> field: array<f32>;

struct Point {
    @builtin(position) clip: vec4f,
    @location(0) place: vec2f, // 0 to 1 over the canvas
}

// One triangle covers the canvas.
@vertex
fn cover(@builtin(vertex_index) i: u32) -> Point {
    let place = 2 * vec2f(f32(i % 2), f32(i / 2));
    return Point(vec4f(2 * place - 1, 0, 1), place);
}

fn at(cell: vec2u) -> f32 {
    let wrapped = cell % p.extent;
    return field[wrapped.x * p.extent.y + wrapped.y];
}

@fragment
fn shade(point: Point) -> @location(0) vec4f {
    let place = (point.place + 1) * vec2f(p.extent) - 0.5;
    let cell = vec2u(place);
    let f = fract(place);
    let left = mix(at(cell), at(cell + vec2u(0, 1)), f.y);
    let right = mix(at(cell + vec2u(1, 0)), at(cell + 1), f.y);
    let entry = min(u32(round(255 * saturate((mix(left, right, f.x) - p.low) / (p.high - p.low)))), 255);
    let colour = unpack4x8unorm(p.palette[entry / 4][entry % 4]);
    return vec4f(colour.rgb * colour.a, colour.a);
}
