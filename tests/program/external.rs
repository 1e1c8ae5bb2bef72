//! Orbits and gas in external fields.

use std::f64::consts::TAU;

use sphs_particles::{Vector, norm};

use crate::support::{Case, GALAXY, Initial, assert_near, distance};

const G_IS_1: &str = "units: {length_cm: 1, mass_g: 1/6.6743e-8, velocity_cm_s: 1}";

fn star(position: Vector, velocity: Vector) -> Initial {
    Initial::gas([position]).with(|p| (p.kind, p.velocity) = (4, velocity))
}

fn case(initial: &Initial, end: f64, fields: &str) -> Case {
    Case::of(initial, &format!("time: {{end: {end}}}\n{G_IS_1}\nexternal: [{fields}]"))
}

fn last(case: &Case, name: &str) -> Vector {
    case.out().snapshot(1).of_type(4, name).try_into().unwrap()
}

#[test]
fn an_ellipse_closes_in_cgs() {
    let (axis, mass): (f64, f64) = (2.5e22, 2e44);
    let speed = (6.6743e-8 * mass / axis).sqrt();
    let start = [1.5 * axis, 0.0, 0.0];
    let text = format!("time: {{end: {:e}}}\nexternal: [point_mass: {{mass: {mass:e}}}]", TAU * axis / speed);
    let case = Case::of(&star(start, [0.0, speed / 3f64.sqrt(), 0.0]), &text);
    case.run("").succeeds().warns("cgs is assumed");
    // The leapfrog errs by about η² in each radian, for steps of η orbital times.
    assert_near(distance(last(&case, "Coordinates"), start, 0.0) / axis, 0.0, 2.0 * TAU * 0.03 * 0.03);
    assert_near(case.out().energy_error(), 0.0, 2.0 * 0.03 * 0.03);
    assert_near(case.out().column("potential")[0] / speed.powi(2), -1.0 / 1.5, 1e-12);
}

#[test]
fn a_fast_star_is_not_carried_past_a_mass_in_one_step() {
    let case = case(&star([-1e3, 1.0, 0.0], [100.0, 0.0, 0.0]), 20.0, "point_mass: {mass: 1}");
    case.run("").succeeds().has_no_warning();
    // The impulse is 2GM/(b v).
    assert_near(last(&case, "Velocities")[1], -0.02, 2e-5);
}

#[test]
fn a_plunge_stops_at_a_point_mass_and_passes_a_softened_one() {
    let at_rest = star([1.0, 0.0, 0.0], [0.0; 3]);
    case(&at_rest, 2.0, "point_mass: {mass: 1}").run("").fails(&["collapsed", "plummer"]);
    case(&star([0.0; 3], [0.0; 3]), 2.0, "point_mass: {mass: 1}")
        .run("")
        .is_refused(&["particle 0", "plummer"]);
    for field in ["plummer", "hernquist"] {
        let case = case(&at_rest, 3.0, &format!("{field}: {{mass: 1, scale_radius: 0.05}}"));
        case.run("").succeeds().has_no_warning();
        let [kinetic, potential] = ["kinetic", "potential"].map(|name| case.out().column(name));
        assert!(last(&case, "Coordinates")[0] < -0.5);
        assert_near((kinetic.last().unwrap() + potential.last().unwrap()) / potential[0], 1.0, 0.01);
    }
}

#[test]
fn a_star_at_rest_in_a_cusp_stays_there() {
    let case = case(&star([0.0; 3], [0.0; 3]), 0.2, "nfw: {mass: 1, scale_radius: 1, concentration: 1}");
    case.run("").succeeds().has_no_warning();
    assert_eq!(last(&case, "Coordinates"), [0.0; 3]);
}

#[test]
fn fields_add_to_self_gravity_on_any_ranks_and_across_a_resume() {
    let fields = "external:
  - uniform: {acceleration: [0, 0, -0.5]}
  - plummer: {mass: 2, scale_radius: 1, centre: [0.5, 0, 0]}";
    let galaxy = Initial::galaxy();
    let case = Case::of(&galaxy, &format!("{GALAXY}{fields}\n").replace("end: 0.4", "end: 0.2"));
    let (whole, without) =
        (case.run_into("whole", 0, ""), case.run_into("without", 0, "--set external=[] --set time.end=0"));
    let energies = galaxy.particles.iter().map(|p| {
        p.mass * (0.5 * p.position[2] - 2.0 / distance(p.position, [0.5, 0.0, 0.0], 0.0).hypot(1.0))
    });
    assert_near(whole.column("potential")[0] - without.column("potential")[0], energies.sum(), 1e-6);
    let drifts = &whole.summary()["drifts"];
    assert!(drifts["energy"]["largest"].as_f64().unwrap() < 0.01 && drifts["momentum"].is_null(), "{drifts}");
    case.run_on(3, "--max-steps 5").succeeds();
    case.run("--resume").succeeds();
    case.out().assert_same_bits(&whole);
}

#[test]
fn exchanged_mass_pays_for_its_way_uphill() {
    // Heavy particles lie below light ones, so that mass flows upwards.
    let layers = Initial::ball(10).with(|p| p.mass *= if p.position[2] < 0.0 { 3.0 } else { 1.0 });
    let case = case(&layers, 0.1, "uniform: {acceleration: [0, 0, -2]}");
    case.run("--set hydro.scheme=sphs-energy --set hydro.kernel=ct --set hydro.neighbours=64 --set time.max_step=0.004").succeeds();
    let masses = case.out().snapshot(1).gas("Masses");
    let lifted: f64 =
        layers.particles.iter().zip(masses).map(|(p, mass)| 2.0 * (mass - p.mass) * p.position[2]).sum();
    let error = case.out().drift(&["kinetic", "thermal", "potential"]);
    assert!(error < 0.1 * lifted, "{error} against {lifted}");
}

#[test]
fn relaxing_gas_comes_to_rest_at_the_bottom_of_a_field() {
    let case = case(&Initial::ball(7), 30.0, "plummer: {mass: 400, scale_radius: 4, centre: [0.3, 0, 0]}");
    case.run("--set relaxation=true").succeeds();
    let positions = case.out().with_stem("relaxed").gas_vectors("Coordinates");
    let centre = [0, 1, 2].map(|k| positions.iter().map(|x| x[k]).sum::<f64>() / positions.len() as f64);
    assert_near(norm([centre[0] - 0.3, centre[1], centre[2]]), 0.0, 0.01);
}
