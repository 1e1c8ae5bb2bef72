//! What the first loop finds for a particle once its h is known: ρ, the grad-h term, ∇·v, B and α.

use fearless_simd::prelude::*;
use sphs_tree::Lanes;

use crate::first_loop::{Estimates, Neighbours, Solved};
use crate::fit::fit;
use crate::kernel::Shape;
use crate::kernel_sums::{KernelSums, kernel_sums};
use crate::switch::{Gradients, balsara, next_alpha};
use crate::{Density, Momentum, Switch};

/// The sums of the schemes whose forces have the kernel's gradient.
pub(crate) struct KernelEstimates<V> {
    /// Σ f and Σ m_j f.
    kernel: V,
    mass_sum: V,
    gradients: Gradients<V>,
    /// Only where the scheme needs them.
    sums: Option<KernelSums<V>>,
}

impl<S: Simd, V: Lanes<S>> Estimates<S, V> for KernelEstimates<V> {
    #[inline(always)]
    fn sum<W: Shape>(simd: S, neighbours: Neighbours<V>) -> Self {
        let scheme = neighbours.scheme;
        if scheme.switch == Switch::Constant {
            let sums = kernel_sums::<S, V, W>(simd, neighbours);
            return Self {
                kernel: sums.kernel,
                mass_sum: sums.mass_sum,
                gradients: sums.gradients,
                sums: Some(sums),
            };
        }
        let fitted = fit::<S, V, W>(simd, neighbours);
        let needs_more = scheme.momentum == Momentum::Conservative || scheme.density != Density::Plain;
        let sums = needs_more.then(|| kernel_sums::<S, V, W>(simd, neighbours));
        Self { kernel: fitted.kernel, mass_sum: fitted.mass_sum, gradients: fitted.gradients, sums }
    }

    #[inline(always)]
    fn kernel_sum(&self) -> V {
        self.kernel
    }

    #[inline(always)]
    fn store(
        &self,
        lane: usize,
        Solved { scheme, places, hubble_rate, gas, row, h, is_capped, elapsed }: Solved,
    ) {
        // Equations (2) and (3).
        let mass_sum = match (&self.sums, scheme.density) {
            (Some(sums), Density::EntropyWeighted) => {
                f64::from(sums.weighted_mass[lane]) / scheme.ideal_gas().entropy_weight(gas.thermal)
            }
            _ => f64::from(self.mass_sum[lane]),
        };
        gas.density = (scheme.kernel.norm() * mass_sum / f64::from(h).powi(3)) as f32;
        if let Some(place) = places.grad_h {
            // An h that is held at the cap does not depend on the positions.
            row[place] = self.sums.as_ref().filter(|_| !is_capped).map_or(0.0, |sums| sums.grad_h[lane]);
        }

        let Gradients { divergence, curl, divergence_gradient } = &self.gradients;
        let gradients = Gradients {
            divergence: divergence[lane] + 3.0 * hubble_rate * gas.smoothing_length,
            curl: curl[lane],
            divergence_gradient: divergence_gradient[lane],
        };
        let sound_speed = scheme.thermal_state(gas).sound_speed;
        gas.divergence = divergence[lane] / gas.smoothing_length;
        gas.balsara = balsara(gradients.divergence, gradients.curl, sound_speed);
        if let Some(place) = places.alpha {
            let crossings = elapsed as f32 * gas.signal_speed / gas.smoothing_length;
            row[place] = match scheme.switch {
                Switch::Constant => 1.0,
                Switch::Fitted => next_alpha(scheme, row[place], gradients, sound_speed, crossings),
            };
        }
    }
}
