//! How the ranks on one machine share its cores.

use crate::World;

/// The most CPUs that Linux can be built for.
const MOST_CPUS: usize = 8192;

/// This rank's machine.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Node {
    /// The ranks on it.
    pub ranks: usize,
    /// The cores that this rank may use.
    pub allowed_cores: usize,
    /// This rank's even share of them, given the other ranks that may use them too.
    pub own_cores: usize,
}

/// The CPUs in a list such as `0-3,8`.
fn parse_cpu_list(list: &str) -> Option<Vec<usize>> {
    let mut cpus = Vec::new();
    for range in list.trim().split(',') {
        let (first, last) = range.split_once('-').unwrap_or((range, range));
        cpus.extend(first.parse::<usize>().ok()?..=last.parse().ok()?);
    }
    Some(cpus)
}

fn allowed_cpus() -> Option<Vec<usize>> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    parse_cpu_list(status.lines().find_map(|line| line.strip_prefix("Cpus_allowed_list:"))?)
}

impl Node {
    /// Finds out about this rank's machine.
    pub fn survey(world: &World) -> Self {
        // This count also heeds a control group's quota, which the list of CPUs does not.
        let allowed_cores = std::thread::available_parallelism().map_or(1, usize::from);
        let Some(network) = world.others() else {
            return Self { ranks: 1, allowed_cores, own_cores: allowed_cores };
        };
        let mut cpus = allowed_cpus().unwrap_or_else(|| (0..allowed_cores).collect());
        cpus.retain(|&cpu| cpu < MOST_CPUS);
        let mut users = vec![0; MOST_CPUS];
        cpus.iter().for_each(|&cpu| users[cpu] = 1);
        let ranks = network.sum_on_node(&mut users);
        let share = cpus.iter().map(|&cpu| 1.0 / f64::from(users[cpu])).sum::<f64>() / cpus.len() as f64;
        let own_cores = ((share * allowed_cores as f64 + 1e-6) as usize).max(1);
        Self { ranks, allowed_cores, own_cores }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn cpu_lists_have_ranges_and_single_cpus() {
        assert_eq!(parse_cpu_list("\t0-2,8,10-11\n"), Some(vec![0, 1, 2, 8, 10, 11]));
        assert_eq!(parse_cpu_list("many"), None);
    }
}
