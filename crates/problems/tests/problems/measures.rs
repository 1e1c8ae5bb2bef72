//! The measures, on snapshots whose answers are known.

use crate::*;

/// Sod's tube at t = 0.2 for γ = 5/3, between the tail of the rarefaction and the shock.
fn between_the_waves(x: f64) -> Sample {
    let density = if x < 0.8412 * 0.2 { 0.47969 } else { 0.22981 };
    let (position, velocity) = ([1.0 + x, 0.0, 0.0], [0.84119, 0.0, 0.0]);
    Sample { position, velocity, mass: 1.0, density, pressure: 0.29395, ..Sample::default() }
}

#[test]
fn the_tube_measures_planted_errors_in_any_frame() {
    for boost in [0.0, 12.0] {
        let samples = (0..300).map(|i| {
            let mut sample = between_the_waves(0.001 * (f64::from(i) + 0.5));
            // Scatter within a bin cancels, but errors of opposite sign in different bins do not.
            sample.velocity[0] +=
                boost + if i % 2 == 0 { 0.3 } else { -0.3 } + if i < 150 { 0.02 } else { -0.02 };
            sample.position[0] += 0.2 * boost;
            sample.pressure *= [(170, 1.1), (290, 2.0)].iter().find(|at| at.0 == i).map_or(1.0, |at| at.1);
            sample
        });
        let findings = analyse(&problem(&format!(r#"{{"sod": {{"boost": {boost}}}}}"#)), 0.2, samples);
        assert_near(findings.measure("l1_vx").unwrap(), 0.02, 1e-4);
        assert_near(findings.measure("l1_rho").unwrap(), 0.0, 1e-4);
        assert_near(findings.measure("blip").unwrap(), 0.1, 1e-4);
        let bin = findings.profiles[1].bins[0];
        assert_near(bin.centre, 0.005, 1e-9);
        assert_near(bin.high - bin.low, 0.6, 1e-9);
    }
}

#[test]
fn a_known_answer_is_withdrawn_once_the_boundaries_spoil_it() {
    for (json, valid, spoilt) in [(r#"{"sod": {}}"#, 0.27, 0.28), (r#"{"sedov": {}}"#, 0.12, 0.13)] {
        let has_answer = |time| {
            let sample = Sample { position: [0.6; 3], ..between_the_waves(0.0) };
            let findings = analyse(&problem(json), time, [sample]);
            (findings.measure("l1_rho").is_some(), findings.profiles[0].exact.is_some())
        };
        assert_eq!([has_answer(valid), has_answer(spoilt)], [(true, true), (false, false)]);
    }
}

#[test]
fn a_vortex_that_has_stopped_is_wrong_by_its_mean_speed() {
    let vortex = problem(r#"{"gresho": {"resolution": 151}}"#);
    let start: Vec<_> = particles(&vortex).iter().map(|particle| sample(particle, 1.0)).collect();
    assert_near(analyse(&vortex, 0.0, start.clone()).measure("l1_vphi").unwrap(), 0.0, 1e-12);
    let stopped =
        start.into_iter().map(|each| Sample { velocity: [0.0; 3], alpha: 0.25, e0: Some(0.5), ..each });
    let findings = analyse(&vortex, 1.0, stopped);
    assert_near(findings.measure("l1_vphi").unwrap(), 0.4, 0.002);
    assert_eq!(findings.measure("alpha_mean"), Some(0.25));
    assert!(findings.profiles.last().unwrap().bins.iter().all(|bin| bin.mean == 0.5));
}

#[test]
fn the_blast_is_found_where_the_density_peaks() {
    let blast = problem(r#"{"sedov": {"resolution": 32}}"#);
    let shell = |p: &InitialParticle| sample(p, 3.0 - (length(p.position.map(|x| x - 0.5)) - 0.3).abs());
    let findings = analyse(&blast, 0.05, particles(&blast).iter().map(shell));
    assert_near(findings.measure("r_peak").unwrap(), 0.3, 0.003);
    assert_near(findings.measure("rho_max").unwrap(), 3.0, 0.003);
    assert_near(findings.measure("r_analytic").unwrap(), 1.15 * 0.05_f64.powf(0.4), 0.001);
}

#[test]
fn the_mode_and_the_mixed_share_are_recovered() {
    let shear = problem(r#"{"kelvin_helmholtz": {"resolution": 32, "multimass": true}}"#);
    let samples = particles(&shear).into_iter().map(|particle| {
        let [x, y, _] = particle.position;
        let density = particle.mass * 32_f64.powi(3);
        let across = 0.03 * (2.0 * TAU * x + 1.0).sin() + 0.5 * (TAU * x).cos();
        let pressure = if y < 0.125 { 0.2 } else { 1.0 };
        Sample { velocity: [0.0, across, 0.0], pressure, ..sample(&particle, density) }
    });
    let findings = analyse(&shear, 0.0, samples);
    assert_near(findings.measure("mode").unwrap(), 0.03, 1e-12);
    assert_near(findings.measure("mixed").unwrap(), 0.125, 1e-12);
}

#[test]
fn the_cloud_is_the_gas_that_is_both_dense_and_cold() {
    let tunnel = problem(r#"{"blob": {"resolution": 16}}"#);
    let all = particles(&tunnel);
    let cloud_mass = |density: f64, heating: f64| {
        let snapshot = all.iter().map(|particle| match particle.velocity {
            [0.0, 0.0, 0.0] => {
                sample(&InitialParticle { thermal: heating * particle.thermal, ..*particle }, density)
            }
            _ => sample(particle, 1.0),
        });
        analyse(&tunnel, 0.0, snapshot).measure("cloud_mass").unwrap()
    };
    assert_near(cloud_mass(6.5, 8.9), 1.0, 1e-12);
    assert_eq!([cloud_mass(6.3, 1.0), cloud_mass(10.0, 9.1)], [0.0; 2]);
}

#[test]
fn the_spheres_start_with_the_profiles_of_their_models() {
    let start = |json| {
        let sphere = problem(json);
        analyse(&sphere, 0.0, particles(&sphere).iter().map(|particle| sample(particle, 0.0)))
    };
    assert_near(start(r#"{"evrard": {}}"#).measure("half_mass_radius").unwrap(), 0.5_f64.sqrt(), 0.01);
    let findings = start(r#"{"plummer": {}}"#);
    assert_near(findings.measure("half_mass_radius").unwrap(), 1.305, 0.003);
    assert_near(findings.measure("kinetic_ratio").unwrap(), 1.0, 0.03);
    let profile = &findings.profiles[0];
    for bin in &profile.bins {
        let &(_, exact) = profile.exact.as_ref().unwrap().iter().find(|point| point.0 >= bin.centre).unwrap();
        assert!((0.97 * bin.low..1.03 * bin.high).contains(&exact), "{bin:?} misses {exact}");
    }
}

#[test]
fn density_percentiles_are_recovered() {
    let samples = (1..=1000).map(|i| Sample { density: 0.95 + 1e-4 * f64::from(i), ..Sample::default() });
    let findings = analyse(&problem(r#"{"glass": {}}"#), 0.0, samples);
    for (name, expected) in [("density_5", 0.955), ("density_median", 1.0), ("density_95", 1.045)] {
        assert_near(findings.measure(name).unwrap(), expected, 2e-4);
    }
}

#[test]
fn findings_are_finite_and_drawable_for_any_snapshot() {
    let vacuum = r#"{"sod": {"resolution": 30, "left_velocity": -9, "right_velocity": 9}}"#;
    for json in SMALL.into_iter().chain([vacuum]) {
        let problem = problem(json);
        let all = particles(&problem);
        for (time, density) in [(0.0, 1.0), (-1.0, 0.0), (0.01, 1e300), (problem.end_time(), 1.0)] {
            let findings = analyse(&problem, time, all.iter().map(|particle| sample(particle, density)));
            assert!(findings.measures.iter().all(|measure| measure.value.is_finite()), "{json}");
            for profile in &findings.profiles {
                let bins = profile
                    .bins
                    .iter()
                    .flat_map(|bin| [bin.low, bin.mean, bin.high].map(|y| (bin.centre, y)));
                let fits = |value: f64, log: bool| value.is_finite() && (value > 0.0 || !log);
                let mut points = bins.chain(profile.exact.iter().flatten().copied());
                assert!(points.all(|(x, y)| fits(x, profile.log_x) && fits(y, profile.log_y)), "{json}");
                assert!(profile.l1.is_none_or(f64::is_finite), "{json}");
            }
        }
    }
}

#[test]
fn an_empty_or_broken_snapshot_has_no_findings() {
    let tube = problem(r#"{"sod": {}}"#);
    let broken = Sample { pressure: f64::NAN, ..between_the_waves(0.1) };
    assert_eq!(analyse(&tube, 0.2, []), Findings::default());
    assert_eq!(analyse(&tube, 0.2, [between_the_waves(0.2), broken]), Findings::default());
}

#[test]
fn a_swollen_star_is_found_so() {
    let star = problem(r#"{"star": {"resolution": 48}}"#);
    let swollen = particles(&star).into_iter().map(|particle| Sample {
        position: particle.position.map(|x| 1.2 * x),
        pressure: 0.9 * particle.thermal,
        ..sample(&particle, 1.0)
    });
    let findings = analyse(&star, 1.0, swollen);
    for (name, expected) in [("r10", 1.2), ("r50", 1.2), ("r90", 1.2), ("entropy10", 0.9)] {
        assert_near(findings.measure(name).unwrap(), expected, 0.01);
    }
}

#[test]
fn straying_is_measured_in_the_frame_of_the_square() {
    for multimass in [true, false] {
        let square = problem(&format!(r#"{{"square": {{"resolution": 20, "multimass": {multimass}}}}}"#));
        let later = particles(&square).into_iter().map(|particle| {
            let [x, y, z] = particle.position;
            Sample { position: [x + 0.7 + 0.03, y + 0.35 - 0.04, z], ..sample(&particle, 1.0) }
        });
        assert_near(analyse(&square, 0.7, later).measure("strayed").unwrap(), 1.0, 1e-9);
    }
}

#[test]
fn a_wave_that_is_damped_and_slow_is_found_so() {
    let pipe = problem(r#"{"sound_wave": {}}"#);
    let measured = |time, scale: f64| {
        let samples = particles(&pipe).into_iter().map(|particle| Sample {
            velocity: particle.velocity.map(|v| scale * v),
            ..sample(&particle, 1.0)
        });
        let findings = analyse(&pipe, time, samples);
        ["l1", "amplitude", "lag"].map(|name| findings.measure(name).unwrap())
    };
    assert_near(measured(1.0, 0.9)[0], 0.4 / TAU, 1e-3);
    assert_near(measured(1.1, 0.9)[1], 0.9, 1e-3);
    assert_near(measured(1.1, 0.9)[2], 0.1, 1e-3);
}

/// Each shell falls freely until the shock meets it at 3/4 of its starting radius in time, and then rests.
#[test]
fn gas_that_moves_as_noh_found_has_no_error() {
    for (json, power) in [(r#"{"noh": {"resolution": 40}}"#, 3), (r#"{"noh": {"planar": true}}"#, 1)] {
        let noh = problem(json);
        let later = particles(&noh).into_iter().map(|particle| {
            let radius =
                if power == 1 { (particle.position[0] - 1.0).abs() } else { length(particle.position) };
            let (is_shocked, fall) = (0.75 * radius < 0.6, 0.6_f64.min(0.75 * radius));
            let jump = if is_shocked { 4.0 } else { 1.0 };
            Sample {
                position: std::array::from_fn(|k| particle.position[k] + particle.velocity[k] * fall),
                velocity: if is_shocked { [0.0; 3] } else { particle.velocity },
                ..sample(&particle, jump * (radius / (radius - fall)).powi(power - 1))
            }
        });
        let findings = analyse(&noh, noh.end_time(), later);
        for (name, expected) in [("plateau", 1.0), ("l1_rho", 0.0), ("l1_v", 0.0)] {
            assert_near(findings.measure(name).unwrap(), expected, 1e-9);
        }
    }
}

#[test]
fn a_cloud_is_measured_by_its_temperature_and_its_dye() {
    let problem = problem(r#"{"cloud_in_wind": {"resolution": 12, "density": 3}}"#);
    let particles = particles(&problem);
    let dye = |particle: &InitialParticle| problem.dataset("Dye", particle).unwrap()[0];
    // A proton mass in each cm³ is 0.0247 suns in each pc³, and sound in gas of 1e6 K goes at 153 km/s.
    let cloud_mass: f64 = particles.iter().map(|particle| dye(particle) * particle.mass).sum();
    assert_near(cloud_mass / (3.0 * 0.0247 * sphere_volume(1000.0)), 1.0, 0.04);
    assert_near(particles[0].velocity[2], 1.5 * 153.0, 0.1);

    // The cloud is cold until it is ten times as hot, as the wind is a hundred times.
    let measured = |share: f64, heating: f64| {
        let heated = |p: &InitialParticle| InitialParticle { thermal: heating * p.thermal, ..*p };
        let samples =
            particles.iter().map(|p| Sample { dye: Some(share * dye(p)), ..sample(&heated(p), 1.0) });
        let findings = analyse(&problem, 0.0, samples);
        ["cloud_mass", "mixed_share", "cloud_speed"]
            .map(|name| (1e6 * findings.measure(name).unwrap()).round() / 1e6)
    };
    assert_eq!([measured(1.0, 9.9), measured(0.25, 10.1)], [[1.0, 0.0, 0.0], [0.0, 0.75, 0.0]]);
}

#[test]
fn a_log_normal_density_gives_back_its_variance() {
    let problem = problem(r#"{"turbulence": {"resolution": 32}}"#);
    let (variance, mut random) = (2f64.ln(), sphs_particles::Random::new(1, 0));
    let samples: Vec<_> = (particles(&problem).iter())
        .map(|p| {
            let density = (0.5 * variance + variance.sqrt() * random.normal()).exp();
            Sample { velocity: [(); 3].map(|()| 3f64.sqrt() * random.normal()), ..sample(p, density) }
        })
        .collect();
    let findings = analyse(&problem, 1.0, samples);
    // Four standard errors of 32³ samples.
    for (name, exact) in
        [("mach", 3.0), ("variance", variance), ("variance_expected", variance), ("b", 1.0 / 3.0)]
    {
        assert_near(findings.measure(name).unwrap() / exact, 1.0, 0.032);
    }
}

#[test]
fn a_crest_along_the_linear_wake_is_found_there() {
    let problem = problem(r#"{"disc": {"particles": 4000, "aspect_ratio": 0.05}}"#);
    let on_wake = |p: &InitialParticle| {
        let radius = p.position[0].hypot(p.position[1]);
        let azimuth = 2.0 - (radius.powf(1.5) - 1.5 * radius.ln() - 1.0) / 0.075;
        let position = [radius * azimuth.cos(), radius * azimuth.sin(), 0.0];
        Sample { position, ..sample(p, f64::from(p.kind == 0)) }
    };
    let findings = analyse(&problem, 1.0, particles(&problem).iter().map(on_wake));
    assert_near(findings.measure("wake_contrast").unwrap(), 30.0, 1e-9);
    assert_near(findings.measure("wake_offset").unwrap(), 0.0, 0.105);
}
