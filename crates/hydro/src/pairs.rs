//! Takes a sum over pairs for a group of targets at once. The terms of the sums are elsewhere.

use fearless_simd::prelude::*;
use sphs_particles::{Gas, Store, Table};
use sphs_physics::Rates;
use sphs_tree::{
    Fetched, GRID_STEP, Groups, LaneTask, Lanes, MAX_LANES, Members, NeighbourList, Reach, Triple, Turn,
};

use crate::matrix::MatrixLoop;
use crate::second_loop::SecondLoop;
use crate::source::{Columns, Sources, first_eights};
use crate::{Gradient, LONGEST_SMOOTHING_LENGTH, Solver};

/// What the second loop finds for a particle.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Forces {
    /// By the pair terms.
    pub rates: Rates,
    /// v_max.
    pub signal_speed: f32,
}

/// What a sum reads of a particle: the numbers of its site, its [`Fields`](crate::Fields), and the `N`
/// times eight numbers of its shared columns that follow those.
pub(crate) trait Partner<V, const N: usize> {
    fn from_numbers(site: [V; 5], fields: [V; 8], further: [[V; 8]; N]) -> Self;
}

/// A sum over the pairs with 0 < r < max(h_i, h_j).
pub(crate) trait PairSum {
    type Result: Copy + Default;

    /// The result for each target. It must be inlined, to be compiled for the instruction set.
    fn of<S: Simd, V: Lanes<S>>(simd: S, pairs: Pairs) -> [Self::Result; MAX_LANES];
}

/// A target i and a source j. Some pairs are out of reach, and must add exactly zero.
#[derive(Clone, Copy)]
pub(crate) struct Pair<V> {
    /// The length and the direction of r_i − r_j.
    pub r: V,
    pub e: Triple<V>,
    pub turn: Turn,
}

/// The targets of a group, and the sources near them.
#[derive(Clone, Copy)]
pub(crate) struct Pairs<'a> {
    pub solver: &'a Solver,
    pub sources: Sources<'a>,
    /// The columns of the rank's gas.
    pub table: &'a Table,
    pub members: &'a Members<'a>,
    pub list: &'a NeighbourList,
}

/// A pair whose square root and division are under way.
struct Halfway<'a, S: Simd, V, const N: usize> {
    turn: Turn,
    site: Fetched<'a, S>,
    fields: Fetched<'a, S>,
    further: [Fetched<'a, S>; N],
    /// In steps of the grid.
    separation: Triple<V>,
    inverse_distance: V,
    r: V,
}

/// The targets' φ, and that of the sources if exchanged mass has to pay for its way uphill.
pub(crate) struct PotentialDifference<'a, V> {
    own: V,
    of_sources: Option<&'a [f32]>,
}

impl<V> PotentialDifference<'_, V> {
    /// φ_i − φ_j.
    #[inline(always)]
    pub fn of<S: Simd>(&self, pair: &Pair<V>) -> Option<V>
    where
        V: Lanes<S>,
    {
        let potentials = self.of_sources?;
        Some(self.own - pair.turn.look_up::<S, V>(self.own.token(), |source| potentials[source]))
    }
}

impl<'a> Pairs<'a> {
    /// The targets.
    #[inline(always)]
    pub fn targets<S: Simd, V: Lanes<S>, P: Partner<V, N>, const N: usize>(self, simd: S) -> P {
        let (zero, packing) = (V::splat(simd, 0.0), self.sources.packing);
        let (mut sites, mut all_fields) = ([[0f32; 5]; MAX_LANES], [[0f32; 8]; MAX_LANES]);
        let mut rows = [&[[0f32; 8]; N]; MAX_LANES];
        for lane in 0..V::LEN {
            let (gas, row) = (self.members.get(lane), self.table.row(self.members.index(lane) as usize));
            (sites[lane], all_fields[lane]) = (packing.site_numbers(gas), packing.fields(gas, row).0);
            rows[lane] = first_eights(packing.beyond_fields(row));
        }
        let (mut site, mut fields, mut further) = ([zero; 5], [zero; 8], [[zero; 8]; N]);
        for (place, number) in site.iter_mut().enumerate() {
            *number = V::from_fn(simd, |lane| sites[lane][place]);
        }
        for (place, number) in fields.iter_mut().enumerate() {
            *number = V::from_fn(simd, |lane| all_fields[lane][place]);
        }
        for (place, number) in further.as_flattened_mut().iter_mut().enumerate() {
            *number = V::from_fn(simd, |lane| rows[lane].as_flattened()[place]);
        }
        P::from_numbers(site, fields, further)
    }

    /// What gives φ_i − φ_j of a pair.
    #[inline(always)]
    pub fn potential_difference<S: Simd, V: Lanes<S>>(self, simd: S) -> PotentialDifference<'a, V> {
        let Sources { potentials, packing, .. } = self.sources;
        PotentialDifference {
            own: V::from_fn(simd, |lane| self.members.get(lane).body.potential),
            of_sources: packing.has_potential().then_some(potentials),
        }
    }

    /// Calls `add` with each pair and its source j.
    #[inline(always)]
    pub fn for_each<S: Simd, V: Lanes<S>, P: Partner<V, N>, const N: usize>(
        self,
        simd: S,
        mut add: impl FnMut(Pair<V>, P),
    ) {
        let (Sources { cloud, sites, fields, .. }, one) = (self.sources, V::splat(simd, 1.0));
        // A pair at zero distance exerts nothing, like one that is out of reach.
        let out_of_reach = V::held(simd, 2.0 * LONGEST_SMOOTHING_LENGTH / GRID_STEP);
        let Some(turn) = self.list.first_turn() else { return };
        let columns = Columns::new(self.sources, self.table);
        let idle = Halfway {
            turn,
            site: turn.fetch(simd, sites),
            fields: turn.fetch(simd, fields),
            further: columns.fetch::<S, N>(simd, turn),
            separation: Triple::splat(simd, [0.0; 3]),
            inverse_distance: one,
            r: out_of_reach * GRID_STEP,
        };
        self.list.pipeline::<S, V, _>(
            simd,
            cloud,
            sites,
            idle,
            #[inline(always)]
            |meeting| {
                let (separation, squared) = (meeting.steps, meeting.steps.dot(meeting.steps));
                let distance = squared.simd_gt(0.0).select(squared.sqrt(), out_of_reach);
                Halfway {
                    turn: meeting.turn,
                    site: meeting.site,
                    fields: meeting.turn.fetch(simd, fields),
                    further: columns.fetch::<S, N>(simd, meeting.turn),
                    separation,
                    inverse_distance: one / distance,
                    r: distance * GRID_STEP,
                }
            },
            #[inline(always)]
            |&mut Halfway { turn, site, fields, further: fetched, separation, inverse_distance, r }| {
                let fields = fields.spread(simd);
                let mut further = [fields; N];
                for (numbers, fetched) in further.iter_mut().zip(&fetched) {
                    *numbers = fetched.spread(simd);
                }
                let [_, _, _, site @ ..] = site.spread(simd);
                add(
                    Pair { r, e: separation * inverse_distance, turn },
                    P::from_numbers(site, fields, further),
                );
            },
        );
    }

    /// The results, given a function of a target's lane and record.
    #[inline(always)]
    pub fn results<R: Copy + Default>(self, result: impl Fn(usize, &Gas) -> R) -> [R; MAX_LANES] {
        let mut results = [R::default(); MAX_LANES];
        for (lane, slot) in results.iter_mut().enumerate().take(self.members.count()) {
            *slot = result(lane, self.members.get(lane));
        }
        results
    }
}

struct Task<'a, Sum> {
    solver: &'a Solver,
    sources: Sources<'a>,
    table: &'a Table,
    members: &'a Members<'a>,
    list: &'a mut NeighbourList,
    sum: std::marker::PhantomData<Sum>,
}

impl<Sum: PairSum> LaneTask for Task<'_, Sum> {
    type Output = [Sum::Result; MAX_LANES];

    #[inline(always)]
    fn run<S: Simd, V: Lanes<S>>(self, simd: S) -> Self::Output {
        let Self { solver, sources, table, members, list, .. } = self;
        list.search::<S, V>(simd, sources.cloud, &members.targets(), Reach::OfEither, |_| true);
        Sum::of::<S, V>(simd, Pairs { solver, sources, table, members, list })
    }
}

impl Solver {
    /// Takes a sum for each member of a group, and leaves their sources in `list`.
    pub(crate) fn sum_pairs<Sum: PairSum>(
        &self,
        (sources, table): (Sources, &Table),
        members: &Members,
        list: &mut NeighbourList,
    ) -> [Sum::Result; MAX_LANES] {
        self.instructions.run(Task::<Sum> {
            solver: self,
            sources,
            table,
            members,
            list,
            sum: Default::default(),
        })
    }

    /// Not generic, so that the loops are compiled once, in this crate.
    fn forces(
        &self,
        sources: (Sources, &Table),
        members: &Members,
        list: &mut NeighbourList,
    ) -> [Forces; MAX_LANES] {
        let mut forces = match self.scheme.gradient {
            Gradient::Kernel => self.sum_pairs::<SecondLoop>(sources, members, list),
            Gradient::Matrix => self.sum_pairs::<MatrixLoop>(sources, members, list),
        };
        if !self.scheme.equation_of_state.is_ideal() {
            forces.iter_mut().for_each(|forces| forces.rates.thermal = 0.0);
        }
        forces
    }

    /// Finds the forces on the grouped particles. `finish` gets each particle, its place in the active list, its
    /// forces, and its share of the work. Returns all the work: the sources passed over, once for each lane.
    pub fn second_loop(
        &self,
        groups: &Groups,
        store: &mut Store,
        sources: Sources,
        finish: impl Fn(&mut Gas, usize, Forces, u32) + Sync,
    ) -> u64 {
        let Store { gas, gas_table, .. } = store;
        let work = groups.for_each(
            gas,
            &mut Table::default(),
            |members, list: &mut NeighbourList, work: &mut u64| {
                let forces = self.forces((sources, gas_table), members, list);
                let (own_work, count) = (list.turns() * self.instructions.lanes(), members.count());
                *work += own_work as u64;
                for (lane, &forces) in forces.iter().enumerate().take(count) {
                    let slot = members.slot(lane);
                    finish(members.get_mut(lane).0, slot, forces, (own_work / count) as u32);
                }
            },
        );
        work.iter().sum()
    }
}
