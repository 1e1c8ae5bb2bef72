//! The second loop: pressure forces, and the dissipation of momentum, energy and mass.

use fearless_simd::prelude::*;
use fearless_simd_macros::simd;
use sphs_particles::{Gas, Vector};
use sphs_tree::{Groups, LaneTask, Lanes, MAX_LANES, Members, NeighbourList, Reach, Triple};

use crate::shape::{Shape, depth, with_shape};
use crate::source::{Source, Sources};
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
        gas: &mut [Gas],
        sources: Sources,
        finish: impl Fn(&mut Gas, usize, Rates) + Sync,
    ) -> u64 {
        let slots = groups.for_each(gas, |members, list: &mut NeighbourList, slots: &mut u64| {
            let rates = self.rates(sources, members, list);
            *slots += (list.slots() * self.instructions.lanes()) as u64;
            for (lane, &rates) in rates.iter().enumerate().take(members.count()) {
                let slot = members.slot(lane);
                finish(members.get_mut(lane), slot, rates);
            }
        });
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

        let mut own = [Source::default(); MAX_LANES];
        (0..V::LEN).for_each(|lane| own[lane] = scheme.source(members.get(lane)));
        let conservative = scheme.momentum == Momentum::Conservative;
        let exchanges_mass = !solver.equal_masses && scheme.alpha_mass > 0.0;
        let sum_pairs = with_shape!(scheme.kernel, K => match (conservative, exchanges_mass) {
            (false, false) => sum_pairs::<S, V, K, false, false>,
            (false, true) => sum_pairs::<S, V, K, false, true>,
            (true, false) => sum_pairs::<S, V, K, true, false>,
            (true, true) => sum_pairs::<S, V, K, true, true>,
        });
        let sums = sum_pairs(simd, scheme, sources, list, &own);

        let slots = (list.slots() * V::LEN / members.count()) as u32;
        let mut rates = [Rates::default(); MAX_LANES];
        for (lane, rates) in rates.iter_mut().enumerate().take(members.count()) {
            *rates = Rates { slots, ..sums.rates(lane, scheme, members.get(lane), &own[lane]) };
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

/// A source, and where the targets are from it.
struct Geometry<'a, V> {
    source: &'a Source,
    d: Triple<V>,
    r: V,
    inverse_r: V,
}

#[simd]
fn sum_pairs<S: Simd, V: Lanes<S>, K: Shape, const CONSERVATIVE: bool, const EXCHANGES_MASS: bool>(
    simd: S,
    scheme: &Scheme,
    sources: Sources,
    list: &NeighbourList,
    own: &[Source; MAX_LANES],
) -> Sums<V> {
    macro_rules! lanes {
        ($($field:tt)*) => { V::from_fn(simd, |lane| own[lane].$($field)*) };
    }
    macro_rules! all {
        ($value:expr) => {
            V::splat(simd, $value)
        };
    }
    let v_i = Triple { x: lanes!(velocity[0]), y: lanes!(velocity[1]), z: lanes!(velocity[2]) };
    let (m_i, rho_i, p_i) = (lanes!(mass), lanes!(fields.density), lanes!(fields.pressure));
    let (c_i, u_i, s_i) = (lanes!(fields.sound_speed), lanes!(fields.energy), lanes!(fields.dissipation));
    let (inverse_h_i, slope_scale_i) = (lanes!(fields.inverse_h), lanes!(fields.slope_scale));
    let (pressure_weight_i, g_i) = (lanes!(fields.pressure_weight), lanes!(fields.grad_h));
    let (inverse_rho_i, inverse_m_i) = (all!(1.0) / rho_i, all!(1.0) / m_i);
    let signed_p_i = if scheme.momentum == Momentum::E0Subtracted { -p_i } else { p_i };
    let viscosity_factor = all!(-0.5 * scheme.alpha_viscosity as f32);

    let zero = all!(0.0);
    let mut sums = Sums {
        acceleration: Triple::splat(simd, [0.0; 3]),
        work: zero,
        viscous_heating: zero,
        conduction: zero,
        mass_flux: zero,
        momentum_flux: Triple::splat(simd, [0.0; 3]),
        energy_flux: zero,
        signal_speed: c_i + c_i,
    };
    // A pair at zero distance exerts nothing, like one that is out of reach.
    let out_of_reach = all!(2.0 * LONGEST_SMOOTHING_LENGTH);
    let idle =
        Geometry { source: &own[0], d: Triple::splat(simd, [0.0; 3]), r: out_of_reach, inverse_r: zero };
    list.pipeline::<S, V, _>(
        simd,
        sources.cloud,
        idle,
        #[inline(always)]
        |j, d| {
            let squared = d.dot(d);
            let r = squared.simd_gt(0.0).select(squared.sqrt(), out_of_reach);
            Geometry { source: &sources.records[j as usize], d, r, inverse_r: all!(1.0) / r }
        },
        #[inline(always)]
        |&Geometry { source, d, r, inverse_r }| {
            let Source { velocity: v_j, mass: m_j, fields: other, .. } = source;

            // The two halves of K and their sum, all over −FALL_FACTOR.
            let k_i = K::fall(depth(r, inverse_h_i)) * slope_scale_i;
            let fall_j = K::fall(depth(r, all!(other.inverse_h)));
            let k = fall_j.mul_add(other.slope_scale, k_i);

            let v_ij = v_i - Triple::splat(simd, *v_j);
            let w = v_ij.dot(d) * inverse_r;
            let v_sig = w.mul_add(-3.0, c_i + other.sound_speed);
            sums.signal_speed = k.simd_gt(0.0).select(sums.signal_speed.max(v_sig), sums.signal_speed);

            // s max(v_sig, 0) K/ρ̄ is common to Π and D: v_sig is positive wherever w is negative.
            let dissipation = (s_i + other.dissipation) / (rho_i + other.density) * v_sig.max(0.0) * k;
            let contrast = (p_i - other.pressure).abs() / (p_i + other.pressure);
            let viscosity = dissipation * *m_j * w.min(0.0);
            let u_ij = u_i - other.energy;
            sums.viscous_heating.add_product(viscosity, w);
            sums.conduction.add_product(dissipation * *m_j * contrast, u_ij);

            let pressure = if CONSERVATIVE {
                let x = (all!(*m_j) - g_i) * (pressure_weight_i * k_i);
                let k_j = fall_j * other.slope_scale;
                sums.work.add_product(x, w);
                (inverse_m_i.mul_add(-other.grad_h, 1.0) * *m_j).mul_add(k_j * other.pressure_weight, x)
            } else {
                sums.work.add_product(k * other.volume, w);
                (signed_p_i + other.pressure) * inverse_rho_i * (k * other.volume)
            };
            sums.acceleration.add_scaled(viscosity.mul_add(viscosity_factor, pressure) * inverse_r, d);

            if EXCHANGES_MASS {
                let flux = dissipation * contrast * ((m_i + *m_j) * (m_i - *m_j));
                sums.mass_flux += flux;
                sums.momentum_flux.add_scaled(flux, v_ij);
                // u_i − u_j is twice the excess of u_i over the u that the mass carries.
                let u_giver = m_i.simd_gt(*m_j).select(u_i, all!(other.energy));
                sums.energy_flux
                    .add_product(flux, u_ij.max(u_giver.mul_add(-2.0 * MOST_ENERGY_CARRIED, u_i + u_i)));
            }
        },
    );
    let factor = all!(-K::FALL_FACTOR);
    Sums {
        acceleration: sums.acceleration * -factor,
        work: sums.work * factor,
        viscous_heating: sums.viscous_heating * factor,
        conduction: sums.conduction * factor,
        mass_flux: sums.mass_flux * factor,
        momentum_flux: sums.momentum_flux * factor,
        energy_flux: sums.energy_flux * factor,
        signal_speed: sums.signal_speed,
    }
}

impl<V> Sums<V> {
    /// Puts one lane's sums together as the scheme says.
    #[inline(always)]
    fn rates<S: Simd>(&self, lane: usize, scheme: &Scheme, gas: &Gas, own: &Source) -> Rates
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
                _ => sum(&self.work) * f64::from(own.fields.pressure / own.fields.density),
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
                (v.map(|v| flux * v), flux * (f64::from(own.fields.energy) - kinetic))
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
