//! A file or a set of files, read as one list of particles for each type.

use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use sphs_particles::{InitialParticle, TYPE_COUNT};

use crate::contents::{Columns, Summary};
use crate::error::{Error, Fault, Result, refuse};
use crate::field::Field;
use crate::header::{Conventions, Header};
use crate::member::Member;
use crate::particle_set::{self, ParticleSet};
use crate::set_names::{MemberName, locate};

/// Initial conditions or a snapshot in any of the formats that we read. One file is open at a time.
#[derive(Debug)]
pub struct ParticleFiles {
    header: Header,
    paths: Vec<PathBuf>,
    /// Of each file in `paths`.
    counts: Vec<[u64; TYPE_COUNT]>,
    /// For each type, once a file with that type has been seen.
    fields: [Option<Vec<(String, usize)>>; TYPE_COUNT],
    /// The open file and its place in `paths`.
    current: (usize, Member),
    /// Whether values are brought into GADGET's conventions as they are read.
    converts: bool,
}

impl ParticleFiles {
    /// Opens a file, or a set given by its stem or by any member.
    ///
    /// The lengths of all blocks and datasets are checked against the headers; no particle is read.
    pub fn open(path: &Path) -> Result<Self> {
        let (given, member) = Given::open(path, None)?;
        let summary = member.summary().clone();
        let mut set = Self {
            header: Header { counts: [0; TYPE_COUNT], ..summary.header.clone() },
            paths: Vec::new(),
            counts: Vec::new(),
            fields: Default::default(),
            current: (given.place as usize, member),
            converts: false,
        };
        let mut gas_has_thermal = None;
        for index in 0..summary.files {
            let path = given.sibling(index);
            if index as usize != set.current.0 {
                if !path.is_file() {
                    let problem =
                        format!("is missing from its set of {} files; copy them all", summary.files);
                    return Err(Error::new(&path, problem));
                }
                set.current = (index as usize, open_member(&path)?);
            }
            check_belongs(set.current.1.summary(), &summary, &mut gas_has_thermal)
                .and_then(|()| set.add_current())
                .map_err(|fault| fault.reading(&path))?;
            set.paths.push(path);
        }
        // Like GADGET, ignore the totals of a file that stands alone, unless its name has a number: they are
        // often stale.
        if given.name.is_some() {
            check_totals(&set.header, &summary).map_err(|fault| fault.reading(&given.path))?;
        }
        Ok(set)
    }

    /// Opens a set that has been checked elsewhere, and found to have these [`Self::file_counts`]. The other
    /// files are opened only when their particles are read, and no [`Self::fields`] are listed.
    pub fn open_known(path: &Path, counts: Vec<[u64; TYPE_COUNT]>) -> Result<Self> {
        let (given, member) = Given::open(path, Some(counts.len() as u64))?;
        let totals = std::array::from_fn(|kind| counts.iter().map(|counts| counts[kind]).sum());
        Ok(Self {
            header: Header { counts: totals, ..member.summary().header.clone() },
            paths: (0..counts.len() as u64).map(|index| given.sibling(index)).collect(),
            counts,
            fields: Default::default(),
            current: (given.place as usize, member),
            converts: false,
        })
    }

    /// Reads particles in memory as if they were a file. Its one path is what messages call them.
    pub fn in_memory(set: Arc<ParticleSet>) -> Self {
        let summary = Box::new(set.summary());
        Self {
            header: set.header().clone(),
            paths: vec![particle_set::NAME.into()],
            counts: vec![set.header().counts],
            fields: std::array::from_fn(|kind| Some(set.fields(kind))),
            current: (0, Member::Memory(set, summary)),
            converts: false,
        }
    }

    /// Whether it is [`Self::in_memory`].
    pub fn is_in_memory(&self) -> bool {
        matches!(self.current.1, Member::Memory(..))
    }

    /// Makes a snapshot in SWIFT's layout read as if it were in GADGET's: per h, with GADGET's powers of a, and with
    /// the kernel's support as the smoothing length. The header's `conventions` tell if the file said too little.
    pub fn in_gadget_conventions(mut self) -> Self {
        let hubble = self.current.1.as_hdf5().and_then(|file| file.lacking_hubble());
        if let Some(hubble) = hubble.filter(|_| !self.converts) {
            self.header.box_sides = self.header.box_sides.map(|sides| sides.map(|side| side * hubble));
            self.header.conventions = Conventions::Gadget;
        }
        Self { converts: true, ..self }
    }

    /// The header, with the counts of the whole set.
    pub fn header(&self) -> &Header {
        &self.header
    }

    /// The set's files, in order.
    pub fn paths(&self) -> &[PathBuf] {
        &self.paths
    }

    /// The particles of each type in each of those files.
    pub fn file_counts(&self) -> &[[u64; TYPE_COUNT]] {
        &self.counts
    }

    /// Reads the particles of type `kind` whose places in the whole set are `range`.
    ///
    /// Values come as they are stored, sensible or not; `thermal` and `alpha` are 0 if they are not stored.
    /// Particles without ids are numbered from 1, through all types in order.
    pub fn read(&mut self, kind: u8, range: Range<u64>) -> Result<Vec<InitialParticle>> {
        let first_id = self.header.counts.iter().take(kind.into()).sum::<u64>() + 1;
        let (start, converts) = (range.start, self.converts);
        let mut particles = Vec::new();
        self.for_each_part(kind, range, |member, rows| {
            let mut columns = member.columns(kind.into(), rows)?;
            if let Some(file) = member.as_hdf5().filter(|_| converts) {
                let Columns { positions, velocities, masses, thermal, .. } = &mut columns;
                let of_all = [
                    (Field::Coordinates, positions),
                    (Field::Velocities, velocities),
                    (Field::Masses, masses),
                ];
                for (field, values) in
                    of_all.into_iter().chain(thermal.as_mut().map(|u| (Field::InternalEnergy, u)))
                {
                    let factor = file.factor(kind.into(), field.name())?;
                    values.iter_mut().for_each(|value| *value *= factor);
                }
            }
            let next_id = first_id + start + particles.len() as u64;
            let (positions, velocities) = (columns.positions.as_chunks().0, columns.velocities.as_chunks().0);
            particles.extend(columns.masses.iter().enumerate().map(|(i, &mass)| InitialParticle {
                id: columns.ids.as_ref().map_or(next_id + i as u64, |ids| ids[i]),
                kind,
                position: positions[i],
                velocity: velocities[i],
                mass,
                thermal: columns.thermal.as_ref().map_or(0.0, |thermal| thermal[i]),
                alpha: columns.alpha.as_ref().map_or(0.0, |alpha| alpha[i]),
            }));
            Ok(())
        })?;
        Ok(particles)
    }

    /// What [`Self::read_field`] can read for type `kind`: names and numbers per particle, by name.
    ///
    /// Datasets that we also write are listed under our names. Binary files list nothing.
    pub fn fields(&self, kind: u8) -> Vec<(String, usize)> {
        self.fields.get(usize::from(kind)).cloned().flatten().unwrap_or_default()
    }

    /// Reads a dataset of an HDF5 set for the particles `range` of type `kind`, particle by particle.
    ///
    /// Singular and plural names find each other, and `Masses` may come from the header. Values are as stored,
    /// unless [`Self::in_gadget_conventions`].
    pub fn read_field(&mut self, kind: u8, name: &str, range: Range<u64>) -> Result<Vec<f64>> {
        let (mut values, converts) = (Vec::new(), self.converts);
        self.for_each_part(kind, range, |member, rows| {
            let stored = member.field(kind.into(), name, rows)?;
            let file = member.as_hdf5().filter(|_| converts);
            let factor = file.map_or(Ok(1.0), |file| file.factor(kind.into(), name))?;
            values.extend(stored.into_iter().map(|value| value * factor));
            Ok(())
        })?;
        Ok(values)
    }

    /// Counts the open file's particles, and keeps the fields that it shares with the files before it.
    fn add_current(&mut self) -> Result<(), Fault> {
        let member = &self.current.1;
        member.as_hdf5().map(|file| file.check_sources()).transpose()?;
        let counts = member.summary().header.counts;
        for kind in (0..TYPE_COUNT).filter(|&kind| counts[kind] > 0) {
            self.header.counts[kind] += counts[kind];
            if self.header.counts[kind] > MOST_PARTICLES {
                refuse!("claims an impossible number of particles of type {kind}; correct its header");
            }
            let here = member.as_hdf5().map(|file| file.fields(kind)).unwrap_or_default();
            self.fields[kind].get_or_insert_with(|| here.clone()).retain(|field| here.contains(field));
        }
        self.counts.push(counts);
        Ok(())
    }

    /// Calls `read` with each file that holds a part of `range`, and that part's rows in the file.
    fn for_each_part(
        &mut self,
        kind: u8,
        range: Range<u64>,
        mut read: impl FnMut(&Member, Range<u64>) -> Result<(), Fault>,
    ) -> Result<()> {
        let kind = usize::from(kind);
        if self.header.counts.get(kind).is_none_or(|&count| range.start > range.end || range.end > count) {
            return Err(Error::new(&self.paths[0], format!("has no particles {range:?} of type {kind}")));
        }
        let mut end = 0;
        for (index, (path, counts)) in self.paths.iter().zip(&self.counts).enumerate() {
            let start = end;
            end += counts[kind];
            let part = range.start.max(start)..range.end.min(end);
            if part.is_empty() {
                continue;
            }
            if self.current.0 != index {
                let member = open_member(path)?;
                if member.summary().header.counts != *counts {
                    return Err(Error::new(path, "changed while it was being read; start again"));
                }
                self.current = (index, member);
            }
            read(&self.current.1, part.start - start..part.end - start)
                .map_err(|fault| fault.reading(path))?;
        }
        Ok(())
    }
}

/// Of one type. More than any machine holds, and few enough that sums of counts cannot overflow.
const MOST_PARTICLES: u64 = 1 << 48;

/// The file that a path stands for, and its place in its set.
struct Given {
    path: PathBuf,
    name: Option<MemberName>,
    place: u64,
}

impl Given {
    /// The set has so many `files`, or else as many as the header says.
    fn open(path: &Path, files: Option<u64>) -> Result<(Self, Member)> {
        let located = locate(path)?;
        let (member, name) = (open_member(&located)?, MemberName::parse(&located));
        let place = place_in_set(name.as_ref(), files.unwrap_or(member.summary().files), located != path)
            .map_err(|fault| fault.reading(&located))?;
        Ok((Self { path: located, name, place }, member))
    }

    /// File `index` of the set.
    fn sibling(&self, index: u64) -> PathBuf {
        let name = self.name.as_ref().filter(|_| index != self.place);
        name.map_or_else(|| self.path.clone(), |name| name.sibling(index))
    }
}

fn open_member(path: &Path) -> Result<Member> {
    Member::open(path).map_err(|fault| fault.reading(path))
}

/// Which of its header's `files` the file called `name` is.
fn place_in_set(name: Option<&MemberName>, files: u64, by_stem: bool) -> Result<u64, Fault> {
    match name {
        Some(name) if files == 1 && by_stem && name.index == 0 && name.sibling(1).is_file() => refuse!(
            "its header says that it stands alone, but more files share its stem; \
             correct the number of files in the headers, or give this file's full name"
        ),
        _ if files == 1 => Ok(0),
        Some(name) if name.index < files => Ok(name.index),
        _ => refuse!(
            "its header makes it one of {files} files, but it is not numbered as one; \
             name them STEM.0 to STEM.{} (before any .hdf5), or correct the header",
            files - 1
        ),
    }
}

/// `gas_has_thermal` carries what the set's earlier files with gas were found to hold.
fn check_belongs(member: &Summary, set: &Summary, gas_has_thermal: &mut Option<bool>) -> Result<(), Fault> {
    let (ours, theirs) = (&member.header, &set.header);
    let has_gas = ours.counts[0] > 0;
    let differences = [
        ("number of files", member.files != set.files),
        ("time", ours.time != theirs.time),
        ("box", ours.box_sides != theirs.box_sides),
        ("units", ours.units != theirs.units),
        ("entropy flag", ours.thermal_is_entropy != theirs.thermal_is_entropy),
        (
            "internal energies",
            has_gas && *gas_has_thermal.get_or_insert(member.has_thermal) != member.has_thermal,
        ),
    ];
    if let Some((what, _)) = differences.iter().find(|(_, differs)| *differs) {
        refuse!("differs from the rest of its set in its {what}; copy the whole set again");
    }
    Ok(())
}

fn check_totals(found: &Header, claimed: &Summary) -> Result<(), Fault> {
    if claimed.totals != [0; TYPE_COUNT] && claimed.totals != found.counts.map(|count| count as u32) {
        refuse!(
            "its header promises {:?} particles by type in {} file(s), but there are {:?}; \
             copy the whole set again, or correct the header",
            claimed.totals,
            claimed.files,
            found.counts
        );
    }
    Ok(())
}
