//! The active particles of a step, in groups that share a walk.

use rayon::prelude::*;
use sphs_particles::{Store, Tick};

use super::force_law::{GravityField, Interactions, LaneTargets};
use super::octree::{Octree, ParticleIndex};
use super::opening::{Accuracy, Region};
use super::walk::GlobalTree;
use crate::extent::Extent;
use crate::groups::{Candidate, bisect};
use crate::lanes::InstructionSet;

/// Targets that share a walk. The same for every instruction set, since it decides the result.
const GROUP: usize = 32;

/// How many regions describe a rank's targets to the others.
const REGIONS: usize = 32;

struct Group {
    /// Indices of point masses.
    members: Vec<u32>,
    region: Region,
}

/// The groups of each cell that has active particles.
pub struct TargetGroups<'a> {
    tree: &'a Octree,
    cells: Vec<Vec<Group>>,
}

impl<'a> TargetGroups<'a> {
    /// Groups the particles whose steps end `now`. `constant` is the G of their last accelerations.
    pub fn new(tree: &'a Octree, store: &Store, now: Tick, accuracy: Accuracy, constant: f64) -> Self {
        let body = |index: u32| tree.particles[index as usize].body(store);
        // Positions are taken relative to the group, in f32, which must resolve the softening.
        let compact = |members: &[Candidate], extent: &Extent| {
            members.iter().all(|member| extent.longest_side().1 < 1e4 * f64::from(member.reach))
        };
        let group_cell = |cell: &std::ops::Range<usize>| {
            let candidate = |slot: u32| {
                let point = &tree.forest.points[slot as usize];
                Candidate { position: point.position, reach: point.support, slot }
            };
            let active = (cell.start as u32..cell.end as u32).filter(|&index| body(index).end == now);
            let mut candidates: Vec<Candidate> = active.map(candidate).collect();
            if candidates.is_empty() {
                return None;
            }
            let mut groups = Vec::new();
            bisect(&mut candidates, GROUP, &compact, &mut |members, extent| {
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
            Some(groups)
        };
        Self { tree, cells: tree.group_cells.par_iter().with_min_len(16).filter_map(group_cell).collect() }
    }

    /// A few regions that open all that the groups do.
    pub fn regions(&self) -> Vec<Region> {
        let runs = self.cells.chunks(self.cells.len().div_ceil(REGIONS).max(1));
        runs.filter_map(|run| run.iter().flatten().map(|group| group.region).reduce(Region::union)).collect()
    }

    /// Gravity at the active gas and at the other active particles, each in the order of its list.
    pub fn fields(
        &self,
        global: &GlobalTree,
        instructions: InstructionSet,
    ) -> (Vec<GravityField>, Vec<GravityField>) {
        let points = &self.tree.forest.points;
        let fields_in_cell = |lists: &mut Interactions, groups: &Vec<Group>| {
            let mut fields = Vec::with_capacity(groups.len() * GROUP);
            for Group { members, region } in groups {
                global.walk(region, members, lists, instructions);
                for (part, first) in
                    members.chunks(instructions.lanes()).zip((0..).step_by(instructions.lanes()))
                {
                    let lanes = LaneTargets::new(part.iter().map(|&i| &points[i as usize]), first, lists);
                    fields.extend(part.iter().copied().zip(lists.fields_at(&lanes, instructions)));
                }
            }
            fields.sort_unstable_by_key(|&(index, _)| self.tree.particles[index as usize]);
            fields
        };
        let fields: Vec<_> =
            self.cells.par_iter().with_max_len(16).map_init(Default::default, fields_in_cell).collect();
        let (mut gas, mut collisionless) = (Vec::new(), Vec::new());
        for (index, field) in fields.into_iter().flatten() {
            match self.tree.particles[index as usize] {
                ParticleIndex::Gas(_) => gas.push(field),
                ParticleIndex::Collisionless(_) => collisionless.push(field),
            }
        }
        (gas, collisionless)
    }
}
