//! A dense ball in a box of thinner gas.

use sphs_particles::Vector;
use sphs_particles::math::cbrt;

use crate::ball::Ball;
use crate::lattice::{Lattice, locate};

/// A ball within a cubic lattice. Its own sites are that lattice's, or those of a finer one.
pub(crate) struct ImmersedBall {
    pub ball: Ball,
    /// The particles within it.
    pub count_inside: u64,
    /// The lattice that fills the box, and then any finer one.
    lattices: Vec<Lattice>,
}

impl ImmersedBall {
    /// With a `crowding`, the ball has that many times as many sites in a volume as the `surroundings`.
    pub fn new(ball: Ball, surroundings: Lattice, crowding: Option<f64>) -> Self {
        let finer = crowding.map(|crowding| {
            let spacing = surroundings.cell_size[0] / cbrt(crowding);
            let half = (ball.radius / spacing).ceil();
            Lattice::new([2 * half as u64; 3], [spacing; 3], ball.centre.map(|x| x - half * spacing))
        });
        let count_inside = ball.count(finer.as_ref().unwrap_or(&surroundings));
        Self { ball, count_inside, lattices: std::iter::once(surroundings).chain(finer).collect() }
    }

    pub fn volume_per_outer_site(&self) -> f64 {
        self.lattices[0].volume_per_site()
    }

    pub fn sites(&self) -> u64 {
        self.lattices.iter().map(Lattice::sites).sum()
    }

    /// The particles within the ball and around it.
    pub fn count(&self) -> u64 {
        self.lattices[0].sites() - self.ball.count(&self.lattices[0]) + self.count_inside
    }

    /// The position of the particle at `site`, if there is one, and whether that is within the ball.
    pub fn locate(&self, site: u64) -> Option<(Vector, bool)> {
        let (lattice, position) = locate(&self.lattices, site)?;
        let is_inside = self.ball.contains(position);
        let in_use = if is_inside { self.lattices.len() - 1 } else { 0 };
        (lattice == in_use).then_some((position, is_inside))
    }
}
