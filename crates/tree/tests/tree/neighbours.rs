//! Neighbour lists against a search of all pairs and images.

use std::array::from_fn;

use fearless_simd::Simd;
use sphs_particles::{Body, Gas, Space, norm};
use sphs_tree::{
    BLOCK, Cloud, GRID_STEP, Groups, InstructionSet, LaneTask, Lanes, NeighbourList, Point, Reach, Site,
    Targets,
};

use crate::points::{Arrangement, Spot, arrangements, extent_of, images_within};

/// The sources as they are searched, and as they are fetched.
type Sources = (Cloud, Vec<Site>);

fn cloud_of(spots: &[Spot], space: Space) -> Sources {
    let cloud = Cloud::of(spots.iter().map(|&(position, reach)| Point::new(position, reach)), space);
    (cloud, spots.iter().map(|spot| Site::new(spot.0, [0.0; 5])).collect())
}

/// A listed source, and the target's separation from it.
type Entry = (usize, [f32; 3]);

struct Search<'a> {
    cloud: &'a Sources,
    targets: &'a [Spot],
    reach: Reach,
    wanted: fn(usize) -> bool,
    list: &'a mut NeighbourList,
}

impl LaneTask for Search<'_> {
    /// The list as each target sees it.
    type Output = Vec<Vec<Entry>>;

    fn run<S: Simd, V: Lanes<S>>(self, simd: S) -> Self::Output {
        let Self { cloud: (cloud, sites), targets, reach, wanted, list } = self;
        let lanes = Targets::new(|lane| *targets.get(lane).unwrap_or(&targets[0]));
        list.search::<S, V>(simd, cloud, &lanes, reach, wanted);
        let mut seen = vec![Vec::new(); targets.len()];
        let mut turns = Vec::new();
        list.for_each::<S, V>(simd, cloud, sites, |meeting| {
            let separation = meeting.separation();
            turns.push((meeting.turn.source(0), separation.lane(0)));
            for (lane, seen) in seen.iter_mut().enumerate() {
                // A team that has run out of sources is far away, or half way round the grid.
                if !separation.lane(lane).iter().all(|x| x.abs() > 1e9 || (x.abs() - 32.0).abs() < 1e-4) {
                    seen.push((meeting.turn.source(lane), separation.lane(lane)));
                }
            }
        });
        let mut staged = Vec::new();
        list.in_stages::<S, V, _>(
            simd,
            cloud,
            sites,
            None,
            |meeting| Some((meeting.turn.source(0), meeting.separation().lane(0))),
            |stage| staged.extend(stage.iter().flatten().copied()),
        );
        assert_eq!(staged, turns, "stages hold every turn, in order");
        seen
    }
}

/// Each spot's list, when `size` consecutive spots search together.
fn lists(cloud: &Sources, spots: &[Spot], size: usize, reach: Reach, on: InstructionSet) -> Vec<Vec<Entry>> {
    let list = &mut NeighbourList::default();
    spots
        .chunks(size)
        .flat_map(|targets| on.run(Search { cloud, targets, reach, wanted: |_| true, list }))
        .collect()
}

fn limit(target: Spot, source: Spot, reach: Reach) -> f64 {
    f64::from(if reach == Reach::OfEither { target.1.max(source.1) } else { target.1 })
}

fn check(Arrangement { name, space, spots }: &Arrangement, cloud: &Sources, reach: Reach) {
    let true_pairs = |&target: &Spot| {
        let of = |(index, &source): (usize, &Spot)| {
            let images = images_within(target.0, source.0, limit(target, source, reach), *space);
            images.into_iter().map(move |(image, separation)| ((image, index), separation))
        };
        spots.iter().enumerate().flat_map(of).collect::<Vec<_>>()
    };
    let expected: Vec<_> = spots.iter().map(true_pairs).collect();
    for on in InstructionSet::available() {
        let what = format!("{name}, {reach:?}, {}", on.name());
        let lists = lists(cloud, spots, on.lanes(), reach, on);
        for ((target, list), expected) in spots.iter().zip(lists).zip(&expected) {
            let place = |&(source, separation): &Entry| {
                let shift = |k: usize| target.0[k] - spots[source].0[k] - f64::from(separation[k]);
                let image = from_fn(|k| match space {
                    Space::Open => 0,
                    Space::Periodic(sides) => (shift(k) / sides[k]).round() as i64,
                });
                (image, source)
            };
            let places: Vec<([i64; 3], usize)> = list.iter().map(place).collect();
            assert!(places.is_sorted_by(|a, b| a < b), "{what}: out of order, or listed twice");
            for (place, separation) in expected {
                let slot = places.binary_search(place).unwrap_or_else(|_| panic!("{what}: missed {place:?}"));
                let error = norm(from_fn(|k| f64::from(list[slot].1[k]) - separation[k]));
                // 24 bits of the separation, 48 of the coordinates, and the grid's step.
                let grid = if target.1 < 1.0 / 32.0 { 0.0 } else { 3f64.sqrt() * f64::from(GRID_STEP) };
                let allowed =
                    3e-7 * norm(*separation) + 2e-14 * (norm(target.0) + norm(spots[place.1].0) + 1.0) + grid;
                assert!(error <= allowed, "{what}: {separation:?} is off by {error}");
            }
        }
    }
}

#[test]
fn lists_hold_every_neighbour_once_and_in_the_global_order() {
    for arrangement in arrangements() {
        let cloud = cloud_of(&arrangement.spots, arrangement.space);
        [Reach::OfTarget, Reach::OfEither].into_iter().for_each(|reach| check(&arrangement, &cloud, reach));
    }
}

#[test]
fn a_team_lists_only_what_one_of_its_members_reaches() {
    for Arrangement { name, space, spots } in arrangements().into_iter().take(4) {
        let cloud = cloud_of(&spots, space);
        for on in InstructionSet::available() {
            let team = if on.lanes() == 16 { 4 } else { on.lanes() };
            let lists = lists(&cloud, &spots, on.lanes(), Reach::OfTarget, on);
            // The spare lanes of a last, short group stand for other targets.
            let whole = spots.len() / on.lanes() * on.lanes();
            for (members, lists) in spots[..whole].chunks(team).zip(lists.chunks(team)) {
                for turn in 0..lists[0].len() {
                    let reaches = |(&(_, reach), list): (&Spot, &Vec<Entry>)| {
                        norm(list[turn].1.map(f64::from)) < 1.01 * f64::from(reach)
                    };
                    assert!(members.iter().zip(lists).any(reaches), "{name}, {}", on.name());
                }
            }
        }
    }
}

#[test]
fn lists_follow_changed_reaches() {
    for mut arrangement in arrangements() {
        let mut cloud = cloud_of(&arrangement.spots, arrangement.space);
        cloud.0.edit_reaches(|blocks| {
            for (index, spot) in arrangement.spots.iter_mut().enumerate().step_by(37) {
                spot.1 *= 2.0;
                blocks[index / BLOCK].set_reach(index % BLOCK, spot.1);
            }
        });
        check(&arrangement, &cloud, Reach::OfEither);
    }
}

#[test]
fn a_target_sees_the_same_bits_alone_as_in_a_group() {
    for Arrangement { name, space, spots } in arrangements() {
        let cloud = cloud_of(&spots, space);
        for on in InstructionSet::available() {
            let [alone, grouped] = [1, on.lanes()].map(|size| {
                let mut lists = lists(&cloud, &spots, size, Reach::OfEither, on);
                for (list, &target) in lists.iter_mut().zip(&spots) {
                    list.retain(|&(j, d)| norm(d.map(f64::from)) < limit(target, spots[j], Reach::OfEither));
                }
                lists
            });
            assert!(alone == grouped, "{name}, {}", on.name());
        }
    }
}

/// A team with unequal reaches lists sources that are further than any reach.
#[test]
fn no_source_wraps_around_the_grid_into_reach() {
    let targets = [([0.0; 3], 29.0), ([0.5, 0.0, 0.0], 12.0)];
    let cloud = &cloud_of(&[([20.0, 0.0, 0.0], 1.0), ([37.0, 0.0, 0.0], 29.0)], Space::Open);
    for on in InstructionSet::available() {
        let list = &mut NeighbourList::default();
        let seen =
            on.run(Search { cloud, targets: &targets, reach: Reach::OfEither, wanted: |_| true, list });
        assert_eq!(seen[0], [(0, [-20.0, 0.0, 0.0]), (1, [-37.0, 0.0, 0.0])], "{}", on.name());
    }
}

#[test]
fn unwanted_blocks_and_empty_clouds_give_no_sources() {
    let spots = vec![([0.0; 3], 1.0); 40];
    let list = &mut NeighbourList::default();
    for (count, expected) in [(40, BLOCK..2 * BLOCK), (0, 0..0)] {
        let cloud = &cloud_of(&spots[..count], Space::Open);
        let search = Search { cloud, targets: &spots[..1], reach: Reach::OfEither, wanted: |b| b == 1, list };
        assert!(InstructionSet::best().run(search)[0].iter().map(|entry| entry.0).eq(expected));
    }
}

#[test]
fn every_active_particle_is_in_one_group_that_bounds_it() {
    for Arrangement { name, spots, .. } in arrangements() {
        let particle = |&(position, smoothing_length): &Spot| Gas {
            body: Body { position, ..Body::default() },
            smoothing_length,
            ..Gas::default()
        };
        for (lanes, stride) in [(4, 1), (16, 1), (8, 7)] {
            let mut gas: Vec<Gas> = spots.iter().map(particle).collect();
            let groups = Groups::new(&gas, (0..gas.len() as u32).step_by(stride).collect(), lanes);
            let visits = groups.for_each(
                &mut gas,
                &mut Default::default(),
                |members, _: &mut (), visits: &mut Vec<Vec<usize>>| {
                    assert!(members.count() <= lanes);
                    (0..members.count()).for_each(|lane| members.get_mut(lane).0.body.cost += 1);
                    visits.push((0..members.count()).map(|lane| members.slot(lane) * stride).collect());
                },
            );
            assert!(
                gas.iter().enumerate().all(|(i, gas)| gas.body.cost == u16::from(i % stride == 0)),
                "{name}"
            );
            let extents = groups.by_batch(&gas, |extents| extents.collect::<Vec<_>>()).concat();
            let visits = visits.concat();
            assert_eq!(extents.len(), visits.len(), "{name}");
            for (whole, members) in extents.iter().zip(visits) {
                assert!(members.into_iter().all(|i| whole.contains(&extent_of(&spots[i]))), "{name}");
            }
        }
    }
}
