//! The memory that a run needs, and the memory that there is.

use std::fs::read_to_string;
use std::path::Path;

use sphs_hydro::Gradient;
use sphs_parameters::Parameters;
use sphs_particles::TYPE_COUNT;

use crate::agreement::agree;
use crate::error::{Error, Result};
use crate::machine::Machine;
use crate::text::counted;

/// Peak bytes per particle, fitted to the runs in `docs/performance.md`.
const BYTES_PER_GAS_PARTICLE: f64 = 310.0;
const BYTES_PER_OTHER_PARTICLE: f64 = 140.0;
const BYTES_FOR_GRAVITY: f64 = 90.0;
const BYTES_FOR_PERIODIC_GRAVITY: f64 = 110.0;
const BYTES_FOR_MATRIX: f64 = 75.0;
/// A scalar of one component: its numbers in the column, its copy among the sources, and what is due to sleepers.
const BYTES_PER_SCALAR: f64 = 12.0 + 8.0 + 8.0;
/// The sums of the masses, and their contrast.
const BYTES_PER_MESH_CELL: f64 = 8.0 + 4.0;
/// Measuring the power spectrum takes eight such cells to a particle, and the modes of a second mesh.
const BYTES_FOR_POWER_SPECTRUM: f64 = 8.0 * (BYTES_PER_MESH_CELL + 4.0);
const BYTES_PER_RANK: f64 = 30e6;

/// A rank numbers its particles and ghosts in 32 bits.
const MOST_PARTICLES_ON_A_RANK: f64 = 1e9;

/// What a run of some size needs.
pub struct Need {
    particles: f64,
    bytes: f64,
}

/// Bytes in the largest unit that leaves a number above one.
pub fn size(bytes: f64) -> String {
    let units = ["MB", "GB", "TB", "PB", "EB"];
    let unit = ((sphs_particles::math::ln(bytes) / std::f64::consts::LN_10 / 3.0) as usize)
        .clamp(2, units.len() + 1);
    format!("{:.1} {}", bytes / 1000f64.powi(unit as i32), units[unit - 2])
}

fn number_after(text: &str, label: &str) -> Option<f64> {
    text.lines().find_map(|line| line.strip_prefix(label))?.split_whitespace().next()?.parse().ok()
}

/// The most memory that this process has had in use.
pub fn peak() -> Option<u64> {
    Some(1024 * number_after(&read_to_string("/proc/self/status").ok()?, "VmHWM:")? as u64)
}

/// The machine's memory, or the limit of this job's control group if that is less.
fn on_this_machine() -> Option<f64> {
    let installed = 1024.0 * number_after(&read_to_string("/proc/meminfo").ok()?, "MemTotal:")?;
    let groups = read_to_string("/proc/self/cgroup").unwrap_or_default();
    let limits = groups.lines().filter_map(|line| match line.splitn(3, ':').collect::<Vec<_>>()[..] {
        [_, "", group] => Some(("/sys/fs/cgroup", group, "memory.max")),
        [_, "memory", group] => Some(("/sys/fs/cgroup/memory", group, "memory.limit_in_bytes")),
        _ => None,
    });
    let limits = limits.flat_map(|(root, group, file)| {
        let paths =
            Path::new(group).ancestors().map(move |group| format!("{root}{}/{file}", group.display()));
        paths.filter_map(|path| number_after(&read_to_string(path).ok()?, ""))
    });
    Some(limits.fold(installed, f64::min))
}

impl Need {
    pub fn of(counts: [u64; TYPE_COUNT], parameters: &Parameters) -> Self {
        let particles: f64 = counts.iter().map(|&count| count as f64).sum();
        let (gas, others) = (counts[0] as f64, particles - counts[0] as f64);
        let gravity = match parameters.gravity.map(|gravity| gravity.mesh) {
            None => 0.0,
            Some(None) => particles * BYTES_FOR_GRAVITY,
            Some(Some(_)) => particles * BYTES_FOR_PERIODIC_GRAVITY,
        };
        let matrix =
            if parameters.scheme.gradient == Gradient::Matrix { gas * BYTES_FOR_MATRIX } else { 0.0 };
        let scalars = parameters.hydro.scalars().len() as f64 * BYTES_PER_SCALAR;
        let records = gas * (BYTES_PER_GAS_PARTICLE + scalars) + others * BYTES_PER_OTHER_PARTICLE;
        let cells =
            parameters.gravity.and_then(|gravity| gravity.mesh).map_or(0, |cells| cells.iter().product());
        let measured = if parameters.output.power_spectrum { counts.into_iter().max() } else { None };
        let meshes =
            (cells as f64 * BYTES_PER_MESH_CELL).max(measured.unwrap_or(0) as f64 * BYTES_FOR_POWER_SPECTRUM);
        Self { particles, bytes: records + matrix + gravity + meshes }
    }

    /// On all of so many ranks together.
    pub fn bytes(&self, ranks: usize) -> f64 {
        self.bytes + ranks as f64 * BYTES_PER_RANK
    }

    /// Fails if some machine has too little.
    pub fn check(&self, machine: &Machine) -> Result<()> {
        let ranks = machine.world.size();
        let per_rank = self.bytes(ranks) / ranks as f64;
        let address_space = read_to_string("/proc/self/limits")
            .ok()
            .and_then(|text| number_after(&text, "Max address space"));
        let limits = [(machine.node.ranks, on_this_machine()), (1, address_space)];
        let short = limits.into_iter().find_map(|(sharing, limit)| {
            let (needed, limit) = (per_rank * sharing as f64, limit?);
            (needed > limit).then(|| {
                format!(
                    "need about {} of memory for {}, and there is {}",
                    size(needed),
                    counted(sharing, "rank"),
                    size(limit)
                )
            })
        });
        let crowded = self.particles / ranks as f64 > MOST_PARTICLES_ON_A_RANK;
        let fault = short.or(crowded.then(|| format!("are too many for {}", counted(ranks, "rank"))));
        let refuse = |fault| {
            let remedy = "lower the resolution, or use more machines";
            let message = format!("initial_conditions: {:.0} particles {fault}; {remedy}", self.particles);
            Err(Error::Resources { message })
        };
        agree(&machine.world, fault.map_or(Ok(()), refuse))
    }
}
