//! What a run wrote, read without the program's own readers.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use serde_json::Value;
use sphs_particles::Vector;
use tempfile::TempDir;

use super::names_in;

/// An output directory.
pub struct Output {
    pub(super) path: PathBuf,
    /// Keeps the directory from being removed.
    pub(super) _parent: Rc<TempDir>,
}

/// The datasets of a snapshot's files, by their paths and in the order of the files.
pub struct Snapshot {
    pub time: f64,
    datasets: BTreeMap<String, Vec<f64>>,
}

impl Snapshot {
    fn read(paths: &[PathBuf]) -> Self {
        assert!(!paths.is_empty(), "there is no such snapshot");
        let mut snapshot = Self { time: 0.0, datasets: BTreeMap::new() };
        for path in paths {
            let file = hdf5::File::open(path).unwrap();
            snapshot.time = file.group("Header").unwrap().attr("Time").unwrap().read_scalar().unwrap();
            for group in file.groups().unwrap().iter().filter(|group| group.name().starts_with("/PartType")) {
                for dataset in group.datasets().unwrap() {
                    let values = dataset.read_raw::<f64>().unwrap();
                    snapshot.datasets.entry(dataset.name()).or_default().extend(values);
                }
            }
        }
        snapshot
    }

    /// A dataset of one type, in the order of the ids.
    pub fn of_type(&self, kind: usize, name: &str) -> Vec<f64> {
        let [ids, values] =
            ["ParticleIDs", name].map(|name| &self.datasets[&format!("/PartType{kind}/{name}")]);
        let mut rows: Vec<_> = ids.iter().zip(values.chunks(values.len() / ids.len())).collect();
        rows.sort_by(|a, b| a.0.total_cmp(b.0));
        rows.into_iter().flat_map(|(_, row)| row).copied().collect()
    }

    pub fn gas(&self, name: &str) -> Vec<f64> {
        self.of_type(0, name)
    }

    pub fn gas_vectors(&self, name: &str) -> Vec<Vector> {
        self.gas(name).as_chunks().0.to_vec()
    }

    /// The names of a type's datasets, in order.
    pub fn names(&self, kind: usize) -> Vec<&str> {
        self.datasets.keys().filter_map(|path| path.strip_prefix(&format!("/PartType{kind}/"))).collect()
    }

    pub fn is_finite(&self) -> bool {
        self.datasets.values().flatten().all(|value| value.is_finite())
    }

    #[track_caller]
    pub fn assert_same_bits(&self, other: &Self) {
        assert_eq!(self.time, other.time);
        assert!(
            self.is_finite() && !self.datasets.is_empty() && self.datasets.keys().eq(other.datasets.keys())
        );
        for (name, values) in &self.datasets {
            let [own, others] =
                [values, &other.datasets[name]].map(|values| values.iter().map(|v| v.to_bits()));
            assert!(own.eq(others), "{name} differs at time {}", self.time);
        }
    }
}

impl Output {
    pub fn has(&self, name: impl AsRef<Path>) -> bool {
        self.path.join(name).exists()
    }

    /// The names of the snapshots' files.
    pub fn snapshot_files(&self) -> Vec<String> {
        let mut names = names_in(&self.path);
        names.retain(|name| name.starts_with("snapshot_") && name.ends_with(".hdf5"));
        names
    }

    /// The snapshot, in one file or several, whose names have this stem.
    pub fn with_stem(&self, stem: &str) -> Snapshot {
        let mut names = names_in(&self.path);
        names.retain(|name| name.starts_with(&format!("{stem}.")) && name.ends_with(".hdf5"));
        names.sort_by_key(String::len);
        Snapshot::read(&names.iter().map(|name| self.path.join(name)).collect::<Vec<_>>())
    }

    pub fn snapshot(&self, number: usize) -> Snapshot {
        self.with_stem(&format!("snapshot_{number:04}"))
    }

    pub fn snapshots(&self) -> Vec<Snapshot> {
        let names = self.snapshot_files();
        let mut stems: Vec<&str> = names.iter().filter_map(|name| name.split('.').next()).collect();
        stems.dedup();
        stems.into_iter().map(|stem| self.with_stem(stem)).collect()
    }

    pub fn snapshot_times(&self) -> Vec<f64> {
        self.snapshots().iter().map(|snapshot| snapshot.time).collect()
    }

    pub fn summary(&self) -> Value {
        serde_json::from_slice(&fs::read(self.path.join("summary.json")).unwrap()).unwrap()
    }

    /// A count in the summary.
    pub fn count(&self, key: &str) -> u64 {
        self.summary()[key].as_u64().unwrap()
    }

    /// The names in `checkpoint/`.
    pub fn checkpoints(&self) -> Vec<String> {
        names_in(&self.path.join("checkpoint"))
    }

    pub fn statistics(&self) -> String {
        fs::read_to_string(self.path.join("statistics.csv")).unwrap_or_default()
    }

    /// A column of the statistics.
    pub fn column(&self, name: &str) -> Vec<f64> {
        self.column_of("statistics.csv", name)
    }

    /// A column of the CSV file `table`.
    pub fn column_of(&self, table: &str, name: &str) -> Vec<f64> {
        let text = fs::read_to_string(self.path.join(table)).unwrap();
        let mut rows = text.lines().map(|line| line.split(','));
        let place = rows.next().unwrap().position(|heading| heading == name).unwrap();
        rows.map(|mut row| row.nth(place).unwrap().parse().unwrap()).collect()
    }

    /// The furthest that the sum of some columns strays from its first value.
    pub fn drift(&self, names: &[&str]) -> f64 {
        let columns: Vec<_> = names.iter().map(|name| self.column(name)).collect();
        let change = |row: usize| columns.iter().map(|column| column[row] - column[0]).sum::<f64>().abs();
        (1..columns[0].len()).map(change).max_by(f64::total_cmp).expect("there are rows to compare")
    }

    /// The largest change in the total energy, over its first value.
    pub fn energy_error(&self) -> f64 {
        let names = ["kinetic", "thermal", "potential"];
        self.drift(&names) / names.iter().map(|name| self.column(name)[0]).sum::<f64>().abs()
    }

    /// The snapshots, the statistics and the counts of steps and updates are the same.
    #[track_caller]
    pub fn assert_same_bits(&self, other: &Self) {
        assert!(self.snapshot_files().len() > 1);
        assert_eq!(self.snapshot_files(), other.snapshot_files());
        for (own, other) in self.snapshots().iter().zip(other.snapshots()) {
            own.assert_same_bits(&other);
        }
        assert_eq!(self.statistics(), other.statistics());
        for key in ["status", "time", "steps", "particle_updates", "updates_by_step"] {
            assert_eq!(self.summary()[key], other.summary()[key], "{key}");
        }
    }
}
