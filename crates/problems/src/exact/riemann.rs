//! The Riemann problem (Toro 2009, Riemann Solvers and Numerical Methods for Fluid Dynamics, chapter 4).
//!
//! Only the wave that runs into the left state is written out. The right one is its mirror image.

use super::{State, bisect};

/// The flow that follows when two uniform states meet at x = 0 and t = 0.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Riemann {
    left: Wave,
    mirrored_right: Wave,
    /// The pressure between the two waves: 0 where they leave a vacuum.
    star_pressure: f64,
}

/// A shock or a rarefaction that runs to the left, into the state `ahead`.
#[derive(Clone, Copy, Debug)]
struct Wave {
    ahead: State,
    gamma: f64,
}

fn mirrored(state: State) -> State {
    State { velocity: -state.velocity, ..state }
}

impl Riemann {
    pub fn new(left: State, right: State, gamma: f64) -> Self {
        let (left, mirrored_right) = (Wave { ahead: left, gamma }, Wave { ahead: mirrored(right), gamma });
        let sides_collide = |p| left.velocity_behind(p) + mirrored_right.velocity_behind(p) > 0.0;
        let star_pressure = if sides_collide(0.0) {
            bisect(-700.0, 700.0, |ln_p| sides_collide(ln_p.exp())).exp()
        } else {
            0.0
        };
        Self { left, mirrored_right, star_pressure }
    }

    pub fn has_vacuum(&self) -> bool {
        self.star_pressure == 0.0
    }

    /// The velocity of the contact, or of the middle of the vacuum.
    pub fn contact_velocity(&self) -> f64 {
        let p = self.star_pressure;
        0.5 * (self.left.velocity_behind(p) - self.mirrored_right.velocity_behind(p))
    }

    /// The speed of the faster of the two fronts.
    pub fn fastest_front(&self) -> f64 {
        let p = self.star_pressure;
        self.left.front_velocity(p).abs().max(self.mirrored_right.front_velocity(p).abs())
    }

    pub fn state(&self, x: f64, time: f64) -> State {
        let speed = if time > 0.0 { x / time } else { f64::INFINITY.copysign(x) };
        if speed < self.contact_velocity() {
            self.left.state(speed, self.star_pressure)
        } else {
            mirrored(self.mirrored_right.state(-speed, self.star_pressure))
        }
    }
}

impl Wave {
    fn sound_speed(&self) -> f64 {
        (self.gamma * self.ahead.pressure / self.ahead.density).sqrt()
    }

    /// The mass that crosses a shock per area and time, if the pressure behind it is `p`.
    fn mass_flux(&self, p: f64) -> f64 {
        let Self { ahead, gamma } = *self;
        (0.5 * ahead.density * ((gamma + 1.0) * p + (gamma - 1.0) * ahead.pressure)).sqrt()
    }

    fn velocity_behind(&self, p: f64) -> f64 {
        let Self { ahead, gamma } = *self;
        if p > ahead.pressure {
            return ahead.velocity - (p - ahead.pressure) / self.mass_flux(p);
        }
        let sound_ratio = (p / ahead.pressure).powf(0.5 * (gamma - 1.0) / gamma);
        ahead.velocity + 2.0 * self.sound_speed() * (1.0 - sound_ratio) / (gamma - 1.0)
    }

    /// The velocity of the shock, or of the head of the rarefaction.
    fn front_velocity(&self, p: f64) -> f64 {
        self.ahead.velocity - self.mass_flux(p.max(self.ahead.pressure)) / self.ahead.density
    }

    /// The state at x/t = `speed`, left of the contact.
    fn state(&self, speed: f64, p: f64) -> State {
        let Self { ahead, gamma } = *self;
        if speed < self.front_velocity(p) {
            return ahead;
        }
        let velocity = self.velocity_behind(p);
        if p > ahead.pressure {
            let mu = (gamma - 1.0) / (gamma + 1.0);
            let density = ahead.density * (p + mu * ahead.pressure) / (mu * p + ahead.pressure);
            return State { density, velocity, pressure: p };
        }
        let sound = self.sound_speed();
        let in_fan = (2.0 * (sound + speed) + (gamma - 1.0) * ahead.velocity) / (gamma + 1.0);
        if in_fan < velocity {
            let compression = ((in_fan - speed) / sound).max(0.0).powf(2.0 / (gamma - 1.0));
            let pressure = ahead.pressure * compression.powf(gamma);
            return State { density: ahead.density * compression, velocity: in_fan, pressure };
        }
        // A vacuum has no velocity; x/t joins the edges of the two fans.
        let velocity = if p > 0.0 { velocity } else { speed };
        State { density: ahead.density * (p / ahead.pressure).powf(1.0 / gamma), velocity, pressure: p }
    }
}

#[cfg(test)]
mod tests {
    use sphs_particles::Random;

    use super::*;

    fn state([density, velocity, pressure]: [f64; 3]) -> State {
        State { density, velocity, pressure }
    }

    /// Toro's tables 4.1 and 4.3: the two states, then p*, u* and the densities beside the contact.
    #[test]
    fn star_states_match_toros_table() {
        let table = [
            ([1.0, 0.0, 1.0], [0.125, 0.0, 0.1], [0.30313, 0.92745, 0.42632, 0.26557]),
            ([1.0, -2.0, 0.4], [1.0, 2.0, 0.4], [0.00189, 0.0, 0.02185, 0.02185]),
            ([1.0, 0.0, 1000.0], [1.0, 0.0, 0.01], [460.894, 19.5975, 0.57506, 5.99924]),
            ([1.0, 0.0, 0.01], [1.0, 0.0, 100.0], [46.0950, -6.19633, 5.99242, 0.57511]),
            ([5.99924, 19.5975, 460.894], [5.99242, -6.19633, 46.0950], [1691.64, 8.68975, 14.2823, 31.0426]),
        ];
        for (left, right, expected) in table {
            let flow = Riemann::new(state(left), state(right), 1.4);
            let contact = flow.contact_velocity();
            let [before, after] = [-1e-6, 1e-6].map(|offset| flow.state(contact + offset, 1.0));
            let found = [before.pressure, after.velocity, before.density, after.density];
            for (found, expected) in found.into_iter().zip(expected) {
                assert!((found - expected).abs() < 1e-5 * (1.0 + expected.abs()), "{found} for {expected}");
            }
        }
    }

    /// The integral form of the Euler equations, which holds the Rankine-Hugoniot conditions.
    #[test]
    fn mass_momentum_and_energy_change_by_the_fluxes_at_the_ends() {
        let mut vacua = 0;
        for trial in 0..40 {
            let mut random = Random::new(1, trial);
            let gamma = 1.1 + 2.0 * random.uniform();
            let mut draw = || state([random.normal().exp(), 3.0 * random.normal(), random.normal().exp()]);
            let (left, right) = (draw(), draw());
            let conserved = |s: State| {
                let momentum = s.density * s.velocity;
                [s.density, momentum, 0.5 * momentum * s.velocity + s.pressure / (gamma - 1.0)]
            };
            let flux = |s: State, k: usize| {
                conserved(s)[k] * s.velocity + [0.0, s.pressure, s.pressure * s.velocity][k]
            };
            let flow = Riemann::new(left, right, gamma);
            vacua += u32::from(flow.has_vacuum());
            let (reach, cells) = (1.01 * flow.fastest_front(), 20_000);
            let dx = 2.0 * reach / f64::from(cells);
            let tube: Vec<_> =
                (0..cells).map(|i| conserved(flow.state((f64::from(i) + 0.5) * dx - reach, 1.0))).collect();
            for k in 0..3 {
                let total: f64 = tube.iter().map(|cell| cell[k] * dx).sum();
                let peak = tube.iter().map(|cell| cell[k].abs()).fold(0.0, f64::max);
                let expected =
                    reach * (conserved(left)[k] + conserved(right)[k]) + flux(left, k) - flux(right, k);
                assert!((total - expected).abs() < 2.0 * peak * dx, "trial {trial}: {total} for {expected}");
            }
        }
        assert!(vacua > 0);
    }

    #[test]
    fn gas_that_parts_faster_than_it_can_expand_leaves_a_vacuum() {
        // The sound speed is 1, so each side expands at up to 2 / (γ − 1) = 3.
        let flow = Riemann::new(state([1.0, -4.0, 0.6]), state([1.0, 4.0, 0.6]), 5.0 / 3.0);
        assert_eq!(flow.state(0.99, 1.0), state([0.0, 0.99, 0.0]));
        assert!(flow.state(1.01, 1.0).density > 0.0 && flow.state(-1.01, 1.0).density > 0.0);
    }
}
