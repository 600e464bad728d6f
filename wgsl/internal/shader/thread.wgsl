// Included by every compute shader. A dispatch is a line of threads, which is
// folded into rows when it has more workgroups than one dimension allows.

const WORKGROUP = $WORKGROUP;

struct Thread {
    @builtin(global_invocation_id) id: vec3u,
    @builtin(num_workgroups) groups: vec3u,
}

fn number(thread: Thread) -> u32 {
    return thread.id.x + thread.id.y * thread.groups.x * WORKGROUP;
}
