//! Input that is valid, but more often an oversight than meant. Stating the key in question settles most doubts.

use sphs_formats::{Header, Units};
use sphs_particles::Space;
use sphs_physics::{External, ExternalField};
use sphs_problems::Problem;

use crate::{Cooling, ParameterFile, Parameters};

/// Codes differ by less than this in their parsec and their solar mass.
const SAME_UNIT: f64 = 2e-3;

fn by_key(units: Units) -> [(&'static str, f64); 3] {
    [
        ("units.length_cm", units.length_cm),
        ("units.mass_g", units.mass_g),
        ("units.velocity_cm_s", units.velocity_cm_s),
    ]
}

/// Displacements and velocities hold only at the scale factor for which they were made.
fn doubt_of_start(parameters: &Parameters, header: &Header) -> Option<String> {
    let (start, own) = (parameters.time.start, header.time);
    (header.comoving && own > 0.0 && (start / own - 1.0).abs() > 1e-3).then(|| {
        format!(
            "time.start is {start}, but the initial conditions are for the scale factor {own}, so structure will \
             grow wrongly; remove time.start unless the header is wrong"
        )
    })
}

/// A problem's particles do not grow or shrink with the box.
fn doubt_of_box(parameters: &Parameters, problem: &Problem) -> Option<String> {
    let (Space::Periodic(sides), Space::Periodic(own)) = (parameters.space, problem.space()) else {
        return None;
    };
    (0..3).any(|k| (sides[k] / own[k] - 1.0).abs() > 1e-6).then(|| {
        format!(
            "box.size is {sides:?}, but the problem's particles fill a box of {own:?}, and only there does its known \
             answer hold; remove box.size unless this is meant"
        )
    })
}

impl ParameterFile {
    /// Warnings about `parameters`, which were resolved from this file and `header`.
    pub fn doubts(&self, parameters: &Parameters, header: &Header) -> Vec<String> {
        let doubts = [
            self.doubt_of_units(parameters, header),
            self.doubt_of_g(parameters, header),
            self.cools_in_presumed_cgs(header).then(|| {
                "cooling takes the initial conditions to be in cgs; give `units`, even if they are 1"
                    .to_owned()
            }),
            doubt_of_start(parameters, header),
            self.doubt_of_vacuum(parameters, header),
        ];
        doubts.into_iter().flatten().collect()
    }

    /// Warnings about `parameters`, which were resolved from this file for a built-in `problem`.
    pub fn doubts_of_problem(&self, parameters: &Parameters, problem: &Problem) -> Vec<String> {
        let lacks_constant = parameters.external.is_some() && problem.gravity().is_none();
        let of_g = self.doubt_of_g(parameters, &Header::default()).filter(|_| lacks_constant);
        of_g.into_iter().chain(doubt_of_box(parameters, problem)).collect()
    }

    /// Whether the box is periodic for no other reason than that `header` has a box size.
    pub fn presumes_periodic(&self, header: &Header) -> bool {
        self.keys.box_keys.is_periodic().is_none() && header.periodic.is_none() && header.box_sides.is_some()
    }

    /// Whether the cooling needs units, and neither the user nor `header` gives any.
    pub fn cools_in_presumed_cgs(&self, header: &Header) -> bool {
        self.cooling().is_some_and(Cooling::needs_units)
            && header.units.is_none_or(|units| units == Units::default())
            && !by_key(Units::default()).into_iter().any(|(key, _)| self.gives(key))
    }

    fn doubt_of_units(&self, parameters: &Parameters, header: &Header) -> Option<String> {
        if self.gives("initial_conditions.file.convert_units") {
            return None;
        }
        let mut pairs = by_key(parameters.units).into_iter().zip(by_key(header.units?));
        let ((key, ours), (_, own)) =
            pairs.find(|((_, ours), (_, own))| (ours / own - 1.0).abs() > SAME_UNIT)?;
        let remedy = match self.initial_conditions().is_in_memory() {
            true => "remove `units`, or convert the values into new particles",
            false => {
                "set initial_conditions.file.convert_units to true to convert them, or to false if the file is wrong"
            }
        };
        Some(format!(
            "{key} is {ours:e}, but {own:e} in the initial conditions, whose values are taken as they are; {remedy}"
        ))
    }

    /// GADGET takes the box from its parameters, so the header of a periodic universe may lack it.
    fn doubt_of_vacuum(&self, parameters: &Parameters, header: &Header) -> Option<String> {
        let is_stated = self.keys.box_keys.is_periodic().or(header.periodic).is_some();
        (parameters.cosmology.is_some() && parameters.space == Space::Open && !is_stated).then(|| {
            "the initial conditions give no box size, so this comoving run has vacuum boundaries; \
             give box.size for a periodic universe, or set box.periodic to false if this is meant"
                .to_owned()
        })
    }

    fn doubt_of_g(&self, parameters: &Parameters, header: &Header) -> Option<String> {
        let with_mass = |external: &&External| !external.fields().iter().all(ExternalField::is_uniform);
        let (constant, other_remedy) = match parameters.gravity {
            Some(gravity) => (gravity.constant, "gravity.constant"),
            None => (
                parameters.external.as_ref().filter(with_mass)?.constant(),
                "mass_g: 1/6.6743e-8 among them for G = 1",
            ),
        };
        // Codes write 1 for all three when they were told of no units, and so do we.
        if self.gives("gravity.constant") || header.units.is_some_and(|units| units != Units::default()) {
            return None;
        }
        let keys = by_key(parameters.units).map(|(key, _)| key);
        let missing: Vec<_> = keys.into_iter().filter(|key| !self.gives(key)).collect();
        (!missing.is_empty()).then(|| {
            format!(
                "G is {constant:.4e}, since cgs is assumed for {}; give `units`, even if they are 1, \
                 or {other_remedy}",
                missing.join(", ")
            )
        })
    }
}
