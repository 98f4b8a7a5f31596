//! How much memory this process may take.

use sysinfo::{ProcessRefreshKind, ProcessesToUpdate, System};

/// The least of the machine's memory, the control group's limit and `ulimit -v`, in bytes. Memory
/// that others use just now is not subtracted, so a problem is not refused by chance.
pub(crate) fn limit() -> u64 {
    let [machine, group] = System::new().map_or([None; 2], |mut system| {
        system.refresh_memory();
        [Some(system.total_memory()), control_group(&mut system)]
    });
    let limits = [machine, group, address_space()];
    limits.into_iter().flatten().filter(|&bytes| bytes > 0).min().unwrap_or(u64::MAX)
}

fn control_group(system: &mut System) -> Option<u64> {
    let own = sysinfo::get_current_pid().ok()?;
    let nothing = ProcessRefreshKind::nothing().without_tasks();
    system.refresh_processes_specifics(ProcessesToUpdate::Some(&[own]), false, nothing);
    let limits = system.process(own).and_then(|process| process.cgroup_limits());
    Some(limits.or_else(|| system.cgroup_limits())?.total_memory)
}

/// Known on Linux only, where batch schedulers often set it.
fn address_space() -> Option<u64> {
    let limits = std::fs::read_to_string("/proc/self/limits").ok()?;
    let columns = limits.lines().find_map(|line| line.strip_prefix("Max address space"))?;
    columns.split_whitespace().next()?.parse().ok()
}
