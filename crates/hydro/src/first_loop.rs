//! The first loop: smoothing length, density, velocity gradients and the switch.

use fearless_simd::prelude::*;
use fearless_simd_macros::simd;
use sphs_particles::Store;
use sphs_tree::{Groups, LaneTask, Lanes, Members, NeighbourList};

use crate::fit::fit;
use crate::shape::{Shape, with_shape};
use crate::smoothing::{Progress, Search};
use crate::solver::velocities;
use crate::source::Sources;
use crate::sph_sums::sph_sums;
use crate::switch::{self, Gradients};
use crate::{Density, Momentum, Solver, Switch};

/// What the first loop left undone.
#[derive(Debug, Default)]
pub struct FirstLoop {
    /// Ascending places in the active list of the particles whose h grew beyond the sources. Each now has its
    /// next guess at h, and is otherwise unchanged.
    pub outgrown: Vec<usize>,
    /// The least id of a particle that shares its position with too many others to have an h.
    pub without_solution: Option<u64>,
}

impl Solver {
    /// Finds h, ρ, ∇·v, α and B of the grouped particles, which are predicted to the time of the force.
    /// `elapsed` is the time since each one's last update.
    pub fn first_loop(
        &self,
        groups: &Groups,
        store: &mut Store,
        elapsed: &[f64],
        sources: Sources,
    ) -> FirstLoop {
        let tallies = groups.for_each(&mut store.gas, &mut store.gas_table, |members, scratch, tally| {
            self.instructions.run(Task { solver: self, sources, elapsed, members, scratch, tally });
        });
        let mut all = tallies.into_iter().fold(FirstLoop::default(), |mut all, tally: FirstLoop| {
            all.outgrown.extend(tally.outgrown);
            all.without_solution = all.without_solution.into_iter().chain(tally.without_solution).min();
            all
        });
        all.outgrown.sort_unstable();
        all
    }
}

struct Task<'a, 'b> {
    solver: &'a Solver,
    sources: Sources<'a>,
    elapsed: &'a [f64],
    members: &'a mut Members<'b>,
    scratch: &'a mut Scratch,
    tally: &'a mut FirstLoop,
}

impl LaneTask for Task<'_, '_> {
    type Output = ();

    #[inline(always)]
    fn run<S: Simd, V: Lanes<S>>(self, simd: S) {
        with_shape!(self.solver.scheme.kernel, K => update::<S, V, K>(simd, self));
    }
}

/// A thread's neighbour list, and how many groups in a row have had the right h from the start.
#[derive(Default)]
struct Scratch {
    list: NeighbourList,
    streak: u32,
}

/// The fit's sums also tell whether h is right. After a streak this long that is likely enough to try
/// them first, which in quiet gas saves a pass. The result is the same either way.
const TRUSTED_STREAK: u32 = 4;

#[simd]
fn update<S: Simd, V: Lanes<S>, K: Shape>(simd: S, task: Task) {
    let Task { solver, sources, elapsed, members, scratch: Scratch { list, streak }, tally } = task;
    let (scheme, count) = (&solver.scheme, members.count());
    let velocity = velocities(simd, members);
    let trusted = *streak >= TRUSTED_STREAK;
    let mut search =
        Search::begin::<S, V>(simd, solver, sources.cloud, members.targets(), count, !trusted, list);
    let mut early_fit = None;
    if scheme.switch == Switch::Fitted && trusted {
        let fitted = early_fit.insert(fit::<S, V, K>(simd, sources, list, search.lengths(simd), velocity));
        search.accept(fitted.kernel.as_slice());
    }
    search.finish::<S, V, K>(simd, sources, list);
    *streak = if search.has_moved { 0 } else { *streak + 1 };

    let (h, lanes) = (search.lengths::<S, V>(simd), &search.lanes);
    let plain_sums = || sph_sums::<S, V, K>(simd, sources, list, h, velocity);
    let (mass, gradients, sums) = match scheme.switch {
        Switch::Constant => {
            let sums = plain_sums();
            (sums.mass, sums.gradients, Some(sums))
        }
        Switch::Fitted => {
            let fitted = early_fit.filter(|_| !search.has_moved);
            let fitted = fitted.unwrap_or_else(|| fit::<S, V, K>(simd, sources, list, h, velocity));
            let needs_more = scheme.momentum == Momentum::Conservative || scheme.density != Density::Plain;
            (fitted.mass, fitted.gradients, needs_more.then(plain_sums))
        }
    };

    for (i, lane) in lanes[..count].iter().enumerate() {
        let slot = members.slot(i);
        let (gas, row) = members.get_mut(i);
        gas.smoothing_length = lane.result(solver.max_smoothing_length);
        match lane.progress {
            Progress::Outgrown => tally.outgrown.push(slot),
            Progress::NoSolution | Progress::Searching => {
                tally.without_solution = Some(gas.body.id.min(tally.without_solution.unwrap_or(u64::MAX)));
            }
            Progress::Solved => {
                let mass = match (&sums, scheme.density) {
                    (Some(sums), Density::EntropyWeighted) => {
                        f64::from(sums.weighted_mass[i]) / scheme.entropy_weight(gas)
                    }
                    _ => f64::from(mass[i]),
                };
                gas.density = (scheme.kernel.norm() * mass / f64::from(lane.h).powi(3)) as f32;
                // An h that is held at the cap does not depend on the positions.
                let free = lane.h < solver.max_smoothing_length;
                let places = sources.packing.places;
                if let Some(place) = places.grad_h {
                    row[place] = sums.as_ref().filter(|_| free).map_or(0.0, |sums| sums.grad_h[i]);
                }
                let Gradients { divergence, curl, bend } = &gradients;
                let gradients = Gradients { divergence: divergence[i], curl: curl[i], bend: bend[i] };
                switch::apply(
                    scheme,
                    gas,
                    places.alpha.map(|place| &mut row[place]),
                    gradients,
                    elapsed[slot],
                );
            }
        }
    }
}
