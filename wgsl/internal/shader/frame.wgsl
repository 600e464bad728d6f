// One scalar field of an ensemble [member, step, channel, x, y], for paint: the
// mean or the standard deviation over some members, of a channel or the vorticity.

struct Parameters {
    extent: vec2u,
    first: u32,   // where the first member's field starts
    stride: u32,  // between members
    members: u32,
    vorticity: u32,
    spread: u32,
}

@group(0) @binding(0) var<uniform> p: Parameters;
@group(0) @binding(1) var<storage> x: array<f32>;
@group(0) @binding(8) var<storage, read_write> y: array<f32>;

#include thread

fn at(field: u32, cell: vec2u) -> f32 {
    let wrapped = cell % p.extent;
    return x[field + wrapped.x * p.extent.y + wrapped.y];
}

fn quantity(member: u32, cell: vec2u) -> f32 {
    let u = p.first + member * p.stride;
    if p.vorticity == 0 {
        return at(u, cell);
    }
    let v = u + p.extent.x * p.extent.y;
    let du = at(u, cell + vec2u(0, 1)) - at(u, cell + vec2u(0, p.extent.y - 1));
    let dv = at(v, cell + vec2u(1, 0)) - at(v, cell + vec2u(p.extent.x - 1, 0));
    return (du - dv) / 2;
}

@compute @workgroup_size(WORKGROUP)
fn main(thread: Thread) {
    let i = number(thread);
    if i >= p.extent.x * p.extent.y {
        return;
    }
    // Welford's running moments.
    var mean = 0.0;
    var squares = 0.0;
    for (var member = 0u; member < p.members; member++) {
        let value = quantity(member, vec2u(i / p.extent.y, i % p.extent.y));
        let d = value - mean;
        mean += d / f32(member + 1);
        squares += d * (value - mean);
    }
    y[i] = select(mean, sqrt(max(squares, 0) / f32(max(p.members - 1, 1))), p.spread != 0);
}
