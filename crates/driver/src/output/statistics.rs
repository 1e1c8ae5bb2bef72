//! `statistics.csv`: the conserved totals, whenever all particles are in step.

use std::path::Path;

use sphs_domain::World;

use super::growing_file::GrowingFile;
use crate::conservation::{Drifts, Totals};
use crate::error::Result;
use crate::files::names;
use crate::simulation::{Scales, Simulation};

const HEADER: &str = "time,mass,kinetic,thermal,potential,momentum_x,momentum_y,momentum_z,\
                      angular_momentum_x,angular_momentum_y,angular_momentum_z";

pub struct Statistics {
    file: GrowingFile,
}

/// The columns after the time, in the user's units. At a scale factor `a` the energies are physical, and the momenta
/// those that are conserved.
fn columns(totals: &Totals, scales: Scales, a: f64) -> impl Iterator<Item = f64> {
    let &Totals { mass, kinetic, thermal, potential, momentum, angular_momentum, .. } = totals;
    let in_units = |total: f64, per_mass: f64| total * scales.mass * per_mass;
    std::iter::once(in_units(mass, 1.0))
        .chain([kinetic, thermal, potential].map(|energy| in_units(energy, scales.energy() / (a * a))))
        .chain(momentum.map(|p| in_units(p, scales.speed)))
        .chain(angular_momentum.map(|l| in_units(l, scales.speed * scales.length)))
}

impl Statistics {
    /// Those of the columns.
    pub fn names(simulation: &Simulation) -> Vec<&'static str> {
        let comoving = simulation.state.clock.cosmology.map(|_| "layzer_irvine");
        HEADER.split(',').chain(comoving).chain(simulation.transfers.shown().map(|(_, name)| name)).collect()
    }

    /// The row of the present time.
    pub fn row(simulation: &Simulation, totals: &Totals, drifts: &Drifts) -> Vec<f64> {
        let state = &simulation.state;
        let values = std::iter::once(state.clock.time()).chain(columns(
            totals,
            state.constants.scales,
            state.clock.scale_factor(),
        ));
        let transfers = simulation.shown_transfers(totals.transferred).map(|(_, energy)| energy);
        values.chain(drifts.layzer_irvine_error()).chain(transfers).collect()
    }

    /// Opens the file, keeping its first `length` bytes: those that a checkpoint vouches for.
    pub fn open(
        simulation: &Simulation,
        directory: &Path,
        length: u64,
        warn: impl FnOnce(String),
    ) -> Result<Self> {
        let (world, path) = (&simulation.world, directory.join(names::STATISTICS));
        let header = Self::names(simulation).join(",") + "\n";
        Ok(Self { file: GrowingFile::open(world, path, &header, length, warn)? })
    }

    /// Adds the row of the present time.
    pub fn add_row(&mut self, simulation: &Simulation, totals: &Totals, drifts: &Drifts) -> Result<()> {
        let values = Self::row(simulation, totals, drifts).into_iter();
        let row = values.map(|value| format!("{value:?}")).collect::<Vec<_>>().join(",") + "\n";
        self.file.append(&simulation.world, &row)
    }

    /// Waits until the rows are on the disk, and returns the file's length.
    pub fn sync(&mut self, world: &World) -> Result<u64> {
        self.file.sync(world)
    }
}
