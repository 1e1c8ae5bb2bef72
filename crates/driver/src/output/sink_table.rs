//! `sinks.csv`: a row for each sink at short intervals, and at each snapshot.

use std::path::Path;

use sphs_domain::World;
use sphs_parameters::Parameters;

use super::growing_file::GrowingFile;
use crate::error::Result;
use crate::files::names;
use crate::simulation::Simulation;

const HEADER: &str = "time,id,mass,x,y,z,vx,vy,vz,spin_x,spin_y,spin_z\n";

/// Without `sinks.table_interval`, a run has so many intervals.
const USUAL_INTERVALS: f64 = 1000.0;

pub struct SinkTable {
    file: GrowingFile,
    start: f64,
    interval: f64,
}

impl SinkTable {
    /// Nothing in a run without sinks. The file keeps its first `length` bytes.
    pub fn open(
        world: &World,
        parameters: &Parameters,
        directory: &Path,
        length: u64,
        warn: impl FnOnce(String),
    ) -> Result<Option<Self>> {
        let Some(keys) = parameters.sinks else { return Ok(None) };
        let (start, end) = (parameters.time.start, parameters.time.end);
        let file = GrowingFile::open(world, directory.join(names::SINKS), HEADER, length, warn)?;
        Ok(Some(Self {
            file,
            start,
            interval: keys.table_interval.unwrap_or((end - start) / USUAL_INTERVALS),
        }))
    }

    /// Whether an interval has ended in a step between these two times.
    pub fn is_due(&self, times: [f64; 2]) -> bool {
        let [before, now] = times.map(|time| ((time - self.start) / self.interval).floor());
        now > before
    }

    /// Adds the rows of the present time.
    pub fn add_rows(&mut self, simulation: &Simulation) -> Result<()> {
        let (time, scales) = (simulation.state.clock.time(), simulation.state.constants.scales);
        let mut rows = String::new();
        for sink in simulation.all_sinks() {
            let values = std::iter::once(sink.mass * scales.mass)
                .chain(simulation.space.wrap(sink.position).map(|x| x * scales.length))
                .chain(sink.velocity.map(|v| v * scales.speed))
                .chain(sink.spin.map(|part| part * scales.unit([1, 1, 1])));
            let values: Vec<String> = values.map(|value| format!("{value:?}")).collect();
            rows += &format!("{time:?},{},{}\n", sink.id, values.join(","));
        }
        self.file.append(&simulation.world, &rows)
    }

    /// Waits until the rows are on the disk, and returns the file's length.
    pub fn sync(&mut self, world: &World) -> Result<u64> {
        self.file.sync(world)
    }
}
