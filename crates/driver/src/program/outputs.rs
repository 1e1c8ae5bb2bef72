//! The files that a job writes of its run, checkpoints apart.

use std::path::{Path, PathBuf};

use sphs_domain::World;
use sphs_parameters::Parameters;

use super::console::Console;
use super::stop::Reason;
use crate::agreement::{from_root, on_root};
use crate::checkpoint::Ledger;
use crate::conservation::{Drifts, Totals};
use crate::error::Result;
use crate::files::{names, replace_file};
use crate::output::snapshot::{self, Occasion};
use crate::output::{Directory, PowerTables, SinkTable, Statistics, catalogue};
use crate::simulation::Simulation;
use crate::text::{counted, moment};

/// The output directory, with the tables that are open in it.
pub struct Outputs {
    directory: Directory,
    statistics: Statistics,
    sink_table: Option<SinkTable>,
    power_tables: Option<PowerTables>,
    /// The snapshots below this number may be there already, from a stretch of the run that was lost.
    stale_snapshots: u64,
}

impl Outputs {
    /// Makes the directory ready for more output, and takes its tables back to where the `ledger` has them.
    pub fn open(
        directory: Directory,
        simulation: &Simulation,
        parameters: &Parameters,
        ledger: &Ledger,
        console: &Console,
    ) -> Result<Self> {
        let (world, path) = (&simulation.world, directory.path());
        let stale_snapshots = from_root(world, || {
            directory.remove(names::SUMMARY)?;
            directory.record(parameters)?;
            Ok(directory.snapshots_written())
        })?;
        Ok(Self {
            statistics: Statistics::open(simulation, path, ledger.statistics_bytes, console.warner())?,
            sink_table: SinkTable::open(world, parameters, path, ledger.sink_table_bytes, console.warner())?,
            power_tables: PowerTables::open(world, parameters, console.warner()),
            directory,
            stale_snapshots,
        })
    }

    pub fn path(&self) -> &Path {
        self.directory.path()
    }

    pub fn add_statistics(
        &mut self,
        simulation: &Simulation,
        totals: &Totals,
        drifts: &Drifts,
    ) -> Result<()> {
        self.statistics.add_row(simulation, totals, drifts)
    }

    /// Adds the sinks' rows if they are due after a step from the time `before`.
    pub fn add_sinks(&mut self, simulation: &Simulation, before: f64, with_snapshot: bool) -> Result<()> {
        let times = [before, simulation.state.clock.time()];
        match &mut self.sink_table {
            Some(table) if with_snapshot || table.is_due(times) => table.add_rows(simulation),
            _ => Ok(()),
        }
    }

    /// Waits until the tables are on the disk, and notes their lengths in the `ledger`.
    pub fn sync(&mut self, world: &World, ledger: &mut Ledger) -> Result<()> {
        ledger.statistics_bytes = self.statistics.sync(world)?;
        ledger.sink_table_bytes = self.sink_table.as_mut().map_or(Ok(0), |table| table.sync(world))?;
        Ok(())
    }

    /// Writes the snapshot of this number, with its power spectrum and its groups if they are asked for.
    pub fn write_snapshot(
        &self,
        simulation: &mut Simulation,
        parameters: &Parameters,
        number: u32,
        console: &Console,
    ) -> Result<()> {
        if u64::from(number) < self.stale_snapshots {
            on_root(&simulation.world, || self.directory.remove_output(number))?;
        }
        let name = snapshot::write(simulation, parameters, Occasion::Output(number))?;
        if let Some(tables) = &self.power_tables {
            tables.write(simulation, parameters, number)?;
        }
        console.say(format!("wrote {name} at {}", moment(simulation.state.clock.time(), parameters)));
        if parameters.output.groups {
            let groups = catalogue::write(&simulation.world, parameters, &name, number)?.groups;
            console.say(format!("wrote {}: {}", names::catalogue(number.into()), counted(groups, "group")));
        }
        Ok(())
    }

    /// Returns the name of the file.
    pub fn write_relaxed(&self, simulation: &mut Simulation, parameters: &Parameters) -> Result<String> {
        on_root(&simulation.world, || self.directory.remove_snapshot(names::RELAXED))?;
        snapshot::write(simulation, parameters, Occasion::Relaxed)
    }

    /// Writes the particles as an error left them, and returns the path of the file.
    pub fn write_dump(&self, simulation: &mut Simulation, parameters: &Parameters) -> Result<PathBuf> {
        on_root(&simulation.world, || self.directory.remove_snapshot(names::DUMP))?;
        Ok(self.path().join(snapshot::write(simulation, parameters, Occasion::Dump)?))
    }

    /// Tidies the directory, and then writes the `summary`. There is no reason to `stop` if the run has finished.
    pub fn close(
        &self,
        simulation: &Simulation,
        parameters: &Parameters,
        ledger: &Ledger,
        stop: Option<Reason>,
        summary: &str,
    ) -> Result<()> {
        let close = || {
            // A STOP that came too late for this job is left for the next.
            if matches!(stop, None | Some(Reason::StopFile)) {
                self.directory.remove(names::STOP)?;
            }
            if parameters.relaxation.is_some() && !simulation.is_relaxed() {
                // A lost stretch of the run may have got that far.
                self.directory.remove_snapshot(names::RELAXED)?;
            }
            if stop.is_none() {
                self.directory.remove_leftovers(ledger.next_snapshot)?;
            }
            replace_file(self.path(), names::SUMMARY, summary)
        };
        on_root(&simulation.world, close).map(drop)
    }
}
