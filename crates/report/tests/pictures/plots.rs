//! Plots, read back from their colours.

use std::collections::HashMap;
use std::io::Cursor;

use sphs_particles::{Random, Space};
use sphs_report::{Axis, Error, PlotOptions, plot_snapshot};
use tempfile::TempDir;

use crate::synthetic::{Particle, lattice, write};

const PIXELS: usize = 64;

struct Subject(TempDir);

impl Subject {
    fn new(space: Space, kind: u8, particles: &[Particle]) -> Self {
        let directory = TempDir::new().unwrap();
        write(&directory.path().join("snapshot"), 0.0, space, kind, particles, 2);
        Self(directory)
    }

    fn plot(&self, options: &PlotOptions) -> Result<Vec<u8>, Error> {
        let output = self.0.path().join("plot.png");
        plot_snapshot(&self.0.path().join("snapshot.1.hdf5"), options, &output)?;
        Ok(std::fs::read(output).unwrap())
    }

    /// The map's values on a linear scale from zero to `high`, in rows from the top.
    fn values(&self, options: PlotOptions, high: f64) -> Vec<Vec<f64>> {
        let png = self.plot(&PlotOptions { log: Some(false), range: Some((0.0, high)), ..options }).unwrap();
        let mut reader = png::Decoder::new(Cursor::new(png)).read_info().unwrap();
        let mut bytes = vec![0; reader.output_buffer_size().unwrap()];
        let width = reader.next_frame(&mut bytes).unwrap().width as usize;
        let value_of: HashMap<[u8; 3], f64> = (0..256)
            .map(|shade| {
                (colorous::MAGMA.eval_rational(shade, 256).into_array(), (shade as f64 + 0.5) / 256.0 * high)
            })
            .collect();
        let rows = bytes.as_chunks::<3>().0.chunks(width).filter_map(|row| {
            let map = row.split(|colour| !value_of.contains_key(colour)).find(|run| run.len() > 100)?;
            Some(map.iter().map(|colour| value_of[colour]).collect())
        });
        rows.collect()
    }
}

fn options(field: &str) -> PlotOptions {
    PlotOptions { field: field.into(), pixels: PIXELS, ..PlotOptions::default() }
}

#[track_caller]
fn assert_everywhere(values: &[Vec<f64>], expected: f64) {
    assert!(!values.is_empty());
    for value in values.iter().flatten() {
        assert!((value / expected - 1.0).abs() < 0.02, "{value}, not {expected}");
    }
}

#[test]
fn uniform_gas_is_uniform_to_the_edges_of_any_box_in_any_units() {
    for (counts, spacing, density) in
        [([8, 8, 8], 0.1, 3.0), ([16, 16, 1], 3e21, 1e-24), ([60, 1, 1], 1e-9, 1e40)]
    {
        let sides = counts.map(|count| count as f64 * spacing);
        let gas = Subject::new(Space::Periodic(sides), 0, &lattice(counts, spacing, density));
        assert_everywhere(&gas.values(options("density"), 1.3 * density), density);
        assert_everywhere(&gas.values(options("alphab"), 1.0), 0.4);
        let column = density * sides[2];
        assert_everywhere(
            &gas.values(PlotOptions { projection: true, ..options("Density") }, 1.3 * column),
            column,
        );
    }
}

#[test]
fn a_region_shows_the_place_that_was_asked_for() {
    let gas = Subject::new(Space::Open, 0, &lattice([20; 3], 0.05, 1.0));
    for (axis, fields) in [(Axis::X, ["y", "z", "x"]), (Axis::Y, ["x", "z", "y"]), (Axis::Z, ["x", "y", "z"])]
    {
        // At the top left and the bottom right.
        for (component, corners) in fields.into_iter().zip([[0.3, 0.5], [0.7, 0.5], [0.35, 0.35]]) {
            let field = options(&format!("velocities:{component}"));
            let region = PlotOptions {
                axis,
                centre: Some([0.4, 0.6]),
                width: Some(0.2),
                position: Some(0.35),
                ..field
            };
            let values = gas.values(region, 1.0).concat();
            let found = [values[0], values[values.len() - 1]];
            assert!((0..2).all(|k| (found[k] - corners[k]).abs() < 0.01), "{axis:?}, {component}: {found:?}");
        }
    }
    let point = PlotOptions {
        centre: Some([0.4, 0.4]),
        width: Some(1e-3),
        position: Some(0.7),
        ..options("Velocities")
    };
    assert_everywhere(&gas.values(point, 1.0), 0.9);
}

#[test]
fn collisionless_particles_give_their_surface_density() {
    // A Gaussian cloud of unit mass and width, in more than one piece.
    let count = 40_000;
    let star = |index| {
        let mut random = Random::new(3, index);
        Particle {
            position: [(); 3].map(|()| random.normal()),
            mass: 1.0 / count as f64,
            ..Particle::default()
        }
    };
    let stars = Subject::new(Space::Open, 2, &(0..count).map(star).collect::<Vec<_>>());
    let values = stars
        .values(PlotOptions { centre: Some([0.0; 2]), width: Some(4.0), ..options("Density") }, 0.4)
        .concat();
    let mass = 16.0 * values.iter().sum::<f64>() / values.len() as f64;
    let within_two_widths: f64 = 0.9545;
    assert!((mass - within_two_widths.powi(2)).abs() < 0.02, "{mass}");
}

#[test]
fn odd_particles_do_not_spoil_the_picture() {
    let mut particles = lattice([10; 3], 0.1, 2.0);
    for (k, odd) in [f64::NAN, f64::INFINITY, -1e300, 0.0].into_iter().enumerate() {
        particles.push(Particle { position: [odd; 3], ..particles[k] });
        particles.push(Particle { mass: odd, ..particles[k] });
        particles.push(Particle { density: odd, ..particles[k] });
        particles.push(Particle { support: odd, ..particles[k] });
    }
    for space in [Space::Open, Space::Periodic([1.0; 3])] {
        assert_everywhere(&Subject::new(space, 0, &particles).values(options("Density"), 3.0), 2.0);
    }
}

#[test]
fn bad_requests_are_explained() {
    let gas = Subject::new(Space::Open, 0, &lattice([4; 3], 1.0, 1.0));
    let density = || options("Density");
    for (request, message) in [
        (options("Temperature"), "choose one of Density, AlphaB, Alpha, "),
        (options("Masses:x"), "no field \"Masses:x\""),
        (PlotOptions { kind: Some(9), ..density() }, "no particles of type 9; choose one of [0]"),
        (PlotOptions { pixels: 1 << 30, ..density() }, "from 16 to 4096"),
        (PlotOptions { width: Some(0.0), ..density() }, "width must be positive"),
        (PlotOptions { position: Some(f64::NAN), ..density() }, "must be finite"),
        (PlotOptions { range: Some((2.0, 1.0)), ..density() }, "the lower first"),
        (PlotOptions { range: Some((0.0, 1.0)), log: Some(true), ..density() }, "cannot start at 0"),
        (PlotOptions { position: Some(1e3), log: Some(true), ..density() }, "nowhere positive"),
    ] {
        let error = gas.plot(&request).unwrap_err().to_string();
        assert!(error.contains(message), "{error}");
    }
    let snapshot = gas.0.path().join("snapshot.0.hdf5");
    assert!(plot_snapshot(&snapshot, &density(), &snapshot).unwrap_err().to_string().contains(".png"));
}

#[test]
fn absurd_sizes_still_give_a_picture() {
    let sizes = [5e-324, 1e-300, 1e-30, 1.0, 3.0, 1e30, 1e300, f64::MAX];
    for case in 0..24 {
        let mut random = Random::new(4, case);
        let mut size = || sizes[random.bits() as usize % sizes.len()];
        let mut particle = |_| Particle {
            position: [size(), -size(), size()],
            velocity: [size(), -size(), 0.0],
            mass: size(),
            density: size(),
            pressure: 1.0,
            support: size(),
        };
        let particles: Vec<_> = (0..12).map(&mut particle).collect();
        let space = if case % 2 == 0 { Space::Open } else { Space::Periodic([size(), size(), size()]) };
        let request = PlotOptions {
            projection: case % 3 == 0,
            width: Some(size().max(1e-300)).filter(|_| case % 5 < 2),
            ..options(if case % 4 < 2 { "Density" } else { "Velocities:y" })
        };
        let png = Subject::new(space, u8::from(case % 7 == 0), &particles).plot(&request).unwrap();
        assert!(png.starts_with(b"\x89PNG"), "case {case}");
    }
}

#[test]
fn massless_tracers_are_shown_by_their_number() {
    let tracers: Vec<_> =
        lattice([32, 32, 4], 0.5, 1.0).into_iter().map(|site| Particle { mass: 0.0, ..site }).collect();
    let subject = Subject::new(Space::Periodic([16.0, 16.0, 2.0]), 4, &tracers);
    assert_everywhere(&subject.values(options("Density"), 20.0), 16.0);
}
