//! A GADGET-2 parameter file as one of ours.
//!
//! The meaning of the tags is that of GADGET-2.0.7 (Springel 2005, MNRAS 364, 1105).

mod left_out;
mod tags;
#[cfg(test)]
mod tests;

use std::path::{Path, PathBuf};

use serde_json::{Value, json};
use sphs_particles::math::{ln, pow};

use self::tags::Tags;
use crate::error::{Error, ErrorKind, Place, one_line};
use crate::sections::{MAX_OUTPUTS, tidy_sum};
use crate::{ParameterFile, read_bytes, text, yaml};

// GADGET-2's constants in cgs, with which its users' initial conditions were made.
const G: f64 = 6.672e-8;
const BOLTZMANN: f64 = 1.3806e-16;
const PROTON_MASS: f64 = 1.6726e-24;
const HYDROGEN_FRACTION: f64 = 0.76;

const SOFTENINGS: [&str; 6] =
    ["SofteningGas", "SofteningHalo", "SofteningDisk", "SofteningBulge", "SofteningStars", "SofteningBndry"];

const SOFTENING_CAPS: [&str; 6] = [
    "SofteningGasMaxPhys",
    "SofteningHaloMaxPhys",
    "SofteningDiskMaxPhys",
    "SofteningBulgeMaxPhys",
    "SofteningStarsMaxPhys",
    "SofteningBndryMaxPhys",
];

/// The specific energy of gas of this temperature in K, with γ = 5/3, in the square of this unit of velocity.
fn energy_of(temperature: f64, is_ionised: bool, velocity: f64) -> f64 {
    let particles_per_nucleon =
        if is_ionised { 3.0 + 5.0 * HYDROGEN_FRACTION } else { 1.0 + 3.0 * HYDROGEN_FRACTION } / 4.0;
    1.5 * particles_per_nucleon * BOLTZMANN * temperature / PROTON_MASS / velocity.powi(2)
}

/// The YAML that repeats the run of the GADGET-2 parameter file at `path`. Comments list what was left out.
pub fn convert(path: &Path) -> Result<String, Error> {
    let mut conversion =
        Conversion { tags: Tags::read(path)?, sections: json!({}), origins: Vec::new(), notes: Vec::new() };
    let particles =
        conversion.tags.text("InitCondFile")?.ok_or_else(|| conversion.tags.missing("InitCondFile"))?;
    let comoving = conversion.cosmology()?;
    conversion.initial_conditions(&particles)?;
    let periodic = conversion.space()?;
    let span = conversion.time()?;
    conversion.hydro()?;
    conversion.cooling()?;
    conversion.gravity(periodic)?;
    conversion.softening_caps(comoving)?;
    conversion.static_halo()?;
    conversion.output(span, comoving)?;
    conversion.checkpoint()?;
    conversion.finish()
}

struct Conversion {
    tags: Tags,
    sections: Value,
    /// Our dotted keys, each with the tag that it came from.
    origins: Vec<(String, &'static str)>,
    notes: Vec<String>,
}

impl Conversion {
    fn set(&mut self, key: &str, tag: &'static str, value: impl Into<Value>) {
        *key.split('.').fold(&mut self.sections, |section, name| &mut section[name]) = value.into();
        self.origins.push((key.to_owned(), tag));
    }

    fn copy(&mut self, key: &str, tag: &'static str) -> Result<(), Error> {
        let value = self.tags.number(tag)?;
        self.set(key, tag, value);
        Ok(())
    }

    /// Of length, mass and velocity.
    fn units(&mut self) -> Result<[f64; 3], Error> {
        let mut unit = |key, tag| match self.tags.required(tag)? {
            value if value > 0.0 => {
                self.set(key, tag, value);
                Ok(value)
            }
            _ => Err(self.tags.error(tag, "a unit must be above 0; correct it")),
        };
        Ok([
            unit("units.length_cm", "UnitLength_in_cm")?,
            unit("units.mass_g", "UnitMass_in_g")?,
            unit("units.velocity_cm_s", "UnitVelocity_in_cm_per_s")?,
        ])
    }

    /// Whether the run is comoving.
    fn cosmology(&mut self) -> Result<bool, Error> {
        let comoving = self.tags.required("ComovingIntegrationOn")? != 0.0;
        if comoving {
            for (name, tag) in
                [("omega_matter", "Omega0"), ("omega_lambda", "OmegaLambda"), ("hubble", "HubbleParam")]
            {
                let value = self.tags.required(tag)?;
                self.set(&format!("cosmology.{name}"), tag, value);
            }
            if self.tags.required("TimeBegin")? <= 0.0 {
                return Err(self.tags.error("TimeBegin", "this is the first scale factor; give one above 0"));
            }
        }
        Ok(comoving)
    }

    fn initial_conditions(&mut self, name: &str) -> Result<(), Error> {
        let path = self.find(name, &["", ".hdf5", ".0", ".0.hdf5"]).unwrap_or_else(|| {
            self.notes.push(
                "The initial conditions were not found: correct their path, which is relative to this file."
                    .to_owned(),
            );
            name.into()
        });
        self.set("initial_conditions.file.path", "InitCondFile", path.to_string_lossy());

        let [_, _, velocity] = self.units()?;
        if let Some(temperature) = self.tags.nonzero("InitGasTemp")? {
            let energy = energy_of(temperature, temperature > 1e4, velocity);
            self.set("initial_conditions.file.internal_energy", "InitGasTemp", energy);
            // Such a GADGET takes the molecular weight to be 1.
            let speed = (BOLTZMANN * temperature / PROTON_MASS).sqrt() / velocity;
            self.notes.push(format!(
                "If GADGET was built with ISOTHERM_EQS, InitGasTemp means \
                 hydro.equation_of_state: {{isothermal: {{sound_speed: {speed:.5e}}}}}."
            ));
        }
        Ok(())
    }

    /// GADGET's paths are relative to where it was started: likely here, or at or above its parameter file.
    fn find(&self, name: &str, endings: &[&str]) -> Option<PathBuf> {
        let file = std::path::absolute(self.tags.path()).ok()?;
        let directories = [Path::new("")].into_iter().chain(file.ancestors().skip(1).take(2));
        let mut paths =
            directories.flat_map(|at| endings.iter().map(move |end| at.join(format!("{name}{end}"))));
        std::path::absolute(paths.find(|path| path.is_file())?).ok()
    }

    /// Whether the box is periodic.
    fn space(&mut self) -> Result<bool, Error> {
        let periodic = self.tags.required("PeriodicBoundariesOn")? != 0.0;
        self.set("box.periodic", "PeriodicBoundariesOn", periodic);
        if periodic {
            self.copy("box.size", "BoxSize")?;
            self.notes.push(
                "If GADGET was built with LONG_X, LONG_Y or LONG_Z, give box.size three sides.".to_owned(),
            );
        }
        Ok(periodic)
    }

    /// The start and the end.
    fn time(&mut self) -> Result<[f64; 2], Error> {
        let (start, end) = (self.tags.number("TimeBegin")?.unwrap_or(0.0), self.tags.required("TimeMax")?);
        self.copy("time.start", "TimeBegin")?;
        self.set("time.end", "TimeMax", end);
        self.copy("time.max_step", "MaxSizeTimestep")?;
        let least = self.tags.nonzero("MinSizeTimestep")?;
        self.set("time.min_step", "MinSizeTimestep", least);
        // GADGET's step is 2 CourantFac h/v_sig.
        let courant = self.tags.number("CourantFac")?.map(|factor| 2.0 * factor);
        self.set("time.courant", "CourantFac", courant);
        Ok([start, end])
    }

    fn hydro(&mut self) -> Result<(), Error> {
        self.sections["hydro"]["scheme"] = "classic".into();
        self.notes
            .push("The hydro section selects GADGET-2's own SPH. To run SPHS, delete its scheme, neighbours and alpha_viscosity.".to_owned());
        self.copy("hydro.neighbours", "DesNumNgb")?;
        self.copy("hydro.alpha_viscosity", "ArtBulkViscConst")?;
        let [_, _, velocity] = self.units()?;
        // GADGET takes gas at the floor to be neutral, however hot.
        let floor =
            self.tags.nonzero("MinGasTemp")?.map(|temperature| energy_of(temperature, false, velocity));
        self.set("hydro.min_internal_energy", "MinGasTemp", floor);
        Ok(())
    }

    /// The descendants of GADGET-2 switch it on by one tag or the other, and have the same rates as we.
    fn cooling(&mut self) -> Result<(), Error> {
        let tag = match self.tags.number("CoolingOn")? {
            Some(switch) => (switch != 0.0).then_some("CoolingOn"),
            None => self.tags.has("TreecoolFile").then_some("TreecoolFile"),
        };
        if let Some(tag) = tag {
            self.set("cooling", tag, "primordial");
            let note =
                "The gas cools as primordial gas, with no ultraviolet background, metals or star formation.";
            self.notes.push(note.to_owned());
        }
        Ok(())
    }

    fn gravity(&mut self, periodic: bool) -> Result<(), Error> {
        let mut softened = false;
        for (kind, tag) in SOFTENINGS.into_iter().enumerate() {
            let length = self.tags.required(tag)?;
            if length != 0.0 {
                self.set(&format!("gravity.softening.type{kind}"), tag, length);
                softened = true;
            }
        }
        if !softened {
            self.sections["gravity"] = false.into();
            self.notes.push("All softenings are 0, so gravity is off.".to_owned());
            return Ok(());
        }
        if periodic {
            let note = "Gravity is periodic. If GADGET was built with NOGRAVITY, set gravity to false.";
            self.notes.push(note.to_owned());
        }
        let [length, mass, velocity] = self.units()?;
        let constant = self.tags.required("GravityConstantInternal")?;
        let constant = if constant == 0.0 { G * (mass / length) / velocity.powi(2) } else { constant };
        self.set("gravity.constant", "GravityConstantInternal", constant);
        if self.tags.number("TypeOfOpeningCriterion")? != Some(0.0) {
            self.copy("gravity.accuracy", "ErrTolForceAcc")?;
        }
        self.copy("gravity.step_accuracy", "ErrTolIntAccuracy")
    }

    /// For the types that have a softening.
    fn softening_caps(&mut self, comoving: bool) -> Result<(), Error> {
        for (kind, tag) in SOFTENING_CAPS.into_iter().enumerate().filter(|_| comoving) {
            let cap = self.tags.number(tag)?;
            if self.tags.nonzero(SOFTENINGS[kind])?.is_some() {
                let cap = cap.ok_or_else(|| self.tags.missing(tag))?;
                self.set(&format!("gravity.max_physical_softening.type{kind}"), tag, cap);
            }
        }
        Ok(())
    }

    /// GADGET-4's, which has its centre where ours is by default.
    fn static_halo(&mut self) -> Result<(), Error> {
        if let Some(mass) = self.tags.nonzero("Mass_StaticHQHalo")? {
            let halo = json!({"mass": mass, "scale_radius": self.tags.required("A_StaticHQHalo")?});
            self.set("external", "Mass_StaticHQHalo", json!([{"hernquist": halo}]));
        }
        Ok(())
    }

    fn output(&mut self, [start, end]: [f64; 2], comoving: bool) -> Result<(), Error> {
        let directory = self.tags.text("OutputDir")?;
        self.set("output.directory", "OutputDir", directory);
        if self.tags.nonzero("OutputListOn")?.is_some() {
            let mut times = self.output_list()?;
            // GADGET passes over what we would refuse as a redshift.
            times.retain(|&time| !comoving || (time > 0.0 && time <= end.max(1.0)));
            self.set("output.times", "OutputListFilename", times);
            return Ok(());
        } else if comoving {
            let times = self.scale_factors([start, end])?;
            self.set("output.times", "TimeBetSnapshot", times);
            return Ok(());
        }
        let interval = self.tags.required("TimeBetSnapshot")?;
        let first = self.tags.number("TimeOfFirstSnapshot")?.unwrap_or(start);
        if interval <= 0.0 || (end - start) / interval > MAX_OUTPUTS as f64 {
            let message = format!("this must be above 0 and give at most {MAX_OUTPUTS} snapshots; raise it");
            return Err(self.tags.error("TimeBetSnapshot", &message));
        }
        // Our interval counts from the start, and GADGET's from its first snapshot.
        let offset = (first - start) / interval;
        if offset.round() <= 1.0 && (offset - offset.round()).abs() < 1e-9 {
            self.set("output.interval", "TimeBetSnapshot", interval);
        } else {
            let skipped = (-offset).ceil().max(0.0);
            let times = (0..MAX_OUTPUTS).map(|k| tidy_sum(first, (skipped + k as f64) * interval));
            self.set("output.times", "TimeBetSnapshot", times.take_while(|t| *t <= end).collect::<Vec<_>>());
        }
        Ok(())
    }

    /// In a comoving run the time between snapshots is a factor.
    fn scale_factors(&mut self, [start, end]: [f64; 2]) -> Result<Vec<f64>, Error> {
        let factor = self.tags.required("TimeBetSnapshot")?;
        let first = self.tags.number("TimeOfFirstSnapshot")?.unwrap_or(start);
        if factor <= 1.0 || ln(end / start) / ln(factor) > MAX_OUTPUTS as f64 {
            let message = format!(
                "in a comoving run this is a factor, which must be above 1 and give at most {MAX_OUTPUTS} snapshots; raise it"
            );
            return Err(self.tags.error("TimeBetSnapshot", &message));
        } else if first <= 0.0 {
            return Err(self.tags.error("TimeOfFirstSnapshot", "this is a scale factor; give one above 0"));
        }
        let skipped = (ln(start / first) / ln(factor)).ceil().max(0.0);
        let times = (0..MAX_OUTPUTS).map(|k| tidy_sum(first * pow(factor, skipped + k as f64), 0.0));
        Ok(times.take_while(|a| *a <= end).collect())
    }

    fn output_list(&mut self) -> Result<Vec<f64>, Error> {
        let tag = "OutputListFilename";
        let name = self.tags.text(tag)?.ok_or_else(|| self.tags.missing(tag))?;
        let path = self.find(&name, &[""]).ok_or_else(|| {
            let remedy = "convert from the directory where GADGET runs, or correct the path";
            self.tags.error(tag, &format!("`{}` was not found; {remedy}", one_line(&name)))
        })?;
        let mut times = Vec::new();
        for (line, number) in text::decode(&path, &read_bytes(&path)?)?.lines().zip(1..) {
            for word in line.split_whitespace().take_while(|word| !word.starts_with(['%', '#'])) {
                times.push(yaml::number(word).map_err(|message| {
                    Error::new(ErrorKind::BadValue, &path, Place::Line(number), message)
                })?);
            }
        }
        times.sort_by(f64::total_cmp);
        times.dedup();
        Ok(times)
    }

    fn checkpoint(&mut self) -> Result<(), Error> {
        for (key, tag) in
            [("checkpoint.interval", "CpuTimeBetRestartFile"), ("checkpoint.wall_limit", "TimeLimitCPU")]
        {
            // Longer spans are how GADGET's users say "never".
            let span = self.tags.nonzero(tag)?.map(|seconds| format!("{}s", seconds.min(1e8)));
            self.set(key, tag, span);
        }
        Ok(())
    }

    /// The text, once it is known to load.
    fn finish(self) -> Result<String, Error> {
        let path = self.tags.path();
        let mut text =
            format!("# Converted from the GADGET-2 parameters in {}\n", one_line(&path.to_string_lossy()));
        text += "# Compile-time options, such as NOGRAVITY or ISOTHERM_EQS, are not carried over.\n";
        text.extend(self.notes.iter().map(|note| format!("# {note}\n")));
        text += &format!("\n{}{}", yaml::block(&self.sections), left_out::comment(&self.tags));
        let Err(error) = ParameterFile::from_bytes(path, text.as_bytes(), &[]) else {
            return Ok(text);
        };
        let message = format!("it becomes {}", error.message());
        Err(match self.origins.iter().find(|(key, _)| error.key().is_some_and(|at| at.starts_with(key))) {
            Some((_, tag)) => self.tags.error(tag, &message),
            None => Error::new(error.kind(), path, Place::File, message),
        })
    }
}
