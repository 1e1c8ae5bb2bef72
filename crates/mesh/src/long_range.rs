//! The mesh's part of gravity in a periodic box, and the constants that give the potential Ewald's zero point.

use std::array::from_fn;
use std::f64::consts::PI;

use sphs_domain::World;
use sphs_particles::{Body, Store, Vector, norm};
use sphs_tree::gravity::Split;

use crate::ewald::potential_of_images;
use crate::{Complex, Mesh, Modes, Placement, Sample, Wave};

/// The radius of the split. The mesh then errs by at most 1% rms of a pair's force, at about that distance.
const RADIUS_IN_CELLS: f64 = 6.0;

/// The mesh's share of a wave is interpolated between this many values in each unit of kR.
const SHARES_PER_UNIT: f64 = 128.0;

/// Solves Poisson's equation for the long range.
pub struct LongRange {
    mesh: Mesh,
    split: Split,
    /// [`Split::share_of_mesh`] at even steps of kR.
    shares: Vec<f64>,
    /// The potential at the corners of a cell, of a unit mass at the first.
    corners: [f64; 8],
    /// That which a unit mass truly has from its images.
    of_images: f64,
}

/// Which way a corner of a cell lies from the first.
#[inline]
fn corner(index: usize) -> [usize; 3] {
    [index & 1, index >> 1 & 1, index >> 2 & 1]
}

impl LongRange {
    /// On a mesh of so many cells, which are nearly cubes and more than 12 along each of these sides.
    pub fn new(world: &World, cells: [usize; 3], sides: Vector) -> Self {
        let mesh = Mesh::new(world, cells, sides);
        let split = Split { sides, radius: RADIUS_IN_CELLS * mesh.spacing().into_iter().fold(0.0, f64::max) };
        let last = split.radius * norm(mesh.spacing().map(|spacing| PI / spacing)) * SHARES_PER_UNIT;
        let shares =
            (0..last as usize + 3).map(|i| Split::share_of_mesh(i as f64 / SHARES_PER_UNIT)).collect();
        let mut solver =
            Self { mesh, split, shares, corners: [0.0; 8], of_images: potential_of_images(sides) };

        let of_point = Modes::new(&solver.mesh, |wave| Complex::from(solver.green(wave))).into_field(world);
        let corners = of_point.values_at(world, &from_fn::<_, 8, _>(corner));
        solver.corners = from_fn(|i| solver.unit(1.0) * f64::from(corners[i]));
        solver
    }

    /// What is left to the tree.
    pub fn split(&self) -> Split {
        self.split
    }

    /// 4πρ̄R², the unit of the potential on the mesh.
    fn unit(&self, total_mass: f64) -> f64 {
        4.0 * PI * total_mass / self.split.volume() * self.split.radius.powi(2)
    }

    /// The potential of a wave of unit contrast. It undoes the damping by both deposit and interpolation.
    #[inline]
    fn green(&self, wave: Wave) -> f64 {
        let u = norm(wave.vector) * self.split.radius;
        let (index, place) = ((u * SHARES_PER_UNIT) as usize, u * SHARES_PER_UNIT);
        let share =
            self.shares[index] + (place - index as f64) * (self.shares[index + 1] - self.shares[index]);
        if u > 0.0 { -share / (u * wave.window).powi(2) } else { 0.0 }
    }

    /// The potential that the mesh gives a unit mass from itself. That depends on its place in its cell, and
    /// for a heavy body by enough to spoil the total energy.
    #[inline]
    fn own_potential(&self, sample: &Sample) -> f64 {
        let apart = sample.above.map(f64::from).map(|above| 2.0 * above * (1.0 - above));
        let [x, y, z] = apart.map(|apart| [1.0 - apart, apart]);
        let of_corner = |i: usize| x[corner(i)[0]] * y[corner(i)[1]] * z[corner(i)[2]] * self.corners[i];
        (0..8).map(of_corner).sum()
    }

    /// Gives `take` each particle and its row, with its acceleration and potential for G = 1.
    /// The records of all particles must be those of the present.
    pub fn solve(
        &self,
        world: &World,
        store: &mut Store,
        mut take: impl FnMut(&mut Body, &mut [f32], Vector, f64),
    ) {
        let gas = store.gas.len();
        let body = |i: usize| if i < gas { &store.gas[i].body } else { &store.collisionless[i - gas] };
        let placement = Placement::new(world, &self.mesh, store.count(), |i| body(i).position);
        let (contrast, total) = placement.deposit(world, |i| body(i).mass);
        let mut modes = contrast.into_modes(world);
        modes.change(|wave, contrast| contrast * self.green(wave));

        let (unit, mean_of_tree) = (self.unit(total), self.split.mean_potential_of_tree());
        placement.interpolate(world, &modes.into_field(world), |i, sample| {
            let (body, row) = match i.checked_sub(gas) {
                None => (&mut store.gas[i].body, store.gas_table.row_mut(i)),
                Some(i) => (&mut store.collisionless[i], store.collisionless_table.row_mut(i)),
            };
            let of_others = unit * f64::from(sample.value) - body.mass * self.own_potential(&sample);
            let potential = of_others - (total - body.mass) * mean_of_tree + body.mass * self.of_images;
            take(body, row, sample.gradient.map(|slope| -unit * f64::from(slope)), potential);
        });
    }
}
