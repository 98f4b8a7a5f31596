//! The most physical memory that this process has used, in bytes, if the system says.

/// `getrusage` is no use here: on Linux it includes the peak of the program that started this one.
#[cfg(not(any(target_os = "macos", windows)))]
pub fn peak_bytes() -> Option<u64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let line = status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?;
    Some(line.split_whitespace().next()?.parse::<u64>().ok()? * 1024)
}

#[cfg(target_os = "macos")]
pub fn peak_bytes() -> Option<u64> {
    use nix::sys::resource::{UsageWho, getrusage};
    getrusage(UsageWho::RUSAGE_SELF).ok()?.max_rss().try_into().ok()
}

#[cfg(windows)]
pub fn peak_bytes() -> Option<u64> {
    let counters = winsafe::HPROCESS::GetCurrentProcess().GetProcessMemoryInfo().ok()?;
    Some(counters.PeakWorkingSetSize as u64)
}
