//! All ranks learn of an error before any acts on it, so that none is left waiting.

use serde::Serialize;
use serde::de::DeserializeOwned;
use sphs_domain::World;

use crate::error::{Error, Result};

/// Fails on every rank, with the first rank's error, if `result` is one on any.
pub fn agree<T, E: Serialize + DeserializeOwned>(world: &World, result: Result<T, E>) -> Result<T, E> {
    let encode = |error: &E| serde_json::to_vec(error).expect("an error is plain data");
    match world.first_message(result.as_ref().err().map(encode)) {
        Some(first) => Err(serde_json::from_slice(&first).expect("all ranks run the same program")),
        None => result,
    }
}

/// Does `work` on the root alone; all ranks learn of a failure.
pub fn on_root<T>(world: &World, work: impl FnOnce() -> Result<T>) -> Result<Option<T>> {
    agree(world, world.is_root().then(work).transpose())
}

/// Does `work` on the root alone; all ranks get its result.
pub fn from_root<T>(world: &World, work: impl FnOnce() -> Result<T>) -> Result<T>
where
    T: Serialize + DeserializeOwned,
{
    let garbled = |error: serde_json::Error| Error::Internal { message: error.to_string() };
    let encoded = on_root(world, || serde_json::to_vec(&work()?).map_err(garbled))?;
    serde_json::from_slice(&world.broadcast(0, encoded.unwrap_or_default())).map_err(garbled)
}
