// Warp, one thread a position.

#include cell
#include channels

@group(0) @binding(2) var<storage> x: array<V>;
@group(0) @binding(8) var<storage, read_write> y: array<V>;

@compute @workgroup_size(WORKGROUP)
fn main(thread: Thread) {
    let position = number(thread);
    if position >= p.threads {
        return;
    }
    let shift = bounded(shifts[position]);
    let at = corners(position, vec2i(floor(shift))) * p.width;
    let s = shares(shift);
    for (var c = 0u; c < p.width; c++) {
        y[position * p.width + c] = s[0] * x[at[0] + c] + s[1] * x[at[1] + c] + s[2] * x[at[2] + c] + s[3] * x[at[3] + c];
    }
}
