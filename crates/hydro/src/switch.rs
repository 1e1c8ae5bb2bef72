//! The dissipation switch, which acts before a flow converges, and the Balsara (1995) factor.

use sphs_particles::math::expf;

use crate::Scheme;

/// Derivatives of the velocity, made speeds by powers of h.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Gradients<T> {
    /// h ∇·v.
    pub divergence: T,
    /// h |∇×v|.
    pub curl: T,
    /// h² |∇(∇·v)|.
    pub divergence_gradient: T,
}

/// B of equation (6), from h ∇·v and h |∇×v|.
#[inline]
pub(crate) fn balsara(divergence: f32, curl: f32, sound_speed: f32) -> f32 {
    divergence.abs() / (divergence.abs() + curl + 1e-4 * sound_speed)
}

/// What becomes of `alpha` in a step that has lasted `crossings` = v_max Δt/h.
#[inline]
pub(crate) fn next_alpha(
    scheme: &Scheme,
    alpha: f32,
    gradients: Gradients<f32>,
    sound_speed: f32,
    crossings: f32,
) -> f32 {
    // Equation (4).
    let Gradients { divergence, divergence_gradient, .. } = gradients;
    let noise = scheme.noise as f32 * sound_speed;
    let local =
        if divergence < 0.0 { divergence_gradient / (divergence_gradient - divergence + noise) } else { 0.0 };
    if alpha < local {
        return local;
    }
    // Equation (5).
    let (goal, decay) = (local.max(scheme.alpha_min as f32), expf(-crossings));
    alpha * decay + goal * (1.0 - decay)
}
