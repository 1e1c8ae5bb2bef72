//! Quantiles of a stream of positive values, without keeping the values.

use std::collections::BTreeMap;

use super::Mean;

/// Values that agree in f32 but for these last bits share a class, whose relative width is 1.2e-4 at most.
const DROPPED_BITS: u32 = 10;

/// A histogram with a class for each short binary fraction. Each value carries a second quantity, whose mean
/// over the largest values can be asked for.
#[derive(Clone, Debug, Default)]
pub(crate) struct Distribution {
    classes: BTreeMap<u32, Class>,
}

#[derive(Clone, Copy, Debug, Default)]
struct Class {
    value: Mean,
    carried: Mean,
}

impl Distribution {
    pub fn add(&mut self, value: f64, weight: f64, carried: f64) {
        let class = self.classes.entry((value.max(0.0) as f32).abs().to_bits() >> DROPPED_BITS).or_default();
        class.value.add(value, weight);
        class.carried.add(carried, weight);
    }

    fn weight(&self) -> f64 {
        self.classes.values().map(|class| class.value.weight).sum()
    }

    /// The value below which `share` of the weight lies.
    pub fn quantile(&self, share: f64) -> Option<f64> {
        let mut wanted = share * self.weight();
        let reached = self.classes.values().find(|class| {
            wanted -= class.value.weight;
            wanted <= 0.0
        });
        reached?.value.value()
    }

    /// The mean of the carried quantity over the `share` of the weight that has the largest values.
    pub fn carried_by_top(&self, share: f64) -> Option<f64> {
        let (mut wanted, mut mean) = (share * self.weight(), Mean::default());
        for class in self.classes.values().rev() {
            let taken = class.carried.weight.min(wanted);
            mean.add(class.carried.value().unwrap_or(0.0), taken);
            wanted -= taken;
        }
        mean.value()
    }
}

#[cfg(test)]
mod tests {
    use sphs_particles::Random;

    use super::*;

    #[test]
    fn it_agrees_with_sorting() {
        let mut values: Vec<f64> = (0..10_000).map(|i| (3.0 * Random::new(1, i).normal()).exp()).collect();
        let mut distribution = Distribution::default();
        for &value in &values {
            distribution.add(value, 2.0, value.ln());
        }
        values.sort_by(f64::total_cmp);
        for (share, rank) in [(0.05, 499), (0.5, 4999), (0.95, 9499)] {
            assert!((distribution.quantile(share).unwrap() / values[rank] - 1.0).abs() < 1.3e-4);
        }
        let top = values[9900..].iter().map(|value| value.ln()).sum::<f64>() / 100.0;
        assert!((distribution.carried_by_top(0.01).unwrap() - top).abs() < 1e-5);
    }
}
