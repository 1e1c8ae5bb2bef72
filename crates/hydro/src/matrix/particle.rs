//! What `sphs-matrix` keeps of a particle, and what its second loop knows of each partner of a pair.

use fearless_simd::prelude::*;
use sphs_particles::{Column, Gas, Written};
use sphs_tree::{Lanes, Triple};

use super::symmetric::Symmetric;
use crate::Scheme;
use crate::kernel::{Shape, one_minus_q};
use crate::pairs::Partner;

/// C, as xx, yy, zz, xy, xz and yz. It is the identity where the neighbours lie evenly.
pub const INVERSE_MOMENTS: Column = Column::new("InverseMoments", 6, [0; 3]).shared();

/// S, the symmetric part of ∇v, in the same order.
pub const STRAIN_RATE: Column =
    Column::new("StrainRate", 6, [-1, 0, 1]).shared().written(Written::WithDiagnostics);

/// ∇u.
pub const ENERGY_GRADIENT: Column = Column::new("InternalEnergyGradient", 3, [-1, 0, 2]).shared();

/// ∇P.
pub const PRESSURE_GRADIENT: Column = Column::new("PressureGradient", 3, [-4, 1, 2]).shared();

/// With these a particle's row starts.
pub(crate) const COLUMNS: [Column; 4] = [INVERSE_MOMENTS, STRAIN_RATE, ENERGY_GRADIENT, PRESSURE_GRADIENT];

/// A gas particle at the time of the force.
#[derive(Clone, Copy)]
pub(super) struct Particle<V> {
    /// v.
    pub velocity: Triple<V>,
    /// m.
    pub mass: V,
    /// u.
    pub energy: V,
    /// 1/h.
    pub inverse_h: V,
    /// N/(σ² h⁵ ρ²), which turns r f into the factor of C e in G.
    pub weight_scale: V,
    /// 1/ρ.
    pub inverse_density: V,
    /// P.
    pub pressure: V,
    /// c.
    pub sound_speed: V,
    /// B.
    pub balsara: V,
    /// C.
    pub inverse_moments: Symmetric<V>,
    /// S.
    pub strain_rate: Symmetric<V>,
    /// ∇u.
    pub energy_gradient: Triple<V>,
    /// ∇P.
    pub pressure_gradient: Triple<V>,
}

impl<V: Copy> Particle<V> {
    /// G of equation (23), for a pair at the distance `r` in the direction `e`.
    #[inline(always)]
    pub fn pair_weight<S: Simd, W: Shape>(&self, r: V, e: Triple<V>) -> Triple<V>
    where
        V: Lanes<S>,
    {
        self.inverse_moments.times(e) * (W::value(one_minus_q(r, self.inverse_h)) * r * self.weight_scale)
    }
}

/// How many numbers [`fields`] gives.
pub(crate) const FIELDS: usize = 6;

/// The numbers of a [`Particle`] between its u and its columns.
#[inline]
pub(crate) fn fields(scheme: &Scheme, gas: &Gas) -> [f32; FIELDS] {
    let (state, inverse_h, inverse_density) =
        (scheme.thermal_state(gas), 1.0 / gas.smoothing_length, 1.0 / gas.density);
    // In this order no product leaves the range of f32.
    let inverse_rho_h3 = inverse_density * inverse_h * inverse_h * inverse_h;
    let weight_scale = (scheme.kernel.norm() / scheme.kernel.variance()) as f32
        * inverse_rho_h3
        * (inverse_density * inverse_h * inverse_h);
    [inverse_h, weight_scale, inverse_density, state.pressure as f32, state.sound_speed, gas.balsara]
}

/// The place of P among them.
pub(crate) const PRESSURE: usize = 3;

impl<V: Copy> Partner<V, 2> for Particle<V> {
    #[inline(always)]
    fn from_numbers([energy, x, y, z, mass]: [V; 5], first: [V; 8], [second, third]: [[V; 8]; 2]) -> Self {
        let [inverse_h, weight_scale, inverse_density, pressure, sound_speed, balsara, c_xx, c_yy] = first;
        let [c_zz, c_xy, c_xz, c_yz, s_xx, s_yy, s_zz, s_xy] = second;
        let [s_xz, s_yz, u_x, u_y, u_z, p_x, p_y, p_z] = third;
        Self {
            velocity: Triple { x, y, z },
            mass,
            energy,
            inverse_h,
            weight_scale,
            inverse_density,
            pressure,
            sound_speed,
            balsara,
            inverse_moments: Symmetric::new([c_xx, c_yy, c_zz, c_xy, c_xz, c_yz]),
            strain_rate: Symmetric::new([s_xx, s_yy, s_zz, s_xy, s_xz, s_yz]),
            energy_gradient: Triple { x: u_x, y: u_y, z: u_z },
            pressure_gradient: Triple { x: p_x, y: p_y, z: p_z },
        }
    }
}
