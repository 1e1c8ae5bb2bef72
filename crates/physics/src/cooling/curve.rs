//! A loss of energy as a function of u, in pieces that are power laws.

use std::f64::consts::LN_10;

use sphs_particles::math::{exp, ln};

use super::Process;

/// So the fits are followed to about 1% where they bend most, and to 0.01% elsewhere.
const NODES_PER_DECADE: i32 = 64;

/// The loss is zero below the first node, and beside one where it is zero. Beyond the last it grows as √u, like
/// bremsstrahlung.
pub(super) struct Curve {
    /// Rising.
    energies: Vec<f64>,
    /// The loss at the start of the piece above each node, and its exponent.
    pieces: Vec<[f64; 2]>,
}

/// The temperatures at which a fit is tabulated, between two powers of ten.
pub(super) fn temperatures(first: i32, last: i32) -> impl Iterator<Item = f64> {
    let nodes = first * NODES_PER_DECADE..=last * NODES_PER_DECADE;
    nodes.map(|node| exp(LN_10 * f64::from(node) / f64::from(NODES_PER_DECADE)))
}

impl Curve {
    /// Each node is u and the loss there.
    pub fn through(nodes: impl Iterator<Item = [f64; 2]>) -> Self {
        let (energies, losses): (Vec<f64>, Vec<f64>) = nodes.map(|[energy, loss]| (energy, loss)).unzip();
        let piece = |k: usize| match losses.get(k + 1) {
            None => [losses[k], 0.5],
            Some(&next) if next > 0.0 && losses[k] > 0.0 => {
                [losses[k], (ln(next) - ln(losses[k])) / ln(energies[k + 1] / energies[k])]
            }
            Some(_) => [0.0; 2],
        };
        Self { pieces: (0..losses.len()).map(piece).collect(), energies }
    }

    /// The loss times `factor` at this energy, and the range of its piece.
    pub fn at(&self, energy: f64, factor: f64) -> (Process, [f64; 2]) {
        let above = self.energies.partition_point(|&node| node < energy);
        let high = self.energies.get(above).copied().unwrap_or(f64::INFINITY);
        let Some(below) = above.checked_sub(1) else { return (Process::default(), [0.0, high]) };
        let (low, [loss, exponent]) = (self.energies[below], self.pieces[below]);
        (Process { rate: -factor * loss * exp(exponent * ln(energy / low)), exponent }, [low, high])
    }
}
