// The second stage of WarpFieldGrad. WGSL cannot add floats atomically, so a
// position gathers from the lists of the four cells that it is a corner of. It
// takes each list in increasing order, which makes the rounding repeatable.
// A thread has SPAN of a position's channels.

#include cell
#include channels

@group(0) @binding(2) var<storage> g: array<V>;
@group(0) @binding(3) var<storage> heads: array<u32>;
@group(0) @binding(4) var<storage> next: array<u32>;
@group(0) @binding(8) var<storage, read_write> y: array<V>;

const NONE = ~0u;

// Returns the least member of a list that exceeds a bound.
fn least(head: u32, bound: u32) -> u32 {
    var found = NONE;
    for (var member = head; member != 0; member = next[member - 1]) {
        found = select(found, min(found, member), member > bound);
    }
    return found;
}

@compute @workgroup_size(WORKGROUP)
fn main(thread: Thread) {
    let i = number(thread);
    if i >= p.threads {
        return;
    }
    let position = i * $SPAN / p.width;
    let channel = i * $SPAN - position * p.width;
    let cells = corners(position, vec2i(-1)).wzyx;
    var sum: array<V, $SPAN>;
    for (var corner = 0; corner < 4; corner++) {
        let head = heads[cells[corner]];
        for (var member = least(head, 0); member != NONE; member = least(head, member)) {
            let source = member - 1;
            let share = shares(bounded(shifts[source]))[corner];
            #each c SPAN
            sum[$c] += share * g[source * p.width + channel + $c];
            #end
        }
    }
    #each c SPAN
    y[i * $SPAN + $c] = sum[$c];
    #end
}
