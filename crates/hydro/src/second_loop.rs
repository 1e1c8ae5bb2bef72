//! The second loop: pressure forces, and the dissipation of momentum, energy and mass.

use fearless_simd::prelude::*;
use fearless_simd_macros::simd;
use sphs_particles::{Gas, Store, Vector};
use sphs_tree::{GRID_STEP, Groups, LaneTask, Lanes, MAX_LANES, Members, NeighbourList, Reach, Triple};

use crate::shape::{Shape, with_shape};
use crate::source::{Fetched, Properties, Sources};
use crate::{LONGEST_SMOOTHING_LENGTH, MassFlux, Momentum, Scheme, Solver, Thermal};

/// What the second loop finds for a particle.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Rates {
    /// dv/dt.
    pub acceleration: Vector,
    /// The rate of the thermal variable: du/dt or dA/dt.
    pub thermal: f64,
    /// dm/dt.
    pub mass: f32,
    /// v_max.
    pub signal_speed: f32,
    /// The particle's share of the sources that its group passed over, counted once for each lane.
    pub slots: u32,
}

/// Exchanged mass carries the pair's mean u, but at most this multiple of its giver's. Otherwise a heavy,
/// cold particle among light, hot ones would give away all its heat in a finite time.
const MOST_ENERGY_CARRIED: f32 = 16.0;

impl Solver {
    /// Finds the rates of the grouped particles, and hands them to `finish` with the particle and its
    /// place in the active list. Returns the number of source slots, counted once for each lane.
    pub fn second_loop(
        &self,
        groups: &Groups,
        store: &mut Store,
        sources: Sources,
        finish: impl Fn(&mut Gas, usize, Rates) + Sync,
    ) -> u64 {
        let slots = groups.for_each(
            &mut store.gas,
            &mut store.gas_table,
            |members, list: &mut NeighbourList, slots: &mut u64| {
                let rates = self.rates(sources, members, list);
                *slots += (list.turns() * self.instructions.lanes()) as u64;
                for (lane, &rates) in rates.iter().enumerate().take(members.count()) {
                    let slot = members.slot(lane);
                    finish(members.get_mut(lane).0, slot, rates);
                }
            },
        );
        slots.iter().sum()
    }

    /// Not generic, so that the loops are compiled once, in this crate.
    fn rates(&self, sources: Sources, members: &Members, list: &mut NeighbourList) -> [Rates; MAX_LANES] {
        self.instructions.run(Task { solver: self, sources, members, list })
    }
}

struct Task<'a, 'b> {
    solver: &'a Solver,
    sources: Sources<'a>,
    members: &'a Members<'b>,
    list: &'a mut NeighbourList,
}

impl LaneTask for Task<'_, '_> {
    type Output = [Rates; MAX_LANES];

    #[inline(always)]
    fn run<S: Simd, V: Lanes<S>>(self, simd: S) -> Self::Output {
        let Self { solver, sources, members, list } = self;
        let scheme = &solver.scheme;
        list.search::<S, V>(simd, sources.cloud, &members.targets(), Reach::OfEither, |_| true);

        let own = Properties::<V>::of_members(simd, sources.packing, members);
        let conservative = scheme.momentum == Momentum::Conservative;
        let general = !solver.equal_masses || scheme.momentum == Momentum::E0Subtracted;
        let sum_pairs = with_shape!(scheme.kernel, K => match (conservative, general) {
            (false, false) => sum_pairs::<S, V, K, false, false>,
            (false, true) => sum_pairs::<S, V, K, false, true>,
            (true, false) => sum_pairs::<S, V, K, true, false>,
            (true, true) => sum_pairs::<S, V, K, true, true>,
        });
        let sums = sum_pairs(simd, scheme, sources, list, &own);

        let slots = (list.turns() * V::LEN / members.count()) as u32;
        let mut rates = [Rates::default(); MAX_LANES];
        for (lane, rates) in rates.iter_mut().enumerate().take(members.count()) {
            *rates = Rates { slots, ..sums.rates(lane, scheme, members.get(lane), &own) };
        }
        rates
    }
}

/// The pair sums of a group, without the factors that are the same for all pairs.
struct Sums<V> {
    /// −Σ m_j (X + Y + Π K) e.
    acceleration: Triple<V>,
    /// Σ m_j X w, over P_i/ρ_i unless the momentum equation is the conservative one.
    work: V,
    /// Σ m_j Π K w, over −a_v/2.
    viscous_heating: V,
    /// Σ m_j D (u_i − u_j).
    conduction: V,
    /// Σ F, Σ F v_ij and Σ F (u_i − u_j), over a_m/2.
    mass_flux: V,
    momentum_flux: Triple<V>,
    energy_flux: V,
    signal_speed: V,
}

/// A turn, and where the targets are from its sources, in steps of the grid.
struct Geometry<S: Simd, V> {
    fetched: Fetched<S>,
    d: Triple<V>,
    r: V,
    inverse_r: V,
}

/// 2P/ρ².
#[inline(always)]
fn pressure_weight<S: Simd, V: Lanes<S>>(gas: &Properties<V>) -> V {
    (gas.pressure + gas.pressure) / gas.density / gas.density
}

/// Unless `GENERAL`, all masses are equal and E0 is not subtracted, which saves work.
#[simd]
fn sum_pairs<S: Simd, V: Lanes<S>, K: Shape, const CONSERVATIVE: bool, const GENERAL: bool>(
    simd: S,
    scheme: &Scheme,
    sources: Sources,
    list: &NeighbourList,
    i: &Properties<V>,
) -> Sums<V> {
    let (zero, one) = (V::splat(simd, 0.0), V::splat(simd, 1.0));
    let signed_pressure =
        if GENERAL && scheme.momentum == Momentum::E0Subtracted { -i.pressure } else { i.pressure };
    let (inverse_mass, own_pressure_weight) = (one / i.mass, pressure_weight(i));
    // The symmetric force is summed without its factor 1/ρ_i.
    let force_scale = if CONSERVATIVE { one } else { i.density };
    // The dissipation is summed without m_j where that is the same for all.
    let common_mass = if GENERAL { one } else { i.mass };
    let viscosity_factor = force_scale * common_mass * (-0.5 * scheme.alpha_viscosity as f32);
    let exchanges_mass = scheme.alpha_mass > 0.0;

    let mut sums = Sums {
        acceleration: Triple::splat(simd, [0.0; 3]),
        work: zero,
        viscous_heating: zero,
        conduction: zero,
        mass_flux: zero,
        momentum_flux: Triple::splat(simd, [0.0; 3]),
        energy_flux: zero,
        signal_speed: i.sound_speed + i.sound_speed,
    };
    // A pair at zero distance exerts nothing, like one that is out of reach.
    let out_of_reach = V::held(simd, 2.0 * LONGEST_SMOOTHING_LENGTH / GRID_STEP);
    let (fall, minus_three) = (K::held_fall::<S, V>(simd), V::held(simd, -3.0));
    let idle = Geometry {
        fetched: Fetched::idle(simd),
        d: Triple::splat(simd, [0.0; 3]),
        r: out_of_reach,
        inverse_r: zero,
    };
    list.pipeline::<S, V, _>(
        simd,
        sources.cloud,
        sources.sites,
        idle,
        #[inline(always)]
        |meeting| {
            let d = meeting.steps;
            let squared = d.dot(d);
            let r = squared.simd_gt(0.0).select(squared.sqrt(), out_of_reach);
            Geometry { fetched: sources.fetch(simd, &meeting), d, r, inverse_r: one / r }
        },
        #[inline(always)]
        |&Geometry { fetched, d, r, inverse_r }| {
            let (j, e) = (fetched.in_lanes::<V>(simd), d * inverse_r);

            // The two halves of K and their sum, all over −FALL_FACTOR.
            let k_i = fall(r, i.step_over_h) * i.slope_scale;
            let fall_j = fall(r, j.step_over_h);
            let k = fall_j.mul_add(j.slope_scale, k_i);

            let v_ij = i.velocity - j.velocity;
            let w = v_ij.dot(e);
            let v_sig = w.mul_add(minus_three, i.sound_speed + j.sound_speed);
            sums.signal_speed = k.simd_gt(0.0).select(sums.signal_speed.max(v_sig), sums.signal_speed);

            // s max(v_sig, 0) K/ρ̄ is common to Π and D: v_sig is positive wherever w is negative. Taking K
            // early keeps the products in range, and zero for a pair out of reach.
            let dissipation = (i.dissipation + j.dissipation) / (i.density + j.density) * v_sig.max(0.0) * k;
            let contrast = (i.pressure - j.pressure).abs() / (i.pressure + j.pressure);
            let weighted = if GENERAL { dissipation * j.mass } else { dissipation };
            let (viscosity, u_ij) = (weighted * w.min(0.0), i.energy - j.energy);
            sums.viscous_heating.add_product(viscosity, w);
            sums.conduction.add_product(weighted, contrast * u_ij);

            let pressure = if CONSERVATIVE {
                let (g_i, g_j) = (i.volume_or_grad_h, j.volume_or_grad_h);
                let x = (j.mass - g_i) * (own_pressure_weight * k_i);
                let k_j = fall_j * j.slope_scale;
                sums.work.add_product(x, w);
                inverse_mass.mul_add(-g_j, 1.0).mul_add(j.mass * (k_j * pressure_weight(&j)), x)
            } else {
                let k_volume = k * j.volume_or_grad_h;
                sums.work.add_product(k_volume, w);
                (signed_pressure + j.pressure) * k_volume
            };
            sums.acceleration.add_scaled(viscosity.mul_add(viscosity_factor, pressure), e);

            if GENERAL && exchanges_mass {
                let flux = dissipation * contrast * ((i.mass + j.mass) * (i.mass - j.mass));
                sums.mass_flux += flux;
                sums.momentum_flux.add_scaled(flux, v_ij);
                // u_i − u_j is twice the excess of u_i over the u that the mass carries.
                let u_giver = i.mass.simd_gt(j.mass).select(i.energy, j.energy);
                let least = u_giver.mul_add(-2.0 * MOST_ENERGY_CARRIED, i.energy + i.energy);
                sums.energy_flux.add_product(flux, u_ij.max(least));
            }
        },
    );
    let factor = V::splat(simd, -K::FALL_FACTOR);
    Sums {
        acceleration: sums.acceleration * (-factor / force_scale),
        work: sums.work * factor,
        viscous_heating: sums.viscous_heating * factor * common_mass,
        conduction: sums.conduction * factor * common_mass,
        mass_flux: sums.mass_flux * factor,
        momentum_flux: sums.momentum_flux * factor,
        energy_flux: sums.energy_flux * factor,
        signal_speed: sums.signal_speed,
    }
}

impl<V> Sums<V> {
    /// Puts one lane's sums together as the scheme says.
    #[inline(always)]
    fn rates<S: Simd>(&self, lane: usize, scheme: &Scheme, gas: &Gas, own: &Properties<V>) -> Rates
    where
        V: Lanes<S>,
    {
        let sum = |sums: &V| f64::from(sums[lane]);
        let mut acceleration = self.acceleration.lane(lane).map(f64::from);
        let mut heating = -0.25 * scheme.alpha_viscosity * sum(&self.viscous_heating)
            + scheme.alpha_entropy * sum(&self.conduction);
        if scheme.thermal == Thermal::Energy {
            heating += match scheme.momentum {
                Momentum::Conservative => sum(&self.work),
                _ => sum(&self.work) * f64::from(own.pressure[lane] / own.density[lane]),
            };
        }

        let flux_factor = 0.5 * scheme.alpha_mass;
        let per_mass = flux_factor / gas.body.mass;
        let (carried, carried_energy) = match scheme.mass_flux {
            MassFlux::Pairwise => (
                self.momentum_flux.lane(lane).map(|flux| 0.5 * f64::from(flux)),
                0.5 * sum(&self.energy_flux),
            ),
            MassFlux::PerParticle => {
                let (flux, v) = (sum(&self.mass_flux), gas.body.velocity);
                let kinetic = 0.5 * (v[0] * v[0] + v[1] * v[1] + v[2] * v[2]);
                (v.map(|v| flux * v), flux * (f64::from(own.energy[lane]) - kinetic))
            }
        };
        (0..3).for_each(|k| acceleration[k] -= per_mass * carried[k]);
        heating -= per_mass * carried_energy;

        Rates {
            acceleration,
            thermal: heating / scheme.energy_per_thermal(gas.density),
            mass: (flux_factor * sum(&self.mass_flux)) as f32,
            signal_speed: self.signal_speed[lane],
            slots: 0,
        }
    }
}
