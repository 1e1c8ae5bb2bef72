//! The power spectrum of the density of particles.
//!
//! Two meshes, half a cell apart along each axis, cancel one another's strongest aliases (Sefusatti et al. 2016,
//! MNRAS 460, 3624). So the spectrum is good up to their Nyquist frequency once the window is divided out.

use std::f64::consts::TAU;

use rayon::prelude::*;
use sphs_domain::{ExactSum, World};
use sphs_particles::math::{cos, pow, sin};
use sphs_particles::{Vector, norm};

use crate::modes::dot;
use crate::{Complex, Mesh, Placement};

/// The modes whose k is nearest to one multiple of the longest wave's. Its values are means over them.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Shell {
    /// The wave number.
    pub k: f64,
    /// V |δ_k|², shot noise included.
    pub power: f64,
    /// How many there are, counting k and −k as two.
    pub modes: u64,
    /// The spectrum that it is compared with.
    pub expected: f64,
}

/// A measured spectrum.
#[derive(Clone, Debug, PartialEq)]
pub struct PowerSpectrum {
    /// By rising k.
    pub shells: Vec<Shell>,
    /// The power that the same masses would have at random places.
    pub shot_noise: f64,
}

/// Two cells to the mean spacing of `count` particles, so that a lattice of them makes no moiré.
fn cells(sides: Vector, count: u64) -> [usize; 3] {
    let mut axes = [0, 1, 2];
    axes.sort_by(|&a, &b| sides[a].total_cmp(&sides[b]));
    // From the shortest side, since one that is below the spacing leaves all particles to the others.
    let (mut cells, mut left) = ([0; 3], count as f64);
    for (done, &axis) in axes.iter().enumerate() {
        let cubes: f64 = axes[done..].iter().map(|&other| sides[other] / sides[axis]).product();
        let across = pow(left / cubes, 1.0 / (3 - done) as f64).round().clamp(1.0, 8192.0);
        (cells[axis], left) = (2 * across as usize, left / across);
    }
    cells
}

impl PowerSpectrum {
    /// Of this rank's `count` particles, given by position and mass, and those of the other ranks. The shells end
    /// below twice the Nyquist frequency of a lattice of `resolving` particles. They are empty if there is no mass.
    pub fn measure(
        world: &World,
        sides: Vector,
        resolving: u64,
        count: usize,
        particle: impl Fn(usize) -> (Vector, f64) + Sync,
        expected: impl Fn(f64) -> f64,
    ) -> Self {
        let masses = (0..count).into_par_iter().map(|index| particle(index).1);
        let [mass, squares] = ExactSum::of(world, masses.map(|mass| [mass, mass * mass]));
        if mass == 0.0 {
            return Self { shells: Vec::new(), shot_noise: 0.0 };
        }
        let mesh = Mesh::new(world, cells(sides, resolving), sides);
        let (spacing, volume) = (mesh.spacing(), sides.iter().product::<f64>());
        // Neither mesh has its planes on those of a lattice, where cloud-in-cell has its kinks.
        let [mut modes, later] = [0.25, 0.75].map(|shift| {
            let position = |index| std::array::from_fn(|k| particle(index).0[k] + shift * spacing[k]);
            let (contrast, _) =
                Placement::new(world, &mesh, count, position).deposit(world, |i| particle(i).1);
            contrast.into_modes(world)
        });
        modes.combine(&later, |wave, own, later| {
            let lag = 0.5 * dot(wave.vector, spacing);
            (own + later * Complex::new(cos(lag), sin(lag))) * (0.5 / wave.window)
        });

        let [longest, coarsest] = [sides, spacing].map(|lengths| lengths.into_iter().fold(0.0, f64::max));
        let shell_count = (0.5 * longest / coarsest - 0.499) as usize;
        let mut sums = vec![<[ExactSum; 4]>::default(); shell_count];
        modes.for_each(|wave, value| {
            let k = norm(wave.vector);
            let shell = ((k * longest / TAU).round() as usize).checked_sub(1);
            if let Some(sums) = shell.and_then(|shell| sums.get_mut(shell)) {
                let terms = [1.0, k, value.norm_sqr(), expected(k)];
                sums.iter_mut()
                    .zip(terms)
                    .for_each(|(sum, term)| sum.add(f64::from(wave.multiplicity) * term));
            }
        });
        let shells = sums.into_iter().map(|sums| {
            let [modes, k, squares, expected] = ExactSum::totals(world, sums);
            Shell {
                k: k / modes,
                power: volume * squares / modes,
                modes: modes as u64,
                expected: expected / modes,
            }
        });
        Self { shells: shells.collect(), shot_noise: volume * squares / (mass * mass) }
    }
}

#[cfg(test)]
mod tests {
    use sphs_particles::Random;

    use super::*;

    #[test]
    fn the_mesh_fits_lattices_of_any_shape() {
        assert_eq!(cells([7.0; 3], 33 * 33 * 33), [66; 3]);
        assert_eq!(cells([3.0, 1.0, 2.0], 6000), [60, 20, 40]);
        assert_eq!(cells([1.0, 1e-6, 1.0], 900), [60, 2, 60]);
        assert_eq!(cells([1.0; 3], 1), [2; 3]);
    }

    #[test]
    fn the_spectrum_is_that_of_a_direct_sum() {
        let (sides, mut random) = ([3.0, 2.0, 2.0], Random::new(1, 0));
        let draw = |_| (sides.map(|side| side * random.uniform()), 1.0 + 3.0 * random.uniform());
        let particles: Vec<(Vector, f64)> = (0..768).map(draw).collect();
        let found = PowerSpectrum::measure(&World::alone(), sides, 768, 768, |i| particles[i], |k| 2.0 * k);
        assert_eq!(found.shells.len(), 11);

        let mass: f64 = particles.iter().map(|(_, mass)| mass).sum();
        let mut sums = [[0.0; 3]; 12];
        for number in (0..23 * 23 * 23).map(|n| [n / 529, n / 23 % 23, n % 23]) {
            let k: Vector = std::array::from_fn(|axis| TAU * f64::from(number[axis] - 11) / sides[axis]);
            let Some(sums) = sums.get_mut((norm(k) * 3.0 / TAU).round() as usize) else { continue };
            let terms =
                particles.iter().map(|&(x, m)| Complex::new(cos(dot(k, x)), sin(dot(k, x))) * m / mass);
            *sums = [sums[0] + 1.0, sums[1] + norm(k), sums[2] + 12.0 * terms.sum::<Complex>().norm_sqr()];
        }
        for (shell, [modes, k, power]) in found.shells.iter().zip(&sums[1..]) {
            assert_eq!(shell.modes as f64, *modes);
            assert!((shell.k - k / modes).abs() < 1e-9 && (shell.expected - 2.0 * shell.k).abs() < 1e-9);
            // The strongest alias that is left has a ninth of the amplitude. Among random particles it adds
            // to the power in quadrature, by 1.2% at most, and the rest of the limit is for its scatter.
            assert!((shell.power * modes / power - 1.0).abs() < 0.02, "{shell:?} for {}", power / modes);
        }
        let squares: f64 = particles.iter().map(|(_, mass)| mass * mass).sum();
        assert!((found.shot_noise * mass * mass / (12.0 * squares) - 1.0).abs() < 1e-12);
    }
}
