//! The active particles of a step, in groups that share a walk.

use rayon::prelude::*;
use sphs_particles::Store;

use super::field::GravityField;
use super::interactions::{Interactions, LaneTargets};
use super::octree::{GroupCell, Octree};
use super::opening::{Accuracy, Region};
use super::particle_index::ParticleIndex;
use super::split::Split;
use super::walk::GlobalTree;
use crate::extent::Extent;
use crate::groups::{Candidate, bisect};
use crate::lanes::InstructionSet;

/// Targets that share a walk. The same for every instruction set, since it decides the result.
const GROUP: usize = 64;

/// In a periodic box, targets that share a list of particles. This too decides the result.
const TEAM: usize = 16;

/// How many regions describe a rank's targets to the others.
const REGIONS: usize = 32;

/// Fields are handed over after this many cells for each thread, so that they take little memory.
const BATCH: usize = 256;

struct Group {
    /// Indices of point masses.
    members: Vec<u32>,
    region: Region,
}

/// The groups of each cell that has active particles.
pub struct TargetGroups {
    split: Option<Split>,
    cells: Vec<Vec<Group>>,
}

impl TargetGroups {
    /// Groups the particles whose steps end at the tree's update. `constant` is the G of their last accelerations.
    pub fn new(tree: &Octree, store: &Store, accuracy: Accuracy, constant: f64) -> Self {
        let body = |index: u32| tree.particles[index as usize].body(store);
        let (now, most_support) = (tree.present.now, tree.present.support.into_iter().fold(0.0, f32::max));
        // In a periodic box all members must meet the same image of a source.
        let meets_one_image = |extent: &Extent| {
            tree.split.is_none_or(|split| {
                let range = split.radius.max(most_support.into());
                (0..3).all(|k| extent.high[k] - extent.low[k] + 2.0 * range < split.sides[k])
            })
        };
        // Positions are taken relative to the group, in f32, which must resolve the softening.
        let compact = |members: &[Candidate], extent: &Extent| {
            meets_one_image(extent)
                && members.iter().all(|member| extent.longest_side().1 < 1e4 * f64::from(member.reach))
        };
        let group_cell = |GroupCell { points, .. }: &GroupCell| {
            let candidate = |slot: u32| {
                let point = &tree.forest.points[slot as usize];
                Candidate { position: point.position, reach: point.support, slot }
            };
            let active = (points.start as u32..points.end as u32).filter(|&index| body(index).end == now);
            let mut candidates: Vec<Candidate> = active.map(candidate).collect();
            let mut groups = Vec::new();
            bisect(&mut candidates, GROUP, &compact, &mut |members, extent| {
                // Compact vectors have fewer sources in range, and fewer within a softening.
                bisect(
                    members,
                    if tree.split.is_some() { TEAM } else { TEAM / 2 },
                    &|_, _| true,
                    &mut |_, _| (),
                );
                let least =
                    |of: &dyn Fn(&Candidate) -> f32| members.iter().map(of).fold(f32::INFINITY, f32::min);
                let (support, acceleration) = (
                    least(&|member| member.reach),
                    least(&|member| body(member.slot).gravitational_acceleration),
                );
                let region =
                    Region::new(extent, support.into(), f64::from(acceleration) / constant, accuracy);
                groups.push(Group { members: members.iter().map(|member| member.slot).collect(), region });
            });
            groups
        };
        let active: Vec<&GroupCell> = tree.group_cells.iter().filter(|cell| cell.is_active()).collect();
        Self { split: tree.split, cells: active.into_par_iter().with_min_len(8).map(group_cell).collect() }
    }

    /// The number of cells that have targets.
    pub(super) fn cell_count(&self) -> usize {
        self.cells.len()
    }

    /// A few regions that open all that the groups do.
    pub fn regions(&self) -> Vec<Region> {
        self.regions_of(self.cells.len().div_ceil(REGIONS).max(1))
    }

    /// The same, with one for each run of so many `cells`.
    pub(super) fn regions_of(&self, cells: usize) -> Vec<Region> {
        let runs = self.cells.chunks(cells);
        let regions =
            runs.filter_map(|run| run.iter().flatten().map(|group| group.region).reduce(Region::union));
        regions.map(|region| self.split.map_or(region, |split| region.padded(&split))).collect()
    }

    /// Gravity at the active gas and at the other active particles, each in the order of its list, in batches.
    pub fn fields(
        &self,
        global: &GlobalTree,
        instructions: InstructionSet,
    ) -> impl Iterator<Item = (Vec<GravityField>, Vec<GravityField>)> {
        let batches = self.cells.chunks(BATCH * rayon::current_num_threads());
        batches.map(move |cells| self.fields_in(cells, global, instructions))
    }

    fn fields_in(
        &self,
        cells: &[Vec<Group>],
        global: &GlobalTree,
        instructions: InstructionSet,
    ) -> (Vec<GravityField>, Vec<GravityField>) {
        let (points, particles) = (&global.own.forest.points, &global.own.particles);
        let fields_in_cell = |lists: &mut Interactions, groups: &Vec<Group>| {
            let mut fields = Vec::with_capacity(groups.len() * GROUP);
            for Group { members, region } in groups {
                global.walk(region, members, lists, instructions);
                for team in members.chunks(TEAM) {
                    lists.sift_for(points, team, instructions);
                    for part in team.chunks(instructions.lanes()) {
                        let lanes = LaneTargets::new(points, part, lists);
                        fields.extend(part.iter().copied().zip(lists.fields_at(&lanes, instructions)));
                    }
                }
            }
            in_order_of_lists(&fields, particles)
        };
        let fields: Vec<_> =
            cells.par_iter().with_max_len(4).map_init(Default::default, fields_in_cell).collect();
        let [gas, collisionless] =
            [0, 1].map(|list| fields.iter().map(|lists| &lists[list][..]).collect::<Vec<_>>().concat());
        (gas, collisionless)
    }
}

/// The `fields` at some point masses: those at gas and those at other particles, each in the order of its list.
fn in_order_of_lists(fields: &[(u32, GravityField)], particles: &[ParticleIndex]) -> [Vec<GravityField>; 2] {
    let mut orders = [(); 2].map(|()| Vec::with_capacity(fields.len()));
    for (&(point, _), place) in fields.iter().zip(0..) {
        let (list, index) = match particles[point as usize] {
            ParticleIndex::Gas(index) => (0, index),
            ParticleIndex::Collisionless(index) => (1, index),
        };
        // Integers sort faster than the fields would.
        orders[list].push(u64::from(index) << 32 | place);
    }
    orders.map(|mut order| {
        order.sort_unstable();
        order.into_iter().map(|entry| fields[entry as u32 as usize].1).collect()
    })
}
