//! How much memory this process may take.

use std::path::Path;

use sysinfo::{ProcessRefreshKind, ProcessesToUpdate, System};

/// The least of the machine's memory, the control group's limits and `ulimit -v`, in bytes. Memory
/// that others use just now is not subtracted, so a problem is not refused by chance.
pub(crate) fn limit() -> u64 {
    let [machine, group] = System::new().map_or([None; 2], |mut system| {
        system.refresh_memory();
        [Some(system.total_memory()), control_group(&mut system)]
    });
    let membership = std::fs::read_to_string("/proc/self/cgroup").unwrap_or_default();
    let throttle = memory_high(Path::new("/sys/fs/cgroup"), &membership);
    let limits = [machine, group, throttle, address_space()];
    limits.into_iter().flatten().filter(|&bytes| bytes > 0).min().unwrap_or(u64::MAX)
}

fn control_group(system: &mut System) -> Option<u64> {
    let own = sysinfo::get_current_pid().ok()?;
    let nothing = ProcessRefreshKind::nothing().without_tasks();
    system.refresh_processes_specifics(ProcessesToUpdate::Some(&[own]), false, nothing);
    let limits = system.process(own).and_then(|process| process.cgroup_limits());
    Some(limits.or_else(|| system.cgroup_limits())?.total_memory)
}

/// The least `memory.high` of a control group and of those above it. Linux all but halts a process
/// that passes it.
fn memory_high(root: &Path, membership: &str) -> Option<u64> {
    let group = membership.lines().find_map(|line| line.strip_prefix("0::/"))?;
    let read = |group| std::fs::read_to_string(root.join(group).join("memory.high")).ok();
    Path::new(group).ancestors().filter_map(|group| read(group)?.trim().parse().ok()).min()
}

/// Known on Linux only, where batch schedulers often set it.
fn address_space() -> Option<u64> {
    let limits = std::fs::read_to_string("/proc/self/limits").ok()?;
    let columns = limits.lines().find_map(|line| line.strip_prefix("Max address space"))?;
    columns.split_whitespace().next()?.parse().ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_least_memory_high_above_a_process_counts() {
        let root = tempfile::tempdir().unwrap();
        for (group, high) in [("", "9000\n"), ("a", "2000\n"), ("a/b", "max\n"), ("c", "5\n")] {
            std::fs::create_dir_all(root.path().join(group)).unwrap();
            std::fs::write(root.path().join(group).join("memory.high"), high).unwrap();
        }
        assert_eq!(memory_high(root.path(), "1:cpu:/c\n0::/a/b\n"), Some(2000));
        assert_eq!(memory_high(root.path(), "0::/\n"), Some(9000));
        assert_eq!(memory_high(root.path(), "4:memory:/a\n"), None);
    }
}
