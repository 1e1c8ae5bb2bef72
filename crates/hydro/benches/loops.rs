//! The cost of the two pair loops with their searches, per particle, for two schemes on each instruction set.

#[path = "../../tree/benches/cloud/mod.rs"]
mod cloud;
#[path = "../../particles/benches/lattice/mod.rs"]
mod lattice;

use criterion::{Criterion, Throughput};
use sphs_hydro::{Fields, LONGEST_SMOOTHING_LENGTH, Packing, Preset, Rows, Solver, Sources};
use sphs_particles::Store;
use sphs_tree::{BLOCK, Cloud, Groups, InstructionSet, Site};

fn lay_out(store: &Store, packing: &Packing) -> (Cloud, Vec<Site>, Vec<Fields>) {
    let of_row = |(index, gas)| packing.fields(gas, store.gas_table.row(index));
    let fields = store.gas.iter().enumerate().map(of_row).collect();
    let sites = store.gas.iter().map(|gas| packing.site(gas)).collect();
    (cloud::periodic(&store.gas, lattice::CUBE.side), sites, fields)
}

fn main() {
    let mut criterion = Criterion::default().sample_size(10).configure_from_args();
    let store = lattice::jittered();
    let elapsed = vec![0.0; store.gas.len()];
    let own_blocks: Vec<u32> = (0..store.gas.len().div_ceil(BLOCK) as u32).collect();
    let rows = Rows { own_blocks: &own_blocks, first_own: 0, of_ghosts: &[] };
    let mut group = criterion.benchmark_group("hydro");
    group.throughput(Throughput::Elements(store.gas.len() as u64));
    let presets = [Preset::SphsEnergy, Preset::SphsMatrix];
    for (instructions, preset) in
        InstructionSet::available().into_iter().flat_map(|set| presets.map(|p| (set, p)))
    {
        let (scheme, name) = (preset.scheme(), format!("{preset:?}/{}", instructions.name()));
        let solver = Solver {
            scheme,
            instructions,
            max_smoothing_length: LONGEST_SMOOTHING_LENGTH,
            equal_masses: true,
            hubble_rate: 0.0,
        };
        let mut store = lattice::jittered();
        store.set_columns(&scheme.columns());
        let packing = &Packing::new(scheme, &store.gas_table, false);
        let groups = Groups::new(&store.gas, (0..store.gas.len() as u32).collect(), instructions.lanes());

        // Once beforehand, so that the timed loop starts from good smoothing lengths, as in a run.
        let (cloud, sites, fields) = lay_out(&store, packing);
        let found = solver.first_loop(
            &groups,
            &mut store,
            &elapsed,
            Sources { cloud: &cloud, sites: &sites, fields: &fields, potentials: &[], rows, packing },
        );
        assert!(found.outgrown.is_empty() && found.without_solution.is_none());

        let (cloud, sites, fields) = lay_out(&store, packing);
        let sources =
            Sources { cloud: &cloud, sites: &sites, fields: &fields, potentials: &[], rows, packing };
        group.bench_function(format!("first loop/{name}"), |bencher| {
            bencher.iter(|| solver.first_loop(&groups, &mut store, &elapsed, sources));
        });
        for (masses, equal_masses) in [("equal masses", true), ("mass exchange", false)] {
            let solver = Solver { equal_masses, ..solver };
            group.bench_function(format!("second loop, {masses}/{name}"), |bencher| {
                bencher.iter(|| {
                    solver.second_loop(&groups, &mut store, sources, |gas, _, forces, _| {
                        gas.thermal_rate = forces.rates.thermal
                    })
                });
            });
        }
    }
    group.finish();
    criterion.final_summary();
}
