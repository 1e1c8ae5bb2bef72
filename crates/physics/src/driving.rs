//! A random force on large scales that keeps gas turbulent (Eswaran & Pope 1988; Federrath et al. 2010).
//!
//! Each Fourier mode is an Ornstein-Uhlenbeck process. It is sampled at even times and joined by straight lines, so
//! the force is a function of the seed and the time, whatever the steps. A resumed run draws the samples again.

use std::array::from_fn;
use std::f64::consts::TAU;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use sphs_particles::math::{cos, exp, sin};
use sphs_particles::{Random, Vector, norm};

/// No mode has more waves along the longest side of the box.
pub const MOST_WAVES: usize = 16;

/// Between samples the variance dips, by a third of the inverse of this on average.
const SAMPLES_PER_CORRELATION_TIME: f64 = 32.0;

/// How the force is shared among the modes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Spectrum {
    /// A mode's mean square force peaks in the middle of the band, and falls to zero at its ends.
    #[default]
    Parabolic,
    /// It is the same for all modes of the band, ends included.
    Flat,
}

/// The waves that are driven. Of a wave vector and its opposite, one stands for both.
#[derive(Clone, Debug, PartialEq)]
pub struct Modes {
    /// Of each, the waves along each side of the box, its direction, and its share of the mean square force.
    modes: Vec<([i32; 3], Vector, f64)>,
}

impl Modes {
    /// Those whose wavenumber, in 2π over the longest side, is in the `band`. Nothing if there is none.
    pub fn within([low, high]: [f64; 2], spectrum: Spectrum, sides: Vector) -> Option<Self> {
        let (longest, most) = (sides.into_iter().fold(0.0, f64::max), MOST_WAVES as i32);
        let all =
            (0..=most).flat_map(|x| (-most..=most).flat_map(move |y| (-most..=most).map(move |z| [x, y, z])));
        let weigh = |waves: [i32; 3]| {
            let vector: Vector = from_fn(|k| f64::from(waves[k]) * (longest / sides[k]));
            let k = norm(vector);
            let weight = match spectrum {
                Spectrum::Parabolic => (k - low) * (high - k),
                // Rounding must not drop a mode at an end.
                Spectrum::Flat => f64::from((low - 1e-9..high + 1e-9).contains(&k)),
            };
            (weight > 0.0).then(|| (waves, vector.map(|x| x / k), weight))
        };
        let mut modes: Vec<_> = all.filter(|&waves| waves > [0; 3]).filter_map(weigh).collect();
        let total: f64 = modes.iter().map(|(_, _, weight)| weight).sum();
        modes.iter_mut().for_each(|(_, _, weight)| *weight /= total);
        (!modes.is_empty()).then_some(Self { modes })
    }
}

/// The vectors that multiply a mode's cosine and its sine.
type Coefficients = [Vector; 2];

/// The force as time goes on. Its mean square over space and time is 1.
#[derive(Clone, Debug)]
pub struct Stirrer {
    modes: Modes,
    /// The share of the mean square force that is free of divergence.
    solenoidal_share: f64,
    seed: u64,
    /// The number of the earlier of the two samples.
    sample: u64,
    samples: [Vec<Coefficients>; 2],
}

impl Stirrer {
    /// At the time 0, when the processes are stationary already.
    pub fn new(modes: Modes, solenoidal_share: f64, seed: u64) -> Self {
        let mut stirrer = Self { modes, solenoidal_share, seed, sample: 0, samples: Default::default() };
        stirrer.samples[0] = stirrer.noise(0);
        stirrer.samples[1] = stirrer.next_sample();
        stirrer
    }

    /// An independent draw of all modes.
    fn noise(&self, sample: u64) -> Vec<Coefficients> {
        // There are two directions across a wave vector, and one along it.
        let (across, along) = ((0.5 * self.solenoidal_share).sqrt(), (1.0 - self.solenoidal_share).sqrt());
        let mut random = Random::new(self.seed, sample);
        let draw = |&(_, direction, weight): &(_, Vector, f64)| {
            from_fn(|_| {
                let white: Vector = from_fn(|_| weight.sqrt() * random.normal());
                let parallel: f64 = (0..3).map(|k| white[k] * direction[k]).sum();
                from_fn(|k| across * white[k] + (along - across) * parallel * direction[k])
            })
        };
        self.modes.modes.iter().map(draw).collect()
    }

    /// The one that follows the earlier sample, by the process's exact law.
    fn next_sample(&self) -> Vec<Coefficients> {
        let kept = exp(-1.0 / SAMPLES_PER_CORRELATION_TIME);
        mix([kept, (1.0 - kept * kept).sqrt()], [&self.samples[0], &self.noise(self.sample + 1)])
    }

    /// The force after this many correlation times, which must not be fewer than last time.
    pub fn pattern_at(&mut self, time: f64) -> Pattern {
        let place = time * SAMPLES_PER_CORRELATION_TIME;
        while self.sample < place as u64 {
            self.samples.swap(0, 1);
            self.sample += 1;
            self.samples[1] = self.next_sample();
        }
        let (later, modes) = (place - self.sample as f64, &self.modes.modes);
        let coefficients = mix([1.0 - later, later], [&self.samples[0], &self.samples[1]]);
        let waves = modes.iter().map(|&(waves, ..)| waves);
        let most_waves = waves.clone().flatten().map(i32::unsigned_abs).max().unwrap_or(0) as usize;
        let places = waves.map(|waves| waves.map(|n| (n + MOST_WAVES as i32) as usize));
        Pattern { modes: places.zip(coefficients).collect(), most_waves }
    }
}

fn mix([a, b]: [f64; 2], [first, second]: [&[Coefficients]; 2]) -> Vec<Coefficients> {
    first.iter().zip(second).map(|(x, y)| from_fn(|i| from_fn(|k| a * x[i][k] + b * y[i][k]))).collect()
}

/// The force at one time.
#[derive(Clone, Debug)]
pub struct Pattern {
    /// Each with its waves along the sides plus [`MOST_WAVES`].
    modes: Vec<([usize; 3], Coefficients)>,
    most_waves: usize,
}

/// The cosine and sine of the sum of two angles.
#[inline]
fn turned([c, s]: [f64; 2], [by_c, by_s]: [f64; 2]) -> [f64; 2] {
    [c * by_c - s * by_s, c * by_s + s * by_c]
}

impl Pattern {
    /// At a position given in sides of the box. It takes one sine and cosine for each axis, and none for a mode.
    pub fn at(&self, position: Vector) -> Vector {
        let mut phases = [[[1.0, 0.0]; 2 * MOST_WAVES + 1]; 3];
        for (phases, x) in phases.iter_mut().zip(position) {
            let first = [cos(TAU * x), sin(TAU * x)];
            for n in 1..=self.most_waves {
                let [c, s] = turned(phases[MOST_WAVES + n - 1], first);
                (phases[MOST_WAVES + n], phases[MOST_WAVES - n]) = ([c, s], [c, -s]);
            }
        }
        let mut force = [0.0; 3];
        for &([x, y, z], [of_cosine, of_sine]) in &self.modes {
            let [c, s] = turned(turned(phases[0][x], phases[1][y]), phases[2][z]);
            for k in 0..3 {
                force[k] += of_cosine[k] * c + of_sine[k] * s;
            }
        }
        force
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const SIDES: Vector = [2.0, 1.0, 2.0];

    fn stirrer(share: f64) -> Stirrer {
        Stirrer::new(Modes::within([1.0, 3.0], Spectrum::Flat, SIDES).unwrap(), share, 7)
    }

    #[test]
    fn a_band_holds_half_the_lattice_points_in_its_shell() {
        let count = |band, spectrum| Modes::within(band, spectrum, [3.0; 3]).map(|modes| modes.modes.len());
        // A sphere of radius 3 holds 123 points, of which 30 are on it, 6 at the radius 1, and one at the centre.
        assert_eq!(count([1.0, 3.0], Spectrum::Flat), Some(61));
        assert_eq!(count([1.0, 3.0], Spectrum::Parabolic), Some(43));
        assert_eq!(count([1.1, 1.3], Spectrum::Flat), None);
    }

    /// The means of f², (∇·f)² and |∇×f|² over some places and times.
    fn mean_squares(share: f64) -> [f64; 3] {
        let (mut stirrer, mut random, mut sums) = (stirrer(share), Random::new(1, 0), [0.0; 3]);
        for time in 0..100 {
            let pattern = stirrer.pattern_at(f64::from(time));
            for _ in 0..100 {
                let place: Vector = from_fn(|_| random.uniform());
                let slopes: [Vector; 3] = from_fn(|axis| {
                    let at =
                        |by: f64| pattern.at(from_fn(|k| place[k] + f64::from(k == axis) * by / SIDES[k]));
                    let (ahead, behind) = (at(1e-5), at(-1e-5));
                    from_fn(|k| (ahead[k] - behind[k]) / 2e-5)
                });
                let curl = from_fn(|k| slopes[(k + 1) % 3][(k + 2) % 3] - slopes[(k + 2) % 3][(k + 1) % 3]);
                let sizes = [norm(pattern.at(place)), (0..3).map(|k| slopes[k][k]).sum(), norm(curl)];
                (0..3).for_each(|k| sums[k] += sizes[k] * sizes[k] / 1e4);
            }
        }
        sums
    }

    #[test]
    fn the_force_has_its_strength_and_its_solenoidal_share() {
        // Some thousands of independent numbers give each mean to about 2%.
        for (share, tolerance) in [(1.0, 1e-12), (0.0, 1e-12), (0.3, 0.03)] {
            let [force, divergence, curl] = mean_squares(share);
            assert!((force - 1.0).abs() < 0.08, "{force}");
            assert!((curl / (curl + divergence) - share).abs() < tolerance, "{curl} and {divergence}");
        }
    }

    #[test]
    fn the_force_forgets_by_a_factor_of_e_in_a_correlation_time() {
        let mut stirrer = stirrer(0.5);
        let mut at = |time: f64| -> Vec<f64> {
            stirrer.pattern_at(time).modes.into_iter().flat_map(|(_, vectors)| vectors.concat()).collect()
        };
        let samples: Vec<_> = (0..200).map(|time| at(f64::from(time))).collect();
        let products = samples.windows(2).flat_map(|pair| pair[0].iter().zip(&pair[1]).map(|(a, b)| a * b));
        let correlation = products.sum::<f64>() / samples.concat().iter().map(|a| a * a).sum::<f64>();
        assert!((correlation - exp(-1.0)).abs() < 0.02, "{correlation}");
    }

    #[test]
    fn the_force_does_not_depend_on_when_it_was_asked_for() {
        let mut often = stirrer(0.5);
        (0..300).for_each(|step| drop(often.pattern_at(0.011 * f64::from(step))));
        let place = [0.1, 0.7, -0.4];
        assert_eq!(often.pattern_at(3.31).at(place), stirrer(0.5).pattern_at(3.31).at(place));
    }
}
