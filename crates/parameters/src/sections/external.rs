//! The `external` section.

use sphs_particles::{Space, Vector};
use sphs_physics::External;

use super::{Gravity, Parameters};
use crate::defaults::Defaults;
use crate::error::Fault;

const USUAL_ACCURACY: f64 = 0.03;

/// Where a centre is unless the user says.
pub(super) fn usual_centre(space: Space) -> Vector {
    match space {
        Space::Open => [0.0; 3],
        Space::Periodic(sides) => sides.map(|side| 0.5 * side),
    }
}

impl Parameters {
    /// The user's fields, or else the problem's.
    pub(super) fn choose_external(&mut self, defaults: &Defaults) {
        if !defaults.external.is_empty() {
            self.external_keys.get_or_insert_with(|| defaults.external.clone());
        }
    }

    pub(super) fn has_external_fields(&self) -> bool {
        self.external_keys.as_ref().is_some_and(|fields| !fields.is_empty())
    }

    /// Whether the particles are pulled, held or driven from outside.
    pub(super) fn has_outer_forces(&self) -> bool {
        self.has_external_fields() || self.fixed.is_some() || self.driving.is_some()
    }

    /// After self-gravity and the fixed particles. `is_box_stated` unless only a header's box size makes it periodic.
    pub(super) fn resolve_external(&mut self, defaults: &Defaults, is_box_stated: bool) -> Result<(), Fault> {
        let Some(fields) = self.external_keys.as_mut().filter(|fields| !fields.is_empty()) else {
            let message = "this key is for external fields; remove it, or add `external`";
            let unused = self.time.external_accuracy.map(|_| Fault::at("time.external_accuracy", message));
            return unused.map_or(Ok(()), Err);
        };
        if self.cosmology.is_some() {
            let message = "a comoving run cannot have external fields; remove this section, or `cosmology`";
            return Err(Fault::at("external", message));
        } else if self.space != Space::Open && !is_box_stated {
            let message = "the header has a box size, but does not say whether the fields are in a periodic box; \
                           set box.periodic to false for an isolated system, or to true";
            return Err(Fault::at("external", message));
        }
        let own_constant = self.gravity.map(|own| own.constant).or(defaults.gravity.map(|(own, _)| own));
        let constant = own_constant.unwrap_or(Gravity::constant_in(self.units));
        for (index, field) in fields.iter_mut().enumerate() {
            let refuse =
                |message: String| Err(Fault::here(message).within(&format!("[{index}]")).within("external"));
            match field.centre_mut() {
                Some(_) if !constant.is_normal() => {
                    return refuse(format!("G is {constant:?} in these units; check the units"));
                }
                Some(centre) => *centre = centre.or(Some(usual_centre(self.space))),
                None if self.space != Space::Open && self.fixed.is_none() => {
                    let remedy = "give it a floor of `fixed` particles, or set box.periodic to false";
                    return refuse(format!(
                        "in a uniform field all would fall through the periodic box; {remedy}"
                    ));
                }
                None => {}
            }
        }
        let accuracy = *self.time.external_accuracy.get_or_insert(USUAL_ACCURACY);
        self.external = Some(External::new(fields.clone(), constant, accuracy, self.space));
        Ok(())
    }
}
