//! The potential that a particle's own images give it.

use std::array::from_fn;
use std::f64::consts::{PI, TAU};

use sphs_particles::math::{cbrt, erfc, exp};
use sphs_particles::{Vector, norm};

/// Terms are left out once they have fallen by exp(−CUTOFF²).
const CUTOFF: f64 = 5.0;

/// The sum of `term` of the lengths of a lattice's vectors, but for zero, out to at least `longest`.
fn lattice_sum(steps: Vector, longest: f64, term: impl Fn(f64) -> f64) -> f64 {
    let [xs, ys, zs] = steps.map(|step| (longest / step) as i32).map(|most| -most..=most);
    let mut sum = 0.0;
    for x in xs {
        for y in ys.clone() {
            let others = zs.clone().map(|z| [x, y, z]).filter(|&site| site != [0; 3]);
            sum += others.map(|site| term(norm(from_fn(|k| f64::from(site[k]) * steps[k])))).sum::<f64>();
        }
    }
    sum
}

/// Of a unit mass with its neutralising background, for G = 1, by the sums of Ewald (1921).
pub(crate) fn potential_of_images(sides: Vector) -> f64 {
    let volume: f64 = sides.iter().product();
    let alpha = PI.sqrt() / cbrt(volume);
    let near = lattice_sum(sides, CUTOFF / alpha, |r| erfc(alpha * r) / r);
    let of_wave = |k: f64| exp(-(0.5 * k / alpha).powi(2)) / (k * k);
    let far = 4.0 * PI / volume * lattice_sum(sides.map(|side| TAU / side), 2.0 * CUTOFF * alpha, of_wave);
    2.0 * alpha / PI.sqrt() + PI / (alpha * alpha * volume) - near - far
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_cube_has_the_madelung_constant_of_the_simple_cubic_lattice() {
        assert!((potential_of_images([2.0; 3]) - 2.837297479 / 2.0).abs() < 1e-8);
    }
}
