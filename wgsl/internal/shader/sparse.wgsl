// Sparse: a matrix in compressed rows along the middle axis of x.

alias V = $V;

struct Parameters {
    threads: u32,
    rows: u32,
    columns: u32,
    inner: u32,
}

struct Entry {
    column: u32,
    weight: f32,
}

@group(0) @binding(0) var<uniform> p: Parameters;
@group(0) @binding(1) var<storage> x: array<V>;
@group(0) @binding(2) var<storage> starts: array<u32>;
@group(0) @binding(3) var<storage> entries: array<Entry>;
@group(0) @binding(8) var<storage, read_write> y: array<V>;

#include thread

@compute @workgroup_size(WORKGROUP)
fn main(thread: Thread) {
    let i = number(thread);
    if i >= p.threads {
        return;
    }
    let line = i / p.inner;
    let outer = line / p.rows;
    let row = line - outer * p.rows;
    let first = i + (outer * p.columns - line) * p.inner;
    let end = starts[row + 1];
    var sum = V(0);
    for (var e = starts[row]; e < end; e++) {
        let entry = entries[e];
        sum += entry.weight * x[first + entry.column * p.inner];
    }
    y[i] = sum;
}
