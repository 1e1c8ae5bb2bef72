//! The tree's part of periodic gravity against direct summation.

use std::array::from_fn;

use sphs_particles::{Body, Store, Vector, norm};
use sphs_tree::InstructionSet;
use sphs_tree::gravity::{Accuracy, GravityField, Split};

use crate::masses::{
    BOX, MIXED, NOW, Supports, TICKS, bodies_of, body, estimated, fields_with, lump, partly_asleep, sphere,
    spline_moment, store_of,
};

/// ∫ qⁿ ρ dq from 0 to `end`, for the mesh's ball of unit mass and radius with 4π taken into ρ.
fn ball_moment(n: i32, end: f64) -> f64 {
    let term = |power: i32| end.powi(power) / f64::from(power);
    105.0 / 8.0 * (term(n + 1) - 2.0 * term(n + 3) + term(n + 5))
}

/// The size of the acceleration, and minus the potential, of a unit mass that has these moments.
fn by_shells(moment: fn(i32, f64) -> f64, radius: f64, r: f64) -> [f64; 2] {
    let q = (r / radius).min(1.0);
    [moment(2, q) / (r * r), moment(2, q) / r + (moment(1, 1.0) - moment(1, q)) / radius]
}

/// The acceleration and the potential, and the sums of the sizes of their unreduced terms.
fn direct(store: &Store, supports: Supports, target: &Body) -> (Vector, f64, [f64; 2]) {
    let (mut acceleration, mut potential, mut sizes) = ([0.0; 3], 0.0, [0.0; 2]);
    for source in bodies_of(store).filter(|source| source.id != target.id) {
        let position = source.position_at(NOW, TICKS);
        let d: Vector = from_fn(|k| position[k] - target.position[k]);
        let d: Vector = from_fn(|k| d[k] - BOX.sides[k] * (d[k] / BOX.sides[k]).round());
        let support = f64::from(supports[usize::from(source.kind)].max(supports[usize::from(target.kind)]));
        let r = norm(d);
        if r < support.max(BOX.radius) {
            let (whole, mesh) = (by_shells(spline_moment, support, r), by_shells(ball_moment, BOX.radius, r));
            acceleration = from_fn(|k| acceleration[k] + source.mass * (whole[0] - mesh[0]) * d[k] / r);
            potential -= source.mass * (whole[1] - mesh[1]);
            sizes = from_fn(|k| sizes[k] + source.mass * whole[k].max(mesh[k]));
        }
    }
    (acceleration, potential, sizes)
}

/// No field errs by more than the share `allowed` of its terms. Returns the most interactions.
#[track_caller]
fn check(bodies: &[Body], supports: Supports, accuracy: Accuracy, allowed: f64) -> u32 {
    let (store, mut most) = (estimated(bodies, supports), 0);
    let targets = bodies_of(&store).filter(|body| body.end == NOW);
    let exact: Vec<_> = targets.map(|target| direct(&store, supports, target)).collect();
    for on in InstructionSet::available() {
        let found = fields_with(Some(BOX), &store, supports, accuracy, on);
        assert_eq!(found.len(), exact.len());
        for (field, (acceleration, potential, sizes)) in found.iter().zip(&exact) {
            let of_force = norm(from_fn(|k| f64::from(field.acceleration[k]) - acceleration[k]));
            let of_potential = (f64::from(field.potential) - potential).abs();
            let sound = of_force <= allowed * sizes[0] + 1e-6 && of_potential <= allowed * sizes[1] + 1e-6;
            assert!(sound, "{field:?}, not {acceleration:?} and {potential}, on {}", on.name());
            most = most.max(field.interactions);
        }
    }
    most
}

#[test]
fn a_pair_across_the_faces_follows_the_spline_less_the_ball() {
    for support in [0.2, 1.59] {
        for step in 1..60 {
            let position = [0.48, -0.6, 0.64].map(|x| x * 0.03 * f64::from(step));
            let image = from_fn(|k| position[k] + BOX.sides[k] * [1.0, -300.0, 0.0][k]);
            check(&[body([0.0; 3], 2.0, 0), body(image, 3.0, 1)], [support; 6], Accuracy::Geometric, 1e-5);
        }
    }
}

#[test]
fn unwrapped_particles_are_within_the_accuracy_asked_for() {
    for supports in [MIXED, [0.01; 6]] {
        check(&partly_asleep(sphere(2500)), supports, Accuracy::Relative(1e-9), 1e-5);

        // The accuracy is a share of the whole acceleration: here that of a unit mass from half a box away.
        let pulled = |body| Body { gravitational_acceleration: 0.25, ..body };
        let store = store_of(&sphere(2500).into_iter().map(pulled).collect::<Vec<_>>());
        let found =
            fields_with(Some(BOX), &store, supports, Accuracy::Relative(0.002), InstructionSet::best());
        let error = |(target, field): (&Body, GravityField)| {
            let (exact, ..) = direct(&store, supports, target);
            norm(from_fn(|k| f64::from(field.acceleration[k]) - exact[k]))
                / f64::from(target.gravitational_acceleration)
        };
        let errors: Vec<f64> = bodies_of(&store).zip(found).map(error).collect();
        let rms = (errors.iter().map(|error| error * error).sum::<f64>() / errors.len() as f64).sqrt();
        let worst = errors.into_iter().fold(0.0, f64::max);
        assert!(rms < 0.002 && worst < 0.01, "{rms} and {worst}");
    }
}

/// A monopole would err by the square of the lump's size over its distance, far more than is allowed.
#[test]
fn a_cell_has_its_quadrupole_in_the_short_range() {
    for (support, scale) in [(0.01, 0.6), (0.7, 0.6), (1.5, 0.6), (1.5, 1.0)] {
        let centre = [0.6, 0.7, 0.4].map(|x| x * scale);
        let bodies: Vec<Body> = lump(centre, 0.03 * scale, 1.0).chain([body([0.0; 3], 1.0, 1)]).collect();
        assert!(check(&bodies, [support; 6], Accuracy::Geometric, 3e-5) < 40);
    }
}

#[test]
fn the_share_of_the_mesh_is_the_transform_of_the_ball() {
    for u in [1e-3, 0.5, 1.999, 2.001, 7.0, 30.0] {
        let shell = |q: f64| 105.0 / 8.0 * (1.0 - q * q).powi(2) * q * sphs_particles::math::sin(u * q) / u;
        let integral = (0..10_000).map(|i| shell((f64::from(i) + 0.5) * 1e-4) * 1e-4).sum::<f64>();
        assert!((Split::share_of_mesh(u) - integral).abs() < 1e-9, "{u}");
    }
}
