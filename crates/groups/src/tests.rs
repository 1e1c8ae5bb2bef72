//! One process against a search of all pairs. `tests/program/groups.rs` has several ranks.

use std::array::from_fn;

use sphs_domain::World;
use sphs_particles::{InitialParticle, Random, Space, Vector};

use crate::{Linking, Members, Particle, mean_spacing};

fn particles(given: &[InitialParticle]) -> Vec<Particle> {
    given.iter().map(|particle| Particle::new(particle, particle.id)).collect()
}

/// The ids in each group.
fn found(given: &[InitialParticle], linking: &Linking) -> Vec<Vec<u64>> {
    let members = Members::find(&World::alone(), particles(given), linking);
    let (groups, mut ids) = (members.groups(&World::alone()), members.ids());
    groups
        .iter()
        .map(|group| ids.by_ref().take(group.counts.iter().sum::<u64>() as usize).collect())
        .collect()
}

/// The same, for particles whose ids are their indices.
fn by_all_pairs(given: &[InitialParticle], linking: &Linking) -> Vec<Vec<u64>> {
    let distance = |i: usize, j: usize| {
        sphs_particles::norm(from_fn(|k| {
            match (given[i].position[k] - given[j].position[k], linking.space) {
                (offset, Space::Periodic(sides)) => offset - sides[k] * (offset / sides[k]).round(),
                (offset, Space::Open) => offset,
            }
        }))
    };
    let (dark, others): (Vec<usize>, Vec<usize>) = (0..given.len()).partition(|&i| given[i].kind == 1);
    let (mut free, mut groups) = (dark.clone(), Vec::new());
    while !free.is_empty() {
        let (mut group, mut done) = (vec![free.remove(0)], 0);
        while let Some(&i) = group.get(done) {
            group.extend(free.extract_if(.., |j| distance(i, *j) <= linking.length));
            done += 1;
        }
        groups.extend((group.len() as u64 >= linking.least).then_some(group));
    }
    groups.sort_by_key(|group| std::cmp::Reverse(group.len()));
    for i in others {
        let nearest = dark.iter().min_by(|&&a, &&b| distance(i, a).total_cmp(&distance(i, b))).unwrap();
        let group = groups.iter_mut().find(|group| group.contains(nearest));
        group
            .filter(|_| distance(i, *nearest) <= 6.4 * linking.length)
            .into_iter()
            .for_each(|group| group.push(i));
    }
    groups.iter_mut().for_each(|group| group.sort_by_key(|&i| (given[i].kind, i)));
    groups.into_iter().map(|group| group.into_iter().map(|i| i as u64).collect()).collect()
}

fn at(id: u64, kind: u8, position: Vector, mass: f64) -> InitialParticle {
    InitialParticle { id, kind, position, mass, ..InitialParticle::default() }
}

#[test]
fn clumps_in_a_background_are_those_of_all_pairs() {
    let mut random = Random::new(3, 0);
    let centres = [[0.0; 3], [0.5, 0.5, 0.2], [0.56, 0.5, 0.2], [0.3, 0.99, 0.4]];
    let particle = |id: u64| {
        let position = match centres.get(id as usize % 7) {
            Some(centre) => {
                let width = 0.05 * random.uniform().powi(3);
                centre.map(|x| x + width * random.normal())
            }
            None => [1.0, 1.0, 0.5].map(|side| side * random.uniform()),
        };
        at(id, [1, 1, 0, 1, 1, 1, 1, 1, 4, 1][id as usize % 10], position, 1.0)
    };
    let given: Vec<_> = (0..6000).map(particle).collect();
    for space in [Space::Open, Space::Periodic([1.0, 1.0, 0.5])] {
        // The last length is near that at which the background percolates.
        for (length, least) in [(0.002, 1), (0.01, 32), (0.05, 5)] {
            let linking = Linking { space, length, least };
            let wanted = by_all_pairs(&given, &linking);
            assert!(wanted.len() >= 3 && found(&given, &linking) == wanted, "{linking:?}");
        }
    }
}

#[test]
fn a_heap_on_one_spot_is_one_group_and_no_particles_are_none() {
    let linking = Linking { space: Space::Open, length: 1.0, least: 32 };
    let heap: Vec<_> = (0..200_000).map(|id| at(id, 1, [7.0; 3], 1.0)).collect();
    assert!(found(&heap, &linking) == [Vec::from_iter(0..200_000)]);
    assert_eq!(found(&heap[..32], &linking).len(), 1);
    for none in [&heap[..31], &[], &[at(0, 0, [0.0; 3], 1.0)]] {
        assert!(found(none, &linking).is_empty());
    }
}

#[test]
fn a_group_across_the_edge_has_its_centre_of_mass() {
    let moving = InitialParticle { velocity: [8.0, 0.0, -4.0], ..at(1, 0, [7.0, 1.0, 2.0], 3.0) };
    let given = [at(0, 1, [1.0, 1.0, 1.0], 1.0), moving];
    let linking = Linking { space: Space::Periodic([8.0; 3]), length: 1.0, least: 1 };
    let groups = Members::find(&World::alone(), particles(&given), &linking).groups(&World::alone());
    assert_eq!((groups[0].position, groups[0].velocity), ([7.5, 1.0, 1.75], [6.0, 0.0, -3.0]));
    assert_eq!(groups[0].masses, [3.0, 1.0, 0.0, 0.0, 0.0, 0.0]);
}

#[test]
fn the_spacing_is_that_of_the_fine_region() {
    // A box of side 4 in cells of side 1, each with a mass of 6. One octant is fine, or all are.
    let spacing = |kinds: &[(u8, u64, f64)]| {
        let given = kinds
            .iter()
            .flat_map(|&(kind, count, mass)| (0..count).map(move |id| at(id, kind, [0.0; 3], mass)));
        mean_spacing(&World::alone(), &particles(&given.collect::<Vec<_>>()), |mass| mass / 64.0)
    };
    assert_eq!(spacing(&[(1, 64, 6.0)]), 1.0);
    assert_eq!(spacing(&[(0, 32, 1.0), (1, 64, 5.0), (4, 32, 1.0)]), 1.0);
    assert_eq!(spacing(&[(0, 8, 1.0), (1, 8, 5.0), (2, 7, 48.0)]), 1.0);
}
