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

// The members of a list that exceed a bound.
struct Rest {
    least: u32,
    count: u32,
}

fn rest(head: u32, bound: u32) -> Rest {
    var found = Rest(~0u, 0);
    for (var member = head; member != 0; member = next[member - 1]) {
        if member > bound {
            found = Rest(min(found.least, member), found.count + 1);
        }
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
        var left = Rest();
        loop {
            left = rest(head, left.least);
            if left.count > 0 {
                let source = left.least - 1;
                let share = shares(bounded(shifts[source]))[corner];
                #each c SPAN
                sum[$c] += share * g[source * p.width + channel + $c];
                #end
            }
            continuing {
                break if left.count <= 1;
            }
        }
    }
    #each c SPAN
    y[i * $SPAN + $c] = sum[$c];
    #end
}
