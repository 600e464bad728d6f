// Adds an expression [outer, length, inner] up to [outer, parts, inner]. The
// parts interleave, so that neighbouring threads read neighbouring values.

#include expression

@compute @workgroup_size(WORKGROUP)
fn main(thread: Thread) {
    let i = number(thread);
    if i >= p.threads {
        return;
    }
    let stride = p.parts * p.inner;
    let size = p.length * p.inner;
    let start = i / stride * size;
    var sum = V(0);
    for (var at = i % stride; at < size; at += stride) {
        sum += value(start + at);
    }
    y[i] = sum;
}
