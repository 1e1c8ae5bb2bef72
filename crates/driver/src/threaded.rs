//! A value that is worked on by threads of its own, whose panics become errors.

use rayon::ThreadPool;

use crate::error::{Error, Result};
use crate::machine::pool_of;

pub struct Threaded<T> {
    pub value: T,
    pool: ThreadPool,
    /// The panic after which nothing of the value can be trusted.
    fault: Option<Error>,
}

impl<T: Send> Threaded<T> {
    pub fn new(threads: usize, make: impl FnOnce() -> Result<T> + Send) -> Result<Self> {
        let pool = pool_of(threads)?;
        Ok(Self { value: Error::catching_panics(|| pool.install(make))?, pool, fault: None })
    }

    pub fn threads(&self) -> usize {
        self.pool.current_num_threads()
    }

    pub fn work<R: Send>(&mut self, work: impl FnOnce(&mut T) -> Result<R> + Send) -> Result<R> {
        self.fault.clone().map_or(Ok(()), Err)?;
        let outcome = Error::catching_panics(|| self.pool.install(|| work(&mut self.value)));
        self.fault = outcome.as_ref().err().filter(|error| matches!(error, Error::Internal { .. })).cloned();
        outcome
    }
}

#[cfg(test)]
mod tests {
    use rayon::prelude::*;

    use super::*;

    #[test]
    fn a_panic_on_a_worker_is_an_error_and_ends_all_work() {
        let mut threaded = Threaded::new(2, || Ok(9)).unwrap();
        let outcome = threaded.work(|&mut count| {
            (0..count).into_par_iter().for_each(|k| assert!(k != 7, "no room for {k}"));
            Ok(())
        });
        let error = outcome.unwrap_err();
        assert!(matches!(&error, Error::Internal { message } if message.ends_with("no room for 7")));
        assert_eq!(threaded.work(|_| Ok(())), Err(error));
    }
}
