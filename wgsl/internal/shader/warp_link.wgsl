// The first stage of WarpFieldGrad: each position joins the list of the cell
// that it looks at. Lists hold positions plus one, and end with 0.

#include cell

@group(0) @binding(8) var<storage, read_write> heads: array<atomic<u32>>;
@group(0) @binding(9) var<storage, read_write> next: array<u32>;

@compute @workgroup_size(WORKGROUP)
fn main(thread: Thread) {
    let position = number(thread);
    if position < p.threads {
        let cell = corners(position, vec2i(floor(bounded(shifts[position]))))[0];
        next[position] = atomicExchange(&heads[cell], position + 1);
    }
}
