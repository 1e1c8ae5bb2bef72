//! What the second loop knows of each partner of a pair.

use sphs_particles::Gas;
use sphs_tree::Triple;

use crate::columns::Places;
use crate::pairs::Partner;
use crate::{Momentum, Scheme};

/// A gas particle at the time of the force.
#[derive(Clone, Copy)]
pub(crate) struct Particle<V> {
    /// v.
    pub velocity: Triple<V>,
    /// m.
    pub mass: V,
    /// 1/h.
    pub inverse_h: V,
    /// What turns [`Shape::slope`](crate::kernel::Shape::slope) into ½ W′ = N f′/(2h⁴).
    pub slope_scale: V,
    /// ρ.
    pub density: V,
    /// P.
    pub pressure: V,
    /// c.
    pub sound_speed: V,
    /// u.
    pub energy: V,
    /// αB.
    pub alpha_balsara: V,
    /// No scheme needs both, and a ninth number would cost each source half a cache line.
    inverse_density_or_grad_h: V,
}

impl<V: Copy> Particle<V> {
    /// 1/ρ, unless the momentum equation is the conservative one.
    #[inline(always)]
    pub fn inverse_density(&self) -> V {
        self.inverse_density_or_grad_h
    }

    /// g, if it is.
    #[inline(always)]
    pub fn grad_h(&self) -> V {
        self.inverse_density_or_grad_h
    }
}

/// The numbers of a [`Particle`] after its mass.
#[inline]
pub(crate) fn fields(scheme: &Scheme, places: Places, gas: &Gas, row: &[f32]) -> [f32; 8] {
    let (state, inverse_h) = (scheme.thermal_state(gas), 1.0 / gas.smoothing_length);
    let half_norm = (0.5 * scheme.kernel.norm()) as f32 * scheme.kernel.slope_factor();
    // Tied to the scheme here, and to `CONSERVATIVE` in the loop.
    let grad_h = places.grad_h.filter(|_| scheme.momentum == Momentum::Conservative);
    [
        inverse_h,
        half_norm * (inverse_h * inverse_h) * (inverse_h * inverse_h),
        gas.density,
        state.pressure as f32,
        state.sound_speed,
        state.energy as f32,
        places.alpha.map_or(1.0, |place| row[place]) * gas.balsara,
        grad_h.map_or(1.0 / gas.density, |place| row[place]),
    ]
}

impl<V: Copy> Partner<V, 0> for Particle<V> {
    #[inline(always)]
    fn from_numbers([_, x, y, z, mass]: [V; 5], fields: [V; 8], []: [[V; 8]; 0]) -> Self {
        let [inverse_h, slope_scale, density, pressure, sound_speed, energy, alpha_balsara, last] = fields;
        Self {
            velocity: Triple { x, y, z },
            mass,
            inverse_h,
            slope_scale,
            density,
            pressure,
            sound_speed,
            energy,
            alpha_balsara,
            inverse_density_or_grad_h: last,
        }
    }
}
