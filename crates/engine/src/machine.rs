//! How much memory this process may have, as Linux tells it.

use std::fs;
use std::path::Path;

/// dslag may run beside a directory server, and needs some memory beyond its limit.
const SHARE: usize = 4;
/// Where nothing tells.
const ASSUMED: usize = 4 << 30;

/// The machine's memory, or what the process's cgroups or `ulimit -v` allow.
pub(crate) fn memory() -> usize {
    allowed(|path| fs::read_to_string(path).ok()).unwrap_or(ASSUMED)
}

pub fn usual_memory_limit() -> usize {
    memory() / SHARE
}

fn allowed(read: impl Fn(&Path) -> Option<String>) -> Option<usize> {
    let number_after = |file: &str, label: &str| -> Option<usize> {
        read(Path::new(file))?
            .split_once(label)?
            .1
            .split_whitespace()
            .next()?
            .parse()
            .ok()
    };
    let machine = number_after("/proc/meminfo", "MemTotal:").map(|kibibytes| kibibytes << 10);
    let mut limits = vec![
        machine,
        number_after("/proc/self/limits", "Max address space"),
    ];
    // Each line is NUMBER:CONTROLLERS:PATH, and version 2 names no controller. A parent's limit holds too.
    for line in read(Path::new("/proc/self/cgroup"))
        .unwrap_or_default()
        .lines()
    {
        let (root, files, group): (_, &[_], _) = match line.splitn(3, ':').collect::<Vec<_>>()[..] {
            [_, "", group] => ("/sys/fs/cgroup", &["memory.max", "memory.high"], group),
            [_, "memory", group] => ("/sys/fs/cgroup/memory", &["memory.limit_in_bytes"], group),
            _ => continue,
        };
        for group in Path::new(group.trim_start_matches('/')).ancestors() {
            let limit = |file| {
                read(&Path::new(root).join(group).join(file))?
                    .trim()
                    .parse()
                    .ok()
            };
            limits.extend(files.iter().map(limit));
        }
    }
    limits.into_iter().flatten().min()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_least_of_the_machine_and_its_cgroups_counts() {
        let of = |files: &[(&str, &str)]| {
            let machine = [
                ("/proc/meminfo", "MemTotal:   8 kB\n"),
                (
                    "/proc/self/limits",
                    "Max address space  unlimited  unlimited  bytes",
                ),
            ];
            allowed(|path| {
                Some(
                    files
                        .iter()
                        .chain(&machine)
                        .find(|file| Path::new(file.0) == path)?
                        .1
                        .to_owned(),
                )
            })
        };
        assert_eq!(of(&[]), Some(8_192));
        let unit = [
            ("/proc/self/cgroup", "0::/system.slice/dslag.service\n"),
            (
                "/sys/fs/cgroup/system.slice/dslag.service/memory.max",
                "max\n",
            ),
        ];
        assert_eq!(of(&unit), Some(8_192));
        assert_eq!(
            of(&[
                unit[0],
                unit[1],
                ("/sys/fs/cgroup/system.slice/memory.high", "2000\n")
            ]),
            Some(2_000)
        );
        let old = [
            ("/proc/self/cgroup", "5:cpu:/\n4:memory:/docker/1\n"),
            ("/sys/fs/cgroup/memory/memory.limit_in_bytes", "1000\n"),
        ];
        assert_eq!(of(&old), Some(1_000));
        assert_eq!(
            of(&[("/proc/self/limits", "Max address space  500  900  bytes")]),
            Some(500)
        );
    }
}
