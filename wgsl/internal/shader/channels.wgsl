// Included by the shaders whose threads loop over channels of type V, which is
// vec4f where their number allows and otherwise f32.

alias V = $V;

fn total(v: V) -> f32 {
    return dot(vec4f(v), vec4f(0.25 + 0.75 * $VECTOR));
}
