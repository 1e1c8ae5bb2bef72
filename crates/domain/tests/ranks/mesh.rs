//! The mesh against direct sums, and on several ranks against one process.

use std::array::from_fn;
use std::f64::consts::TAU;

use sphs_domain::World;
use sphs_mesh::{Complex, Field, Mesh, Modes, Placement, Sample};
use sphs_particles::math::{cos, sin};
use sphs_particles::{Random, Vector};

const SIDES: Vector = [1.0, 2.5, 0.75];

/// Five ranks hold slabs of the first, and outnumber the planes of the others.
const SHAPES: [[usize; 3]; 5] = [[8, 6, 10], [3, 7, 5], [2, 11, 4], [9, 2, 6], [1, 1, 1]];

fn points([nx, ny, nz]: [usize; 3]) -> Vec<[usize; 3]> {
    (0..nx * ny * nz).map(|i| [i / nz / ny, i / nz % ny, i % nz]).collect()
}

fn noise([x, y, z]: [usize; 3]) -> f64 {
    Random::new(1, (x << 32 | y << 16 | z) as u64).normal()
}

fn dot(a: Vector, b: Vector) -> f64 {
    (0..3).map(|k| a[k] * b[k]).sum()
}

fn position(mesh: &Mesh, point: [usize; 3]) -> Vector {
    from_fn(|k| point[k] as f64 * mesh.spacing()[k])
}

pub fn transforms_match_direct_sums(world: &World) {
    for cells in SHAPES {
        let (mesh, points) = (Mesh::new(world, cells, SIDES), points(cells));
        let (modes, mut count) = (Field::new(&mesh, noise).into_modes(world), 0);
        modes.for_each(|wave, found| {
            let term = |&point: &[usize; 3]| {
                let phase = dot(wave.vector, position(&mesh, point));
                Complex::new(cos(phase), -sin(phase)) * noise(point)
            };
            let exact = points.iter().map(term).sum::<Complex>() / points.len() as f64;
            assert!((found - exact).norm_sqr() < 1e-12, "{wave:?} of {cells:?}");
            count += u64::from(wave.multiplicity);
        });
        assert_eq!(world.sum([count]), [points.len() as u64]);

        let again = modes.into_field(world).values_at(world, &points);
        assert!(
            points.iter().zip(&again).all(|(&point, &value)| (noise(point) - f64::from(value)).abs() < 1e-5)
        );
        let alone = &World::alone();
        let mesh = Mesh::new(alone, cells, SIDES);
        assert_eq!(
            again,
            Field::new(&mesh, noise).into_modes(alone).into_field(alone).values_at(alone, &points)
        );
    }
}

/// Over three boxes along each axis.
fn particle(index: u64) -> (Vector, f64) {
    let mut random = Random::new(2, index);
    (SIDES.map(|side| side * (3.0 * random.uniform() - 1.0)), random.uniform())
}

pub fn deposits_match_direct_sums(world: &World) {
    for cells in SHAPES.into_iter().chain([[35, 18, 20]]) {
        let (mesh, points, own) = (Mesh::new(world, cells, SIDES), points(cells), world.share_of(40));
        let own: Vec<_> = own.map(particle).collect();
        let placement = Placement::new(world, &mesh, own.len(), |i| own[i].0);
        let (contrast, total) = placement.deposit(world, |i| own[i].1);
        let all: Vec<_> = (0..40).map(particle).collect();
        assert!((total - all.iter().map(|(_, mass)| mass).sum::<f64>()).abs() < 1e-12);
        for (&point, found) in points.iter().zip(contrast.values_at(world, &points)) {
            let share = |x: Vector, k: usize| -> f64 {
                let offset = x[k] / mesh.spacing()[k] - point[k] as f64;
                (-3..=3)
                    .map(|image| (1.0 - (offset + f64::from(image) * cells[k] as f64).abs()).max(0.0))
                    .sum()
            };
            let mass: f64 = all.iter().map(|&(x, mass)| mass * share(x, 0) * share(x, 1) * share(x, 2)).sum();
            let density = mass / total * points.len() as f64;
            assert!(
                (f64::from(found) + 1.0 - density).abs() < 1e-5 * (1.0 + density),
                "{point:?} of {cells:?}"
            );
        }
    }
}

pub fn a_wave_is_interpolated_with_its_gradient(world: &World) {
    // Enough tiles for several rounds.
    let (cells, number) = ([96, 100, 81], [1, -2, 1]);
    let samples = |world: &World, indices: std::ops::Range<u64>| {
        let (mesh, own) = (Mesh::new(world, cells, SIDES), Vec::from_iter(indices.map(particle)));
        let cosine = Modes::new(&mesh, |wave| Complex::from(if wave.number == number { 0.5 } else { 0.0 }));
        let mut samples = vec![Sample::default(); own.len()];
        let placement = Placement::new(world, &mesh, own.len(), |i| own[i].0);
        placement.interpolate(world, &cosine.into_field(world), |i, sample| samples[i] = sample);
        samples
    };
    let found = samples(world, world.share_of(3000));
    assert!(found == samples(&World::alone(), world.share_of(3000)));

    let wave: Vector = from_fn(|k| TAU * number[k] as f64 / SIDES[k]);
    // Linear interpolation errs by at most (k Δ)²/8 along each axis.
    let allowed = 1e-5 + (0..3).map(|k| (wave[k] * SIDES[k] / cells[k] as f64).powi(2) / 8.0).sum::<f64>();
    for (sample, (x, _)) in found.iter().zip(world.share_of(3000).map(particle)) {
        assert!((f64::from(sample.value) - cos(dot(wave, x))).abs() < allowed);
        assert!(
            (0..3).all(|k| (f64::from(sample.gradient[k]) / wave[k] + sin(dot(wave, x))).abs() < allowed)
        );
    }
}
