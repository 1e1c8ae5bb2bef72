//! The names of the files in an output directory.

pub use sphs_report::{FOLDER as PICTURES, PAGE as REPORT};

pub const PARAMETERS: &str = "parameters.yaml";
pub const STATISTICS: &str = "statistics.csv";
pub const SINKS: &str = "sinks.csv";
pub const SUMMARY: &str = "summary.json";
pub const CHECKPOINTS: &str = "checkpoint";
pub const STOP: &str = "STOP";
pub const LOCK: &str = ".lock";

/// The stem of the snapshot of a failed run.
pub const DUMP: &str = "dump";

/// The stem of the copy of a relaxation's last snapshot, which is written only if the body is quiet.
pub const RELAXED: &str = "relaxed";

/// Ends the name of a file that is still being written.
pub const PARTIAL: &str = ".partial";

pub fn snapshot_stem(number: u32) -> String {
    format!("snapshot_{number:04}")
}

pub fn power_table(number: u32) -> String {
    format!("power_{number:04}.csv")
}

/// File `file` of a snapshot that has `files`.
pub fn snapshot_file(stem: &str, file: usize, files: usize) -> String {
    if files == 1 { format!("{stem}.hdf5") } else { format!("{stem}.{file}.hdf5") }
}

pub fn catalogue(number: u64) -> String {
    format!("groups_{number:04}.hdf5")
}

/// Whether `text` is a number as we write it, padded to `width`.
pub fn number_in(text: &str, width: usize) -> Option<u64> {
    text.parse().ok().filter(|number| format!("{number:0width$}") == text)
}

/// The stem of the snapshot or dump that a file, finished or not, belongs to.
pub fn hdf5_stem(name: &str) -> Option<&str> {
    let name = name.strip_suffix(PARTIAL).unwrap_or(name).strip_suffix(".hdf5")?;
    match name.split_once('.') {
        Some((stem, file)) => number_in(file, 0).map(|_| stem),
        None => Some(name),
    }
}

/// The number of the snapshot that a file, finished or not, belongs to or goes with.
pub fn snapshot_number(name: &str) -> Option<u64> {
    let whole = name.strip_suffix(PARTIAL).unwrap_or(name);
    let between = |start: &str, end: &str| whole.strip_prefix(start)?.strip_suffix(end);
    let of_companion = between("power_", ".csv").or(between("groups_", ".hdf5"));
    number_in(of_companion.or_else(|| hdf5_stem(name)?.strip_prefix("snapshot_"))?, 4)
}

/// Whether a run writes a file of this name directly into its directory.
pub fn is_ours(name: &str) -> bool {
    [PARAMETERS, STATISTICS, SINKS, SUMMARY, REPORT].contains(&name.strip_suffix(PARTIAL).unwrap_or(name))
        || snapshot_number(name).is_some()
        || matches!(hdf5_stem(name), Some(DUMP | RELAXED))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn similar_names_are_not_ours() {
        for name in
            ["snapshot_0003.hdf5", "snapshot_12345.7.hdf5.partial", "dump.0.hdf5", "summary.json.partial"]
        {
            assert!(is_ours(name), "{name}");
        }
        for name in
            ["snapshot_003.hdf5", "snapshot_0003.old.hdf5", "snapshot_0003_Density.png", "ic.hdf5", "STOP"]
        {
            assert!(!is_ours(name), "{name}");
        }
    }
}
