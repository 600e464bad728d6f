// ConvWeightGrad, one thread a weight. Only training needs it, so it is not tuned.

struct Parameters {
    threads: u32,
    rows: u32,
    inputs: u32,
    outputs: u32,
    footprint: Footprint,
}

@group(0) @binding(0) var<uniform> p: Parameters;
@group(0) @binding(1) var<storage> x: array<f32>;
@group(0) @binding(2) var<storage> g: array<f32>;
@group(0) @binding(8) var<storage, read_write> y: array<f32>;

#include thread
#include footprint

@compute @workgroup_size(WORKGROUP)
fn main(thread: Thread) {
    let i = number(thread);
    if i >= p.threads {
        return;
    }
    let offset = tap_offset(p.footprint, i / p.outputs / p.inputs);
    let input = i / p.outputs % p.inputs;
    let output = i % p.outputs;
    var sum = 0.0;
    for (var row = 0u; row < p.rows; row++) {
        let source = neighbour(p.footprint, row, unravel(row, p.footprint.extent), offset);
        sum += source.weight * x[source.row * p.inputs + input] * g[row * p.outputs + output];
    }
    y[i] = sum;
}
