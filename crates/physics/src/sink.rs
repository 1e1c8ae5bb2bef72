//! Sinks: point masses that stand in for gas too dense to follow (Bate, Bonnell & Price 1995).

use std::array::from_fn;

use bytemuck::{Pod, Zeroable};
use sphs_particles::{Space, Vector, norm};

use crate::cross;

/// The energy of more parcels than this is estimated from so many, as it takes all their pairs.
const MOST_PAIRED: usize = 1024;

/// A sink or a gas particle, as far as the rules of sinks go.
#[repr(C)]
#[derive(Clone, Copy, Debug, Default, PartialEq, Pod, Zeroable)]
pub struct Parcel {
    /// The particle's id.
    pub id: u64,
    /// Its mass.
    pub mass: f64,
    /// Its position.
    pub position: Vector,
    /// Its velocity.
    pub velocity: Vector,
    /// Its acceleration at the start of its step.
    pub acceleration: Vector,
    /// The time since then.
    pub elapsed: f64,
    /// The angular momentum of a sink about itself.
    pub spin: Vector,
    /// The radius within which a sink takes gas; 0 for gas.
    pub radius: f64,
    /// The support of its softening.
    pub support: f64,
    /// u of gas.
    pub internal_energy: f64,
    /// P/ρ of gas.
    pub pressure_per_density: f64,
}

/// The rules, in a space with this gravity.
#[derive(Clone, Copy, Debug)]
pub struct SinkRules {
    /// G.
    pub constant: f64,
    /// Separations are those of the nearest images.
    pub space: Space,
}

/// −φ of a unit mass that is spread as the cubic spline of this `support`, with G = 1.
fn softened_potential(r: f64, support: f64) -> f64 {
    let q = r / support;
    let in_supports = match q {
        ..0.5 => 2.8 + q * q * (-16.0 / 3.0 + q * q * (9.6 - 6.4 * q)),
        ..1.0 => 3.2 - 1.0 / (15.0 * q) + q * q * (-32.0 / 3.0 + q * (16.0 + q * (-9.6 + q * 32.0 / 15.0))),
        _ => return 1.0 / r,
    };
    in_supports / support
}

/// The force of the same, over r.
fn softened_force(r: f64, support: f64) -> f64 {
    let q = r / support;
    let in_supports = match q {
        ..0.5 => 32.0 / 3.0 + q * q * (32.0 * q - 38.4),
        ..1.0 => 64.0 / 3.0 - 1.0 / (15.0 * q.powi(3)) + q * (-48.0 + q * (38.4 - q * 32.0 / 3.0)),
        _ => return r.powi(-3),
    };
    in_supports / support.powi(3)
}

fn difference(a: Vector, b: Vector) -> Vector {
    from_fn(|k| a[k] - b[k])
}

/// The mass of a sphere one Jeans length across, π^(5/2) c³/(6 G^(3/2) √ρ).
pub fn jeans_mass(squared_sound_speed: f64, density: f64, constant: f64) -> f64 {
    let length = (std::f64::consts::PI * squared_sound_speed / (constant * density)).sqrt();
    std::f64::consts::FRAC_PI_6 * density * length.powi(3)
}

impl SinkRules {
    /// From `b` to `a`.
    pub fn distance(&self, a: &Parcel, b: &Parcel) -> f64 {
        norm(self.space.separation(a.position, b.position))
    }

    /// The energy per mass of `gas` in its orbit, if `sink` may take it: it is within the radius, bound, and has less
    /// than the angular momentum of a circular orbit there.
    pub fn capture(&self, sink: &Parcel, gas: &Parcel) -> Option<f64> {
        let arm = self.space.separation(gas.position, sink.position);
        let (r, velocity) = (norm(arm), difference(gas.velocity, sink.velocity));
        let strength = self.constant * (sink.mass + gas.mass);
        let energy = 0.5 * norm(velocity).powi(2) - strength / r;
        let is_slow = norm(cross(arm, velocity)).powi(2) < strength * sink.radius;
        (r < sink.radius && energy < 0.0 && is_slow).then_some(energy)
    }

    /// Whether one sink is within the radius of the other.
    pub fn meet(&self, a: &Parcel, b: &Parcel) -> bool {
        self.distance(a, b) < a.radius.max(b.radius)
    }

    /// The time in which two sinks change their separation: by their motion, or by falling.
    fn encounter_time(&self, a: &Parcel, b: &Parcel) -> f64 {
        let r = self.distance(a, b).max(a.radius.max(b.radius));
        let squared_speed = norm(difference(a.velocity, b.velocity)).powi(2);
        r / squared_speed.max(self.constant * (a.mass + b.mass) / r).sqrt()
    }

    /// That share of the encounter time which is `accuracy`, taken at the middle of the step. Taken at the start it
    /// would be too long on the way in and too short on the way out, and an eccentric orbit would drift.
    pub fn longest_step(&self, a: &Parcel, b: &Parcel, accuracy: f64) -> f64 {
        let half = 0.5 * accuracy * self.encounter_time(a, b);
        let later = |sink: &Parcel| Parcel {
            position: from_fn(|k| sink.position[k] + half * sink.velocity[k]),
            velocity: from_fn(|k| sink.velocity[k] + half * sink.acceleration[k]),
            ..*sink
        };
        accuracy * self.encounter_time(&later(a), &later(b))
    }

    /// One sink with the id of the first of `parts`, and the mass, momentum and angular momentum of all.
    pub fn join(&self, parts: &[Parcel]) -> Parcel {
        let (first, mass) = (parts[0], parts.iter().map(|part| part.mass).sum::<f64>());
        let mean = |of: &dyn Fn(&Parcel) -> Vector| -> Vector {
            from_fn(|k| parts.iter().map(|part| part.mass * of(part)[k]).sum::<f64>() / mass)
        };
        let arm = |part: &Parcel| self.space.separation(part.position, first.position);
        let (shift, velocity) = (mean(&arm), mean(&|part| part.velocity));
        let turning = mean(&|part| cross(difference(arm(part), shift), difference(part.velocity, velocity)));
        Parcel {
            mass,
            position: from_fn(|k| first.position[k] + shift[k]),
            velocity,
            acceleration: mean(&|part| part.acceleration),
            spin: from_fn(|k| mass * turning[k] + parts.iter().map(|part| part.spin[k]).sum::<f64>()),
            radius: parts.iter().map(|part| part.radius).fold(0.0, f64::max),
            internal_energy: 0.0,
            pressure_per_density: 0.0,
            ..first
        }
    }

    /// The kinetic and gravitational energy of `parts` among themselves.
    fn mechanical_energy(&self, parts: &[Parcel]) -> f64 {
        let (whole, mut pairs) = (self.join(parts), 0.0);
        let kinetic =
            |part: &Parcel| 0.5 * part.mass * norm(difference(part.velocity, whole.velocity)).powi(2);
        let stride = parts.len().div_ceil(MOST_PAIRED);
        for (index, a) in parts.iter().enumerate() {
            // The first may be a sink, which outweighs the rest.
            let stride = if index == 0 { 1 } else { stride * stride };
            let energy =
                |b: &Parcel| b.mass * softened_potential(self.distance(a, b), a.support.max(b.support));
            let others = parts[index + 1..].iter().skip(index % stride).step_by(stride);
            pairs += a.mass * stride as f64 * others.map(energy).sum::<f64>();
        }
        parts.iter().map(kinetic).sum::<f64>() - self.constant * pairs
    }

    /// The velocity of `part` with the kick that `sink` would give it to close its step. The predicted one lags behind a
    /// fall by enough to spoil the energy.
    fn kicked_velocity(&self, sink: &Parcel, part: &Parcel) -> Vector {
        let (time, support) = (part.elapsed, sink.support.max(part.support));
        let pull = |arm: Vector| {
            let strength = self.constant * (sink.mass + part.mass) * softened_force(norm(arm), support);
            arm.map(|x| -strength * x)
        };
        let velocity = difference(part.velocity, sink.velocity);
        let (arm, gain) = (
            self.space.separation(part.position, sink.position),
            difference(part.acceleration, sink.acceleration),
        );
        let change =
            difference(pull(arm), pull(from_fn(|k| arm[k] - (velocity[k] - 0.5 * gain[k] * time) * time)));
        from_fn(|k| part.velocity[k] + 0.5 * time * change[k])
    }

    /// What the run loses when `parts` are joined: their heat, and their energy among themselves.
    pub fn inner_energy(&self, parts: &[Parcel]) -> f64 {
        let kicked =
            parts.iter().map(|part| Parcel { velocity: self.kicked_velocity(&parts[0], part), ..*part });
        let heat: f64 = parts.iter().map(|part| part.mass * part.internal_energy).sum();
        self.mechanical_energy(&kicked.collect::<Vec<_>>()) + heat
    }

    /// Whether gravity outweighs the motion and the pressure of some gas. The pressure counts as the heat of a
    /// monatomic gas would, so that the test means the same under any equation of state.
    pub fn is_bound(&self, gas: &[Parcel]) -> bool {
        let support: f64 = gas.iter().map(|part| 1.5 * part.mass * part.pressure_per_density).sum();
        self.mechanical_energy(gas) + support < 0.0
    }
}

#[cfg(test)]
mod tests {
    use sphs_particles::Random;

    use super::*;

    const RULES: SinkRules = SinkRules { constant: 1.0, space: Space::Open };

    fn at(position: Vector, velocity: Vector, mass: f64) -> Parcel {
        Parcel { position, velocity, mass, support: 1e-3, ..Parcel::default() }
    }

    /// Of unit mass and radius.
    fn ball(count: u64) -> Vec<Parcel> {
        let mut random = Random::new(3, 0);
        let points = std::iter::repeat_with(|| [(); 3].map(|()| 2.0 * random.uniform() - 1.0));
        let inside = points.filter(|&point| norm(point) < 1.0).take(count as usize);
        inside.map(|point| at(point, [0.0; 3], 1.0 / count as f64)).collect()
    }

    #[test]
    fn the_softened_potential_is_smooth_and_that_of_plummer_at_the_centre() {
        assert_eq!(softened_potential(0.0, 2.8), 1.0);
        for joint in [0.5, 1.0] {
            let [below, above] = [-1e-9, 1e-9].map(|offset| softened_potential(joint + offset, 1.0));
            assert!((0.0..1e-8).contains(&(below - above)), "{below} {above}");
        }
    }

    #[test]
    fn the_softened_force_is_the_slope_of_the_potential() {
        for r in [0.3, 1.2, 1.9, 2.5] {
            let slope = (softened_potential(r - 1e-5, 2.0) - softened_potential(r + 1e-5, 2.0)) / 2e-5;
            assert!((r * softened_force(r, 2.0) / slope - 1.0).abs() < 1e-7, "{r}");
        }
    }

    #[test]
    fn a_sink_takes_only_near_bound_gas_that_cannot_circle_outside() {
        let sink = Parcel { radius: 1.0, ..at([0.0; 3], [5.0, 0.0, 0.0], 1.0) };
        let takes = |x, [u, v]: [f64; 2]| RULES.capture(&sink, &at([x, 0.0, 0.0], [5.0 + u, v, 0.0], 0.0));
        assert_eq!(takes(0.5, [-1.0, 0.0]), Some(-1.5));
        assert!(takes(0.9, [0.0, 1.1]).is_some());
        assert_eq!([takes(1.1, [0.0; 2]), takes(0.5, [2.1, 0.0]), takes(0.9, [0.0, 1.12])], [None; 3]);
    }

    #[test]
    fn a_binary_joins_across_a_face_into_one_that_spins() {
        let rules = SinkRules { space: Space::Periodic([10.0; 3]), ..RULES };
        let pair = [at([9.75, 1.0, 1.0], [0.0, -0.5, 1.0], 3.0), at([0.75, 1.0, 1.0], [0.0, 1.5, 1.0], 1.0)];
        let one = rules.join(&pair);
        assert_eq!((one.mass, one.position, one.velocity), (4.0, [10.0, 1.0, 1.0], [0.0, 0.0, 1.0]));
        // A circular orbit has L = μ √(G M a) and E = −G m₁ m₂/(2 a).
        assert_eq!((one.spin, rules.inner_energy(&pair)), ([0.0, 0.0, 1.5], -1.5));
    }

    #[test]
    fn a_uniform_ball_is_bound_while_its_heat_is_below_three_fifths() {
        for count in [1000, 5000] {
            let heated = |heat: f64| -> Vec<Parcel> {
                ball(count)
                    .into_iter()
                    .map(|gas| Parcel { pressure_per_density: heat / 1.5, ..gas })
                    .collect()
            };
            assert!(RULES.is_bound(&heated(0.58)) && !RULES.is_bound(&heated(0.62)), "{count}");
        }
    }
}
