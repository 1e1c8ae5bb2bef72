//! Kernel sums over particles and their periodic images at the pixels of a window.
//!
//! The kernel is W ∝ (1 − r²/h²)⁸ whichever one the run used. It is within 5% as wide as HOCT4 for the
//! same support, and its integral along a line has a closed form. On SPH maps see Price (2007), PASA 24, 159.

use std::f64::consts::PI;

use sphs_particles::Vector;

use super::pyramid::Pyramid;
use super::window::Window;

/// Makes (1 − q²)^8.5 integrate to one over the unit disc.
const COLUMN_NORM: f64 = 9.5 / PI;
/// The same for (1 − q²)⁸ over the unit ball; the divisor is the integral of (1 − z²)⁸ from −1 to 1.
const VOLUME_NORM: f64 = COLUMN_NORM / (65_536.0 / 109_395.0);

/// In pixels. A narrower kernel could fall between them.
const LEAST_RADIUS: f64 = 3.0;
/// The images of a kernel that reaches over this many periods add up to a constant, to better than 1e-3.
const FLAT_BEYOND_PERIODS: f64 = 3.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Sight {
    /// The sums in the plane through the window's centre.
    Slice,
    /// Their integrals along the line of sight, over one period if there is one.
    Projection,
}

/// Σ amount · W for `N` amounts at once.
pub struct Raster<const N: usize> {
    window: Window,
    sight: Sight,
    pixels: [f64; 2],
    pixel_size: [f64; 2],
    /// In pixels, as is `widest`; infinite in open space.
    periods: [f64; 2],
    widest: [f64; 2],
    pyramid: Pyramid<N>,
}

impl<const N: usize> Raster<N> {
    pub fn new(window: Window, sight: Sight, pixels: [usize; 2]) -> Self {
        let pixel_size = [0, 1].map(|k| window.size[k] / pixels[k] as f64);
        let periods =
            [0, 1].map(|k| window.periods().map_or(f64::INFINITY, |sides| sides[k] / pixel_size[k]));
        let widest = periods.map(|period| FLAT_BEYOND_PERIODS * period);
        let pyramid = Pyramid::new(pixels, widest);
        Self { window, sight, pixels: pixels.map(|count| count as f64), pixel_size, periods, widest, pyramid }
    }

    /// Adds a particle, unless one of its values is not finite.
    pub fn add(&mut self, position: Vector, support: f64, amounts: [f64; N]) {
        let offset = self.window.offset(position);
        let finite = offset.iter().chain(&amounts).all(|value| value.is_finite());
        if !(finite && support > 0.0 && support.is_finite()) {
            return;
        }
        let column = |t: f64| eighth_power(t) * t.sqrt();
        let period = self.window.periods().map_or(f64::INFINITY, |sides| sides[2]);
        if self.sight == Sight::Projection {
            self.add_in_plane(offset, support, 1.0, amounts.map(|amount| amount * COLUMN_NORM), column);
        } else if support >= FLAT_BEYOND_PERIODS * period {
            self.add_in_plane(
                offset,
                support,
                1.0,
                amounts.map(|amount| amount * COLUMN_NORM / period),
                column,
            );
        } else if offset[2].abs() < support {
            let amounts = amounts.map(|amount| amount * VOLUME_NORM / support);
            for depth in images(offset[2], period, -support, support) {
                let height = 1.0 - (depth / support).powi(2);
                self.add_in_plane(offset, support, height.max(0.0), amounts, eighth_power);
            }
        }
    }

    fn add_in_plane(
        &mut self,
        offset: Vector,
        support: f64,
        height: f64,
        amounts: [f64; N],
        shape: impl Fn(f64) -> f64 + Copy,
    ) {
        // Rescaling a kernel along one axis changes neither its integral nor its profile along the others.
        let radii = [0, 1].map(|k| (support / self.pixel_size[k]).min(self.widest[k]).max(LEAST_RADIUS));
        let footprint = self.pyramid.footprint(radii);
        let [width, length] = [0, 1].map(|k| footprint.radii[k] * self.pixel_size[k]);
        let amounts = amounts.map(|amount| amount / width / length);
        let [columns, rows] = [0, 1].map(|k| {
            let place = offset[k] / self.pixel_size[k] + self.pixels[k] / 2.0;
            images(place, self.periods[k], -footprint.reach[k], self.pixels[k] + footprint.reach[k])
        });
        for y in rows {
            for x in columns.clone() {
                self.pyramid.add(footprint, [x, y], height, amounts, shape);
            }
        }
    }

    /// The sums at the middle of each pixel, in rows from the bottom up.
    pub fn finish(self) -> Vec<[f64; N]> {
        self.pyramid.flatten()
    }
}

fn eighth_power(t: f64) -> f64 {
    let fourth = (t * t) * (t * t);
    fourth * fourth
}

/// The images of `place` from `low` to `high`. The period is infinite in open space.
fn images(place: f64, period: f64, low: f64, high: f64) -> impl Iterator<Item = f64> + Clone {
    let first = if period.is_finite() { place + ((low - place) / period).ceil() * period } else { place };
    // More than the widest kernel has, so that not even rounding at absurd sizes can make this endless.
    let most = 4 * FLAT_BEYOND_PERIODS as usize;
    let all = std::iter::successors(Some(first), move |image| Some(image + period));
    all.take(most).take_while(move |image| (low..high).contains(image))
}

#[cfg(test)]
mod tests {
    use sphs_particles::{Random, Space};

    use super::*;

    const PIXELS: [usize; 2] = [61, 40];

    fn window(space: Space, size: [f64; 2]) -> Window {
        Window { axes: [0, 1, 2], centre: [0.3, 0.1, 0.02], size, space }
    }

    /// The plain sum over images, with the norm found by quadrature.
    fn direct_sum(at: Vector, particles: &[(Vector, f64)], sides: Vector, norm: f64) -> f64 {
        let mut sum = 0.0;
        for &(position, support) in particles {
            let [xs, ys, zs] = [0, 1, 2].map(|k| {
                let most = (support / sides[k]) as i32 + 2;
                let distances =
                    (-most..=most).map(|n| (position[k] + f64::from(n) * sides[k] - at[k]) / support);
                distances.map(|q| q * q).filter(|&square| square < 1.0).collect::<Vec<_>>()
            });
            for (x, y) in xs.iter().flat_map(|x| ys.iter().map(move |y| (x, y))) {
                sum += zs.iter().map(|z| (1.0 - x - y - z).max(0.0).powi(8)).sum::<f64>() / support.powi(3);
            }
        }
        sum / norm
    }

    #[test]
    fn a_slice_is_the_direct_sum_over_images_in_boxes_of_any_shape() {
        let shell = |q: f64| 4.0 * PI * q * q * (1.0 - q * q).powi(8) * 1e-3;
        let norm: f64 = (0..1000).map(|step| shell((f64::from(step) + 0.5) * 1e-3)).sum();
        for sides in [[1.0, 0.7, 0.6], [1.0, 0.7, 0.1], [1.0, 0.7, 0.02], [1.0, 0.02, 0.02]] {
            let mut random = Random::new(1, 0);
            let particles: Vec<_> = (0..30)
                .map(|_| (sides.map(|side| side * random.uniform()), 0.08 + 0.6 * random.uniform()))
                .collect();
            let window = window(Space::Periodic(sides), [sides[0], sides[1]]);
            let mut raster = Raster::new(window, Sight::Slice, PIXELS);
            particles.iter().for_each(|&(position, support)| raster.add(position, support, [1.0]));
            let sums = raster.finish();
            let peak = sums.iter().map(|sum| sum[0]).fold(0.0, f64::max);
            for (index, [sum]) in sums.into_iter().enumerate().step_by(7) {
                let pixel = [index % PIXELS[0], index / PIXELS[0]];
                let [x, y] = [0, 1].map(|k| {
                    window.centre[k] + sides[k] * ((pixel[k] as f64 + 0.5) / PIXELS[k] as f64 - 0.5)
                });
                let expected =
                    direct_sum(window.space.wrap([x, y, window.centre[2]]), &particles, sides, norm);
                assert!(
                    (sum - expected).abs() < 0.01 * peak,
                    "{sides:?} at {pixel:?}: {sum}, not {expected}"
                );
            }
        }
    }

    #[test]
    fn a_periodic_projection_holds_the_mass_whatever_the_support() {
        for support in [1e-30, 1e-3, 0.05, 0.3, 2.0, 1e30] {
            let mut raster =
                Raster::new(window(Space::Periodic([1.0, 0.5, 3.0]), [1.0, 0.5]), Sight::Projection, PIXELS);
            raster.add([0.79, -7.16, 1.0], support, [2e33]);
            let sums = raster.finish();
            let mass = sums.iter().map(|sum| sum[0]).sum::<f64>() * 0.5 / sums.len() as f64;
            assert!((mass / 2e33 - 1.0).abs() < 5e-3, "support {support}: {mass}");
        }
    }

    #[test]
    fn odd_particles_and_those_out_of_sight_add_nothing() {
        let mut raster = Raster::new(window(Space::Open, [1.0, 1.0]), Sight::Slice, PIXELS);
        for support in [0.0, -1.0, f64::NAN, f64::INFINITY] {
            raster.add([0.3, 0.1, 0.02], support, [1.0]);
        }
        raster.add([0.3, 0.1, 0.02], 0.1, [f64::NAN]);
        for position in [[f64::NAN, 0.0, 0.0], [1e308, 0.0, 0.0], [0.3, -1e20, 0.0], [0.3, 0.1, 0.13]] {
            raster.add(position, 0.1, [1.0]);
        }
        assert!(raster.finish().iter().all(|&[sum]| sum == 0.0));
    }
}
