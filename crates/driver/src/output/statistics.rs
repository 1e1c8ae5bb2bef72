//! `statistics.csv`: the conserved totals, whenever all particles are in step.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use rayon::prelude::*;
use sphs_domain::{ExactSum, World};
use sphs_particles::{Body, norm};

use super::names;
use crate::console::Console;
use crate::failure::{Failure, Result, agree, on_root};
use crate::simulation::Simulation;

const HEADER: &str = "time,mass,kinetic,thermal,potential,momentum_x,momentum_y,momentum_z,\
                      angular_momentum_x,angular_momentum_y,angular_momentum_z\n";

const TOTALS: usize = 10;

/// The file, open on the root rank.
pub struct Statistics {
    path: PathBuf,
    file: Option<File>,
    /// The bytes in it, known to all ranks.
    length: u64,
}

fn totals(simulation: &Simulation) -> [f64; TOTALS] {
    let (store, scheme, scales) =
        (&simulation.store, simulation.solver.scheme, simulation.state.constants.scales);
    let space = simulation.space;
    let terms = |body: &Body, energy: f64| {
        let ([x, y, z], [u, v, w]) = (space.wrap(body.position), body.velocity);
        let (kinetic, potential) = (0.5 * norm(body.velocity).powi(2), 0.5 * f64::from(body.potential));
        [1.0, kinetic, energy, potential, u, v, w, y * w - z * v, z * u - x * w, x * v - y * u]
            .map(|t| t * body.mass)
    };
    let gas = store.gas.par_iter().map(|gas| terms(&gas.body, scheme.internal_energy(gas)));
    let all = gas.chain(store.collisionless.par_iter().map(|body| terms(body, 0.0)));
    // Boxed, so that the fold does not copy the long sums for every particle.
    let zeros = || Box::<[ExactSum; TOTALS]>::default();
    let sums = all.fold(zeros, |mut sums, terms| {
        sums.iter_mut().zip(terms).for_each(|(sum, term)| sum.add(term));
        sums
    });
    let sums = sums.reduce(zeros, |mut sums, others| {
        sums.iter_mut().zip(others.iter()).for_each(|(sum, other)| sum.merge(other));
        sums
    });
    let (energy, speed, spin) = (scales.energy(), scales.speed, scales.speed * scales.length);
    let units = [1.0, energy, energy, energy, speed, speed, speed, spin, spin, spin];
    let totals = ExactSum::totals(simulation.world, *sums);
    std::array::from_fn(|k| totals[k] * scales.mass * units[k])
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
    pub fn open(world: &World, directory: &Path, length: u64, console: &Console) -> Result<Self> {
        let path = directory.join(names::STATISTICS);
        let open = || {
            let mut file = File::options().create(true).truncate(false).read(true).write(true).open(&path)?;
            if file.metadata()?.len() >= length {
                file.set_len(length)?;
            } else {
                console.warn(format!("{} has lost rows since the checkpoint", path.display()));
                file.set_len(whole_lines(&file)?)?;
            }
            if file.seek(SeekFrom::End(0))? == 0 {
                file.write_all(HEADER.as_bytes())?;
            }
            Ok((file.stream_position()?, file))
        };
        let (length, file) = on_root(world, || open().map_err(Failure::writing(&path)))?.unzip();
        Ok(Self { length: world.max([length.unwrap_or(0)])[0], file, path })
    }

    /// Adds the row of the present time.
    pub fn add_row(&mut self, simulation: &Simulation) -> Result<()> {
        let values = std::iter::once(simulation.state.clock.time()).chain(totals(simulation));
        let row = values.map(|value| format!("{value:?}")).collect::<Vec<_>>().join(",") + "\n";
        let before = self.length;
        self.length += row.len() as u64;
        // Half a row would read as wrong numbers.
        let write =
            |file: &mut File| file.write_all(row.as_bytes()).inspect_err(|_| drop(file.set_len(before)));
        self.on_file(simulation.world, write)
    }

    /// Waits until the rows are on the disk, and returns the file's length.
    pub fn sync(&mut self, world: &World) -> Result<u64> {
        self.on_file(world, |file| file.sync_data()).map(|()| self.length)
    }

    fn on_file(&mut self, world: &World, work: impl FnOnce(&mut File) -> io::Result<()>) -> Result<()> {
        let outcome = self.file.as_mut().map_or(Ok(()), work);
        agree(world, outcome.map_err(Failure::writing(&self.path)))
    }
}
