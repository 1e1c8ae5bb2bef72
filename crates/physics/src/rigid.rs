//! The motion of a rigid body.

use std::array::from_fn;

use serde::{Deserialize, Serialize};
use sphs_particles::{Body, Vector};

/// a × b.
pub fn cross(a: Vector, b: Vector) -> Vector {
    from_fn(|k| a[(k + 1) % 3] * b[(k + 2) % 3] - a[(k + 2) % 3] * b[(k + 1) % 3])
}

fn dot(a: Vector, b: Vector) -> f64 {
    (0..3).map(|k| a[k] * b[k]).sum()
}

/// A translation, and a rotation about the centre of mass.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct RigidMotion {
    /// The centre of mass.
    pub centre: Vector,
    /// Its velocity.
    pub velocity: Vector,
    /// Ω.
    pub angular_velocity: Vector,
}

impl RigidMotion {
    /// Turning with this angular momentum, given the second moments Σ m r rᵀ about the centre.
    pub fn spinning(self, angular_momentum: Vector, moments: [Vector; 3]) -> Self {
        // A line has no inertia about itself, and no angular momentum either: the excess makes that 0 and not 0/0.
        let trace = (1.0 + 1e-9) * (0..3).map(|k| moments[k][k]).sum::<f64>();
        let inertia: [Vector; 3] = from_fn(|i| from_fn(|j| f64::from(i == j) - moments[i][j] / trace));
        let adjugate: [Vector; 3] = from_fn(|k| cross(inertia[(k + 1) % 3], inertia[(k + 2) % 3]));
        let scale = trace * dot(inertia[0], adjugate[0]);
        let solve = |row| if trace > 0.0 { dot(row, angular_momentum) / scale } else { 0.0 };
        Self { angular_velocity: adjugate.map(solve), ..self }
    }

    /// The same motion this much later.
    pub fn after(self, time: f64) -> Self {
        Self { centre: from_fn(|k| self.centre[k] + self.velocity[k] * time), ..self }
    }

    /// A particle's position from the centre.
    pub fn arm(&self, body: &Body) -> Vector {
        from_fn(|k| body.position[k] - self.centre[k])
    }

    /// What this motion does not explain of a particle's velocity.
    pub fn slip(&self, body: &Body) -> Vector {
        let turning = cross(self.angular_velocity, self.arm(body));
        from_fn(|k| body.velocity[k] - self.velocity[k] - turning[k])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The angular velocity that is found for unit masses at `arms` and their opposites, which turn with `spin`.
    fn found(arms: &[Vector], spin: Vector) -> Vector {
        let sum = |term: &dyn Fn(Vector) -> f64| 2.0 * arms.iter().map(|&arm| term(arm)).sum::<f64>();
        let momentum = from_fn(|k| sum(&|arm| cross(arm, cross(spin, arm))[k]));
        let moments = from_fn(|i| from_fn(|j| sum(&|arm| arm[i] * arm[j])));
        RigidMotion::default().spinning(momentum, moments).angular_velocity
    }

    #[test]
    fn a_spin_is_recovered_as_far_as_the_body_shows_it() {
        let spin = [0.3, -0.2, 0.5];
        let lopsided = found(&[[1.0, 2.0, 0.0], [0.0, 1.0, 3.0], [0.5, 0.0, 0.1]], spin);
        assert!((0..3).all(|k| (lopsided[k] - spin[k]).abs() < 1e-7), "{lopsided:?}");
        let line = found(&[[2.0, 0.0, 0.0]], spin);
        assert!((0..3).all(|k| (line[k] - [0.0, -0.2, 0.5][k]).abs() < 1e-7), "{line:?}");
        assert_eq!(found(&[[0.0; 3]], spin), [0.0; 3]);
    }
}
