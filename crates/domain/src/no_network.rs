//! What stands in for `network.rs` in a build without MPI.

/// There is no value of this type, so every `World` is alone.
#[derive(Clone)]
pub enum Network {}

impl Network {
    pub fn start() -> Option<Self> {
        None
    }

    pub fn place(&self) -> (usize, usize) {
        match *self {}
    }

    pub fn sum(&self, _: &mut [i64]) {
        match *self {}
    }

    pub fn min(&self, _: &mut [i64]) {
        match *self {}
    }

    pub fn max(&self, _: &mut [f64]) {
        match *self {}
    }

    pub fn sum_on_node(&self, _: &mut [i32]) -> usize {
        match *self {}
    }

    pub fn broadcast(&self, _: usize, _: &mut [u8]) {
        match *self {}
    }

    pub fn gather(&self, _: &[u8], _: &mut [u8]) {
        match *self {}
    }

    pub fn gather_uneven(&self, _: &[u8], _: &mut [u8], _: &[i32], _: &[i32]) {
        match *self {}
    }

    pub fn all_to_all(&self, _: &[u8], _: &mut [u8]) {
        match *self {}
    }

    pub fn swap<T>(
        &self,
        _: &[(usize, &[u8])],
        _: (&[usize], usize),
        _: impl FnOnce(&[usize], &mut dyn FnMut()),
    ) -> Vec<Vec<T>> {
        match *self {}
    }
}

pub fn library_version() -> String {
    "no MPI".to_owned()
}

pub fn abort(_: i32) {}
