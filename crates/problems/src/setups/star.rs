//! A polytropic star, which should stay as it starts.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use sphs_particles::math::{cbrt, pow};
use sphs_particles::{InitialParticle, Space, Vector, norm};

use super::{Setup, gas};
use crate::ball::Ball;
use crate::error::{at_least, countable, within};
use crate::exact::State;
use crate::lattice::Lattice;
use crate::measure::{Axis, Distribution, Flow, Mean, Tally};
use crate::polytrope::Polytrope;
use crate::{Error, Findings, GravityDefaults, Sample, View};

const SPHERE: Ball = Ball { centre: [0.0; 3], radius: 1.0, dent: 0.0 };

/// In spacings. A perfect lattice would linger in balance, and break up only after it was thought relaxed.
const JITTER: f64 = 0.1;

/// A polytrope with G = M = R = 1: a gas sphere with P ∝ ρ^(1 + 1/n), which its pressure holds up.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Star {
    /// Particles across the star, which holds about 0.52 times the cube of this number.
    pub resolution: u64,
    /// n, from 0.1 to 4.9. The star is stable if `hydro.gamma` is above 4/3 and at least 1 + 1/n.
    pub index: f64,
    /// An angular velocity about z, from −1 to 1. The model does not allow for it, so relax such a star.
    pub spin: f64,
}

impl Default for Star {
    fn default() -> Self {
        Self { resolution: 24, index: 1.5, spin: 0.0 }
    }
}

pub(crate) struct Sphere {
    settings: Star,
    gamma: f64,
    model: Polytrope,
    lattice: Lattice,
    count: u64,
}

impl Star {
    pub(crate) fn set_up(&self, gamma: f64) -> Result<Sphere, Error> {
        let Self { resolution, index, spin } = *self;
        at_least("resolution", resolution, 2)?;
        countable("resolution", (resolution as f64).powi(3))?;
        if index >= 5.0 {
            let message = format!("a polytrope of index {index:?} has no finite radius; give at most 4.9");
            return Err(Error::new("index", message));
        }
        within("index", index, 0.1, 4.9)?;
        within("spin", spin, -1.0, 1.0)?;
        check_stability(index, gamma)?;
        let lattice = Lattice::new([resolution; 3], [2.0 / resolution as f64; 3], [-1.0; 3]);
        let (model, count) = (Polytrope::new(index), SPHERE.count(&lattice));
        Ok(Sphere { settings: self.clone(), gamma, model, lattice, count })
    }
}

fn check_stability(index: f64, gamma: f64) -> Result<(), Error> {
    let neutral = 1.0 + 1.0 / index;
    // 1.666 is meant as 5/3.
    let message = if gamma < neutral - 1e-3 && index < 3.0 {
        format!(
            "a star of index {index:?} would overturn, as its entropy falls outwards; give at least {neutral:.4}"
        )
    } else if gamma <= 4.0 / 3.0 {
        "a star of such gas would collapse or fly apart; give more than 4/3".to_owned()
    } else {
        return Ok(());
    };
    Err(Error::new("gamma", message))
}

fn entropy(State { density, pressure, .. }: State, gamma: f64) -> f64 {
    pressure / pow(density, gamma)
}

impl Sphere {
    /// A site's direction from the centre, shaken. Opposite sites stay so, which keeps the centre of mass.
    fn direction(&self, site: u64) -> Vector {
        let opposite = self.lattice.sites() - 1 - site;
        let position = self.lattice.jittered(site.min(opposite), JITTER);
        let sign = f64::from(site < opposite) - f64::from(site > opposite);
        position.map(|x| sign * x / norm(position))
    }

    /// A radius well beyond nearly all of the mass.
    fn extent(&self) -> f64 {
        1.5 * self.model.radius_enclosing(0.99)
    }
}

impl Setup for Sphere {
    fn title(&self) -> String {
        format!("Polytrope of index {}, {} across", self.settings.index, self.settings.resolution)
    }

    fn space(&self) -> Space {
        Space::Open
    }

    fn end_time(&self) -> f64 {
        10.0
    }

    /// The softening is half the spacing at the centre.
    fn gravity(&self) -> Option<GravityDefaults> {
        let spacing = 1.0 / cbrt(self.count as f64 * self.model.state(0.0).density);
        Some(GravityDefaults { constant: 1.0, softening: 0.5 * spacing })
    }

    fn sites(&self) -> u64 {
        self.lattice.sites()
    }

    fn count(&self) -> u64 {
        self.count
    }

    fn gives_entropy(&self) -> bool {
        true
    }

    fn particle(&self, site: u64) -> Option<InitialParticle> {
        let position = Some(self.lattice.position(site)).filter(|&position| SPHERE.contains(position))?;
        let mass = 1.0 / self.count as f64;
        // Each site keeps the mass within it. Half of the outermost particle's own lies beyond.
        let radius = self.model.radius_enclosing(norm(position).powi(3) * (1.0 - 0.5 * mass));
        let position @ [x, y, _] = self.direction(site).map(|x| x * radius);
        let velocity = [-y, x, 0.0].map(|arm| arm * self.settings.spin);
        Some(gas(position, velocity, mass, entropy(self.model.state(radius), self.gamma)))
    }

    fn view(&self) -> View {
        View::square(SPHERE.centre, 2.0 * self.extent())
    }

    fn tally(&self, _time: f64) -> Box<dyn Tally> {
        let mut flow = Flow::new(Axis::linear("radius", 0.0, self.extent(), 60), "radial velocity");
        let model = self.model.clone();
        flow.compare_with(move |radius| model.state(radius));
        Box::new(SphereTally {
            model: self.model.clone(),
            gamma: self.gamma,
            flow,
            radii: Distribution::default(),
            entropies: Distribution::default(),
            squared_speed: Mean::default(),
        })
    }
}

struct SphereTally {
    model: Polytrope,
    gamma: f64,
    flow: Flow,
    radii: Distribution,
    entropies: Distribution,
    squared_speed: Mean,
}

impl Tally for SphereTally {
    fn add(&mut self, sample: &Sample) {
        let ((radius, velocity), &Sample { mass, density, pressure, .. }) =
            (sample.radial(SPHERE.centre), sample);
        self.flow.add(radius, velocity, sample);
        self.radii.add(radius, mass, 0.0);
        self.entropies.add(entropy(State { density, velocity, pressure }, self.gamma), mass, 0.0);
        self.squared_speed.add(norm(sample.velocity).powi(2), mass);
    }

    fn report(&self, findings: &mut Findings) {
        let radius = |share| Some(self.radii.quantile(share)? / self.model.radius_enclosing(share));
        findings.record("r10", "Radius of 10% of the mass, over the model's", radius(0.1));
        findings.record("r50", "Radius of half the mass, over the model's", radius(0.5));
        findings.record("r90", "Radius of 90% of the mass, over the model's", radius(0.9));
        // Entropy does not fall outwards in a stable star, so its quantiles are those of the mass.
        let of_model = entropy(self.model.state(self.model.radius_enclosing(0.1)), self.gamma);
        let ratio = self.entropies.quantile(0.1).map(|entropy| entropy / of_model);
        findings.record("entropy10", "10th percentile of P/ρ^γ, over the model's", ratio);
        findings.record("speed_rms", "Root mean square speed", self.squared_speed.value().map(f64::sqrt));
        self.flow.draw(findings);
    }
}
