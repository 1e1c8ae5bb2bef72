//! The report of a run: one page, from the files in its output directory.

mod answers;
mod conservation;
mod cosmos;
mod cost;
mod files;
mod maps;
mod page;
mod sinks;
mod table;

use std::path::{Path, PathBuf};

use rayon::prelude::*;
use sphs_particles::Space;
use sphs_problems::{Findings, Problem};

pub use files::{FOLDER, PAGE, is_report_file};

use crate::draw::number;
use crate::snapshot::Snapshot;
use crate::{Error, measure};
use answers::Entry;
use cost::{Summary, count};
use files::spread_over;
use page::{Page, Section};

const MOST_FRAMES: usize = 6;

/// Writes `report.html` for the run in `directory`, and returns its path.
///
/// Its pictures and `findings.json` go into `report/`, where those of an earlier report are removed. A file
/// that the run did not get to write only leaves its section out. With a `problem`, each snapshot is compared
/// with the known answer.
pub fn write_report(directory: &Path, problem: Option<&Problem>) -> Result<PathBuf, Error> {
    let snapshots = files::snapshots(directory)?;
    let summary = Summary::read(&directory.join("summary.json"))?;
    let parameters = files::read_if_present(&directory.join("parameters.yaml"))?;
    let entries = snapshots.par_iter().map(|path| entry(path, problem)).collect::<Result<Vec<_>, _>>()?;
    let frames: Vec<&Path> = spread_over(&snapshots, MOST_FRAMES).into_iter().map(PathBuf::as_path).collect();
    let last = snapshots.last().map(|path| Snapshot::open(path)).transpose()?;

    let sections = [
        maps::section(&frames, problem.map(Problem::view))?,
        cosmos::section(&snapshots)?,
        answers::profiles_section(&entries),
        answers::measures_section(&entries),
        sinks::section(&directory.join("sinks.csv"), last.as_ref().map_or(Space::Open, Snapshot::space))?,
        conservation::section(&directory.join("statistics.csv"), &summary)?,
        summary.section(),
        parameters.map(|listing| Section {
            title: "Parameters",
            table: summary.changes(),
            listing,
            ..Section::default()
        }),
    ];
    let sections: Vec<Section> = sections.into_iter().flatten().collect();
    if sections.is_empty() {
        return Err(Error::input(
            directory,
            "holds no output of a run; give a run's output directory, or a snapshot",
        ));
    }
    let title = problem.map_or_else(|| directory_name(directory), Problem::title);
    let facts = facts(last.as_ref(), snapshots.len(), &summary);
    let page = Page { title, warning: summary.warning(), facts, sections };

    let findings = serde_json::to_vec(&entries).map_err(|cause| Error::output(directory)(cause.into()))?;
    let figures = page.sections.iter().flat_map(|section| &section.figures);
    let mut parts: Vec<_> =
        figures.map(|figure| (figure.picture.file_name(), figure.png.as_slice())).collect();
    parts.push((files::FINDINGS.to_owned(), &findings));
    files::replace_report(directory, &page.html(), &parts)
}

fn entry(path: &Path, problem: Option<&Problem>) -> Result<Entry, Error> {
    Ok(Entry {
        snapshot: path.file_name().unwrap_or_default().to_string_lossy().into_owned(),
        time: Snapshot::open(path)?.time(),
        findings: problem.map_or(Ok(Findings::default()), |problem| measure(path, problem))?,
    })
}

fn directory_name(directory: &Path) -> String {
    let path = directory.canonicalize().unwrap_or_else(|_| directory.to_owned());
    path.file_name().unwrap_or(path.as_os_str()).to_string_lossy().into_owned()
}

fn facts(last: Option<&Snapshot>, snapshots: usize, summary: &Summary) -> Vec<(&'static str, String)> {
    let particles = last.map(|last| last.kinds().into_iter().map(|kind| last.count(kind)).sum());
    let space = last.map(|last| match last.space() {
        Space::Open => "open".to_owned(),
        Space::Periodic(sides) => sides.map(number).join(" × "),
    });
    let time = summary.time.or(last.map(Snapshot::time));
    let reached = match last.and_then(Snapshot::redshift) {
        Some(_) => ("Redshift reached", time.map(|scale_factor| number(1.0 / scale_factor - 1.0))),
        None => ("Time reached", time.map(number)),
    };
    let facts = [
        ("Status", Some(summary.status.clone().unwrap_or_else(|| "no summary".to_owned()))),
        reached,
        ("Particles", summary.particles.or(particles).map(count)),
        ("Box", space),
        ("Snapshots", Some(count(snapshots as u64))),
    ];
    facts.into_iter().chain(summary.facts()).filter_map(|(label, value)| Some((label, value?))).collect()
}
