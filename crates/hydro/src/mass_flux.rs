//! The mass that passes between neighbours, and the momentum and energy that go with it.

use fearless_simd::prelude::*;
use sphs_particles::Gas;
use sphs_physics::Rates;
use sphs_tree::{Lanes, Triple};

use crate::MassFlux;

/// Exchanged mass carries the pair's mean u, but at most this multiple of its giver's. Otherwise a heavy,
/// cold particle among light, hot ones would give away all its heat in a finite time.
const MOST_ENERGY_CARRIED: f32 = 16.0;

/// What the exchange needs to know of a pair, with i first.
pub(crate) struct Exchange<V> {
    /// F, the mass that i gains from j in a unit of time.
    pub flux: V,
    pub v_ij: Triple<V>,
    pub energies: [V; 2],
    /// φ_i − φ_j, if the heat pays for lifting mass.
    pub potential_difference: Option<V>,
}

/// Equation (16): the share of the flux whose lifting the heat can pay for. That of cold gas is small.
#[inline(always)]
pub(crate) fn affordable<S: Simd, V: Lanes<S>>([u_i, u_j]: [V; 2], phi_ij: V) -> V {
    let least_u = u_i.min(u_j);
    least_u / (least_u + phi_ij.abs())
}

/// Sums over a target's pairs.
pub(crate) struct Fluxes<V> {
    /// Σ F.
    mass: V,
    /// Σ F v_ij.
    velocity: Triple<V>,
    /// Σ F (u_i − u_carried). Without the cap that is ½ Σ F (u_i − u_j).
    energy: V,
    /// Σ F (φ_i − φ_j).
    potential: V,
}

impl<V> Fluxes<V> {
    #[inline(always)]
    pub fn zero<S: Simd>(simd: S) -> Self
    where
        V: Lanes<S>,
    {
        let zero = V::splat(simd, 0.0);
        Self { mass: zero, velocity: Triple::splat(simd, [0.0; 3]), energy: zero, potential: zero }
    }

    #[inline(always)]
    pub fn add<S: Simd>(
        &mut self,
        Exchange { mut flux, v_ij, energies: [u_i, u_j], potential_difference }: Exchange<V>,
    ) where
        V: Lanes<S>,
    {
        if let Some(phi_ij) = potential_difference {
            flux *= affordable([u_i, u_j], phi_ij);
            self.potential.add_product(flux, phi_ij);
        }
        // u_i − u_carried, where u_carried = min(ū, 16 u_giver).
        let giver_u = flux.simd_lt(0.0).select(u_i, u_j);
        let excess = ((u_i - u_j) * 0.5).max(giver_u.mul_add(-MOST_ENERGY_CARRIED, u_i));
        self.mass += flux;
        self.velocity.add_scaled(flux, v_ij);
        self.energy.add_product(flux, excess);
    }

    /// dm/dt of equation (12), and C_v and C_u of equations (15) and (17), for the target in a lane.
    #[inline(always)]
    pub fn rates<S: Simd>(&self, lane: usize, kind: MassFlux, gas: &Gas, energy: f32) -> Rates
    where
        V: Lanes<S>,
    {
        let (m, v, mass_rate) = (gas.body.mass, gas.body.velocity, f64::from(self.mass[lane]));
        let (c_v, c_u) = match kind {
            MassFlux::Pairwise => (
                self.velocity.lane(lane).map(|sum| -f64::from(sum) / (2.0 * m)),
                -f64::from(self.energy[lane]) / m,
            ),
            MassFlux::PerParticle => {
                let kinetic = 0.5 * (v[0] * v[0] + v[1] * v[1] + v[2] * v[2]);
                (v.map(|v| -mass_rate * v / m), mass_rate * (kinetic - f64::from(energy)) / m)
            }
        };
        let lifting = -f64::from(self.potential[lane]) / (2.0 * m);
        Rates { acceleration: c_v, thermal: c_u + lifting, mass: self.mass[lane] }
    }
}
