//! β-cooling of discs: du/dt = −u Ω/β (Gammie 2001).

use super::{Conditions, Cooling, Piece, Process};

/// Cooling in a fixed share of an orbit.
pub struct BetaCooling {
    /// The cooling time, times Ω.
    pub beta: f64,
}

impl Cooling for BetaCooling {
    fn piece(&self, energy: f64, conditions: &Conditions) -> Piece {
        let loss = Process { rate: -energy * conditions.angular_velocity / self.beta, exponent: 1.0 };
        Piece { processes: [loss, Process::default()], range: [0.0, f64::INFINITY] }
    }
}
