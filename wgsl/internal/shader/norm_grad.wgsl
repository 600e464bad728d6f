// NormGrad, one thread a position, plus the residual path's cotangent (ADDEND).

struct Parameters {
    threads: u32,
    width: u32, // of a row, in V
    rows_per_gain: u32,
    share: f32, // 1 / channels
    epsilon: f32,
}

@group(0) @binding(0) var<uniform> p: Parameters;
@group(0) @binding(1) var<storage> x: array<V>;
@group(0) @binding(2) var<storage> g: array<V>;
@group(0) @binding(3) var<storage> gain: array<V>;
#if ADDEND
@group(0) @binding(4) var<storage> addend: array<V>;
#end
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
    let gains = row / p.rows_per_gain * p.width;
    let origin = vec4f(x[first]).x;
    var sum_d = V(0);
    var sum_dd = V(0);
    var sum_h = V(0);
    var sum_hd = V(0);
    for (var c = 0u; c < p.width; c++) {
        let d = x[first + c] - origin;
        let h = gain[gains + c] * g[first + c];
        sum_d += d;
        sum_dd += d * d;
        sum_h += h;
        sum_hd += h * d;
    }
    let mean = total(sum_d) * p.share;
    let r = 1 / sqrt(max(total(sum_dd) * p.share - mean * mean, 0) + p.epsilon);
    let mean_h = total(sum_h) * p.share;
    let mean_hn = (total(sum_hd) * p.share - mean_h * mean) * r;
    for (var c = 0u; c < p.width; c++) {
        let n = (x[first + c] - origin - mean) * r;
        var gradient = r * (gain[gains + c] * g[first + c] - mean_h - n * mean_hn);
        #if ADDEND
        gradient += addend[first + c];
        #end
        y[first + c] = gradient;
    }
}
