//! Why a GADGET-2 tag has no counterpart.

use super::tags::Tags;

/// A comment that lists what was not carried over, with the reasons.
pub(super) fn comment(tags: &Tags) -> String {
    let mut groups: Vec<(&str, String)> = Vec::new();
    for (tag, value) in tags.unused() {
        let (reason, line) = (reason(&tag), format!("#     {tag} {value}\n"));
        match groups.iter_mut().find(|group| group.0 == reason) {
            Some((_, lines)) => *lines += &line,
            None => groups.push((reason, line)),
        }
    }
    let groups: String = groups.iter().map(|(reason, lines)| format!("#   {reason}:\n{lines}")).collect();
    if groups.is_empty() { groups } else { format!("\n# Not carried over\n{groups}") }
}

fn reason(tag: &str) -> &'static str {
    match tag {
        "MinGasHsmlFractional" => "There is no floor on the smoothing length",
        "MaxNumNgbDeviation" => "The smoothing length is always solved to a relative 1e-4",
        "ErrTolTheta" | "TypeOfOpeningCriterion" | "ErrTolForceAcc" => {
            "The tree always opens cells by a relative criterion, set by gravity.accuracy"
        }
        "TimeBetStatistics" => "statistics.csv gets a row whenever all particles are in step",
        "ICFormat" => "The format of the initial conditions is detected",
        "SnapFormat"
        | "SnapshotFileBase"
        | "NumFilesPerSnapshot"
        | "NumFilesWrittenInParallel"
        | "EnergyFile"
        | "InfoFile"
        | "TimingsFile"
        | "CpuFile"
        | "RestartFile" => "Output files have fixed names, and snapshots are HDF5",
        "ResubmitOn" | "ResubmitCommand" => "A job script requeues the run, with --resume",
        "PartAllocFactor" | "TreeAllocFactor" | "BufferSize" | "TreeDomainUpdateFrequency" => {
            "Memory and tree rebuilds need no settings"
        }
        "OutputListFilename"
        | "TimeBetSnapshot"
        | "TimeOfFirstSnapshot"
        | "BoxSize"
        | "ErrTolIntAccuracy"
        | "GravityConstantInternal"
        | "TypeOfTimestepCriterion" => "These have no effect in this run",
        "TreecoolFile" => {
            "There is no ultraviolet background; hydro.min_internal_energy can stand in for its heat"
        }
        "OmegaBaryon" => "The gas's share of the matter follows from the particles' masses",
        "MaxRMSDisplacementFac" => "The limits on the steps have no such setting",
        "OmegaLambda" => {
            "A run in physical coordinates feels no cosmological constant, as GADGET's does in open space"
        }
        "Omega0" | "HubbleParam" => COMOVING,
        _ if tag.starts_with("ST_") => {
            "Driving is missing: add a `driving` section, as docs/migrating.md says"
        }
        _ if tag.ends_with("MaxPhys") => COMOVING,
        _ => "These are not tags of GADGET-2, so whatever they switch on is missing",
    }
}

const COMOVING: &str = "These matter only in comoving runs";
