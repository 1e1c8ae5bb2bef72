//! External fields in a step. Their force is a term of the kick.

use sphs_particles::{Body, Space, change_each};
use sphs_physics::ExternalField;

use super::Simulation;

impl Simulation {
    /// Adds to the potential of the active particles, before exchanged mass has to climb it.
    pub(super) fn add_external_potential(&mut self) {
        let Some(external) = &self.external else { return };
        let has_own = self.gravity.is_some();
        let add = |body: &mut Body| {
            body.potential = if has_own { body.potential } else { 0.0 } + external.potential(body) as f32;
        };
        change_each(&mut self.store.gas, self.active.gas.active(), |gas, _| add(&mut gas.body));
        change_each(&mut self.store.collisionless, &self.active.collisionless, |body, _| add(body));
    }

    /// A particle's potential energy per mass: half its potential from the others, and all of the external one.
    pub fn potential_energy(&self) -> impl Fn(&Body) -> f64 + Sync + use<'_> {
        let fields = self.external.as_ref();
        move |body| {
            let external = fields.map_or(0.0, |fields| fields.potential(body));
            0.5 * f64::from(body.potential - external as f32) + external
        }
    }

    /// The longest step that the fields allow a particle with this smoothing length, which is infinite if it has none.
    pub(super) fn longest_external_step(&self) -> impl Fn(&Body, f64) -> f64 + Sync + use<'_> {
        let external = self.external.as_ref();
        move |body, kernel| external.map_or(f64::INFINITY, |external| external.longest_step(body, kernel))
    }

    /// Whether there are external fields.
    pub fn has_external_fields(&self) -> bool {
        self.external.is_some()
    }

    /// Whether fields or fixed particles take up momentum, and so single out a frame.
    pub fn is_anchored(&self) -> bool {
        self.has_external_fields() || self.has_fixed_particles()
    }

    /// What else to try when the energy drifts or a particle breaks down, to be added to the message.
    pub fn advice_on_fields(&self) -> &'static str {
        let fields = self.external.as_ref().map_or(&[][..], |external| external.fields());
        if fields.iter().any(|field| matches!(field, ExternalField::PointMass(_))) {
            "; if particles come very near an external point_mass, soften it by making it a plummer sphere"
        } else if self.space != Space::Open && fields.iter().any(ExternalField::is_uniform) {
            "; and see that nothing falls through a face of the box, where the uniform field's potential jumps"
        } else {
            ""
        }
    }
}
