// WarpShiftGrad, one thread a position.

#include cell
#include channels

@group(0) @binding(2) var<storage> x: array<V>;
@group(0) @binding(3) var<storage> g: array<V>;
@group(0) @binding(8) var<storage, read_write> y: array<vec2f>;

@compute @workgroup_size(WORKGROUP)
fn main(thread: Thread) {
    let position = number(thread);
    if position >= p.threads {
        return;
    }
    let shift = bounded(shifts[position]);
    let at = corners(position, vec2i(floor(shift))) * p.width;
    let f = shift - floor(shift);
    var along_x = V(0);
    var along_y = V(0);
    for (var c = 0u; c < p.width; c++) {
        let v = array(x[at[0] + c], x[at[1] + c], x[at[2] + c], x[at[3] + c]);
        let cotangent = g[position * p.width + c];
        along_x += cotangent * mix(v[2] - v[0], v[3] - v[1], f.y);
        along_y += cotangent * mix(v[1] - v[0], v[3] - v[2], f.x);
    }
    y[position] = select(vec2f(0), vec2f(total(along_x), total(along_y)), abs(shift) < vec2f(f32(p.reach)));
}
