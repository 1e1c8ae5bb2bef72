//! The ingredients of `docs/method.md` in f64, sharing no code with the loops.

use std::array::from_fn;
use std::f64::consts::PI;

use sphs_hydro::{Kernel, Scheme, Thermal};
use sphs_particles::{Gas, Space, Vector, norm};

use crate::scene::Scene;

pub fn dot(a: Vector, b: Vector) -> f64 {
    (0..3).map(|k| a[k] * b[k]).sum()
}

pub fn cross(a: Vector, b: Vector) -> Vector {
    from_fn(|k| a[(k + 1) % 3] * b[(k + 2) % 3] - a[(k + 2) % 3] * b[(k + 1) % 3])
}

pub fn minus(a: Vector, b: Vector) -> Vector {
    from_fn(|k| a[k] - b[k])
}

/// N f(q).
fn profile(kernel: Kernel, q: f64) -> f64 {
    let within = |edge: f64, power| (edge - q).max(0.0).powi(power);
    let spline = 2.0 * within(1.0, 3) - 8.0 * within(0.5, 3);
    match kernel {
        Kernel::Hoct4 if q <= 0.214108111463 => 6.5150499306 * (0.981018558675 - 2.154228492776 * q),
        Kernel::Hoct4 => 6.5150499306 * (within(1.0, 4) + 3.2 * within(0.75, 4) - 18.8 * within(0.5, 4)),
        Kernel::Ct => {
            let shape = if q <= 1.0 / 3.0 { 11.0 / 9.0 - 2.0 * q } else { spline };
            8.0 / (PI * (6.4 / 243.0 - 16.0 / 729.0 + 1.0)) * shape
        }
        Kernel::CubicSpline => 8.0 / PI * spline,
        Kernel::WendlandC2 => 21.0 / (2.0 * PI) * within(1.0, 4) * (1.0 + 4.0 * q),
        Kernel::WendlandC4 => 495.0 / (32.0 * PI) * within(1.0, 6) * (1.0 + 6.0 * q + 35.0 / 3.0 * q * q),
        Kernel::WendlandC6 => {
            1365.0 / (64.0 * PI) * within(1.0, 8) * (1.0 + 8.0 * q + 25.0 * q * q + 32.0 * q.powi(3))
        }
    }
}

/// W(r, h).
pub fn weight(kernel: Kernel, r: f64, h: f64) -> f64 {
    profile(kernel, r / h) / h.powi(3)
}

/// ∂W/∂r, by differences.
pub fn slope(kernel: Kernel, r: f64, h: f64) -> f64 {
    let step = 1e-5 * h;
    (weight(kernel, r + step, h) - weight(kernel, r - step, h)) / (2.0 * step)
}

/// ∂W/∂h, by differences.
pub fn widening(kernel: Kernel, r: f64, h: f64) -> f64 {
    let step = 1e-5 * h;
    (weight(kernel, r, h + step) - weight(kernel, r, h - step)) / (2.0 * step)
}

/// A particle's state in the symbols of the equations.
pub struct State {
    pub m: f64,
    pub v: Vector,
    pub h: f64,
    pub rho: f64,
    pub u: f64,
    pub p: f64,
    pub c: f64,
}

impl State {
    pub fn of(gas: &Gas, scheme: &Scheme) -> Self {
        let (gamma, rho) = (scheme.gamma, f64::from(gas.density));
        let p = match scheme.thermal {
            Thermal::Energy => (gamma - 1.0) * rho * gas.thermal,
            Thermal::Entropy => gas.thermal * rho.powf(gamma),
        };
        let (m, v, h) = (gas.body.mass, gas.body.velocity, gas.smoothing_length.into());
        Self { m, v, h, rho, u: p / ((gamma - 1.0) * rho), p, c: (gamma * p / rho).sqrt() }
    }
}

/// One image of a particle j, as seen from a particle i.
pub struct Pair<'a> {
    pub other: &'a Gas,
    /// r_i − r_j, and its length.
    pub separation: Vector,
    pub r: f64,
}

impl Scene {
    /// Every image of every particle that is closer to `gas` than `reach` says.
    pub fn pairs(&self, gas: &Gas, reach: impl Fn(&Gas) -> f64) -> Vec<Pair<'_>> {
        let mut pairs = Vec::new();
        for other in &self.gas {
            let (direct, reach) = (minus(gas.body.position, other.body.position), reach(other));
            let along = |k: usize| {
                let (side, count) = match self.space {
                    Space::Open => (0.0, 0),
                    Space::Periodic(sides) => (sides[k], (reach / sides[k]) as i32 + 1),
                };
                let images = (-count..=count).map(move |image| direct[k] + f64::from(image) * side);
                images.filter(move |x| x.abs() < reach)
            };
            let images = along(0).flat_map(|x| along(1).flat_map(move |y| along(2).map(move |z| [x, y, z])));
            let images = images.map(|separation| Pair { other, separation, r: norm(separation) });
            pairs.extend(images.filter(|pair| pair.r < reach));
        }
        pairs
    }

    /// The pairs of the second loop: those within the h of either particle.
    pub fn neighbours(&self, gas: &Gas) -> Vec<Pair<'_>> {
        self.pairs(gas, |other| gas.smoothing_length.max(other.smoothing_length).into())
    }

    /// (4π/3) h³ Σ W(r, h) around `gas`.
    pub fn neighbour_number(&self, gas: &Gas, kernel: Kernel, h: f64) -> f64 {
        4.0 * PI / 3.0 * self.pairs(gas, |_| h).iter().map(|pair| profile(kernel, pair.r / h)).sum::<f64>()
    }
}
