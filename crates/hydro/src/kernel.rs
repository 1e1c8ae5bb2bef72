//! The kernels' shapes f(q), where W = N f(r/h)/h³.
//!
//! HOCT4 and CT are from Read, Hayfield & Agertz (2010), the Wendland functions from Dehnen & Aly
//! (2012). All take p = 1 − q, and give exactly zero where that is not positive.

use fearless_simd::prelude::*;
use sphs_tree::Lanes;

/// A kernel's shape.
pub(crate) trait Shape {
    /// The constant that [`Self::slope`] leaves out, so that loops can apply it once.
    const SLOPE_FACTOR: f32;

    /// f.
    fn value<S: Simd, V: Lanes<S>>(p: V) -> V;

    /// f′ / `SLOPE_FACTOR`.
    fn slope<S: Simd, V: Lanes<S>>(p: V) -> V;

    /// The same as a function of r and 1/h, for a loop that is short of registers.
    #[inline(always)]
    fn held_slope<S: Simd, V: Lanes<S>>(_: S) -> impl Fn(V, V) -> V {
        #[inline(always)]
        |r, inverse_h| Self::slope(one_minus_q(r, inverse_h))
    }

    /// Adds a pair to some sums that start at zero.
    #[inline(always)]
    fn tally<S: Simd, V: Lanes<S>>([value, slope, ..]: &mut [V; 5], p: V) {
        *value += Self::value(p);
        slope.add_product(-p.max(0.0) + 1.0, Self::slope(p));
    }

    /// Σ f, to the bit as if [`Self::value`] were summed, and −Σ q f′.
    #[inline(always)]
    fn totals<S: Simd, V: Lanes<S>>([value, slope, ..]: [V; 5]) -> (V, V) {
        (value, slope * -Self::SLOPE_FACTOR)
    }
}

/// Evaluates `$body` with `$shape` naming the [`Shape`] of a kernel.
macro_rules! with_shape {
    ($kernel:expr, $shape:ident => $body:expr) => {
        $crate::kernel::with_shape!($kernel, $shape, $body, Hoct4 Ct CubicSpline WendlandC2 WendlandC4 WendlandC6)
    };
    ($kernel:expr, $shape:ident, $body:expr, $($name:ident)*) => {
        match $kernel {
            $($crate::Kernel::$name => {
                type $shape = $crate::kernel::$name;
                $body
            })*
        }
    };
}
pub(crate) use with_shape;

/// The same for `sphs-matrix`, which is compiled for the Wendland functions alone.
macro_rules! with_wendland {
    ($kernel:expr, $shape:ident => $body:expr) => {
        match $kernel {
            $crate::Kernel::WendlandC2 => {
                type $shape = $crate::kernel::WendlandC2;
                $body
            }
            $crate::Kernel::WendlandC4 => {
                type $shape = $crate::kernel::WendlandC4;
                $body
            }
            other => unreachable!("the parameters refuse {other:?} with this scheme"),
        }
    };
}
pub(crate) use with_wendland;

impl crate::Kernel {
    /// Its [`Shape::SLOPE_FACTOR`].
    #[inline]
    pub(crate) fn slope_factor(self) -> f32 {
        with_shape!(self, W => W::SLOPE_FACTOR)
    }
}

/// p = 1 − r/h.
#[inline(always)]
pub(crate) fn one_minus_q<S: Simd, V: Lanes<S>>(r: V, inverse_h: V) -> V {
    (-r).mul_add(inverse_h, 1.0)
}

/// (scale · (p − start))₊: one term of a spline, with its coefficient's root as the scale.
#[inline(always)]
fn beyond<S: Simd, V: Lanes<S>>(p: V, start: f32, scale: f32) -> V {
    p.mul_add(scale, -start * scale).max(0.0)
}

/// (1−q)₊⁴ + 3.2 (0.75−q)₊⁴ − 18.8 (0.5−q)₊⁴, continued by its tangent inside q = 0.214.
pub(crate) struct Hoct4;

impl Hoct4 {
    const CORE_EDGE: f32 = 0.785_891_9;
    const CORE_SLOPE: f32 = 2.154_228_4;
    /// The fourth and third roots of 3.2 and 18.8.
    const FOURTH_ROOTS: [f32; 2] = [1.337_480_7, 2.082_281_6];
    const THIRD_ROOTS: [f32; 2] = [1.473_612_5, 2.659_006];

    /// How far inside the core p is, and the three numbers whose fourth powers make f outside it.
    #[inline(always)]
    fn terms<S: Simd, V: Lanes<S>>(p: V) -> [V; 4] {
        let p = p.max(0.0);
        let a = p.min(Self::CORE_EDGE);
        [p - a, a, beyond(a, 0.25, Self::FOURTH_ROOTS[0]), beyond(a, 0.5, Self::FOURTH_ROOTS[1])]
    }

    /// a³ + b³ − c³.
    #[inline(always)]
    fn cubes<S: Simd, V: Lanes<S>>(a: V, b: V, c: V) -> V {
        (-(c * c)).mul_add(c, (b * b).mul_add(b, a * a * a))
    }
}

impl Shape for Hoct4 {
    const SLOPE_FACTOR: f32 = -4.0;

    #[inline(always)]
    fn value<S: Simd, V: Lanes<S>>(p: V) -> V {
        let [inside, a, b, c] = Self::terms(p);
        let (a2, b2, c2) = (a * a, b * b, c * c);
        (-c2).mul_add(c2, b2.mul_add(b2, a2.mul_add(a2, inside * Self::CORE_SLOPE)))
    }

    #[inline(always)]
    fn slope<S: Simd, V: Lanes<S>>(p: V) -> V {
        let a = p.max(0.0).min(Self::CORE_EDGE);
        Self::cubes(a, beyond(a, 0.25, Self::THIRD_ROOTS[0]), beyond(a, 0.5, Self::THIRD_ROOTS[1]))
    }

    #[inline(always)]
    fn held_slope<S: Simd, V: Lanes<S>>(simd: S) -> impl Fn(V, V) -> V {
        let ([b, c], one, core) = (Self::THIRD_ROOTS, V::held(simd, 1.0), V::held(simd, Self::CORE_EDGE));
        let (b_scale, b_start) = (V::held(simd, b), V::held(simd, -0.25 * b));
        let (c_scale, c_start) = (V::held(simd, c), V::held(simd, -0.5 * c));
        #[inline(always)]
        move |r, inverse_h| {
            let a = (-r).mul_add(inverse_h, one).max(0.0).min(core);
            Self::cubes(a, a.mul_add(b_scale, b_start).max(0.0), a.mul_add(c_scale, c_start).max(0.0))
        }
    }

    /// For a term (e − q)⁴, −q f′ is 4 e (e − q)³ − 4 (e − q)⁴: so sums of powers do, and are cheaper.
    #[inline(always)]
    fn tally<S: Simd, V: Lanes<S>>([value, core, a3, b3, c3]: &mut [V; 5], p: V) {
        let [inside, a, b, c] = Self::terms(p);
        *value += Self::value(p);
        *core += inside;
        a3.add_product(a * a, a);
        b3.add_product(b * b, b);
        c3.add_product(c * c, c);
    }

    #[inline(always)]
    fn totals<S: Simd, V: Lanes<S>>([value, core, a3, b3, c3]: [V; 5]) -> (V, V) {
        let cubes = a3 + b3 * (0.75 * Self::FOURTH_ROOTS[0]) - c3 * (0.5 * Self::FOURTH_ROOTS[1]);
        (value, (cubes - value) * 4.0 + core * (3.0 * Self::CORE_SLOPE))
    }
}

/// 2 (1−q)₊³ − 8 (0.5−q)₊³.
pub(crate) struct CubicSpline;

impl Shape for CubicSpline {
    const SLOPE_FACTOR: f32 = -6.0;

    #[inline(always)]
    fn value<S: Simd, V: Lanes<S>>(p: V) -> V {
        let (a, b) = (p.max(0.0), beyond(p, 0.5, 2.0));
        (-(b * b)).mul_add(b, a * a * (a + a))
    }

    #[inline(always)]
    fn slope<S: Simd, V: Lanes<S>>(p: V) -> V {
        let (a, b) = (p.max(0.0), beyond(p, 0.5, 2.0));
        (a - b) * (a + b)
    }
}

/// The cubic spline, continued by its tangent inside q = 1/3.
pub(crate) struct Ct;

impl Shape for Ct {
    const SLOPE_FACTOR: f32 = CubicSpline::SLOPE_FACTOR;

    #[inline(always)]
    fn value<S: Simd, V: Lanes<S>>(p: V) -> V {
        let outside_core = p.min(2.0 / 3.0);
        (p - outside_core).mul_add(2.0, CubicSpline::value(outside_core))
    }

    #[inline(always)]
    fn slope<S: Simd, V: Lanes<S>>(p: V) -> V {
        CubicSpline::slope(p.min(2.0 / 3.0))
    }
}

/// (1−q)₊⁴ (1 + 4q).
pub(crate) struct WendlandC2;

impl Shape for WendlandC2 {
    const SLOPE_FACTOR: f32 = -20.0;

    #[inline(always)]
    fn value<S: Simd, V: Lanes<S>>(p: V) -> V {
        let a = p.max(0.0);
        (a * a) * (a * a) * a.mul_add(-4.0, 5.0)
    }

    #[inline(always)]
    fn slope<S: Simd, V: Lanes<S>>(p: V) -> V {
        let a = p.max(0.0);
        a * a * a * (-a + 1.0)
    }
}

/// (1−q)₊⁶ (1 + 6q + 35q²/3).
pub(crate) struct WendlandC4;

impl Shape for WendlandC4 {
    const SLOPE_FACTOR: f32 = -56.0 / 3.0;

    #[inline(always)]
    fn value<S: Simd, V: Lanes<S>>(p: V) -> V {
        let a = p.max(0.0);
        let (q, a3) = (-a + 1.0, a * a * a);
        a3 * a3 * q.mul_add(q.mul_add(35.0 / 3.0, 6.0), 1.0)
    }

    #[inline(always)]
    fn slope<S: Simd, V: Lanes<S>>(p: V) -> V {
        let a = p.max(0.0);
        let (q, a2) = (-a + 1.0, a * a);
        a2 * a2 * a * q * q.mul_add(5.0, 1.0)
    }
}

/// (1−q)₊⁸ (1 + 8q + 25q² + 32q³).
pub(crate) struct WendlandC6;

impl Shape for WendlandC6 {
    const SLOPE_FACTOR: f32 = -22.0;

    #[inline(always)]
    fn value<S: Simd, V: Lanes<S>>(p: V) -> V {
        let a = p.max(0.0);
        let (q, a4) = (-a + 1.0, (a * a) * (a * a));
        a4 * a4 * q.mul_add(q.mul_add(q.mul_add(32.0, 25.0), 8.0), 1.0)
    }

    #[inline(always)]
    fn slope<S: Simd, V: Lanes<S>>(p: V) -> V {
        let a = p.max(0.0);
        let (q, a3) = (-a + 1.0, a * a * a);
        a3 * a3 * a * q * q.mul_add(q.mul_add(16.0, 7.0), 1.0)
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::PI;

    use sphs_tree::{InstructionSet, LaneTask};

    use super::*;
    use crate::Kernel;

    const KERNELS: [Kernel; 6] = [
        Kernel::Hoct4,
        Kernel::Ct,
        Kernel::CubicSpline,
        Kernel::WendlandC2,
        Kernel::WendlandC4,
        Kernel::WendlandC6,
    ];

    /// f and f′.
    fn shape(kernel: Kernel, q: f64) -> (f64, f64) {
        struct At(Kernel, f32);
        impl LaneTask for At {
            type Output = (f32, f32);
            fn run<S: Simd, V: Lanes<S>>(self, simd: S) -> (f32, f32) {
                let p = V::splat(simd, self.1);
                with_shape!(self.0, W => (W::value(p)[0], W::SLOPE_FACTOR * W::slope(p)[0]))
            }
        }
        let (value, slope) = InstructionSet::best().run(At(kernel, (1.0 - q) as f32));
        (value.into(), slope.into())
    }

    fn integral(from: f64, integrand: impl Fn(f64) -> f64) -> f64 {
        let step = (1.0 - from) / 2000.0;
        (0..2000).map(|i| integrand(from + (f64::from(i) + 0.5) * step) * step).sum()
    }

    #[test]
    fn kernels_integrate_to_one() {
        for kernel in KERNELS {
            let total = kernel.norm() * integral(0.0, |q| 4.0 * PI * q * q * shape(kernel, q).0);
            assert!((total - 1.0).abs() < 1e-6, "{kernel:?}: {total}");
        }
    }

    #[test]
    fn kernels_have_their_stated_variance() {
        for kernel in KERNELS {
            let variance = kernel.norm() * integral(0.0, |q| 4.0 * PI / 3.0 * q.powi(4) * shape(kernel, q).0);
            assert!((variance / kernel.variance() - 1.0).abs() < 1e-5, "{kernel:?}: {variance}");
        }
    }

    #[test]
    fn slopes_integrate_to_the_values() {
        for kernel in KERNELS {
            for q in [0.0, 0.1, 0.25, 0.4, 0.6, 0.9] {
                let error = shape(kernel, q).0 + integral(q, |q| shape(kernel, q).1);
                assert!(error.abs() < 1e-6, "{kernel:?} at {q}: {error}");
            }
        }
    }

    #[test]
    fn tallies_agree_with_the_values_and_slopes() {
        struct Of(Kernel, f32);
        impl LaneTask for Of {
            type Output = (f32, f32);
            fn run<S: Simd, V: Lanes<S>>(self, simd: S) -> (f32, f32) {
                let mut tally = [V::splat(simd, 0.0); 5];
                let (value, slope) = with_shape!(self.0, W => {
                    W::tally(&mut tally, V::splat(simd, 1.0 - self.1));
                    W::totals(tally)
                });
                (value[0], slope[0])
            }
        }
        for (kernel, q) in
            KERNELS.into_iter().flat_map(|kernel| [0.0, 0.1, 0.3, 0.6, 0.9, 2.0].map(|q| (kernel, q)))
        {
            let ((value, slope), tallied) =
                (shape(kernel, q), InstructionSet::best().run(Of(kernel, q as f32)));
            assert!((f64::from(tallied.0) - value).abs() < 2e-6, "{kernel:?} at {q}");
            assert!((f64::from(tallied.1) + q * slope).abs() < 5e-6, "{kernel:?} at {q}");
        }
    }

    #[test]
    fn kernels_vanish_beyond_their_support_and_peak_as_stated() {
        for kernel in KERNELS {
            for q in [1.0, 1.5, 1e20] {
                assert_eq!(shape(kernel, q), (0.0, 0.0));
            }
            let own = 4.0 * PI / 3.0 * kernel.norm() * shape(kernel, 0.0).0;
            assert!((own / kernel.own_neighbours() - 1.0).abs() < 1e-6);
        }
    }
}
