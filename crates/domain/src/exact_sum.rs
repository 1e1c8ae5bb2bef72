//! Sums of floating-point numbers that do not depend on the order of their terms.
//!
//! The total is kept as one long fixed-point number that spans the range of f64 (Kulisch 2008).

use rayon::prelude::*;

use crate::World;

const DIGIT_BITS: usize = 32;
const DIGITS: usize = 68;

/// A sum without rounding. It takes up to 2⁴² terms on a rank.
#[derive(Clone, Debug)]
pub struct ExactSum {
    /// Digit k counts in units of 2^(32 k − 1074), and may exceed 32 bits until carried.
    digits: [i128; DIGITS],
}

impl Default for ExactSum {
    fn default() -> Self {
        Self { digits: [0; DIGITS] }
    }
}

impl ExactSum {
    /// Adds a finite number.
    #[inline]
    pub fn add(&mut self, term: f64) {
        let bits = term.to_bits();
        let exponent = (bits >> 52 & 0x7ff) as usize;
        let mantissa = bits & ((1 << 52) - 1) | u64::from(exponent > 0) << 52;
        let shift = exponent.max(1) - 1;
        let factor = (1 - 2 * (bits >> 63) as i64) << (shift % DIGIT_BITS);
        self.digits[shift / DIGIT_BITS] += i128::from(mantissa as i64) * i128::from(factor);
    }

    /// Adds another sum.
    pub fn merge(&mut self, other: &Self) {
        self.digits.iter_mut().zip(other.digits).for_each(|(digit, other)| *digit += other);
    }

    /// Leaves every digit but the last in 0..2³².
    fn carry(&mut self) {
        for k in 0..DIGITS - 1 {
            self.digits[k + 1] += self.digits[k] >> DIGIT_BITS;
            self.digits[k] &= (1 << DIGIT_BITS) - 1;
        }
    }

    /// A few numbers, ascending in size, whose exact sum this is. They do not depend on how it came about.
    pub fn parts(mut self) -> Vec<f64> {
        self.carry();
        if self.digits[DIGITS - 1] < 0 {
            let opposite = Self { digits: self.digits.map(|digit| -digit) };
            return opposite.parts().into_iter().map(|part| -part).collect();
        }
        let unit = |k: usize| (k * DIGIT_BITS) as i32 - 1074;
        let terms = self.digits.iter().enumerate().filter(|&(_, &digit)| digit != 0);
        terms
            .map(|(k, &digit)| digit as f64 * 2f64.powi(unit(k) / 2) * 2f64.powi(unit(k) - unit(k) / 2))
            .collect()
    }

    fn value(self) -> f64 {
        self.parts().into_iter().fold(0.0, |sum, part| sum + part)
    }

    /// The sums of some columns of terms, over all ranks.
    pub fn of<const N: usize>(world: &World, rows: impl ParallelIterator<Item = [f64; N]>) -> [f64; N] {
        // Boxed, so that the fold does not copy the long sums for every row.
        let zeros = || Box::new(std::array::from_fn::<_, N, _>(|_| Self::default()));
        let sums = rows.fold(zeros, |mut sums, terms| {
            sums.iter_mut().zip(terms).for_each(|(sum, term)| sum.add(term));
            sums
        });
        let sums = sums.reduce(zeros, |mut sums, others| {
            sums.iter_mut().zip(others.iter()).for_each(|(sum, other)| sum.merge(other));
            sums
        });
        Self::totals(world, *sums)
    }

    /// The total of each sum over all ranks.
    pub fn totals<const N: usize>(world: &World, sums: [Self; N]) -> [f64; N] {
        Self::merged(world, sums).map(Self::value)
    }

    /// The same, before it is rounded.
    pub fn merged<const N: usize>(world: &World, mut sums: [Self; N]) -> [Self; N] {
        sums.iter_mut().for_each(Self::carry);
        let mut digits = sums.map(|sum| sum.digits.map(|digit| digit as i64));
        world.sum_each(digits.as_flattened_mut());
        digits.map(|digits| Self { digits: digits.map(i128::from) })
    }
}

#[cfg(test)]
mod tests {
    use sphs_particles::Random;

    use super::*;

    fn sum(terms: impl IntoIterator<Item = f64>) -> f64 {
        let mut sum = ExactSum::default();
        terms.into_iter().for_each(|term| sum.add(term));
        ExactSum::totals(&World::alone(), [sum])[0]
    }

    #[test]
    fn nothing_is_lost_beside_large_terms() {
        assert_eq!(sum([1e300, 1.5, -1e300, -4.0]), -2.5);
        for term in [5e-324, -1e-310, 0.1, f64::MAX, 0.0] {
            assert_eq!(sum([term]), term);
        }
    }

    #[test]
    fn a_sum_goes_on_from_its_parts() {
        let mut first = ExactSum::default();
        [-1e300, 0.1, -1e-300].into_iter().for_each(|term| first.add(term));
        assert_eq!(sum(first.parts().into_iter().chain([1e300, -0.1])), -1e-300);
    }

    #[test]
    fn order_does_not_matter() {
        let mut random = Random::new(1, 0);
        let terms: Vec<f64> =
            (0..1000).map(|_| random.normal() * sphs_particles::math::exp(20.0 * random.normal())).collect();
        assert_eq!(sum(terms.iter().copied()), sum(terms.iter().rev().copied()));
        assert!((sum(terms.iter().copied()) / terms.iter().sum::<f64>() - 1.0).abs() < 1e-12);
    }
}
