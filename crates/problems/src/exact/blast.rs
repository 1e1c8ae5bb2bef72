//! Sedov's similarity solution for a strong point explosion in gas of density 1
//! (Landau & Lifshitz, Fluid Mechanics, section 106).

use std::f64::consts::PI;

use super::{State, bisect};

const INTERVALS: u32 = 1000;

/// The blast wave for one adiabatic index.
#[derive(Clone, Debug)]
pub(crate) struct BlastWave {
    gamma: f64,
    /// ξ = r/R rising from 0 to 1, and the state over that just behind the shock.
    table: Vec<(f64, State)>,
    /// β in R = β (E t²)^(1/5).
    radius_constant: f64,
}

impl BlastWave {
    pub fn new(gamma: f64) -> Self {
        let curve = Curve::new(gamma);
        // The points crowd towards the shock, where nearly all the mass is if γ is near 1.
        let radii = (0..=INTERVALS).rev().map(|i| 1.0 - (f64::from(i) / f64::from(INTERVALS)).powi(3));
        let table: Vec<_> = radii.map(|xi| (xi, curve.state(xi))).collect();
        // Kinetic and thermal energy are equal just behind the shock, so their scaled densities add.
        let energy = |(xi, s): (f64, State)| (s.density * s.velocity.powi(2) + s.pressure) * xi * xi;
        let integral: f64 = table
            .windows(2)
            .map(|ends| 0.5 * (energy(ends[0]) + energy(ends[1])) * (ends[1].0 - ends[0].0))
            .sum();
        let radius_constant = (25.0 * (gamma * gamma - 1.0) / (32.0 * PI * integral)).powf(0.2);
        Self { gamma, table, radius_constant }
    }

    pub fn shock_radius(&self, energy: f64, time: f64) -> f64 {
        self.radius_constant * (energy * time * time).powf(0.2)
    }

    /// The state at `radius`, or nothing if the shock has not reached it.
    pub fn state(&self, energy: f64, radius: f64, time: f64) -> Option<State> {
        let shock_radius = self.shock_radius(energy, time);
        if radius >= shock_radius {
            return None;
        }
        let xi = radius / shock_radius;
        let above = self.table.partition_point(|row| row.0 <= xi).clamp(1, self.table.len() - 1);
        let ((inner_xi, inner), (outer_xi, outer)) = (self.table[above - 1], self.table[above]);
        let between = |a: f64, b: f64| a + (b - a) * (xi - inner_xi) / (outer_xi - inner_xi);
        let shock_speed = 0.4 * shock_radius / time;
        let gas_speed = 2.0 * shock_speed / (self.gamma + 1.0);
        Some(State {
            density: (self.gamma + 1.0) / (self.gamma - 1.0) * between(inner.density, outer.density),
            velocity: gas_speed * between(inner.velocity, outer.velocity),
            pressure: gas_speed * shock_speed * between(inner.pressure, outer.pressure),
        })
    }
}

/// The closed form. With V = 5tv/(2r), its parameter is y = ln[(γV − 1)(γ + 1)/(γ − 1)], which is 0 at the
/// shock. It falls to −∞ at the centre if γ < 7. Otherwise it rises to ln(γ + 1) at the edge of a cavity.
struct Curve {
    gamma: f64,
    nu_1: f64,
    nu_2: f64,
}

impl Curve {
    fn new(gamma: f64) -> Self {
        // The formulas are 0/0 at these two values, though the solution is smooth there.
        let is_singular = [2.0, 7.0].iter().any(|pole| (gamma - pole).abs() < 1e-7);
        let gamma = if is_singular { gamma - 2e-7 } else { gamma };
        let nu_1 = -(13.0 * gamma * gamma - 7.0 * gamma + 12.0) / ((3.0 * gamma - 1.0) * (2.0 * gamma + 1.0));
        Self { gamma, nu_1, nu_2: 5.0 * (gamma - 1.0) / (2.0 * gamma + 1.0) }
    }

    /// The logarithms of V, 5 − (3γ − 1)V and 1 − V, each over its value at the shock.
    fn factors(&self, y: f64) -> [f64; 3] {
        let gamma = self.gamma;
        let slopes = [0.5 * (gamma - 1.0), (3.0 * gamma - 1.0) * (gamma - 1.0) / (gamma - 7.0), -1.0];
        slopes.map(|slope| (slope * y.exp_m1() / gamma).ln_1p())
    }

    fn ln_xi(&self, y: f64) -> f64 {
        let [a, b, _] = self.factors(y);
        0.2 * (-2.0 * a + self.nu_1 * b + self.nu_2 * y)
    }

    /// The state at ξ over that at the shock.
    fn state(&self, xi: f64) -> State {
        let gamma = self.gamma;
        let innermost = if gamma < 7.0 { -200.0 / self.nu_2 } else { gamma.ln_1p() };
        let ln_xi = xi.max(1e-9).ln();
        if ln_xi <= self.ln_xi(innermost) {
            return State { density: 0.0, velocity: 0.0, pressure: 0.0 };
        }
        let y = bisect(0.0, innermost, |y| self.ln_xi(y) > ln_xi);
        let [a, b, c] = self.factors(y);
        let ln_density = 3.0 * y / (2.0 * gamma + 1.0) + (self.nu_1 * b + 2.0 * c) / (gamma - 2.0);
        let ln_pressure = ln_density + 2.0 * (ln_xi + a) + c - y;
        State { density: ln_density.exp(), velocity: xi * a.exp(), pressure: ln_pressure.exp() }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const GAMMAS: [f64; 7] = [1.05, 1.4, 5.0 / 3.0, 2.0, 3.0, 7.0, 10.0];

    #[test]
    fn the_radius_and_the_central_pressure_have_their_known_values() {
        for (gamma, constant, pressure_ratio) in [(5.0 / 3.0, 1.1517, 0.306), (1.4, 1.0328, 0.365)] {
            let blast = BlastWave::new(gamma);
            let radius = blast.shock_radius(1.0, 1.0);
            assert!((radius - constant).abs() < 1e-4, "{radius}");
            let pressure = |r| blast.state(1.0, r, 1.0).unwrap().pressure;
            assert!((pressure(0.0) / pressure(radius * (1.0 - 1e-9)) - pressure_ratio).abs() < 1e-3);
        }
    }

    #[test]
    fn the_wave_holds_the_swept_mass_and_the_energy() {
        let (energy, time, shells) = (3.0, 0.02, 20_000);
        for gamma in GAMMAS {
            let blast = BlastWave::new(gamma);
            let radius = blast.shock_radius(energy, time);
            let dr = radius / f64::from(shells);
            let (mut mass, mut total) = (0.0, 0.0);
            for r in (0..shells).map(|i| (f64::from(i) + 0.5) * dr) {
                let (s, volume) = (blast.state(energy, r, time).unwrap(), 4.0 * PI * r * r * dr);
                mass += s.density * volume;
                total += (0.5 * s.density * s.velocity.powi(2) + s.pressure / (gamma - 1.0)) * volume;
            }
            assert!((mass / (4.0 / 3.0 * PI * radius.powi(3)) - 1.0).abs() < 2e-4, "γ = {gamma}: {mass}");
            assert!((total / energy - 1.0).abs() < 2e-4, "γ = {gamma}: {total}");
        }
    }

    #[test]
    fn the_pressure_gradient_accelerates_the_gas() {
        for gamma in GAMMAS {
            let blast = BlastWave::new(gamma);
            let (r, step) = (0.97 * blast.shock_radius(1.0, 1.0), 5e-4);
            let at = |dr: f64, dt: f64| blast.state(1.0, r + dr, 1.0 + dt).unwrap();
            let here = at(0.0, 0.0);
            let gained = at(here.velocity * step, step).velocity - at(-here.velocity * step, -step).velocity;
            let pushed = (at(-step, 0.0).pressure - at(step, 0.0).pressure) / here.density;
            assert!((gained / pushed - 1.0).abs() < 0.01, "γ = {gamma}: {gained} for {pushed}");
        }
    }
}
