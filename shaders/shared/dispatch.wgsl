// Where an invocation stands. Workgroups are folded over x and y, since one axis holds only
// 65,535, so the last few may lie past the end. The z axis counts columns.
// generate fold

struct Invocation {
    @builtin(workgroup_id) group: vec3u,
    @builtin(local_invocation_index) lane: u32,
}

// The workgroup of kernels that treat each item by itself.
const PLAIN = 64u;

// The width is a constant, since in HLSL `num_workgroups` is right only inside the entry point.
fn folded(group: vec3u) -> u32 {
    return group.y * FOLD + group.x;
}

fn item(here: Invocation) -> u32 {
    return folded(here.group) * PLAIN + here.lane;
}
