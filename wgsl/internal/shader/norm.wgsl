// Norm, one thread a position. The moments are taken about the first channel,
// which keeps one pass accurate however far the mean is from zero.

struct Parameters {
    threads: u32,
    width: u32, // of a row, in V
    rows_per_gain: u32,
    share: f32, // 1 / channels
    epsilon: f32,
}

@group(0) @binding(0) var<uniform> p: Parameters;
@group(0) @binding(1) var<storage> x: array<V>;
@group(0) @binding(2) var<storage> gain: array<V>;
@group(0) @binding(8) var<storage, read_write> y: array<V>;

#include thread
#include channels

@compute @workgroup_size(WORKGROUP)
fn main(thread: Thread) {
    let row = number(thread);
    if row >= p.threads {
        return;
    }
    let first = row * p.width;
    let origin = vec4f(x[first]).x;
    var sum = V(0);
    var squares = V(0);
    for (var c = 0u; c < p.width; c++) {
        let d = x[first + c] - origin;
        sum += d;
        squares += d * d;
    }
    let mean = total(sum) * p.share;
    let r = 1 / sqrt(max(total(squares) * p.share - mean * mean, 0) + p.epsilon);
    let gains = row / p.rows_per_gain * p.width;
    for (var c = 0u; c < p.width; c++) {
        y[first + c] = gain[gains + c] * ((x[first + c] - origin - mean) * r);
    }
}
