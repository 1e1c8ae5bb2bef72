//! What would keep a run from cooling its gas, found before any particles are loaded.

use std::path::Path;

use sphs_formats::ParticleFiles;
use sphs_parameters::{Cooling, ParameterFile};

use crate::error::{Error, Result};
use crate::text::number;

/// A gas particle has more grams than this, and fewer of any other unit in use.
const LEAST_GRAMS: f64 = 1e15;

/// Refuses a table that cannot be read.
pub fn check_table(file: &ParameterFile) -> Result<()> {
    file.cooling().and_then(Cooling::table).map(|table| table.read()).transpose()?;
    Ok(())
}

/// Refuses gas that has no units and cannot be in cgs.
pub fn check_units(file: &ParameterFile, files: &mut ParticleFiles, path: &Path) -> Result<()> {
    if files.header().counts[0] == 0 || !file.cools_in_presumed_cgs(files.header()) {
        return Ok(());
    }
    let first = files.read(0, 0..1).map_err(Error::initial_conditions)?.first().map(|gas| gas.mass);
    first.filter(|mass| (0.0..LEAST_GRAMS).contains(mass)).map_or(Ok(()), |mass| {
        let message = format!(
            "cooling needs units, and {} states none; a particle's mass of {} is hardly in grams, so give \
             length_cm, mass_g and velocity_cm_s",
            path.display(),
            number(mass)
        );
        Err(Error::parameter("units", message))
    })
}
