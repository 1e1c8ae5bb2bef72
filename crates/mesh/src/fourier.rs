//! Fourier transforms along one axis of an array, in place and not normalised.
//!
//! The scalar planner gives the same bits with any instruction set. Its twiddle factors come from the system's
//! sine and cosine in f64, whose last bit may vary, but that is lost in rounding them to f32.

use std::sync::Arc;

use rayon::prelude::*;
use rustfft::num_complex::Complex32;
use rustfft::{Fft, FftDirection, FftPlannerScalar};

/// A complex number as it is stored, or two real ones.
pub(crate) type Pair = [f32; 2];

/// Lines across the rows are gathered this many at a time, to use whole cache lines.
const LINES: usize = 16;

/// Transforms of one length and direction.
pub(crate) struct Transform(Arc<dyn Fft<f32>>);

/// A thread's space for some lines.
struct Lines {
    values: Vec<Complex32>,
    scratch: Vec<Complex32>,
}

impl Transform {
    pub fn new(length: usize, direction: FftDirection) -> Self {
        Self(FftPlannerScalar::new().plan_fft(length, direction))
    }

    fn lines(&self, count: usize) -> Lines {
        let zeros = |count| vec![Complex32::ZERO; count];
        Lines { values: zeros(count * self.0.len()), scratch: zeros(self.0.get_inplace_scratch_len()) }
    }

    /// Transforms the columns of a matrix.
    pub fn columns(&self, matrix: &mut [Pair]) {
        const STRIP: usize = 16 * LINES;
        let length = self.0.len();
        let width = matrix.len() / length;
        let mut strips: Vec<Vec<&mut [Pair]>> = (0..width.div_ceil(STRIP)).map(|_| Vec::new()).collect();
        for row in matrix.chunks_mut(width.max(1)) {
            strips.iter_mut().zip(row.chunks_mut(STRIP)).for_each(|(strip, part)| strip.push(part));
        }
        let transform_strip = |Lines { values, scratch }: &mut Lines, mut rows: Vec<&mut [Pair]>| {
            let width = rows[0].len();
            for first in (0..width).step_by(LINES) {
                let columns = first..width.min(first + LINES);
                let values = &mut values[..columns.len() * length];
                for (i, row) in rows.iter().enumerate() {
                    for (line, &[re, im]) in row[columns.clone()].iter().enumerate() {
                        values[line * length + i] = Complex32::new(re, im);
                    }
                }
                self.0.process_with_scratch(values, scratch);
                for (i, row) in rows.iter_mut().enumerate() {
                    for (line, pair) in row[columns.clone()].iter_mut().enumerate() {
                        *pair = [values[line * length + i].re, values[line * length + i].im];
                    }
                }
            }
        };
        strips.into_par_iter().for_each_init(|| self.lines(LINES), transform_strip);
    }

    /// Does `work` on the rows of a plane two at a time. An odd one out is paired with zeros.
    fn in_pairs(&self, plane: &mut [Pair], work: impl Fn(&mut [Pair], &mut [Pair], &mut Lines)) {
        let (half, mut lines) = (self.0.len() / 2 + 1, self.lines(1));
        for rows in plane.chunks_mut(2 * half) {
            match rows.split_at_mut(half) {
                (first, []) => work(first, &mut vec![[0.0; 2]; half], &mut lines),
                (first, second) => work(first, second, &mut lines),
            }
        }
    }

    /// Turns the real rows of a plane into their modes, times `factor`. Two rows make one complex line.
    pub fn real_rows(&self, plane: &mut [Pair], factor: f32) {
        self.in_pairs(plane, |first, second, Lines { values, scratch }| {
            let pairs = first.as_flattened().iter().zip(second.as_flattened());
            values.iter_mut().zip(pairs).for_each(|(value, (&re, &im))| *value = Complex32::new(re, im));
            self.0.process_with_scratch(values, scratch);
            for (k, (first, second)) in first.iter_mut().zip(second).enumerate() {
                let (up, down) = (values[k], values[if k == 0 { 0 } else { values.len() - k }]);
                *first = [up.re + down.re, up.im - down.im].map(|x| 0.5 * factor * x);
                *second = [up.im + down.im, down.re - up.re].map(|x| 0.5 * factor * x);
            }
        });
    }

    /// Turns the modes of the rows of a plane into real rows.
    pub fn rows_to_real(&self, plane: &mut [Pair]) {
        self.in_pairs(plane, |first, second, Lines { values, scratch }| {
            let length = values.len();
            for (k, (a, b)) in first.iter().zip(&*second).enumerate() {
                if k == 0 || 2 * k == length {
                    values[k] = Complex32::new(a[0], b[0]);
                } else {
                    values[k] = Complex32::new(a[0] - b[1], a[1] + b[0]);
                    values[length - k] = Complex32::new(a[0] + b[1], b[0] - a[1]);
                }
            }
            self.0.process_with_scratch(values, scratch);
            let pairs = first.as_flattened_mut().iter_mut().zip(second.as_flattened_mut());
            pairs.zip(values).for_each(|((re, im), value)| (*re, *im) = (value.re, value.im));
        });
    }
}

#[cfg(test)]
mod tests {
    use sphs_particles::math::{cos, fast_size, sin};

    /// So any library whose sine and cosine are good to two units of the last place gives the same f32.
    #[test]
    fn no_twiddle_factor_is_near_a_tie_in_rounding() {
        for length in (1..=8192).filter(|&length| length <= 1024 || fast_size(length) == length) {
            for index in 0..length {
                let angle = -2.0 * std::f64::consts::PI / length as f64 * index as f64;
                for factor in [sin(angle), cos(angle)] {
                    let dropped = factor.to_bits() & ((1 << 29) - 1);
                    assert!(dropped.abs_diff(1 << 28) > 3, "{index} of {length}");
                }
            }
        }
    }
}
