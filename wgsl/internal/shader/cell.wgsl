// Included by the Warp family: the cell of a periodic grid that a shift lands in.

struct Parameters {
    threads: u32,
    width: u32, // of a position's channels, in V
    extent: vec2u,
    reach: u32,
}

@group(0) @binding(0) var<uniform> p: Parameters;
@group(0) @binding(1) var<storage> shifts: array<vec2f>;

#include thread

fn bounded(shift: vec2f) -> vec2f {
    return clamp(shift, vec2f(-f32(p.reach)), vec2f(f32(p.reach)));
}

// Returns the positions at the corners (0, 0), (0, 1), (1, 0) and (1, 1) of the
// cell that starts a whole number of steps, at least -reach - 1, from a position.
fn corners(position: u32, steps: vec2i) -> vec4u {
    let line = position / p.extent.y;
    let here = vec2u(line % p.extent.x, position - line * p.extent.y);
    let low = (here + (p.reach + 1) * p.extent + vec2u(steps)) % p.extent;
    let high = select(low + 1, vec2u(0), low + 1 == p.extent);
    return (line - here.x + vec4u(low.x, low.x, high.x, high.x)) * p.extent.y + vec4u(low.y, high.y, low.y, high.y);
}

// Returns the bilinear weights of those corners.
fn shares(shift: vec2f) -> vec4f {
    let high = shift - floor(shift);
    let low = 1 - high;
    return vec4f(low.x * low.y, low.x * high.y, high.x * low.y, high.x * high.y);
}
