//! Locally isothermal gas: P = c² ρ, with c = c₀ (R/R₀)^−q.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use sphs_particles::Vector;
use sphs_particles::math::pow;

use crate::PrescribedState;

/// The usual inner radius, over R₀.
const USUAL_INNER_RADIUS: f64 = 0.01;

/// A disc whose temperature is set by the distance R from an axis along z.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct LocallyIsothermal {
    /// c₀, the sound speed at `radius`.
    #[schemars(extend("exclusiveMinimum" = 0))]
    pub sound_speed: f64,
    /// R₀.
    #[schemars(extend("exclusiveMinimum" = 0))]
    pub radius: f64,
    /// q. The temperature falls as R^−2q, and 0.5 gives a Keplerian disc a constant H/R.
    #[schemars(extend("minimum" = 0, "maximum" = 2))]
    pub exponent: f64,
    /// Nearer to the axis than this, c rises no further.
    #[schemars(extend("exclusiveMinimum" = 0, "defaultIs" = "a hundredth of `radius`"))]
    pub inner_radius: Option<f64>,
    /// A point of the axis.
    #[serde(default)]
    #[schemars(extend("defaultIs" = "the origin"))]
    pub centre: Vector,
    /// The id of a sink that the axis is to pass through instead, wherever it moves.
    pub sink: Option<u64>,
    /// The sides of a periodic box, in which the nearest image of the axis counts.
    #[serde(skip)]
    pub sides: Option<Vector>,
}

impl LocallyIsothermal {
    pub(crate) fn state(&self, position: Vector) -> PrescribedState {
        let [x, y] = [0, 1].map(|k| {
            let offset = position[k] - self.centre[k];
            self.sides.map_or(offset, |sides| offset - sides[k] * (offset / sides[k]).round()) / self.radius
        });
        let inner = self.inner_radius.map_or(USUAL_INNER_RADIUS, |inner| inner / self.radius);
        let warming = pow((x * x + y * y).max(inner * inner), -self.exponent);
        PrescribedState::isothermal(self.sound_speed * self.sound_speed * warming)
    }

    pub(crate) fn in_units(self, length: f64, speed: f64) -> Self {
        Self {
            sound_speed: self.sound_speed / speed,
            radius: self.radius / length,
            exponent: self.exponent,
            inner_radius: self.inner_radius.map(|inner| inner / length),
            centre: self.centre.map(|x| x / length),
            sink: self.sink,
            sides: self.sides.map(|sides| sides.map(|side| side / length)),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_sound_speed_follows_the_distance_from_the_nearest_axis() {
        let open = LocallyIsothermal {
            sound_speed: 3.0,
            radius: 1.25,
            exponent: 0.5,
            inner_radius: None,
            centre: [1.0, 2.0, 3.0],
            sink: None,
            sides: None,
        };
        let periodic = LocallyIsothermal { sides: Some([20.0, 30.0, 1.0]), ..open };
        let cases = [
            (open, [4.0, 6.0, 99.0], 1.5),
            (open, [1.0, 2.0, 0.0], 30.0),
            (periodic, [18.0, 66.0, 0.0], 1.5),
        ];
        for (gas, position, speed) in cases {
            assert!((gas.state(position).squared_sound_speed.sqrt() / speed - 1.0).abs() < 1e-14);
        }
    }
}
