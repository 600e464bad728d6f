// Included by map and sum: a tree of elementwise operations over strided views.

alias V = $V;

struct Parameters {
    threads: u32,
    length: u32, // of the summed axis
    inner: u32,  // elements after it
    parts: u32,  // partial sums along it
    terms: array<vec4u, max($TERMS, 1)>,
}

@group(0) @binding(0) var<uniform> p: Parameters;
#each k OPERANDS
@group(0) @binding(1 + $k) var<storage> x$k: array<V>;
#end
@group(0) @binding(8) var<storage, read_write> y: array<V>;

#include thread
#include functions

// Element i of a view lies at along(i, term) plus, for each axis but the last,
// across(i, term). The sum may wrap around.
fn along(i: u32, term: vec4u) -> u32 {
    return term.x + i * term.y;
}

fn across(i: u32, term: vec4u) -> u32 {
    return i / term.x * term.y;
}

// Of every term.x elements of a padded array, term.z from the term.y-th on are
// those of the array within. The others are zeros, and read its first element.
fn is_within(i: u32, term: vec4u) -> bool {
    return i % term.x - term.y < term.z;
}

fn within(i: u32, term: vec4u) -> u32 {
    return select(0, i / term.x * term.z + i % term.x - term.y, is_within(i, term));
}

fn literal(term: vec4u) -> V {
    return V(bitcast<f32>(term.x));
}

#if VECTOR
#each k OPERANDS
fn repeated$k(at: u32) -> V {
    return V(x$k[at / 4][at % 4]);
}
#end
#end

fn value(i: u32) -> V {
    return $VALUE;
}
