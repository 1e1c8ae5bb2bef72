//! SPH sums over all pairs in double precision, with the HOCT4 kernel (Read & Hayfield 2012).
//!
//! `side` is that of a periodic cube wider than two kernels, or 0 for open space.

use std::f64::consts::PI;

use sphs_particles::{Vector, norm};

use super::{Snapshot, assert_near};

const NEIGHBOURS: f64 = 442.0;

/// W and ∂W/∂r.
fn kernel(r: f64, h: f64) -> (f64, f64) {
    let q = r / h;
    let sum = |power: i32| {
        let terms = [(1.0, 1.0), (3.2, 0.75), (-18.8, 0.5)];
        terms.map(|(weight, edge): (f64, f64)| weight * (edge - q).max(0.0).powi(power)).iter().sum::<f64>()
    };
    let in_core = q <= 0.214108111463;
    let (f, slope) = if in_core {
        (0.981018558675 - 2.154228492776 * q, -2.154228492776)
    } else {
        (sum(4), -4.0 * sum(3))
    };
    (6.5150499306 * f / h.powi(3), 6.5150499306 * slope / h.powi(4))
}

fn separation(a: Vector, b: Vector, side: f64) -> Vector {
    std::array::from_fn(|k| a[k] - b[k]).map(|d| if side > 0.0 { d - side * (d / side).round() } else { d })
}

pub fn distance(a: Vector, b: Vector, side: f64) -> f64 {
    norm(separation(a, b, side))
}

/// Each density is the kernel sum, and all but `capped` particles have the neighbour number.
#[track_caller]
pub fn assert_sph_densities(snapshot: &Snapshot, side: f64, capped: usize) {
    let positions = snapshot.gas_vectors("Coordinates");
    let [masses, lengths, densities] =
        ["Masses", "SmoothingLength", "Density"].map(|name| snapshot.gas(name));
    let mut lacking = 0;
    for ((&position, h), density) in positions.iter().zip(lengths).zip(densities) {
        assert!(side == 0.0 || h < side / 2.0);
        let weights: Vec<f64> = positions.iter().map(|&x| kernel(distance(position, x, side), h).0).collect();
        assert_near(density / weights.iter().zip(&masses).map(|(w, m)| w * m).sum::<f64>(), 1.0, 1e-3);
        let neighbours = 4.0 * PI / 3.0 * h.powi(3) * weights.iter().sum::<f64>();
        assert!(neighbours < 1.003 * NEIGHBOURS, "{neighbours} neighbours");
        lacking += usize::from(neighbours < 0.997 * NEIGHBOURS);
    }
    assert_eq!(lacking, capped, "particles that lack neighbours");
}

/// The densities are right, and each acceleration is that by the pressure alone.
#[track_caller]
pub fn assert_rates_at_rest(snapshot: &Snapshot, side: f64, capped: usize) {
    assert_sph_densities(snapshot, side, capped);
    let x = snapshot.gas_vectors("Coordinates");
    let [m, h, rho, p] = ["Masses", "SmoothingLength", "Density", "Pressure"].map(|name| snapshot.gas(name));
    for (i, found) in snapshot.gas_vectors("Acceleration").into_iter().enumerate() {
        let (mut wanted, mut size) = ([0.0; 3], 0.0);
        for j in (0..x.len()).filter(|&j| x[j] != x[i]) {
            let d = separation(x[i], x[j], side);
            let slope = 0.5 * (kernel(norm(d), h[i]).1 + kernel(norm(d), h[j]).1);
            let push = -m[j] * (p[i] + p[j]) / (rho[i] * rho[j]) * slope;
            (0..3).for_each(|k| wanted[k] += push * d[k] / norm(d));
            size += push;
        }
        assert_near(distance(found, wanted, 0.0), 0.0, 1e-3 * size);
    }
}
