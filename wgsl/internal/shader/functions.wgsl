// The elementwise functions, of a type V that is f32 or vec4f.

// Some GPUs return NaN for the exponential of a large argument.
fn exponential(x: V) -> V {
    return exp(clamp(x, V(-80), V(80)));
}

fn sigmoid(x: V) -> V {
    return 1 / (1 + exponential(-x));
}

fn silu(x: V) -> V {
    return x * sigmoid(x);
}

fn silu_slope(x: V) -> V {
    let s = sigmoid(x);
    return s * (1 + x * (1 - s));
}

// WGSL's own sine may be off by 2⁻¹¹. This is the Taylor polynomial about the
// nearest multiple of π, which is subtracted in two parts.
fn sine(x: V) -> V {
    let turns = round(x * 0.318309886);
    let a = x - turns * 3.140625 - turns * 9.67653590e-4;
    let b = a * a;
    let series = 1 + b * (-1.0 / 6 + b * (1.0 / 120 + b * (-1.0 / 5040 + b * (1.0 / 362880 - b * (1.0 / 39916800)))));
    return (1 - 4 * fract(turns * 0.5)) * a * series;
}
