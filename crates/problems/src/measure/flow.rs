//! Density, velocity, pressure and dissipation along one coordinate.

use super::{Axis, Binned, Findings, Sample};
use crate::exact::State;

const DENSITY: usize = 0;
const VELOCITY: usize = 1;

pub(crate) struct Flow {
    axis: Axis,
    velocity_label: &'static str,
    exact: Option<Box<dyn Fn(f64) -> State + Send>>,
    fields: [Binned; 3],
    alpha: Binned,
}

fn fields_of(state: State) -> [f64; 3] {
    [state.density, state.velocity, state.pressure]
}

impl Flow {
    pub fn new(axis: Axis, velocity_label: &'static str) -> Self {
        let fields = std::array::from_fn(|_| Binned::new(axis));
        Self { axis, velocity_label, exact: None, fields, alpha: Binned::new(axis) }
    }

    /// Sets the known answer, as a function of the coordinate.
    pub fn compare_with(&mut self, exact: impl Fn(f64) -> State + Send + 'static) {
        self.exact = Some(Box::new(exact));
    }

    pub fn exact(&self, coordinate: f64) -> Option<State> {
        self.exact.as_ref().map(|exact| exact(coordinate))
    }

    pub fn add(&mut self, coordinate: f64, velocity: f64, sample: &Sample) {
        if self.axis.bin(coordinate).is_none() {
            return;
        }
        let found = fields_of(State { density: sample.density, velocity, pressure: sample.pressure });
        let exact = self.exact(coordinate).map(fields_of);
        for (k, field) in self.fields.iter_mut().enumerate() {
            field.add(coordinate, found[k], exact.map(|exact| exact[k]));
        }
        self.alpha.add(coordinate, sample.alpha, None);
    }

    pub fn density_l1(&self) -> Option<f64> {
        self.l1(DENSITY)
    }

    pub fn velocity_l1(&self) -> Option<f64> {
        self.l1(VELOCITY)
    }

    fn l1(&self, field: usize) -> Option<f64> {
        self.exact.is_some().then(|| self.fields[field].l1())
    }

    pub fn draw(&self, findings: &mut Findings) {
        for (k, label) in ["density", self.velocity_label, "pressure"].into_iter().enumerate() {
            let mut profile = self.fields[k].profile(label);
            profile.log_y = self.axis.is_logarithmic && k != VELOCITY;
            profile.exact = self.exact.as_ref().map(|exact| self.axis.curve(|x| fields_of(exact(x))[k]));
            profile.l1 = self.l1(k);
            findings.draw(profile);
        }
        findings.draw(self.alpha.profile("dissipation αB"));
    }
}
