//! Asks Linux how much memory the process may use.

use std::fs;
use std::path::Path;

use rustix::process::{Resource, getrlimit};

use super::ProcessLimits;

pub(super) fn process_limits() -> ProcessLimits {
    let system = rustix::system::sysinfo();
    let physical = u128::from(system.totalram) * u128::from(system.mem_unit);
    let membership = fs::read_to_string("/proc/self/cgroup").unwrap_or_default();
    let limits = [
        u64::try_from(physical).ok(),
        cgroup_limit(&membership, Path::new("/sys/fs/cgroup")),
        getrlimit(Resource::Data).current,
    ];
    ProcessLimits {
        memory: limits.into_iter().flatten().min(),
        address_space: getrlimit(Resource::As).current,
    }
}

/// The least limit on the process's cgroup and those above it, in either version of the hierarchy.
fn cgroup_limit(membership: &str, mount: &Path) -> Option<u64> {
    let limit_of = |line: &str| {
        let (controllers, group) = line.split_once(':')?.1.split_once(':')?;
        let (root, file) = match controllers {
            "" => (mount.to_owned(), "memory.max"),
            _ if controllers.split(',').any(|name| name == "memory") => {
                (mount.join("memory"), "memory.limit_in_bytes")
            }
            _ => return None,
        };
        let read = |group: &Path| fs::read_to_string(root.join(group).join(file)).ok();
        let groups = Path::new(group.trim_start_matches('/')).ancestors();
        groups.filter_map(|group| read(group)?.trim().parse::<u64>().ok()).min()
    };
    membership.lines().filter_map(limit_of).min()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_tightest_enclosing_cgroup_counts() {
        let mount = tempfile::tempdir().unwrap();
        for (file, limit) in [
            ("job/step/memory.max", "max\n"),
            ("job/memory.max", "4096\n"),
            ("memory.max", "8192\n"),
            ("memory/old/memory.limit_in_bytes", "1024\n"),
        ] {
            let path = mount.path().join(file);
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, limit).unwrap();
        }
        let limit = |membership| cgroup_limit(membership, mount.path());
        assert_eq!(limit("0::/job/step\n"), Some(4096));
        assert_eq!(limit("0::/seen/only/from/the/host\n"), Some(8192));
        assert_eq!(limit("5:cpu:/old\n4:memory:/old\n"), Some(1024));
        assert_eq!(limit("5:cpu:/old\n"), None);
    }
}
