//! Giving all particles that belong together one label, on whichever ranks they are.

use rayon::prelude::*;
use sphs_domain::World;

use crate::friends;
use crate::ghosts::Ghosts;
use crate::kd_tree::{KdTree, Point};
use crate::particle::{LINKED, Linking, Particle};

/// The label of a particle of another type that is near none of type 1.
pub const ALONE: u64 = u64::MAX;

/// For each particle, the first place among those of type 1 that it belongs with.
pub fn labels(world: &World, particles: &[Particle], linking: &Linking) -> Vec<u64> {
    let own = particles.len();
    let linked: Vec<u32> =
        (0..own as u32).filter(|&index| particles[index as usize].kind() == LINKED).collect();
    let ghosts = Ghosts::new(world, particles, &linked, linking);
    let positions = ghosts.fetch(world, |index| particles[index].position);
    let places = ghosts.fetch(world, |index| particles[index].place);
    let all = own + places.len();

    let own_points = linked.into_iter().map(|index| {
        let Particle { position, place, .. } = particles[index as usize];
        Point { position, place, index }
    });
    let ghost_points = positions.into_iter().zip(places).zip(own as u32..all as u32);
    let ghost_points = ghost_points.map(|((position, place), index)| Point { position, place, index });
    let tree = KdTree::new(own_points.chain(ghost_points).collect(), linking.space);

    // Each particle and ghost is in a set, and each set has a label.
    let (mut sets, mut labels) = (vec![0; all], vec![ALONE; tree.points.len()]);
    for (point, root) in tree.points.iter().zip(friends::roots(&tree, linking.length)) {
        sets[point.index as usize] = root;
        labels[root as usize] = labels[root as usize].min(point.place);
    }

    // Each round takes the least label of a group across one more boundary between ranks.
    loop {
        let mut lowered = 0;
        for (label, &set) in
            ghosts.fetch(world, |index| labels[sets[index] as usize]).into_iter().zip(&sets[own..])
        {
            if label < labels[set as usize] {
                labels[set as usize] = label;
                lowered += 1;
            }
        }
        if world.sum([lowered]) == [0] {
            break;
        }
    }

    let label = |(index, particle): (usize, &Particle)| {
        let index = match particle.kind() {
            LINKED => Some(index),
            _ => tree.nearest(particle.position, linking.joining_length()).map(|point| point.index as usize),
        };
        index.map_or(ALONE, |index| labels[sets[index] as usize])
    };
    particles.par_iter().enumerate().map(label).collect()
}

/// Those of this rank's `labels` that at least `least` particles of type 1 have on all ranks, with that number.
/// They are in ascending order.
pub fn sizes(world: &World, particles: &[Particle], labels: &[u64], least: u64) -> Vec<[u64; 2]> {
    let home = |label: u64| (label % world.size() as u64) as usize;
    let counts =
        labels.iter().zip(particles).map(|(&label, particle)| [label, (particle.kind() == LINKED).into()]);
    let mut questions = vec![Vec::new(); world.size()];
    added_up(counts.collect()).into_iter().for_each(|count| questions[home(count[0])].push(count));

    let questions = all_to_all(world, questions);
    let mut large = added_up(questions.concat());
    large.retain(|&[label, size]| label != ALONE && size >= least);
    let answers = questions.into_iter().map(|asked| {
        asked.into_iter().filter_map(|[label, _]| Some([label, size_of_label(&large, label)?])).collect()
    });
    added_up(all_to_all(world, answers.collect()).concat())
}

/// Looks a label up in a list of [`sizes`].
pub fn size_of_label(sizes: &[[u64; 2]], label: u64) -> Option<u64> {
    sizes.binary_search_by_key(&label, |size| size[0]).ok().map(|found| sizes[found][1])
}

/// The sum of the counts of each label, by ascending label.
fn added_up(mut counts: Vec<[u64; 2]>) -> Vec<[u64; 2]> {
    counts.par_sort_unstable();
    counts.dedup_by(|next, kept| {
        let is_same = next[0] == kept[0];
        kept[1] += if is_same { next[1] } else { 0 };
        is_same
    });
    counts
}

/// From a list for each rank, this one among them, to a list from each.
fn all_to_all(world: &World, mut lists: Vec<Vec<[u64; 2]>>) -> Vec<Vec<[u64; 2]>> {
    let mut received = vec![Vec::new(); world.size()];
    received[world.rank()] = std::mem::take(&mut lists[world.rank()]);
    let outgoing: Vec<_> = lists.into_iter().enumerate().filter(|(_, list)| !list.is_empty()).collect();
    world.exchange(&outgoing).into_iter().for_each(|(rank, list)| received[rank] = list);
    received
}
