use std::f64::consts::{LN_2, PI};

use super::*;

const G: f64 = 2.0;

const SPHERE: PlummerSphere = PlummerSphere { mass: 3.0, scale_radius: 0.5, centre: None };
const BULGE: Hernquist = Hernquist { mass: 3.0, scale_radius: 0.5, centre: None };
const HALO: Nfw = Nfw { mass: 3.0, scale_radius: 0.5, concentration: 1.0, centre: None };
const DISC: MiyamotoNagai = MiyamotoNagai { mass: 3.0, scale_radius: 0.5, scale_height: 0.1, centre: None };

fn all() -> [ExternalField; 6] {
    [
        ExternalField::Uniform(UniformField { acceleration: [1.0, -2.0, 3.0] }),
        ExternalField::PointMass(PointMass { mass: 3.0, centre: Some([0.1, 0.2, -0.3]) }),
        ExternalField::Plummer(SPHERE),
        ExternalField::Hernquist(BULGE),
        ExternalField::Nfw(HALO),
        ExternalField::MiyamotoNagai(DISC),
    ]
}

fn sum_of(fields: &[ExternalField]) -> External {
    External::new(fields.to_vec(), G, 0.03, Space::Open)
}

fn at(position: Vector) -> Body {
    Body { position, ..Body::default() }
}

fn acceleration(external: &External, position: Vector) -> Vector {
    let mut rates = Rates::default();
    external.add(&at(position), 0.0, &mut rates);
    rates.acceleration
}

fn derivative(of: impl Fn(Vector) -> f64, position: Vector, axis: usize) -> f64 {
    let step = 1e-4 * norm(position);
    let shifted = |by: f64| of(from_fn(|k| position[k] + if k == axis { by } else { 0.0 }));
    (shifted(step) - shifted(-step)) / (2.0 * step)
}

#[test]
fn the_force_is_the_slope_of_the_potential_in_any_units() {
    let sums = all().map(|field| sum_of(&[field])).into_iter().chain([sum_of(&all()).in_units(4.0, 0.125)]);
    for external in sums {
        for position in [[0.3, -0.4, 0.2], [2e-4, 1e-4, -2e-4], [30.0, 1.0, -9.0]] {
            let found = acceleration(&external, position);
            let errors = from_fn(|k| found[k] + derivative(|x| external.potential(&at(x)), position, k));
            assert!(norm(errors) < 1e-4 * norm(found), "{external:?} at {position:?}");
        }
    }
}

#[test]
fn poissons_equation_gives_the_published_densities() {
    let position @ [x, y, z]: Vector = [0.3, -0.4, 0.2];
    let (m, a, b, r) = (3.0, 0.5, 0.1, norm(position));
    let (height, softened) = (norm([z, b, 0.0]), norm([r, a, 0.0]));
    let of_disc = (a * (x * x + y * y) + (a + 3.0 * height) * (a + height).powi(2))
        / (norm([x, y, a + height]).powi(5) * height.powi(3));
    let densities = [
        0.0,
        0.0,
        3.0 * m * a * a / (4.0 * PI * softened.powi(5)),
        m * a / (2.0 * PI * r * (r + a).powi(3)),
        m / (4.0 * PI * (LN_2 - 0.5) * r * (r + a).powi(2)),
        b * b * m / (4.0 * PI) * of_disc,
    ];
    for (field, density) in all().into_iter().zip(densities) {
        let slope = |k: usize| derivative(|x| acceleration(&sum_of(&[field]), x)[k], position, k);
        assert!(((0..3).map(slope).sum::<f64>() / (4.0 * PI * G) + density).abs() < 1e-6, "{field:?}");
    }
}

#[test]
fn a_halo_has_its_mass_within_its_radius() {
    let halo = sum_of(&[ExternalField::Nfw(Nfw { concentration: 8.0, ..HALO })]);
    assert!((acceleration(&halo, [4.0, 0.0, 0.0])[0] * 16.0 / G + 3.0).abs() < 1e-12);
}

#[test]
fn at_a_smooth_centre_or_a_cusp_there_is_no_force_and_a_finite_step() {
    for field in &all()[2..] {
        let external = sum_of(&[*field]);
        assert_eq!(acceleration(&external, [0.0; 3]), [0.0; 3]);
        assert!(external.potential(&at([0.0; 3])).is_finite());
        assert!((1e-5..1e-2).contains(&external.longest_step(&at([0.0; 3]), f64::INFINITY)), "{field:?}");
    }
}

#[test]
fn a_periodic_box_has_the_nearest_image() {
    let sphere = ExternalField::Plummer(PlummerSphere { centre: Some([0.5, 1.0, 1.0]), ..SPHERE });
    let periodic = External::new(vec![sphere], G, 0.03, Space::Periodic([4.0; 3]));
    let wanted = acceleration(&sum_of(&[sphere]), [-0.5, 2.0, 1.0]);
    assert_eq!(acceleration(&periodic, [3.5, 2.0, 9.0]), wanted);
}
