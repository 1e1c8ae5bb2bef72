//! The initial states against what they are meant to be.

use std::f64::consts::PI;

use crate::*;

#[test]
fn pressure_holds_the_vortex_on_its_circles() {
    let n = 201;
    let vortex = problem(&format!(r#"{{"gresho": {{"resolution": {n}}}}}"#));
    let ray: Vec<_> = particles(&vortex).into_iter().filter(|p| (p.position[1] - 0.5).abs() < 1e-9).collect();
    assert_eq!(ray.len(), n);
    for three in ray[n / 2..].windows(3) {
        let gradient = (GAMMA - 1.0) * (three[2].thermal - three[0].thermal) * n as f64 / 2.0;
        let r = three[1].position[0] - 0.5;
        // The difference is only of first order across the kink in the speed.
        let tolerance = if (r - 0.2).abs() < 0.005 { 0.13 } else { 0.005 };
        assert_near(gradient, three[1].velocity[1].powi(2) / r, tolerance);
    }
    assert_near(ray.iter().map(|particle| particle.velocity[1]).fold(0.0, f64::max), 1.0, 0.02);
}

#[test]
fn the_explosion_has_its_energy_on_a_lattice_and_on_a_glass() {
    for pattern in ["null", r#""glass.hdf5""#] {
        let json =
            format!(r#"{{"sedov": {{"resolution": 20, "energy": 7, "radius": 0.21, "glass": {pattern}}}}}"#);
        let (hot, cold): (Vec<_>, Vec<_>) =
            particles(&problem(&json)).into_iter().partition(|p| length(p.position.map(|x| x - 0.5)) < 0.21);
        assert_near(hot.iter().map(|particle| particle.mass * particle.thermal).sum(), 7.0, 1e-10);
        cold.iter().for_each(|particle| assert_near(particle.thermal, 0.075, 1e-12));
    }
}

#[test]
fn the_shear_layers_share_one_pressure_and_grow_in_the_known_time() {
    let shear = problem(r#"{"kelvin_helmholtz": {"resolution": 16}}"#);
    for particle in particles(&shear) {
        let (density, mach) =
            if (particle.position[1] - 0.5).abs() < 0.25 { (8.0, 0.11) } else { (1.0, -0.11) };
        assert_near(sample(&particle, density).pressure, shear.balanced_pressure().unwrap(), 1e-12);
        assert_near(particle.velocity[0] / GAMMA.sqrt(), mach, 1e-12);
    }
    let growth_rate = 4.0 * PI * 8_f64.sqrt() / 9.0 * 0.22 * GAMMA.sqrt();
    assert_near(shear.end_time() * growth_rate, TAU, 1e-12);
}

#[test]
fn the_cloud_is_ten_times_as_dense_as_the_wind_and_dented_on_the_windward_side() {
    let tunnel = problem(r#"{"blob": {"resolution": 48}}"#);
    let (cloud, wind): (Vec<_>, Vec<_>) =
        particles(&tunnel).into_iter().partition(|p| p.velocity == [0.0; 3]);
    let mass = |part: &[InitialParticle]| part.iter().map(|particle| particle.mass).sum::<f64>();
    assert_near(mass(&cloud) / sphere_volume(197.0), 10.0, 0.25);
    assert_near(mass(&wind) / (2.4e10 - sphere_volume(197.0)), 1.0, 1e-4);

    let pressure = tunnel.balanced_pressure().unwrap();
    assert_near(sample(&cloud[0], 10.0).pressure / pressure, 1.0, 1e-12);
    assert_near(sample(&wind[0], 1.0).pressure / pressure, 1.0, 1e-12);
    assert_near(wind[0].velocity[2] / (GAMMA * pressure).sqrt(), 2.7, 1e-12);

    let reach = |side: f64| cloud.iter().map(|p| side * (p.position[2] - 1000.0)).fold(0.0, f64::max);
    assert!(reach(-1.0) < 0.92 * 197.0 && reach(1.0) > 0.92 * 197.0);
}

/// −G Σ m M(<r)/r, which is the potential energy of a spherical system.
fn potential_energy(particles: &[InitialParticle]) -> f64 {
    let mut radii: Vec<_> = particles.iter().map(|particle| length(particle.position)).collect();
    radii.sort_by(f64::total_cmp);
    -particles[0].mass.powi(2) * radii.iter().enumerate().map(|(inside, r)| inside as f64 / r).sum::<f64>()
}

#[test]
fn the_evrard_sphere_has_its_mass_and_binding_energy() {
    let all = particles(&problem(r#"{"evrard": {"resolution": 32}}"#));
    assert_near(all.iter().map(|particle| particle.mass).sum(), 1.0, 1e-10);
    assert_near(potential_energy(&all), -2.0 / 3.0, 0.005);
    assert!(all.iter().all(|particle| particle.thermal == 0.05 && length(particle.position) < 1.0));
}

#[test]
fn the_plummer_sphere_is_bound_isotropic_at_rest_and_in_virial_balance() {
    let all = particles(&problem(r#"{"plummer": {"particles": 100000}}"#));
    let total = |each: &dyn Fn(&InitialParticle) -> f64| all.iter().map(|p| p.mass * each(p)).sum::<f64>();
    let potential = potential_energy(&all);
    assert_near(potential, -3.0 * PI / 32.0, 1e-3);
    for k in 0..3 {
        assert_eq!((total(&|p| p.position[k]), total(&|p| p.velocity[k])), (0.0, 0.0));
        assert_near(3.0 * total(&|p| p.velocity[k].powi(2)) / -potential, 1.0, 0.03);
    }
    // By the Jeans equation, the radial dispersion is everywhere a sixth of the depth of the potential.
    let depth = |p: &InitialParticle| 1.0 / length(p.position).hypot(1.0);
    let outward =
        |p: &InitialParticle| (0..3).map(|k| p.velocity[k] * p.position[k]).sum::<f64>() / length(p.position);
    assert_near(total(&|p| outward(p).powi(2) / depth(p)), 1.0 / 6.0, 0.003);
    assert!(all.iter().all(|particle| 0.5 * length(particle.velocity).powi(2) < depth(particle)));
}

#[test]
fn the_jitter_has_its_stated_size() {
    let [still, shaken] = [0.0, 0.05].map(|jitter| {
        particles(&problem(&format!(r#"{{"uniform": {{"resolution": 16, "jitter": {jitter}}}}}"#)))
    });
    let squares = still.iter().zip(&shaken).map(|(a, b)| (a.position[1] - b.position[1]).powi(2));
    assert_near(16.0 * (squares.sum::<f64>() / 4096.0).sqrt(), 0.05, 0.002);
}

#[test]
fn a_tube_with_fast_waves_ends_before_they_leave_the_measured_half() {
    assert_eq!(problem(r#"{"sod": {}}"#).end_time(), 0.2);
    let strong = problem(r#"{"sod": {"left_pressure": 1000, "right_density": 1, "right_pressure": 0.01}}"#);
    assert_near(strong.end_time() * (1000.0 * GAMMA).sqrt(), 0.4, 1e-12);
}

#[test]
fn a_star_has_the_binding_energy_of_its_index_and_rests_at_the_origin() {
    for index in [1.5, 3.0, 4.0] {
        let all = particles(&problem(&format!(r#"{{"star": {{"resolution": 40, "index": {index}}}}}"#)));
        assert_near(potential_energy(&all) * (5.0 - index) / 3.0, -1.0, 0.01);
        (0..3).for_each(|k| assert_near(all.iter().map(|p| p.mass * p.position[k]).sum(), 0.0, 1e-12));
    }
    let star = problem(r#"{"star": {}}"#);
    assert!(star.gives_entropy());
    particles(&star).iter().for_each(|particle| assert_near(particle.thermal, 0.42422, 1e-5));
}

#[test]
fn the_smooth_layers_have_one_pressure_and_opposite_streams() {
    for particle in particles(&problem(r#"{"shear_layer": {"resolution": 40}}"#)) {
        let (density, y) = (particle.mass * 64_000.0, particle.position[1]);
        assert_near(sample(&particle, density).pressure, 2.5, 1e-12);
        assert_near(particle.velocity[0], 1.5 - density, 1e-12);
        if (0.25..0.5).contains(&y) {
            assert_near(density, 2.0 - 0.5 * ((0.25 - y) / 0.025).exp(), 1e-12);
        }
    }
}
