//! The Fourier coefficients of a real field.

use std::array::from_fn;
use std::f64::consts::{PI, TAU};

use rayon::prelude::*;
use sphs_domain::World;
use sphs_particles::Vector;
use sphs_particles::math::sin;

use crate::field::planes;
use crate::fourier::Pair;
use crate::layout::Along;
use crate::{Complex, Field, Mesh};

/// The wave of one mode.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Wave {
    /// The periods along each side of the box: above −n/2, at most n/2, and along z not negative.
    pub number: [i64; 3],
    /// k.
    pub vector: Vector,
    /// 2 if the mode also stands for that of −k, and 1 if that is held too.
    pub multiplicity: u32,
    /// Π sinc²(kᵢ Δᵢ/2), by which a cloud-in-cell deposit or interpolation damps the mode.
    pub window: f64,
}

/// This rank's modes of a real field: those of f(x) = Σ f_k exp(i k·x) with k_z ≥ 0.
#[derive(Clone)]
pub struct Modes<'a> {
    pub(crate) mesh: &'a Mesh,
    pub(crate) values: Vec<Pair>,
}

/// The number, wave number and window at each index along each axis.
struct Waves([Vec<(i64, f64, f64)>; 3]);

impl Waves {
    fn of(mesh: &Mesh) -> Self {
        Self(from_fn(|axis| {
            let (cells, side) = (mesh.cells()[axis] as i64, mesh.sides()[axis]);
            let wave = |index: i64| {
                let number = if 2 * index > cells { index - cells } else { index };
                let phase = PI * number as f64 / cells as f64;
                let sinc = if number == 0 { 1.0 } else { sin(phase) / phase };
                (number, TAU * number as f64 / side, sinc * sinc)
            };
            (0..cells).map(wave).collect()
        }))
    }

    #[inline]
    fn at(&self, [x, y]: [usize; 2], z: usize) -> Wave {
        let (multiplicity, axes) = (if z == 0 || 2 * z == self.0[2].len() { 1 } else { 2 }, &self.0);
        let (x, y, z) = (axes[0][x], axes[1][y], axes[2][z]);
        Wave { number: [x.0, y.0, z.0], vector: [x.1, y.1, z.1], multiplicity, window: x.2 * y.2 * z.2 }
    }
}

#[inline]
pub(crate) fn dot(a: Vector, b: Vector) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

#[inline]
fn widened([re, im]: Pair) -> Complex {
    Complex::new(re.into(), im.into())
}

impl<'a> Modes<'a> {
    /// With the coefficient that `value` gives for each wave. Where both k and −k are held, theirs should be
    /// conjugate; the field is the real part of the sum.
    pub fn new(mesh: &'a Mesh, value: impl Fn(Wave) -> Complex + Sync) -> Self {
        let mut modes = Self { mesh, values: vec![[0.0; 2]; mesh.own_share(Along::X).count()] };
        modes.change(|wave, _| value(wave));
        modes
    }

    /// Replaces each coefficient by what `change` makes of it.
    pub fn change(&mut self, change: impl Fn(Wave, Complex) -> Complex + Sync) {
        self.change_by_index(|wave, value, _| change(wave, value));
    }

    /// The same, given also the coefficient of `other`, which is on the same mesh.
    pub(crate) fn combine(
        &mut self,
        other: &Self,
        combine: impl Fn(Wave, Complex, Complex) -> Complex + Sync,
    ) {
        self.change_by_index(|wave, value, index| combine(wave, value, widened(other.values[index])));
    }

    fn change_by_index(&mut self, change: impl Fn(Wave, Complex, usize) -> Complex + Sync) {
        let (own, waves) = (self.mesh.own_share(Along::X), Waves::of(self.mesh));
        self.values.par_chunks_mut(own.size[2].max(1)).enumerate().for_each(|(row, values)| {
            let (first, row) = (row * own.size[2], own.row(row));
            for (z, pair) in values.iter_mut().enumerate() {
                let value = change(waves.at(row, own.start[2] + z), widened(*pair), first + z);
                *pair = [value.re as f32, value.im as f32];
            }
        });
    }

    /// Shows `visit` each of this rank's modes. Only an exact sum over them is the same on any ranks.
    pub fn for_each(&self, mut visit: impl FnMut(Wave, Complex)) {
        let (own, waves) = (self.mesh.own_share(Along::X), Waves::of(self.mesh));
        for (row, values) in self.values.chunks(own.size[2].max(1)).enumerate() {
            let row = own.row(row);
            for (&pair, z) in values.iter().zip(own.start[2]..) {
                visit(waves.at(row, z), widened(pair));
            }
        }
    }

    /// The sum of the modes at each point.
    pub fn into_field(self, world: &World) -> Field<'a> {
        let Self { mesh, mut values } = self;
        let [along_x, along_y, along_z] = &mesh.inverse;
        along_x.columns(&mut values);
        values = mesh.layout.transpose(world, values, Along::X, Along::Y);
        planes(mesh, Along::Y, &mut values).for_each(|plane| along_y.columns(plane));
        values = mesh.layout.transpose(world, values, Along::Y, Along::Z);
        planes(mesh, Along::Z, &mut values).for_each(|plane| along_z.rows_to_real(plane));
        Field { mesh, values }
    }
}
