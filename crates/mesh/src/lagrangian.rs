//! Lagrangian perturbations of a lattice in the unit cube, to second order (Scoccimarro 1998, MNRAS 299, 1097).
//!
//! With ∇²φ = δ, the first displacement is −∇φ. The second follows in the same way from the source
//! ½ [(∇²φ)² − Σ (∂ᵢ∂ⱼφ)²]. The mesh is twice as fine as the lattice, so these squares have no aliases.

use std::array::from_fn;
use std::f64::consts::TAU;
use std::ops::Range;

use sphs_domain::World;
use sphs_particles::math::{cos, ln, sin};
use sphs_particles::{Random, Vector};

use crate::modes::dot;
use crate::{Complex, Field, Mesh, Modes, Wave};

/// Random coefficients with a mean square of 1, which depend on the seed and the wave alone.
#[derive(Clone, Copy, Debug)]
pub struct WhiteNoise {
    /// Each gives other coefficients.
    pub seed: u64,
    /// Whether all have the size 1. Otherwise they are Gaussian, with the same phases.
    pub fixed_amplitudes: bool,
}

fn turned(angle: f64) -> Complex {
    Complex::new(cos(angle), sin(angle))
}

impl WhiteNoise {
    /// That of the wave with these periods along the sides. The opposite wave has its conjugate.
    pub fn mode(self, number: [i64; 3]) -> Complex {
        let sign = if number < [0; 3] { -1 } else { 1 };
        let index = number.into_iter().fold(0, |index, n| (index << 21) + sign * n);
        let mut random = Random::new(self.seed, index as u64);
        let phase = turned(sign as f64 * TAU * random.uniform());
        if self.fixed_amplitudes { phase } else { phase * (-ln(1.0 - random.uniform())).sqrt() }
    }
}

/// A site with its displacements.
#[derive(Clone, Copy, Debug)]
pub struct Displaced {
    /// Where it is without them.
    pub site: Vector,
    /// Zel'dovich's.
    pub first: Vector,
    /// That of second order, but for its factor of growth, which is 3/7 in Einstein-de Sitter.
    pub second: Vector,
}

/// Some sites of one cubic lattice, or of two that are staggered by half a spacing along each axis.
pub struct Displacements {
    resolution: usize,
    /// Their numbers within each lattice, which run fastest along z.
    sites: Range<u64>,
    /// For each order and axis, the sites of one lattice after those of the other.
    values: [[Vec<f32>; 3]; 2],
}

impl Displacements {
    /// For the density contrast with these coefficients, of which those below the lattice's Nyquist frequency
    /// along each axis are used. `resolution` is the sites along a side, at most 8192.
    pub fn new(
        world: &World,
        resolution: usize,
        lattices: usize,
        sites: Range<u64>,
        contrast: impl Fn([i64; 3]) -> Complex + Sync,
    ) -> Self {
        let mesh = Mesh::new(world, [2 * resolution; 3], [1.0; 3]);
        let is_resolved =
            |wave: Wave| wave.number != [0; 3] && wave.number.iter().all(|n| 2 * n.abs() < resolution as i64);
        let contrast = Modes::new(&mesh, |wave| match is_resolved(wave) {
            true => contrast(wave.number) * turned(dot(wave.vector, site(resolution, [0; 3]))),
            false => Complex::ZERO,
        });
        // The second derivatives of φ and of its like are δ_k times kᵢ kⱼ/k², and their −∇ is δ_k times i k/k².
        let derived = |source: &Modes<'_>, factor: &(dyn Fn(Vector) -> Complex + Sync)| -> Field<'_> {
            let mut modes = Modes { mesh: &mesh, values: source.values.clone() };
            modes.change(|wave, value| match is_resolved(wave) {
                true => value * factor(wave.vector) / dot(wave.vector, wave.vector),
                false => Complex::ZERO,
            });
            modes.into_field(world)
        };

        let mut source = Field::new(&mesh, |_| 0.0);
        source.combine(&contrast.clone().into_field(world), |_, contrast| 0.5 * contrast * contrast);
        for (i, j) in [(0, 0), (1, 1), (2, 2), (0, 1), (0, 2), (1, 2)] {
            let (tide, weight) =
                (derived(&contrast, &|k| (k[i] * k[j]).into()), if i == j { 0.5 } else { 1.0 });
            source.combine(&tide, |sum, tide| sum - weight * tide * tide);
        }

        let of_lattice = |lattice| sites.clone().map(move |number| point(resolution, lattice, number));
        let points: Vec<_> = (0..lattices).flat_map(of_lattice).collect();
        let values = [contrast, source.into_modes(world)].map(|source| {
            from_fn(|axis| derived(&source, &|k| Complex::new(0.0, k[axis])).values_at(world, &points))
        });
        Self { resolution, sites, values }
    }

    /// One of the sites that were asked for.
    #[inline]
    pub fn at(&self, lattice: usize, number: u64) -> Displaced {
        let Range { start, end } = self.sites;
        let index = (lattice as u64 * (end - start) + number - start) as usize;
        let [first, second] = self.values.each_ref().map(|axes| from_fn(|axis| axes[axis][index].into()));
        Displaced { site: site(self.resolution, point(self.resolution, lattice, number)), first, second }
    }
}

/// The point of the mesh that stands for a site.
#[inline]
fn point(resolution: usize, lattice: usize, number: u64) -> [usize; 3] {
    let number = number as usize;
    [number / resolution / resolution, number / resolution, number].map(|n| 2 * (n % resolution) + lattice)
}

/// Sites keep off the planes of a mesh that fits the lattice, where cloud-in-cell has its kinks.
#[inline]
fn site(resolution: usize, point: [usize; 3]) -> Vector {
    point.map(|n| (n as f64 + 0.5) / (2 * resolution) as f64)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn displaced(resolution: usize, contrast: impl Fn([i64; 3]) -> Complex + Sync) -> Vec<Displaced> {
        let sites = 0..resolution.pow(3) as u64;
        let all = Displacements::new(&World::alone(), resolution, 2, sites.clone(), contrast);
        sites.flat_map(|number| [0, 1].map(|lattice| all.at(lattice, number))).collect()
    }

    /// δ = A cos k·q + B cos l·q has the source A B sin²θ cos k·q cos l·q, at the angle θ between the waves.
    #[test]
    fn two_crossed_waves_have_their_closed_form() {
        let (numbers, amplitudes) = ([[1, 2, 0], [-1, 1, 2]], [0.3, 0.2]);
        let contrast = |number: [i64; 3]| {
            let wave = numbers.iter().position(|&own| own == number || own == number.map(|n| -n));
            wave.map_or(0.0, |wave| 0.5 * amplitudes[wave]).into()
        };
        let [k, l] = numbers.map(|number| number.map(|n| TAU * n as f64));
        let strength =
            0.5 * amplitudes[0] * amplitudes[1] * (1.0 - dot(k, l).powi(2) / dot(k, k) / dot(l, l));
        let [sum, difference] = [1.0, -1.0].map(|sign| from_fn(|axis| k[axis] + sign * l[axis]));
        for Displaced { site, first, second } in [8, 9].into_iter().flat_map(|n| displaced(n, contrast)) {
            for axis in 0..3 {
                let of_cosine = |k: Vector| -k[axis] / dot(k, k) * sin(dot(k, site));
                assert!(
                    (first[axis] - amplitudes[0] * of_cosine(k) - amplitudes[1] * of_cosine(l)).abs() < 1e-7
                );
                assert!((second[axis] - strength * (of_cosine(sum) + of_cosine(difference))).abs() < 1e-8);
            }
        }
    }

    #[test]
    fn white_noise_is_real_and_gaussian() {
        let noise = WhiteNoise { seed: 3, fixed_amplitudes: false };
        let numbers = (0..64_000).map(|n| [1 + n / 1600, n / 40 % 40 - 20, n % 40 - 20]);
        assert!(numbers.clone().all(|number| noise.mode(number.map(|n| -n)) == noise.mode(number).conj()));
        let mean = |of: fn(Complex) -> f64| numbers.clone().map(|n| of(noise.mode(n))).sum::<f64>() / 64e3;
        // Four standard errors. |z|² is exponential, so |z|⁴ has the mean 2 and the variance 20.
        let limit = 4.0 / 64e3f64.sqrt();
        assert!(mean(|z| z.re).abs() < limit && mean(|z| (z * z).re).abs() < limit);
        assert!((mean(|z| z.norm_sqr()) - 1.0).abs() < limit);
        assert!((mean(|z| z.norm_sqr().powi(2)) - 2.0).abs() < limit * 20f64.sqrt());
    }
}
