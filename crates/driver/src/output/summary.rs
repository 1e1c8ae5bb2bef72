//! `summary.json`: how far the run has come, and what it cost.

use std::path::Path;

use serde_json::{Map, Value, json};

use crate::checkpoint::Ledger;
use crate::conservation::Quantity;
use crate::files::names;
use crate::machine::Machine;
use crate::memory;
use crate::simulation::Simulation;
use crate::version::VERSION;

/// The time at which the run in `directory` finished, if it did.
pub fn finishing_time(directory: &Path) -> Option<f64> {
    let summary: Value = serde_json::from_slice(&std::fs::read(directory.join(names::SUMMARY)).ok()?).ok()?;
    summary["time"].as_f64().filter(|_| summary["status"] == "finished")
}

/// Counts of this job that do not depend on the clock.
fn counts(simulation: &Simulation) -> Map<String, Value> {
    let (world, profile) = (&simulation.world, &simulation.profile);
    let (ranks, steps, traffic) = (world.size() as f64, profile.steps.max(1) as f64, profile.traffic);
    let spread = |own: u64, per: f64| json!({ "mean": world.sum([own])[0] as f64 / ranks / per, "most": world.max([own])[0] as f64 / per });
    let [work, full_step_work, slots, gas_updates] =
        world.sum([profile.work.own, profile.full_step_work.own, profile.slots, profile.gas_updates]);
    let imbalance = |most: u64, sum: u64| if sum == 0 { 0.0 } else { most as f64 * ranks / sum as f64 - 1.0 };
    let memory = memory::peak().unwrap_or(0);
    let mut peak_memory = spread(memory, 1.0);
    peak_memory["root"] = memory.into();
    let entries = [
        (
            "most_particles_on_a_rank",
            json!(world.max([profile.most_particles.max(simulation.store.count()) as u64])[0]),
        ),
        ("imbalance", json!(imbalance(profile.work.most, work))),
        ("full_step_imbalance", json!(imbalance(profile.full_step_work.most, full_step_work))),
        ("source_slots_per_update", json!(slots as f64 / gas_updates.max(1) as f64)),
        ("peak_memory_bytes", peak_memory),
        (
            "per_rank_and_step",
            json!({
                "ghosts": spread(profile.ghosts, steps),
                "interior_updates": spread(profile.interior_updates, steps),
                "messages": spread(traffic.messages, steps),
                "bytes": spread(traffic.bytes, steps),
                "collectives": spread(traffic.collectives, steps),
                "collective_bytes": spread(traffic.collective_bytes, steps),
            }),
        ),
    ];
    entries.into_iter().map(|(key, value)| (key.to_owned(), value)).collect()
}

/// The text of the summary, as the root has it. `stopped_by` is absent if the run has finished.
pub fn text(simulation: &Simulation, machine: &Machine, ledger: &Ledger, stopped_by: Option<&str>) -> String {
    let (state, Ledger { seconds, drifts, changes, .. }) = (&simulation.state, ledger);
    let drift = |quantity: Quantity| {
        let judged =
            drifts.largest(quantity).map(|largest| json!({"largest": largest, "bound": quantity.bound()}));
        (quantity.name().to_owned(), json!(judged))
    };
    let by_step = state
        .updates_by_step
        .iter()
        .map(|(&power, updates)| json!({ "step": 2f64.powi(power), "updates": updates }));
    let transfers = simulation.shown_transfers(simulation.transfers.totals(&simulation.world));
    let mut summary = json!({
        "status": if stopped_by.is_some() { "stopped" } else { "finished" },
        "stopped_by": stopped_by,
        "drift_warning": drifts.warning,
        "drifts": Map::from_iter(Quantity::ALL.map(drift)),
        "energy_budget": Map::from_iter(transfers.map(|(name, energy)| (name.to_owned(), json!(energy)))),
        "relaxation": state.relaxing.map(|relaxing| json!({"quiet": relaxing.is_done, "mach": relaxing.mach})),
        "changed_parameters": changes,
        "time": state.clock.time(),
        "steps": state.steps,
        "particle_updates": state.updates,
        "particles": state.constants.total(),
        "capped_smoothing_lengths": simulation.capped(),
        "step_seconds": seconds.steps,
        "phase_seconds": seconds.phases,
        "start_up_seconds": seconds.start_up,
        "output_seconds": seconds.output,
        "updates_by_step": by_step.collect::<Vec<_>>(),
        "version": VERSION,
        "instruction_set": machine.instructions.name(),
        "ranks": machine.world.size(),
        "threads": machine.threads,
    });
    counts(simulation).into_iter().for_each(|(key, value)| summary[key] = value);
    format!("{summary:#}\n")
}
