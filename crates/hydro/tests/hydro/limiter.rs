//! The time-step limiter against a search of all pairs.

use sphs_hydro::{Preset, limit_rungs};
use sphs_particles::{Gas, Random};
use sphs_tree::{BLOCK, Groups, InstructionSet};

use crate::scene::Scene;

/// Each particle's rung once the limiter has run and its demands are met.
fn limited(scene: &Scene, active: &[u32], instructions: InstructionSet) -> Vec<u8> {
    let mut rungs: Vec<_> = scene.gas.iter().map(|gas| Some(gas.body.rung)).collect();
    rungs.resize(rungs.len().next_multiple_of(BLOCK), None);
    let mut gas = scene.gas.clone();
    let groups = Groups::new(&gas, active.to_vec(), instructions.lanes());
    let demands = limit_rungs(
        instructions,
        &groups,
        &mut gas,
        scene.lay_out(&Preset::default().scheme()).sources(),
        &rungs,
    );
    let demands = demands.unwrap_or(vec![0; rungs.len()]);
    gas.iter().zip(demands).map(|(gas, demand)| gas.body.rung.max(demand)).collect()
}

/// An active particle takes the limit of its neighbours' old rungs, and then sets its own on them.
fn expected(scene: &Scene, active: &[u32]) -> Vec<u8> {
    let mut rungs: Vec<u8> = scene.gas.iter().map(|gas| gas.body.rung).collect();
    for gas in active.iter().map(|&index| &scene.gas[index as usize]) {
        let neighbours = scene.neighbours(gas);
        let highest = neighbours.iter().map(|pair| pair.other.body.rung).max().unwrap();
        let own = gas.body.rung.max(highest.saturating_sub(2));
        let mut raise = |gas: &Gas, least: u8| {
            let rung = &mut rungs[gas.body.id as usize];
            *rung = least.max(*rung);
        };
        raise(gas, own);
        neighbours.iter().for_each(|pair| raise(pair.other, own.saturating_sub(2)));
    }
    rungs
}

#[test]
fn rungs_are_raised_as_far_as_needed_and_no_further() {
    for mut scene in [Scene::lattice([10; 3], 0.45), Scene::lattice([30, 20, 1], 0.45), Scene::ball(900)] {
        for (spread, active_share) in [(2, 1.0), (3, 1.0), (12, 1.0), (12, 0.2), (50, 0.5)] {
            let mut active = Vec::new();
            for gas in &mut scene.gas {
                let mut random = Random::new(8, gas.body.id);
                gas.smoothing_length = (0.7 + 2.0 * random.uniform().powi(4)) as f32;
                gas.body.rung = 1 + (f64::from(spread + 1) * random.uniform().powi(20)) as u8;
                active.extend((random.uniform() < active_share).then_some(gas.body.id as u32));
            }
            let expected = expected(&scene, &active);
            let raised = expected.iter().zip(&scene.gas).any(|(&rung, gas)| rung > gas.body.rung);
            assert_eq!(raised, spread > 2);
            for instructions in InstructionSet::available() {
                assert_eq!(limited(&scene, &active, instructions), expected, "{}", instructions.name());
            }
        }
    }
}
