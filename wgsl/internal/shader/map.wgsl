// Writes an expression to a view of y. This is every elementwise operation,
// and Transpose, Slice, Broadcast and Concat.

#include expression

@compute @workgroup_size(WORKGROUP)
fn main(thread: Thread) {
    let i = number(thread);
    if i < p.threads {
        y[$PLACE] = value(i);
    }
}
