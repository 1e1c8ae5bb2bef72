//! What the particles have lost to, or gained from, the world outside their equations.
//!
//! Any thread may add to an account during a step, which costs no message. The sums are exact, so they depend
//! neither on ranks and threads nor on when they are brought together.

use std::collections::BTreeMap;
use std::ops::Index;
use std::sync::{Mutex, MutexGuard};

use serde::{Deserialize, Serialize};
use sphs_domain::{ExactSum, World};
use sphs_particles::Vector;

use super::Simulation;

/// One total, in internal units. In a comoving run the energies are physical: the supercomoving ones over a².
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Account {
    /// The work that driving has done.
    Driven,
    /// The kinetic, thermal and potential energy that has vanished in sinks.
    Accreted,
    /// The heat that cooling has taken, less what heating has given.
    Radiated,
    /// The momentum that driving has given.
    DrivenMomentumX,
    DrivenMomentumY,
    DrivenMomentumZ,
    /// The gas that has become part of sinks.
    AccretedMass,
}

const ACCOUNTS: [Account; 7] = {
    use Account::*;
    [Driven, Accreted, Radiated, DrivenMomentumX, DrivenMomentumY, DrivenMomentumZ, AccretedMass]
};

impl Account {
    /// By axis.
    pub const DRIVEN_MOMENTUM: [Self; 3] =
        [Self::DrivenMomentumX, Self::DrivenMomentumY, Self::DrivenMomentumZ];
    /// Those that outputs show, with their names there.
    const ENERGIES: [(Self, &str); 3] =
        [(Self::Driven, "driven"), (Self::Accreted, "accreted"), (Self::Radiated, "radiated")];
}

type Sums = [ExactSum; ACCOUNTS.len()];

/// The accounts as a checkpoint holds them: each as numbers whose exact sum it is.
pub type SavedTransfers = BTreeMap<Account, Vec<f64>>;

/// This rank's share of the accounts.
pub struct Transfers {
    /// The energies that this run has.
    energies: Vec<Account>,
    /// One for each thread, so that none waits for another. There are none in a run without accounts.
    shares: Vec<Mutex<Sums>>,
}

impl Transfers {
    /// For a run with accounts of these `energies`. The root's share starts with what was `saved`.
    pub(super) fn new(world: &World, energies: Vec<Account>, saved: &SavedTransfers) -> Self {
        let threads = if energies.is_empty() { 0 } else { rayon::current_num_threads() };
        let transfers = Self { energies, shares: (0..threads).map(|_| Mutex::default()).collect() };
        if world.is_root() {
            for (&account, parts) in saved {
                parts.iter().for_each(|&part| transfers.add(account, part));
            }
        }
        transfers
    }

    /// Adds to an account, in a run that `models::accounts` gives any. What all ranks know, one of them adds.
    pub fn add(&self, account: Account, amount: f64) {
        let thread = rayon::current_thread_index().unwrap_or(0) % self.shares.len();
        lock(&self.shares[thread])[account as usize].add(amount);
    }

    /// The energies that outputs show of this run, in their order and with their names.
    pub fn shown(&self) -> impl Iterator<Item = (Account, &'static str)> {
        Account::ENERGIES.into_iter().filter(|(account, _)| self.energies.contains(account))
    }

    /// The sums over this rank's threads.
    fn own(&self) -> Option<Sums> {
        self.shares.iter().map(|share| lock(share).clone()).reduce(|mut sums, others| {
            sums.iter_mut().zip(&others).for_each(|(sum, other)| sum.merge(other));
            sums
        })
    }

    /// The totals of all ranks.
    pub fn totals(&self, world: &World) -> Transferred {
        self.own().map(|own| Transferred(ExactSum::totals(world, own))).unwrap_or_default()
    }

    /// The same, unrounded.
    pub(super) fn saved(&self, world: &World) -> SavedTransfers {
        let sums = self.own().into_iter().flat_map(|own| ExactSum::merged(world, own));
        ACCOUNTS.into_iter().zip(sums.map(ExactSum::parts)).filter(|(_, parts)| !parts.is_empty()).collect()
    }
}

fn lock(share: &Mutex<Sums>) -> MutexGuard<'_, Sums> {
    share.lock().expect("adding does not panic")
}

/// The totals of the accounts since the start of the run.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Transferred([f64; ACCOUNTS.len()]);

impl Index<Account> for Transferred {
    type Output = f64;

    fn index(&self, account: Account) -> &f64 {
        &self.0[account as usize]
    }
}

impl Transferred {
    /// The energy that the particles have lost in all.
    pub fn energy_lost(&self) -> f64 {
        self[Account::Radiated] + self[Account::Accreted] - self[Account::Driven]
    }

    /// The size of the largest of its parts.
    pub fn largest_energy(&self) -> f64 {
        Account::ENERGIES.into_iter().fold(0.0, |largest, (account, _)| self[account].abs().max(largest))
    }

    pub fn driven_momentum(&self) -> Vector {
        Account::DRIVEN_MOMENTUM.map(|account| self[account])
    }
}

impl Simulation {
    /// The energies that outputs show of these totals, by name and in the user's units.
    pub fn shown_transfers(&self, transferred: Transferred) -> impl Iterator<Item = (&'static str, f64)> {
        let scales = self.state.constants.scales;
        self.transfers
            .shown()
            .map(move |(account, name)| (name, transferred[account] * scales.mass * scales.energy()))
    }
}

#[cfg(test)]
mod tests {
    use rayon::prelude::*;

    use super::*;

    #[test]
    fn nothing_is_lost_between_threads_or_in_a_checkpoint() {
        let world = World::alone();
        let open =
            |saved: &SavedTransfers| Transfers::new(&world, vec![Account::Radiated, Account::Driven], saved);
        let first = open(&SavedTransfers::new());
        first.add(Account::Radiated, 1e30);
        (0..1000).into_par_iter().for_each(|_| first.add(Account::Radiated, 0.25));
        first.add(Account::Driven, 50.0);
        let text = serde_json::to_string(&first.saved(&world)).unwrap();
        let second = open(&serde_json::from_str(&text).unwrap());
        second.add(Account::Radiated, -1e30);
        assert_eq!(second.totals(&world).energy_lost(), 200.0);
        assert!(second.shown().map(|(_, name)| name).eq(["driven", "radiated"]));
    }
}
