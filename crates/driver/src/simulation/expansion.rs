//! Comoving runs, in supercomoving variables: x = r/a, p = a² ẋ, a² u for u, and dτ = dt/a².
//!
//! In those the step is that of a fixed frame, with one kick. What changes with a is set here before each force.

use sphs_physics::ExpansionCooling;

use super::Simulation;

impl Simulation {
    /// Brings G, the softenings and the Hubble flow to the present.
    pub(super) fn follow_expansion(&mut self) {
        let (clock, scales) = (self.state.clock, self.state.constants.scales);
        let Some(cosmology) = clock.cosmology else { return };
        self.solver.hubble_rate = (clock.hubble_rate() * scales.time()) as f32;
        if let Some(gravity) = &mut self.gravity {
            gravity.expand_to(clock.scale_factor(), &cosmology, scales);
        }
    }

    /// The term at the present time.
    pub(super) fn expansion_cooling(&self) -> Option<ExpansionCooling> {
        let (clock, gas) = (self.state.clock, self.solver.scheme.ideal_gas());
        let hubble_rate = clock.hubble_rate() * self.state.constants.scales.time();
        clock.cosmology.map(|_| ExpansionCooling { gas, hubble_rate })
    }

    /// The floor on u at the present time, or 0.
    pub fn least_energy(&self) -> f64 {
        let a = self.state.clock.scale_factor();
        self.min_internal_energy.map_or(0.0, |least| least * a * a / self.state.constants.scales.energy())
    }

    /// Whether a softening has reached its physical cap, and now shrinks in comoving terms.
    pub fn has_shrinking_softening(&self) -> bool {
        let a = self.state.clock.scale_factor();
        self.state.clock.cosmology.is_some()
            && self.gravity.as_ref().is_some_and(|gravity| gravity.is_capped_at(a))
    }
}
