//! How much more memory the operating system would let this process take.

use sysinfo::{CGroupLimits, ProcessRefreshKind, ProcessesToUpdate, System};

/// The bytes that this process may still take, as far as the system says.
pub fn available() -> Option<u64> {
    let mut system = System::new();
    system.refresh_memory();
    let swap = system.free_swap();
    let physical = room_in_machine(system.available_memory(), swap);
    // Slurm and systemd limit the process's own control group. A container may show only its root group.
    let groups = [own_group(&mut system), system.cgroup_limits()];
    let in_groups = groups.map(|limits| Some(room_in_group(&limits?, swap)));
    let under_ulimits = [("Max address space", "VmSize:"), ("Max data size", "VmData:")].map(|(limit, used)| {
        Some(figure("/proc/self/limits", limit)?.saturating_sub(1024 * figure("/proc/self/status", used)?))
    });
    [physical].into_iter().chain(in_groups).chain(under_ulimits).flatten().min()
}

/// Free `memory` plus free `swap`. macOS may report no free memory at all, which counts as no figure.
fn room_in_machine(memory: u64, swap: u64) -> Option<u64> {
    if memory == 0 { None } else { Some(memory + swap) }
}

/// The tightest limits of this process's control group and of the groups above it. Only Linux has any.
fn own_group(system: &mut System) -> Option<CGroupLimits> {
    let pid = sysinfo::get_current_pid().ok()?;
    let details = ProcessRefreshKind::nothing().without_tasks();
    system.refresh_processes_specifics(ProcessesToUpdate::Some(&[pid]), false, details);
    system.process(pid)?.cgroup_limits()
}

/// The bytes left under a control group's limits. Cached files count as room, since the system drops them on demand.
/// The group's figure for swap leaves out what other groups use, so the machine's free `swap` bounds it.
fn room_in_group(limits: &CGroupLimits, swap: u64) -> u64 {
    limits.total_memory.saturating_sub(limits.rss) + limits.free_swap.min(swap)
}

/// The number after `label` in one of Linux's files about this process. Other systems have no such file.
fn figure(path: &str, label: &str) -> Option<u64> {
    let text = std::fs::read_to_string(path).ok()?;
    text.lines().find_map(|line| line.strip_prefix(label))?.split_whitespace().next()?.parse().ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_report_of_no_free_memory_sets_no_limit() {
        assert_eq!(room_in_machine(0, 0), None);
        assert_eq!(room_in_machine(0, 300), None);
        assert_eq!(room_in_machine(2000, 300), Some(2300));
    }

    #[test]
    fn a_group_has_room_in_its_cache_and_in_the_swap_that_is_free() {
        let limits = CGroupLimits { total_memory: 4000, free_memory: 0, free_swap: 900, rss: 1000 };
        assert_eq!(room_in_group(&limits, 200), 3200);
        assert_eq!(room_in_group(&CGroupLimits { rss: 5000, ..limits }, 0), 0);
    }
}
