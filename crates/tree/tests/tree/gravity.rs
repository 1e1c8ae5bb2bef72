//! Tree gravity against direct summation.

use std::array::from_fn;

use sphs_particles::{Body, Cell, Store, Vector, norm};
use sphs_tree::InstructionSet;
use sphs_tree::gravity::{Accuracy, GravityField, Octree};

use crate::masses::{
    MIXED, NOW, Supports, TICKS, awake_in_a_core, bodies_of, body, estimated, fields, fields_in, lump,
    partly_asleep, sphere, spline_moment, store_of, tree_of,
};

const USUAL: Accuracy = Accuracy::Relative(0.002);

/// The acceleration and potential of each active particle, by Newton's shell theorems.
fn direct(store: &Store, supports: Supports) -> Vec<(Vector, f64)> {
    let at = |target: &Body| {
        let (mut acceleration, mut potential) = ([0.0; 3], 0.0);
        for source in bodies_of(store).filter(|source| source.id != target.id) {
            let position = source.position_at(NOW, TICKS);
            let d: Vector = from_fn(|k| position[k] - target.position[k]);
            let support = supports[usize::from(source.kind)].max(supports[usize::from(target.kind)]);
            let (r, support) = (norm(d), f64::from(support));
            let mut inside = source.mass;
            if r < support {
                inside *= spline_moment(2, r / support);
                potential -= source.mass * (spline_moment(1, 1.0) - spline_moment(1, r / support)) / support;
            }
            if r > 0.0 {
                acceleration = from_fn(|k| acceleration[k] + inside * d[k] / r.powi(3));
                potential -= inside / r;
            }
        }
        (acceleration, potential)
    };
    bodies_of(store).filter(|body| body.end == NOW).map(at).collect()
}

/// Relative errors over the active particles.
#[derive(Debug)]
struct Errors {
    rms_force: f64,
    worst_force: f64,
    worst_potential: f64,
}

fn errors(found: &[GravityField], exact: &[(Vector, f64)]) -> Errors {
    assert_eq!(found.len(), exact.len());
    let (mut forces, mut potentials) = (Vec::new(), Vec::new());
    for (field, (acceleration, potential)) in found.iter().zip(exact) {
        forces.push(
            norm(from_fn(|k| f64::from(field.acceleration[k]) - acceleration[k])) / norm(*acceleration),
        );
        potentials.push((f64::from(field.potential) / potential - 1.0).abs());
    }
    assert!(forces.iter().chain(&potentials).all(|error| error.is_finite()));
    Errors {
        rms_force: (forces.iter().map(|error| error * error).sum::<f64>() / forces.len() as f64).sqrt(),
        worst_force: forces.into_iter().fold(0.0, f64::max),
        worst_potential: potentials.into_iter().fold(0.0, f64::max),
    }
}

/// No force errs by more than `allowed`, on any instruction set; the rest is held to a fifth of that.
#[track_caller]
fn check(bodies: &[Body], supports: Supports, accuracy: Accuracy, allowed: f64) {
    let store = estimated(bodies, supports);
    let exact = direct(&store, supports);
    for on in InstructionSet::available() {
        let errors = errors(&fields(&store, supports, accuracy, on), &exact);
        let sound =
            errors.worst_force < allowed && errors.rms_force.max(errors.worst_potential) < 0.2 * allowed;
        assert!(sound, "{errors:?} on {}", on.name());
    }
}

#[test]
fn a_pair_follows_the_law_of_its_larger_softening() {
    for step in 1..60 {
        let position = [0.48, -0.6, 0.64].map(|x| x * 0.007 * f64::from(step));
        check(&[body([0.0; 3], 2.0, 0), body(position, 3.0, 1)], MIXED, USUAL, 2e-5);
    }
}

#[test]
fn a_sphere_is_within_the_accuracy_asked_for() {
    check(&sphere(2500), [0.01; 6], USUAL, 0.01);
}

#[test]
fn mixed_softenings_are_within_the_accuracy_asked_for() {
    check(&sphere(2500), MIXED, USUAL, 0.01);
}

#[test]
fn cells_inside_the_softening_are_taken_whole_under_the_softened_law() {
    let (bodies, supports) = (sphere(2500), [4.0; 6]);
    check(&bodies, supports, USUAL, 0.01);
    let found = fields(&estimated(&bodies, supports), supports, USUAL, InstructionSet::best());
    assert!(
        found.iter().map(|field| field.interactions as usize).sum::<usize>() < bodies.len().pow(2) * 3 / 4
    );
}

#[test]
fn sleeping_particles_pull_from_where_they_have_drifted_to() {
    check(&partly_asleep(sphere(2500)), MIXED, USUAL, 0.01);
}

#[test]
fn a_core_feels_the_cells_that_sleep_around_it() {
    for supports in [MIXED, [0.01; 6]] {
        check(&awake_in_a_core(sphere(20_000)), supports, USUAL, 0.01);
    }
}

/// Without the quadratic term in time, its quadrupole would be wrong by 1e-4 of the force.
#[test]
fn a_sleeping_cell_has_the_moments_of_its_present_shape() {
    let stretching = |body: Body| {
        let offset: Vector = from_fn(|k| body.position[k] - 0.6);
        Body { begin: 0, velocity: [3.0 - 30.0 * offset[0], 20.0 * offset[2], -1.0], ..body }
    };
    let cell = (0..7).flat_map(|_| lump([0.6; 3], 0.03, 1.0)).map(stretching);
    let bodies: Vec<Body> = cell.chain([body([0.0; 3], 1.0, 1)]).collect();
    check(&bodies, [0.01; 6], Accuracy::Geometric, 3e-5);
}

#[test]
fn a_tree_that_is_told_of_changes_has_the_bits_of_a_new_one() {
    let (mut store, on) = (store_of(&awake_in_a_core(sphere(20_000))), InstructionSet::best());
    let mut tree = tree_of(&store, &[Cell::ROOT], MIXED, None);
    let before = fields_in(&mut tree, &store, USUAL, on);

    let [gas, others] = [store.gas.len(), store.collisionless.len()]
        .map(|count| (0..count as u32).step_by(301).chain([count as u32 - 1]).collect::<Vec<_>>());
    for &index in &gas {
        let body = &mut store.gas[index as usize].body;
        *body = Body { mass: 0.0, velocity: [0.0; 3], acceleration: [0.0; 3], end: u64::MAX, ..*body };
    }
    for &index in &others {
        let body = &mut store.collisionless[index as usize];
        (body.mass, body.end) = (3.0 * body.mass, body.end.min(NOW + 1));
    }
    tree.note_changes(&gas, &others);
    for (now, supports) in [(NOW, MIXED), (NOW + 1, [0.1; 6])] {
        let mut new = Octree::new(&store, &[Cell::ROOT]);
        let [kept, new] = [&mut tree, &mut new].map(|tree| {
            tree.update(&store, supports, now, TICKS);
            fields_in(tree, &store, USUAL, on)
        });
        assert!(!kept.is_empty() && kept == new && kept != before);
        let all = store.gas.iter_mut().map(|gas| &mut gas.body).chain(&mut store.collisionless);
        all.filter(|body| body.end == now).for_each(|body| body.end += NOW);
    }
}

#[test]
fn the_first_estimate_needs_no_earlier_force() {
    check(&sphere(2500), MIXED, Accuracy::Geometric, 0.1);
}

#[test]
fn the_error_falls_with_the_accuracy_parameter() {
    let store = estimated(&sphere(2500), [0.01; 6]);
    let exact = direct(&store, [0.01; 6]);
    let mut before = f64::INFINITY;
    for share in [1e-2, 1e-3, 1e-4, 1e-5] {
        let found = fields(&store, [0.01; 6], Accuracy::Relative(share), InstructionSet::best());
        let error = errors(&found, &exact).rms_force;
        assert!(error < 2.0 * share && error < 0.5 * before, "{error} at {share}, after {before}");
        before = error;
    }
}

/// A monopole would err by the square of the lump's size over its distance, far more than is allowed.
#[test]
fn a_cell_has_its_quadrupole_inside_and_outside_the_softening() {
    for support in [0.01, 1.3, 3.0] {
        let bodies: Vec<Body> = lump([0.6, 0.7, 0.4], 0.03, 1.0).chain([body([0.0; 3], 1.0, 1)]).collect();
        check(&bodies, [support; 6], Accuracy::Geometric, 3e-5);
        let found = fields(
            &estimated(&bodies, [support; 6]),
            [support; 6],
            Accuracy::Geometric,
            InstructionSet::best(),
        );
        assert!(found[0].interactions < 40);
    }
}

/// The criterion lacks the octupole's factor of up to 4, and the orders beyond. Where one cell is all of
/// the force, nothing averages that away.
#[test]
fn a_target_beside_a_heavy_cell_is_not_misled() {
    for step in 0..40 {
        let target = [0.8, 0.5, -0.3].map(|x| x * 0.05 * 1.1f64.powi(step) + 2.0);
        let light = sphere(300).into_iter().map(|body| Body { end: 2 * NOW, ..body });
        let bodies: Vec<Body> =
            lump([2.0; 3], 0.05, 1e6).chain(light).chain([body(target, 1e-3, 1)]).collect();
        let store = estimated(&bodies, [1e-3; 6]);
        let found = fields(&store, [1e-3; 6], USUAL, InstructionSet::best());
        let errors = errors(&found, &direct(&store, [1e-3; 6]));
        assert!(errors.worst_force < 0.02 && errors.worst_potential < 0.01, "{errors:?} at step {step}");
    }
}

#[test]
fn a_tiny_cluster_far_from_the_origin_keeps_its_accuracy() {
    let shrunk = |body: Body| Body { position: body.position.map(|x| 1e4 + 1e-4 * x), ..body };
    let bodies: Vec<Body> = sphere(600).into_iter().map(shrunk).chain(sphere(50)).collect();
    check(&bodies, [1e-6; 6], USUAL, 0.01);
}

#[test]
fn particles_at_one_position_share_a_potential_and_no_force() {
    let mut bodies = sphere(900);
    bodies[..300].iter_mut().for_each(|body| body.position = [0.5, -0.25, 1.0]);
    // The crowd shares one error, which no mean brings down.
    check(&bodies, MIXED, USUAL, 0.02);

    for count in [1, 2, 300] {
        let store = estimated(&vec![body([1.0; 3], 1.0, 1); count], [2.8; 6]);
        let found = fields(&store, [2.8; 6], USUAL, InstructionSet::best());
        assert_eq!(found.len(), count);
        for field in found {
            // The central potential of a Plummer sphere with ε = 1, for each of the others.
            assert!((field.potential + (count - 1) as f32).abs() < 1e-5 * count as f32, "{field:?}");
            assert_eq!(field.acceleration, [0.0; 3]);
        }
    }
}

#[test]
fn tracers_feel_gravity_and_exert_none() {
    // All of one type, some of another, and a clump of nothing else.
    let mut bodies = sphere(1500);
    bodies
        .iter_mut()
        .filter(|body| body.kind == 2 || body.position[0] > 0.5)
        .for_each(|body| body.mass = 0.0);
    check(&bodies, MIXED, USUAL, 0.01);

    bodies.iter_mut().for_each(|body| body.mass = 0.0);
    let found = fields(&estimated(&bodies, MIXED), MIXED, USUAL, InstructionSet::best());
    assert_eq!(found, vec![GravityField::default(); bodies.len()]);
}

#[test]
fn the_nearest_source_and_the_strongest_tide_are_those_of_others_with_mass() {
    let on_axis = |(x, mass, kind)| body([x, 0.0, 0.0], mass, kind);
    let bodies = [(0.0, 1.0, 0), (0.1, 0.0, 1), (2.0, 1e-3, 2), (-4.0, 128.0, 3)].map(on_axis);
    for (support, distance) in [(0.01, 2.0), (2.5, 2.5)] {
        let supports = [support, 0.01, 0.01, 0.01, 0.01, 0.01];
        let at_first = fields(&estimated(&bodies, supports), supports, USUAL, InstructionSet::best())[0];
        assert!((at_first.inverse_distance * distance - 1.0).abs() < 1e-6, "{at_first:?}");
        assert!((at_first.tide - 2.0).abs() < 1e-5, "{at_first:?}");
    }
}
