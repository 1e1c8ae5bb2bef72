//! The dissipation switch, which acts before a flow converges, and the Balsara (1995) factor.

use sphs_particles::Gas;

use crate::{Scheme, Switch};

/// Derivatives of the velocity, made speeds by powers of h.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Gradients<T> {
    /// h ∇·v.
    pub divergence: T,
    /// h |∇×v|.
    pub curl: T,
    /// h² |∇(∇·v)|.
    pub bend: T,
}

/// Sets ∇·v, α and B of a particle whose h and ρ are new, `elapsed` after its last update.
#[inline]
pub(crate) fn apply(
    scheme: &Scheme,
    gas: &mut Gas,
    alpha: Option<&mut f32>,
    gradients: Gradients<f32>,
    elapsed: f64,
) {
    let Gradients { divergence, curl, bend } = gradients;
    let h = gas.smoothing_length;
    let c = scheme.sound_speed(scheme.internal_energy(gas));
    gas.divergence = divergence / h;
    gas.balsara = divergence.abs() / (divergence.abs() + curl + 1e-4 * c);
    let Some(alpha) = alpha else { return };
    *alpha = match scheme.switch {
        Switch::Constant => 1.0,
        Switch::Fitted => {
            let noise = scheme.noise as f32 * c;
            let local = if divergence < 0.0 { bend / (bend - divergence + noise) } else { 0.0 };
            let floor = local.max(scheme.alpha_min as f32);
            let decay = (-elapsed as f32 * gas.signal_speed / h).exp();
            if *alpha < local { local } else { *alpha * decay + floor * (1.0 - decay) }
        }
    };
}
