//! Functions that give the same bits on every machine.
//!
//! Those of `f32` and `f64` call the system's C library, whose last bit differs between versions and processors.
//! These are pure Rust. `clippy.toml` forbids the others wherever a result depends on them.

pub use libm::{atan2, cbrt, cos, erfc, exp, expf, hypot, log as ln, sin};

/// xʸ for x ≥ 0 and y ≠ 0, to about 1e-16 |y ln x|. That is twice as fast as a power rounded to the last bit.
#[inline]
pub fn pow(x: f64, y: f64) -> f64 {
    exp(y * ln(x))
}

/// x^⅔ for a normal x > 0, to a few units of the last place and several times as fast as [`pow`].
#[inline]
pub fn two_thirds_power(x: f64) -> f64 {
    // The bits of a float are nearly its logarithm, so y starts as x^(−⅓) to 4%. Each step raises that error to its
    // fourth power.
    let mut y = f64::from_bits(0x553E_F0FF_289D_D796 - x.to_bits() / 3);
    for _ in 0..2 {
        let e = 1.0 - (x * y) * (y * y);
        y += (y * e) * (1.0 / 3.0 + e * (2.0 / 9.0 + e * (14.0 / 81.0)));
    }
    x * y
}

/// The first length from `least` on that has no prime factor above 7, and so has a fast Fourier transform.
pub fn fast_size(least: usize) -> usize {
    let without = |mut size: usize, prime: usize| {
        while size.is_multiple_of(prime) {
            size /= prime;
        }
        size
    };
    let is_fast = |&size: &usize| [2, 3, 5, 7].into_iter().fold(size, without) == 1;
    (least.max(1)..).find(is_fast).expect("a power of two follows")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn powers_agree_with_exact_ones() {
        for (x, y, exact) in [(8.0, 2.0 / 3.0, 4.0), (1e-30, 0.4, 1e-12), (0.25, -2.5, 32.0), (1.0, 0.7, 1.0)]
        {
            assert!((pow(x, y) / exact - 1.0).abs() < 1e-14, "{x}^{y}");
        }
        assert_eq!(pow(0.0, 3.5), 0.0);
    }

    #[test]
    fn fast_sizes_have_no_prime_factor_above_seven() {
        assert_eq!([0, 7, 11, 13, 121, 1001].map(fast_size), [1, 7, 12, 14, 125, 1008]);
    }

    #[test]
    fn the_two_thirds_power_of_a_cube_is_a_square() {
        for root in (1..3000).flat_map(|k| [1e-90, 1e-3, 1e90].map(|scale| scale * f64::from(k))) {
            assert!((two_thirds_power(root * root * root) / (root * root) - 1.0).abs() < 1e-15, "{root}");
        }
    }
}
