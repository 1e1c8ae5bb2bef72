//! A sphere in hydrostatic balance with P = K ρ^(1 + 1/n), from the Lane-Emden equation (Chandrasekhar 1939).

use std::array::from_fn;
use std::f64::consts::PI;

use sphs_particles::math::pow;

use crate::exact::State;

/// The step of the integration in ξ, over 1 + ξ.
const STEP: f64 = 1e-3;

/// The solution at one radius.
#[derive(Clone, Copy, Debug)]
struct Shell {
    xi: f64,
    /// θ, where ρ = ρ_c θⁿ.
    theta: f64,
    /// −ξ² dθ/dξ, to which the mass within is proportional.
    mass: f64,
}

impl Shell {
    fn towards(self, other: Self, share: f64) -> Self {
        let mix = |a: f64, b: f64| a + share * (b - a);
        Self {
            xi: mix(self.xi, other.xi),
            theta: mix(self.theta, other.theta),
            mass: mix(self.mass, other.mass),
        }
    }

    /// The next shell, by a Runge-Kutta step of fourth order.
    fn outwards(self, index: f64) -> Self {
        let step = STEP * (1.0 + self.xi);
        let slopes = |share: f64, along: [f64; 2]| {
            let xi = self.xi + share * step;
            let [theta, mass] = from_fn(|k| [self.theta, self.mass][k] + share * step * along[k]);
            [-mass / (xi * xi), xi * xi * pow(theta.max(0.0), index)]
        };
        let a = slopes(0.0, [0.0; 2]);
        let b = slopes(0.5, a);
        let c = slopes(0.5, b);
        let d = slopes(1.0, c);
        let [theta, mass] = from_fn(|k| step * (a[k] + 2.0 * (b[k] + c[k]) + d[k]) / 6.0);
        Self { xi: self.xi + step, theta: self.theta + theta, mass: self.mass + mass }
    }
}

/// A polytrope with G = M = R = 1.
#[derive(Clone, Debug)]
pub(crate) struct Polytrope {
    index: f64,
    /// From the centre to the surface.
    shells: Vec<Shell>,
    surface: Shell,
}

impl Polytrope {
    /// The index n must be above 0, and below 5 by enough for the surface to be found.
    pub fn new(index: f64) -> Self {
        // The equation is singular at the centre, so its series takes the first step.
        let series = |xi: f64| Shell { xi, theta: 1.0 - xi * xi / 6.0, mass: xi.powi(3) / 3.0 };
        let (mut shells, mut last) = (vec![series(0.0)], series(STEP));
        loop {
            shells.push(last);
            let next = last.outwards(index);
            if next.theta <= 0.0 {
                let surface =
                    Shell { theta: 0.0, ..last.towards(next, last.theta / (last.theta - next.theta)) };
                shells.push(surface);
                return Self { index, shells, surface };
            }
            last = next;
        }
    }

    /// The shell at which `measure`, which rises outwards, has this share of its value at the surface.
    fn shell_at(&self, share: f64, measure: impl Fn(&Shell) -> f64) -> Shell {
        let wanted = share * measure(&self.surface);
        let after = self.shells.partition_point(|shell| measure(shell) <= wanted).max(1);
        let Some(&[inner, outer]) = self.shells.get(after - 1..=after) else { return self.surface };
        inner.towards(outer, (wanted - measure(&inner)) / (measure(&outer) - measure(&inner)))
    }

    /// The radius that holds this much mass.
    pub fn radius_enclosing(&self, mass: f64) -> f64 {
        self.shell_at(mass, |shell| shell.mass).xi / self.surface.xi
    }

    /// The gas at this radius: none beyond 1.
    pub fn state(&self, radius: f64) -> State {
        let (theta, Shell { xi, mass, .. }) = (self.shell_at(radius, |shell| shell.xi).theta, self.surface);
        let density = xi.powi(3) / (4.0 * PI * mass) * pow(theta, self.index);
        State { density, velocity: 0.0, pressure: density * theta * xi / ((self.index + 1.0) * mass) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_index_1_gives_its_closed_form() {
        let star = Polytrope::new(1.0);
        for radius in [0.01, 0.3, 0.7, 0.99] {
            let (xi, State { density, pressure, .. }) = (PI * radius, star.state(radius));
            let (sine, cosine) = (sphs_particles::math::sin(xi), sphs_particles::math::cos(xi));
            assert!((density - PI / 4.0 * sine / xi).abs() < 1e-5);
            assert!((pressure - 2.0 / PI * density * density).abs() < 1e-6);
            assert!((star.radius_enclosing((sine - xi * cosine) / PI) - radius).abs() < 1e-4);
        }
        assert_eq!((star.state(1.5).density, star.radius_enclosing(0.0)), (0.0, 0.0));
    }

    /// Chandrasekhar's figures.
    #[test]
    fn the_surface_is_where_the_tables_have_it() {
        for (index, xi, mass) in [(1.5, 3.65375, 2.71406), (3.0, 6.89685, 2.01824), (4.0, 14.97155, 1.79723)]
        {
            let surface = Polytrope::new(index).surface;
            assert!(
                (surface.xi / xi - 1.0).abs() < 1e-5 && (surface.mass / mass - 1.0).abs() < 1e-5,
                "{index}"
            );
        }
    }
}
