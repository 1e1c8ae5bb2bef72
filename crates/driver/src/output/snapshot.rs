//! Writes a snapshot. Each file has one writer, to which the ranks stream their particles in pieces.
//!
//! The number of files and the order of the particles follow from the run and not from its ranks.

use std::ops::Range;
use std::path::Path;

use sphs_domain::World;
use sphs_formats::{Field, FinishedFile, Precision, SnapshotInfo, SnapshotWriter, SwiftInfo};
use sphs_parameters::{Parameters, SnapshotLayout};
use sphs_particles::TYPE_COUNT;

use super::datasets::Datasets;
use crate::agreement::{agree, on_root};
use crate::error::{Error, Result};
use crate::files::names;
use crate::simulation::Simulation;
use crate::version::VERSION;

/// Rows that are converted, sent and written at a time.
const PIECE: usize = 1 << 13;

/// Whether the state is sound, and so what a snapshot of it holds.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Occasion {
    /// All particles are in step.
    Output(u32),
    /// Likewise, and a relaxation has succeeded.
    Relaxed,
    /// The run has failed, and values may be anything.
    Dump,
}

fn pieces(rows: Range<usize>) -> impl Iterator<Item = Range<usize>> {
    rows.clone().step_by(PIECE).map(move |start| start..rows.end.min(start + PIECE))
}

/// For each type and field, the least size above zero and the largest size on any rank.
fn sizes(world: &World, datasets: &Datasets) -> Vec<Vec<[f64; 2]>> {
    // The least is negated, so that one maximum finds both. NaN counts as infinite.
    let empty = [f64::NEG_INFINITY, 0.0];
    let widen = |[least, most]: [f64; 2], value: &f64| {
        let size = if value.is_nan() { f64::INFINITY } else { value.abs() };
        [if size > 0.0 && -size > least { -size } else { least }, if size > most { size } else { most }]
    };
    let of_type = |kind: usize| {
        let mut sizes = vec![empty; datasets.fields(kind).len()];
        for rows in pieces(0..datasets.count(kind)) {
            let piece = datasets.piece(kind, rows);
            for (size, (_, values)) in sizes.iter_mut().zip(datasets.unpack(kind, &piece).1) {
                *size = values.iter().fold(*size, widen);
            }
        }
        world.max_each(sizes.as_flattened_mut());
        sizes.into_iter().map(|[least, most]| [-least, most]).collect()
    };
    (0..TYPE_COUNT).map(of_type).collect()
}

/// Which rows of each type are where.
struct Layout {
    /// The first row of each rank, and the end of the last.
    rank_starts: Vec<[u64; TYPE_COUNT]>,
    files: usize,
}

impl Layout {
    fn new(world: &World, datasets: &Datasets, particles_per_file: u64) -> Self {
        let mut rank_starts = vec![[0; TYPE_COUNT]];
        for counts in
            world.gather::<[u64; TYPE_COUNT]>(std::array::from_fn(|kind| datasets.count(kind) as u64))
        {
            let start = rank_starts[rank_starts.len() - 1];
            rank_starts.push(std::array::from_fn(|kind| start[kind] + counts[kind]));
        }
        let files = rank_starts[world.size()].iter().sum::<u64>().div_ceil(particles_per_file) as usize;
        Self { rank_starts, files }
    }

    fn totals(&self) -> [u64; TYPE_COUNT] {
        self.rank_starts[self.rank_starts.len() - 1]
    }

    fn rows_in_file(&self, file: usize, kind: usize) -> Range<u64> {
        let start =
            |file: usize| (u128::from(self.totals()[kind]) * file as u128 / self.files as u128) as u64;
        start(file)..start(file + 1)
    }

    fn counts_in_file(&self, file: usize) -> [u64; TYPE_COUNT] {
        std::array::from_fn(|kind| self.rows_in_file(file, kind).count() as u64)
    }

    /// The ranks that hold some of these rows, each with the first row and its own numbers for them.
    fn holders(&self, kind: usize, rows: Range<u64>) -> impl Iterator<Item = (usize, u64, Range<usize>)> {
        let first = self.rank_starts.partition_point(|starts| starts[kind] <= rows.start) - 1;
        let ranks = self.rank_starts.windows(2).enumerate().skip(first);
        ranks.take_while(move |(_, starts)| starts[0][kind] < rows.end).map(move |(rank, starts)| {
            let (start, end) = (starts[0][kind].max(rows.start), starts[1][kind].min(rows.end));
            (rank, start, (start - starts[0][kind]) as usize..(end - starts[0][kind]) as usize)
        })
    }
}

struct Snapshot<'a> {
    world: &'a World,
    datasets: Datasets<'a>,
    layout: Layout,
    info: SnapshotInfo,
    sizes: Vec<Vec<[f64; 2]>>,
}

impl Snapshot<'_> {
    fn add_fields(&self, mut writer: SnapshotWriter) -> sphs_formats::Result<SnapshotWriter> {
        for (kind, sizes) in self.sizes.iter().enumerate() {
            for (field, &[least, most]) in self.datasets.fields(kind).into_iter().zip(sizes) {
                // A star gains less from its disc than f32 would show.
                let precision = if self.datasets.are_sinks(kind) {
                    Precision::Double
                } else {
                    Precision::holding(least * self.info.factor(field), most * self.info.factor(field))
                };
                writer.add_field(kind as u8, field, precision)?;
            }
        }
        Ok(writer)
    }

    fn create(&self, file: usize, path: &Path) -> sphs_formats::Result<SnapshotWriter> {
        self.add_fields(SnapshotWriter::create(path, &self.info, self.layout.counts_in_file(file))?)
    }

    /// Writes the file that shows the whole set as one.
    fn join(&self, stem: &str, path: &Path) -> sphs_formats::Result<()> {
        let files = self.layout.files;
        let member = |file| (names::snapshot_file(stem, file, files), self.layout.counts_in_file(file));
        let writer = SnapshotWriter::create_virtual(path, &self.info, (0..files).map(member).collect())?;
        self.add_fields(writer)?.finish()?.publish()
    }

    /// Does this rank's part for one file. Its writer gets the outcome, and goes on receiving after a
    /// failure so that no rank is left waiting.
    fn stream(&self, file: usize, path: &Path) -> Option<sphs_formats::Result<FinishedFile>> {
        let (here, writing_rank) = (self.world.rank(), file * self.world.size() / self.layout.files);
        let mut writer = (here == writing_rank).then(|| self.create(file, path));
        for kind in 0..TYPE_COUNT {
            let in_file = self.layout.rows_in_file(file, kind);
            for (rank, first, rows) in self.layout.holders(kind, in_file.clone()) {
                for (rows, first) in pieces(rows).zip((first - in_file.start..).step_by(PIECE)) {
                    let own = (rank == here).then(|| self.datasets.piece(kind, rows));
                    let Some(piece) = self.world.pass(rank, writing_rank, own) else {
                        continue;
                    };
                    let (ids, fields) = self.datasets.unpack(kind, &piece);
                    let write = |mut writer: SnapshotWriter| {
                        writer.write_ids(kind as u8, first, ids)?;
                        fields.iter().try_for_each(|(field, values)| {
                            writer.write(kind as u8, *field, first, values)
                        })?;
                        Ok(writer)
                    };
                    writer = writer.map(|writer| writer.and_then(write));
                }
            }
        }
        writer.map(|writer| writer.and_then(SnapshotWriter::finish))
    }

    /// A field that has no finite value in the user's units.
    fn overflowing(&self) -> Option<Field> {
        let fields =
            (0..TYPE_COUNT).flat_map(|kind| self.datasets.fields(kind).into_iter().zip(&self.sizes[kind]));
        fields
            .into_iter()
            .find(|&(field, [_, most])| (most * self.info.factor(field)).is_infinite())
            .map(|(field, _)| field)
    }
}

fn swift_info(simulation: &Simulation, parameters: &Parameters) -> SwiftInfo {
    let info = SwiftInfo { gamma: parameters.scheme.gamma, ..SwiftInfo::default() };
    parameters.cosmology.map_or(info, |expansion| {
        let [gas, all] = simulation.sum_by_mass(|body, _| [f64::from(body.kind == 0), 1.0]);
        SwiftInfo {
            age: expansion.background.age(simulation.state.clock.time()),
            hubble_constant: expansion.background.hubble_constant,
            gas_share: if all > 0.0 { gas / all } else { 0.0 },
            ..info
        }
    })
}

/// Writes the particles at the present time, and returns the name of the file by which to open them.
pub fn write(simulation: &mut Simulation, parameters: &Parameters, occasion: Occasion) -> Result<String> {
    let (stem, diagnostics) = match occasion {
        Occasion::Output(number) => (names::snapshot_stem(number), parameters.output.diagnostics),
        Occasion::Relaxed => (names::RELAXED.to_owned(), parameters.output.diagnostics),
        Occasion::Dump => (names::DUMP.to_owned(), true),
    };
    let e0_errors = (diagnostics && occasion != Occasion::Dump).then(|| simulation.e0_errors());
    let (world, datasets) = (&simulation.world, Datasets::new(simulation, diagnostics, e0_errors));
    let (layout, sizes) =
        (Layout::new(world, &datasets, parameters.output.particles_per_file), sizes(world, &datasets));
    let info = SnapshotInfo {
        time: simulation.state.clock.time(),
        cosmology: parameters.cosmology.map(|expansion| expansion.universe()),
        space: parameters.space,
        extent: sizes.iter().map(|fields| fields[0][1]).filter(|size| size.is_finite()).fold(0.0, f64::max),
        units: parameters.units,
        total_counts: layout.totals(),
        files: layout.files as u32,
        parameters: parameters.to_yaml(),
        program_version: VERSION.to_owned(),
        swift: (parameters.output.layout == SnapshotLayout::Swift)
            .then(|| swift_info(simulation, parameters)),
    };
    let files = layout.files;
    let snapshot = Snapshot { world, datasets, layout, info, sizes };
    if let Some(field) = snapshot.overflowing().filter(|_| occasion != Occasion::Dump) {
        return Err(Error::overflow(&stem, field.name()));
    }

    // A rank often ends one file and starts the next; taking every other file first lets writers overlap.
    let path = |file: usize| parameters.output.directory.join(names::snapshot_file(&stem, file, files));
    let order = (0..files).step_by(2).chain((1..files).step_by(2));
    let outcomes: Vec<_> = order.filter_map(|file| snapshot.stream(file, &path(file))).collect();
    let unwritten = |error: sphs_formats::Error| Error::Io {
        path: parameters.output.directory.clone(),
        message: error.to_string(),
    };
    let finished: sphs_formats::Result<Vec<FinishedFile>> = outcomes.into_iter().collect();
    let finished = agree(world, finished.map_err(unwritten))?;
    agree(world, finished.into_iter().try_for_each(FinishedFile::publish).map_err(unwritten))?;
    if files == 1 || snapshot.info.swift.is_none() {
        return Ok(names::snapshot_file(&stem, 0, files));
    }
    // swiftsimio reads one file, as SWIFT too joins its sets.
    let name = names::snapshot_file(&stem, 0, 1);
    on_root(world, || snapshot.join(&stem, &parameters.output.directory.join(&name)).map_err(unwritten))?;
    Ok(name)
}
