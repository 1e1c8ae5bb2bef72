//! The cost of the two pair loops with their searches, per particle, on each instruction set.

#[path = "../../tree/benches/cloud/mod.rs"]
mod cloud;
#[path = "../../particles/benches/lattice/mod.rs"]
mod lattice;

use criterion::{Criterion, Throughput};
use sphs_hydro::{Fields, LONGEST_SMOOTHING_LENGTH, Preset, Solver, Sources};
use sphs_particles::Gas;
use sphs_tree::{Cloud, Groups, InstructionSet, Site};

fn lay_out(gas: &[Gas], solver: &Solver) -> (Cloud, Vec<Site>, Vec<Fields>) {
    let (sites, fields) = gas.iter().map(|gas| (solver.scheme.site(gas), solver.scheme.fields(gas))).unzip();
    (cloud::periodic(gas, lattice::CUBE.side), sites, fields)
}

fn main() {
    let mut criterion = Criterion::default().sample_size(10).configure_from_args();
    let mut gas = lattice::jittered().gas;
    let elapsed = vec![0.0; gas.len()];
    let mut group = criterion.benchmark_group("hydro");
    group.throughput(Throughput::Elements(gas.len() as u64));
    for instructions in InstructionSet::available() {
        let (scheme, name) = (Preset::default().scheme(), instructions.name());
        let solver = Solver {
            scheme,
            instructions,
            max_smoothing_length: LONGEST_SMOOTHING_LENGTH,
            equal_masses: true,
        };
        let groups = Groups::new(&gas, (0..gas.len() as u32).collect(), instructions.lanes());

        // Once beforehand, so that the timed loop starts from good smoothing lengths, as in a run.
        let (cloud, sites, fields) = lay_out(&gas, &solver);
        let found = solver.first_loop(
            &groups,
            &mut gas,
            &elapsed,
            Sources { cloud: &cloud, sites: &sites, fields: &fields },
        );
        assert!(found.outgrown.is_empty() && found.without_solution.is_none());

        let (cloud, sites, fields) = lay_out(&gas, &solver);
        let sources = Sources { cloud: &cloud, sites: &sites, fields: &fields };
        group.bench_function(format!("first loop/{name}"), |bencher| {
            bencher.iter(|| solver.first_loop(&groups, &mut gas, &elapsed, sources));
        });
        for (masses, equal_masses) in [("equal masses", true), ("mass exchange", false)] {
            let solver = Solver { equal_masses, ..solver };
            group.bench_function(format!("second loop, {masses}/{name}"), |bencher| {
                bencher.iter(|| {
                    solver.second_loop(&groups, &mut gas, sources, |gas, _, rates| {
                        gas.thermal_rate = rates.thermal
                    })
                });
            });
        }
    }
    group.finish();
    criterion.final_summary();
}
