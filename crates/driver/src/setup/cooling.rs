//! What would keep a run from cooling its gas, found before any particles are loaded.

use sphs_parameters::{Cooling, ParameterFile};

use super::Origin;
use crate::error::{Error, Result};
use crate::text::number;

/// A gas particle has more grams than this, and fewer of any other unit in use.
const LEAST_GRAMS: f64 = 1e15;

impl Origin {
    /// Refuses a table that cannot be read, and particles that have no units and cannot be in cgs.
    pub(super) fn check_cooling(&mut self, file: &ParameterFile) -> Result<()> {
        file.cooling().and_then(Cooling::table).map(|table| table.read()).transpose()?;
        if !self.header().is_some_and(|header| header.counts[0] > 0 && file.cools_in_presumed_cgs(header)) {
            return Ok(());
        }
        let Self::File { files, .. } = self else { return Ok(()) };
        let first = files.read(0, 0..1).map_err(Error::initial_conditions)?.first().map(|gas| gas.mass);
        first.filter(|mass| (0.0..LEAST_GRAMS).contains(mass)).map_or(Ok(()), |mass| {
            let message = format!(
                "cooling needs units, and {} states none; a particle's mass of {} is hardly in grams, so give \
                 length_cm, mass_g and velocity_cm_s",
                self.name(),
                number(mass)
            );
            Err(Error::parameter("units", message))
        })
    }
}
