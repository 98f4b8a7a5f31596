// A sweep with nothing to do at its end.
// include sweep

fn conclude(workgroup: u32, lane: u32) {}
