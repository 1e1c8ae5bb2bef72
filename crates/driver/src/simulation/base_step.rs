//! Chooses the length of the next base step.
//!
//! Rounding steps down to a fixed power of two wastes 30% of them on average. So whenever all particles
//! are in step, the base step is fitted to the steps that they want, and to the time until the next output.

use sphs_domain::World;

/// A step is binned by its f64 exponent and this many leading bits of its mantissa.
const BIN_BITS: u32 = 6;
const BINS: usize = 40 << BIN_BITS;

/// How many particles want steps of each length.
pub struct WantedSteps {
    /// No step is longer.
    ceiling: f64,
    /// From the ceiling downwards.
    counts: Vec<i64>,
}

fn code(ratio: f64) -> u64 {
    ratio.to_bits() >> (52 - BIN_BITS)
}

/// The longest base step of at most `longest` that divides `remaining` evenly.
pub fn dividing(remaining: f64, longest: f64) -> f64 {
    remaining / (remaining / longest - 1e-9).ceil().max(1.0)
}

impl WantedSteps {
    /// Counts the steps of all ranks.
    pub fn count(world: &World, ceiling: f64, steps: impl Iterator<Item = f64>) -> Self {
        let mut counts = vec![0; BINS];
        for step in steps {
            counts[(code(1.0).saturating_sub(code(step / ceiling)) as usize).min(BINS - 1)] += 1;
        }
        world.sum_each(&mut counts);
        Self { ceiling, counts }
    }

    fn shortest_in(&self, bin: usize) -> f64 {
        self.ceiling * f64::from_bits((code(1.0) - bin as u64) << (52 - BIN_BITS))
    }

    /// Updates per unit of time, in base steps of this length.
    fn cost(&self, base_step: f64) -> f64 {
        let (mut step, mut cost) = (base_step, 0.0);
        for (bin, &count) in self.counts.iter().enumerate().filter(|&(_, &count)| count > 0) {
            while step > self.shortest_in(bin) * (1.0 + 1e-8) {
                step /= 2.0;
            }
            cost += count as f64 / step;
        }
        cost
    }

    /// The base step that divides `remaining` and takes the fewest updates.
    pub fn cheapest_base_step(&self, remaining: f64) -> f64 {
        let longest = self.counts.iter().position(|&count| count > 0).unwrap_or(0);
        let base_steps =
            (longest..=longest + (1 << BIN_BITS)).map(|bin| dividing(remaining, self.shortest_in(bin)));
        let costs = base_steps.map(|base_step| (base_step, self.cost(base_step)));
        costs.reduce(|best, next| if next.1 < best.1 { next } else { best }).map_or(remaining, |best| best.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn base_step(ceiling: f64, remaining: f64, steps: &[(f64, usize)]) -> f64 {
        let steps = steps.iter().flat_map(|&(step, count)| std::iter::repeat_n(step, count));
        WantedSteps::count(&World::alone(), ceiling, steps).cheapest_base_step(remaining)
    }

    #[test]
    fn equal_steps_are_nearly_kept() {
        let length = base_step(10.0, 10.0, &[(0.0123, 100)]);
        assert!((0.0121..=0.0123).contains(&length), "{length}");
    }

    #[test]
    fn the_base_step_suits_the_many_and_not_the_few() {
        let length = base_step(100.0, 100.0, &[(1.0, 1), (0.07, 1000)]);
        assert!((0.068..=0.07).contains(&(length / 8.0)), "{length}");
    }

    #[test]
    fn a_ceiling_that_divides_the_span_is_taken_whole() {
        assert!((base_step(0.1, 0.1 * 31.0, &[(f64::INFINITY, 5)]) / 0.1 - 1.0).abs() < 1e-12);
    }
}
