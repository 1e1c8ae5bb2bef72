//! `statistics.csv`: the conserved totals, whenever all particles are in step.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use sphs_domain::World;

use crate::agreement::{agree, on_root};
use crate::conservation::{Drifts, Totals};
use crate::error::{Error, Result};
use crate::files::names;
use crate::simulation::{Scales, Simulation};

const HEADER: &str = "time,mass,kinetic,thermal,potential,momentum_x,momentum_y,momentum_z,\
                      angular_momentum_x,angular_momentum_y,angular_momentum_z";

/// The file, open on the root rank.
pub struct Statistics {
    path: PathBuf,
    file: Option<File>,
    /// The bytes in it, known to all ranks.
    length: u64,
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

/// The bytes of a file up to its last line end.
fn whole_lines(file: &File) -> io::Result<u64> {
    let (mut reader, mut line, mut length) = (BufReader::new(file), Vec::new(), 0);
    while reader.read_until(b'\n', &mut line)? > 0 && line.ends_with(b"\n") {
        length += line.len() as u64;
        line.clear();
    }
    Ok(length)
}

impl Statistics {
    /// Opens the file, keeping its first `length` bytes: those that a checkpoint vouches for.
    pub fn open(
        simulation: &Simulation,
        directory: &Path,
        length: u64,
        warn: impl FnOnce(String),
    ) -> Result<Self> {
        let (world, path) = (&simulation.world, directory.join(names::STATISTICS));
        let comoving = simulation.state.clock.cosmology.map(|_| "layzer_irvine");
        let transfers = simulation.transfers.shown().map(|(_, name)| name);
        let header =
            [HEADER].into_iter().chain(comoving).chain(transfers).collect::<Vec<_>>().join(",") + "\n";
        let open = || {
            let mut file = File::options().create(true).truncate(false).read(true).write(true).open(&path)?;
            if file.metadata()?.len() >= length {
                file.set_len(length)?;
            } else {
                warn(format!("{} has lost rows since the checkpoint", path.display()));
                file.set_len(whole_lines(&file)?)?;
            }
            if file.seek(SeekFrom::End(0))? == 0 {
                file.write_all(header.as_bytes())?;
            }
            Ok((file.stream_position()?, file))
        };
        let (length, file) = on_root(world, || open().map_err(Error::writing(&path)))?.unzip();
        Ok(Self { length: world.max([length.unwrap_or(0)])[0], file, path })
    }

    /// Adds the row of the present time.
    pub fn add_row(&mut self, simulation: &Simulation, totals: &Totals, drifts: &Drifts) -> Result<()> {
        let state = &simulation.state;
        let values = std::iter::once(state.clock.time()).chain(columns(
            totals,
            state.constants.scales,
            state.clock.scale_factor(),
        ));
        let transfers = simulation.shown_transfers(totals.transferred).map(|(_, energy)| energy);
        let values = values.chain(drifts.layzer_irvine_error()).chain(transfers);
        let row = values.map(|value| format!("{value:?}")).collect::<Vec<_>>().join(",") + "\n";
        let before = self.length;
        self.length += row.len() as u64;
        // Half a row would read as wrong numbers.
        let write =
            |file: &mut File| file.write_all(row.as_bytes()).inspect_err(|_| drop(file.set_len(before)));
        self.on_file(&simulation.world, write)
    }

    /// Waits until the rows are on the disk, and returns the file's length.
    pub fn sync(&mut self, world: &World) -> Result<u64> {
        self.on_file(world, |file| file.sync_data()).map(|()| self.length)
    }

    fn on_file(&mut self, world: &World, work: impl FnOnce(&mut File) -> io::Result<()>) -> Result<()> {
        let outcome = self.file.as_mut().map_or(Ok(()), work);
        agree(world, outcome.map_err(Error::writing(&self.path)))
    }
}
