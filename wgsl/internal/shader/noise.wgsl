// Noise: one thread draws a pair of values, as graph.Normal does.

alias V = f32;

struct Parameters {
    threads: u32,
    size: u32, // values a member
}

@group(0) @binding(0) var<uniform> p: Parameters;
@group(0) @binding(1) var<storage> keys: array<vec2f>;
@group(0) @binding(8) var<storage, read_write> y: array<f32>;

#include thread
#include functions

const PI = 3.14159265359;

fn pcg3d(seed: vec3u) -> vec2u {
    var h = seed * 1664525 + 1013904223;
    h.x += h.y * h.z;
    h.y += h.z * h.x;
    h.z += h.x * h.y;
    h ^= h >> vec3u(16);
    h.x += h.y * h.z;
    h.y += h.z * h.x;
    return h.xy;
}

// Near 1, WGSL bounds only the absolute error of log, so a series takes over.
fn minus_log(u: f32) -> f32 {
    let t = 1 - u;
    return select(-log(u), t * (1 + t * (0.5 + t * (1.0 / 3 + t * 0.25))), t < 0.03);
}

@compute @workgroup_size(WORKGROUP)
fn main(thread: Thread) {
    let i = number(thread);
    if i >= p.threads {
        return;
    }
    let pairs = (p.size + 1) / 2;
    let member = i / pairs;
    let pair = i % pairs;
    let u = (vec2f(pcg3d(vec3u(vec2u(keys[member]), pair)) >> vec2u(9)) + 0.5) / 8388608;
    let radius = sqrt(2 * minus_log(u.x));
    let angle = PI * (2 * u.y - 1);
    let at = member * p.size + 2 * pair;
    y[at] = radius * sine(angle + PI / 2);
    if 2 * pair + 1 < p.size {
        y[at + 1] = radius * sine(angle);
    }
}
