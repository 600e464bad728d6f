// Conv and MatMul: y = addend + Σ over taps of x[row + offset] w[tap], in batches.
//
// A thread keeps ROWS rows by COLUMNS vectors of the result in registers. Its
// columns lie a stride apart, so neighbouring threads read and write
// neighbouring vectors, and both halves of a gate fall to the same thread.
//
// It then writes the product (PLAIN), its Gate (GATE), or both; or it takes the
// product for the cotangent of a gate and writes GateGrad (GATE_GRAD).
//
// With QUADS, four threads share their columns, and each loads a quarter of the
// weights. That is for software adapters, where a load costs ten multiplications.

#if QUADS
enable subgroups;
diagnostic(off, subgroup_uniformity);
#end

alias V = vec4f;

struct Parameters {
    threads: u32,
    rows: u32,            // in a batch
    depth: u32,           // vectors in a row of x
    columns: u32,         // vectors in a row of w
    taps: u32,
    rows_per_addend: u32,
    x_stride: u32,        // between batches
    w_stride: u32,
    footprint: Footprint,
}

@group(0) @binding(0) var<uniform> p: Parameters;
@group(0) @binding(1) var<storage> x: array<V>;
@group(0) @binding(2) var<storage> w: array<V>;
#if ADDEND
@group(0) @binding(3) var<storage> addend: array<V>;
#end
#if GATE_GRAD
@group(0) @binding(3 + $ADDEND) var<storage> halves: array<V>;
@group(0) @binding(8) var<storage, read_write> gradient: array<V>;
#end
#if PLAIN
@group(0) @binding(8) var<storage, read_write> y: array<V>;
#end
#if GATE
@group(0) @binding(8 + $PLAIN) var<storage, read_write> gated: array<V>;
#end

#include thread
#include functions
#include footprint

const LANES = 1 + 3 * $QUADS;

alias Row = array<V, $COLUMNS>;

// Returns the four rows of weights that a vector of x multiplies.
fn weights(at: u32, lane: u32) -> mat4x4f {
    #if QUADS
    let own = w[at + lane * p.columns];
    return mat4x4f(quadBroadcast(own, 0), quadBroadcast(own, 1), quadBroadcast(own, 2), quadBroadcast(own, 3));
    #end
    #if ALONE
    return mat4x4f(w[at], w[at + p.columns], w[at + 2 * p.columns], w[at + 3 * p.columns]);
    #end
}

fn finish(sum: Row, row: u32, column: u32, stride: u32) {
    #if PLAIN
    #each c COLUMNS
    y[row * p.columns + column + $c * stride] = sum[$c];
    #end
    #end
    #if GATE
    #each c PAIRS
    gated[row * (p.columns / 2) + column + $c * stride] = silu(sum[$c]) * sum[$c + $PAIRS];
    #end
    #end
    #if GATE_GRAD
    #each c COLUMNS
    {
        let at = row * 2 * p.columns + column + $c * stride;
        let gate = halves[at];
        let s = sigmoid(gate);
        gradient[at] = sum[$c] * halves[at + p.columns] * s * (1 + gate * (1 - s));
        gradient[at + p.columns] = sum[$c] * gate * s;
    }
    #end
    #end
}

@compute @workgroup_size(WORKGROUP)
fn main(thread: Thread) {
    let i = number(thread);
    if i >= p.threads {
        return;
    }
    let lane = i % LANES;
    let stride = p.columns / $COLUMNS;
    let column = i / LANES % stride;
    let band = i / LANES / stride;
    let bands = (p.rows - 1) / (LANES * $ROWS) + 1;
    let batch = band / bands;
    let top = (band % bands * LANES + lane) * $ROWS;

    var start = Row();
    var loaded = ~0u; // the row of the addend that start holds
    #each r ROWS
    let row$r = min(top + $r, p.rows - 1);
    let centre$r = unravel(row$r, p.footprint.extent);
    #if ADDEND
    if row$r / p.rows_per_addend != loaded {
        loaded = row$r / p.rows_per_addend;
        #each c COLUMNS
        start[$c] = addend[loaded * p.columns + column + $c * stride];
        #end
    }
    #end
    var sum$r = start;
    #end

    for (var tap = 0u; tap < p.taps; tap++) {
        let offset = tap_offset(p.footprint, tap);
        #each r ROWS
        let source$r = neighbour(p.footprint, row$r, centre$r, offset);
        let from$r = batch * p.x_stride + source$r.row * p.depth;
        #end
        for (var k = 0u; k < p.depth; k++) {
            let at = batch * p.w_stride + (tap * p.depth + k) * 4 * p.columns + column;
            #each r ROWS
            let x$r = x[from$r + k] * source$r.weight;
            #end
            #each c COLUMNS
            let w$c = weights(at + $c * stride, lane);
            #each r ROWS
            sum$r[$c] += w$c * x$r;
            #end
            #end
        }
    }

    #each r ROWS
    if top + $r < p.rows {
        finish(sum$r, batch * p.rows + top + $r, column, stride);
    }
    #end
}
