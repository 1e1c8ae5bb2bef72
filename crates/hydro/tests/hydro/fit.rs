//! The quadratic fit on fields whose derivatives are known, read back from ∇·v, B and α.

use sphs_hydro::Preset;
use sphs_particles::{Random, Space, Vector, norm};
use sphs_tree::InstructionSet;

use crate::equations::{State, dot};
use crate::scene::{Scene, assert_close, solver};

/// A converging flow at one point.
struct Flow {
    velocity: Vector,
    divergence: f64,
    curl: Vector,
    /// ∇(∇·v).
    divergence_gradient: Vector,
}

/// Particles in a cube, square or line of side 8, with this many of the three `axes`.
fn scattered(axes: &[Vector]) -> Scene {
    let mut random = Random::new(6, 0);
    let position = |_| {
        let along: Vec<f64> = axes.iter().map(|_| 8.0 * random.uniform() - 4.0).collect();
        [0, 1, 2].map(|k| 0.1 + axes.iter().zip(&along).map(|(axis, x)| axis[k] * x).sum::<f64>())
    };
    Scene::at_rest((0..400).map(position), Space::Open).stirred()
}

fn settle(mut scene: Scene, flow: &impl Fn(Vector) -> Flow, instructions: InstructionSet) -> Scene {
    for gas in &mut scene.gas {
        gas.body.velocity = flow(gas.body.position).velocity;
    }
    scene.set_alphas(|_| 0.0);
    scene.settled(&solver(Preset::default().scheme(), instructions))
}

fn check(axes: &[Vector], flow: impl Fn(Vector) -> Flow) {
    for instructions in InstructionSet::available() {
        let mut rows = Vec::new();
        let scene = settle(scattered(axes), &flow, instructions);
        for gas in &scene.gas {
            let State { h, c, .. } = State::of(gas, &Preset::default().scheme());
            let Flow { divergence, curl, divergence_gradient, .. } = flow(gas.body.position);
            let (squeeze, divergence_gradient) = (-h * divergence, h * h * norm(divergence_gradient));
            rows.push([
                (gas.divergence.into(), divergence),
                (gas.balsara.into(), squeeze / (squeeze + h * norm(curl) + 1e-4 * c)),
                (scene.alpha(gas).into(), divergence_gradient / (divergence_gradient + squeeze + 0.05 * c)),
            ]);
        }
        for (column, name) in ["∇·v", "B", "α"].into_iter().enumerate() {
            assert_close(
                &format!("{name} on {}", instructions.name()),
                rows.iter().map(|row| row[column]),
                2e-3,
            );
        }
    }
}

const X: Vector = [1.0, 0.0, 0.0];
const Y: Vector = [0.0, 1.0, 0.0];
const Z: Vector = [0.0, 0.0, 1.0];

#[test]
fn the_fit_is_exact_on_a_quadratic_field() {
    check(&[X, Y, Z], |[x, y, z]| Flow {
        velocity: [
            3.0 - 4.0 * x + y + 0.1 * x * x + 0.2 * y * z - 0.1 * x * z,
            -2.0 * y + 3.0 * z + 0.3 * x * y - 0.1 * y * y + 0.2 * z * z,
            x - 3.0 * z + 0.1 * y * z + 0.2 * z * z - 0.3 * x * x,
        ],
        divergence: -9.0 + 0.5 * x - 0.1 * y + 0.3 * z,
        curl: [-3.0 - 0.3 * z, -1.0 + 0.5 * x + 0.2 * y, -1.0 + 0.3 * y - 0.2 * z],
        divergence_gradient: [0.5, -0.1, 0.3],
    });
}

#[test]
fn in_a_plane_the_terms_along_it_are_found() {
    check(&[X, Z], |[x, _, z]| Flow {
        velocity: [-4.0 * x + z + 0.2 * x * x, 0.0, -3.0 * z + 0.3 * x * z + 0.1 * z * z],
        divergence: -7.0 + 0.7 * x + 0.2 * z,
        curl: [0.0, 1.0 - 0.3 * z, 0.0],
        divergence_gradient: [0.7, 0.0, 0.2],
    });
}

#[test]
fn in_a_line_the_terms_along_it_are_found() {
    check(&[Y], |[_, y, _]| Flow {
        velocity: [2.0 * y, -5.0 * y + 0.5 * y * y, 0.0],
        divergence: -5.0 + y,
        curl: [0.0, 0.0, -2.0],
        divergence_gradient: [0.0, 1.0, 0.0],
    });
}

#[test]
fn a_slanted_plane_or_line_invents_no_curl() {
    let (along, across, steep) = ([0.6, 0.48, 0.64], [0.0, 0.8, -0.6], [0.02, 0.9998, 0.0]);
    for axes in [&[along][..], &[along, across], &[steep]] {
        check(axes, |position| {
            let s = dot(axes[0], position);
            Flow {
                velocity: axes[0].map(|x| x * (-5.0 * s + 0.5 * s * s)),
                divergence: -5.0 + s,
                curl: [0.0; 3],
                divergence_gradient: axes[0],
            }
        });
    }
}

#[test]
fn fewer_particles_than_terms_give_finite_values() {
    for instructions in InstructionSet::available() {
        let mut solver = solver(Preset::default().scheme(), instructions);
        solver.max_smoothing_length = 30.0;
        for count in 1..10 {
            let scene = Scene::ball(count).stirred().settled(&solver);
            for (gas, rates) in scene.gas.iter().zip(scene.rates(&solver)) {
                assert!(
                    gas.divergence.is_finite() && (0.0..=1.0).contains(&(scene.alpha(gas) * gas.balsara))
                );
                assert!((norm(rates.acceleration) + rates.thermal).is_finite());
            }
        }
    }
}
