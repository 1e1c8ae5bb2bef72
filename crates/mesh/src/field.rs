//! Real values at the points of a mesh.

use std::collections::BTreeMap;

use rayon::prelude::*;
use sphs_domain::World;

use crate::fourier::Pair;
use crate::layout::Along;
use crate::{Mesh, Modes};

/// This rank's part of a real function on a mesh.
#[derive(Clone)]
pub struct Field<'a> {
    pub(crate) mesh: &'a Mesh,
    /// In padded rows, so that they can be transformed in place.
    pub(crate) values: Vec<Pair>,
}

impl<'a> Field<'a> {
    /// With the value that `value` gives for each point.
    pub fn new(mesh: &'a Mesh, value: impl Fn([usize; 3]) -> f64 + Sync) -> Self {
        let own = mesh.own_points();
        let mut values = vec![[0.0; 2]; own.count() / 2];
        values.as_flattened_mut().par_chunks_mut(own.size[2].max(1)).enumerate().for_each(|(row, values)| {
            let [x, y] = own.row(row);
            values.iter_mut().zip(0..mesh.cells()[2]).for_each(|(slot, z)| *slot = value([x, y, z]) as f32);
        });
        Self { mesh, values }
    }

    /// Replaces each value by what `combine` makes of it and of that of `other`, which is on the same mesh.
    pub fn combine(&mut self, other: &Self, combine: impl Fn(f64, f64) -> f64 + Sync) {
        assert_eq!(self.mesh.cells(), other.mesh.cells());
        let pairs = self.values.as_flattened_mut().par_iter_mut().zip(other.values.as_flattened());
        pairs.for_each(|(own, &other)| *own = combine((*own).into(), other.into()) as f32);
    }

    /// The values at some points, whichever ranks hold them.
    pub fn values_at(&self, world: &World, points: &[[usize; 3]]) -> Vec<f32> {
        let (layout, own) = (&self.mesh.layout, self.mesh.own_points());
        let value = |point: [usize; 3]| self.values.as_flattened()[own.index(point)];
        let mut requests: BTreeMap<usize, Vec<[u16; 3]>> = BTreeMap::new();
        for &point in points {
            assert!((0..3).all(|k| point[k] < self.mesh.cells()[k]), "{point:?} is beyond the mesh");
            let owner = layout.owner(point);
            if owner != world.rank() {
                requests.entry(owner).or_default().push(point.map(|i| i as u16));
            }
        }
        let answer = |points: &[[u16; 3]]| points.iter().map(|point| value(point.map(usize::from))).collect();
        let answers = ask(world, requests, answer);
        let mut answers: BTreeMap<_, _> = answers.iter().map(|(owner, list)| (*owner, list.iter())).collect();
        let fetch = |&point: &[usize; 3]| match answers.get_mut(&layout.owner(point)) {
            Some(list) => *list.next().expect("each request has its answer"),
            None => value(point),
        };
        points.iter().map(fetch).collect()
    }

    /// The coefficients f_k of f(x) = Σ f_k exp(i k·x).
    pub fn into_modes(self, world: &World) -> Modes<'a> {
        let Self { mesh, mut values } = self;
        let [along_x, along_y, along_z] = &mesh.forward;
        let factor = mesh.count().recip() as f32;
        planes(mesh, Along::Z, &mut values).for_each(|plane| along_z.real_rows(plane, factor));
        values = mesh.layout.transpose(world, values, Along::Z, Along::Y);
        planes(mesh, Along::Y, &mut values).for_each(|plane| along_y.columns(plane));
        values = mesh.layout.transpose(world, values, Along::Y, Along::X);
        along_x.columns(&mut values);
        Modes { mesh, values }
    }
}

/// The planes of constant x in this rank's pencil.
pub(crate) fn planes<'v>(
    mesh: &Mesh,
    along: Along,
    values: &'v mut [Pair],
) -> impl ParallelIterator<Item = &'v mut [Pair]> + use<'v> {
    let [_, rows, length] = mesh.own_share(along).size;
    values.par_chunks_mut((rows * length).max(1))
}

/// Sends some other ranks a list of requests each, and returns what they `answer`.
pub(crate) fn ask<T: bytemuck::Pod>(
    world: &World,
    requests: BTreeMap<usize, Vec<T>>,
    answer: impl Fn(&[T]) -> Vec<f32>,
) -> BTreeMap<usize, Vec<f32>> {
    let owners: Vec<usize> = requests.keys().copied().collect();
    let asked = world.exchange(&Vec::from_iter(requests));
    let answers: Vec<_> = asked.into_iter().map(|(rank, requests)| (rank, answer(&requests))).collect();
    owners.iter().copied().zip(world.swap(&answers, &owners)).collect()
}
