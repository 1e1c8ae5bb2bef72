//! Gas to test on, and the loops run over it as a step would.

use std::array::from_fn;
use std::sync::Mutex;

use sphs_hydro::{
    ALPHA, Fields, Forces, GRAD_H, Kernel, LONGEST_SMOOTHING_LENGTH, Packing, Preset, Rows, Scheme, Solver,
    Sources,
};
use sphs_particles::{Body, Column, Gas, Random, Space, Store, Table, Vector};
use sphs_physics::Rates;
use sphs_tree::{BLOCK, Cloud, Groups, InstructionSet, Point, Site};

pub const KERNELS: [Kernel; 6] = [
    Kernel::Hoct4,
    Kernel::Ct,
    Kernel::CubicSpline,
    Kernel::WendlandC2,
    Kernel::WendlandC4,
    Kernel::WendlandC6,
];

/// The presets whose forces have the kernel's gradient: all but `sphs-matrix`.
pub const KERNEL_PRESETS: [Preset; 4] = [Preset::SphsEnergy, Preset::Sphs, Preset::Classic, Preset::Osph];

/// `sphs-energy` with another kernel, at its usual neighbour number.
pub fn with_kernel(kernel: Kernel) -> Scheme {
    Scheme { kernel, neighbours: kernel.usual_neighbours(), ..Preset::default().scheme() }
}

pub fn solver(scheme: Scheme, instructions: InstructionSet) -> Solver {
    Solver {
        scheme,
        instructions,
        max_smoothing_length: LONGEST_SMOOTHING_LENGTH,
        equal_masses: false,
        hubble_rate: 0.0,
    }
}

/// Fails if any value is further from the expected one than `tolerance` times the largest of those.
#[track_caller]
pub fn assert_close(what: &str, pairs: impl IntoIterator<Item = (f64, f64)>, tolerance: f64) {
    let pairs: Vec<_> = pairs.into_iter().collect();
    assert!(!pairs.is_empty(), "{what}: nothing to compare");
    let scale = pairs.iter().map(|(_, expected)| expected.abs()).fold(0.0, f64::max);
    for (place, (found, expected)) in pairs.into_iter().enumerate() {
        let close = (found - expected).abs() <= tolerance * scale;
        assert!(close, "{what}, value {place}: {found} for {expected}, on a scale of {scale}");
    }
}

/// A scene as the loops read it.
pub struct LaidOut {
    cloud: Cloud,
    sites: Vec<Site>,
    fields: Vec<Fields>,
    potentials: Vec<f32>,
    own_blocks: Vec<u32>,
    packing: Packing,
}

impl LaidOut {
    pub fn sources(&self) -> Sources<'_> {
        let Self { cloud, sites, fields, potentials, own_blocks, packing } = self;
        let rows = Rows { own_blocks, first_own: 0, of_ghosts: &[] };
        Sources { cloud, sites, fields, potentials, rows, packing }
    }
}

#[derive(Clone)]
pub struct Scene {
    pub gas: Vec<Gas>,
    pub space: Space,
    /// The columns of every scheme, with a row for each id.
    pub table: Table,
}

impl Scene {
    /// Particles of unit mass and energy at rest.
    pub fn at_rest(positions: impl IntoIterator<Item = Vector>, space: Space) -> Self {
        let particle = |(position, id)| Gas {
            body: Body { id, position, mass: 1.0, ..Body::default() },
            thermal: 1.0,
            smoothing_length: 3.0,
            density: 1.0,
            ..Gas::default()
        };
        let gas: Vec<Gas> = positions.into_iter().zip(0..).map(particle).collect();
        Self {
            table: Table::new(
                Preset::SphsMatrix.scheme().columns().into_iter().chain([ALPHA, GRAD_H]),
                gas.len(),
            ),
            gas,
            space,
        }
    }

    /// A particle's numbers in a column.
    pub fn column(&self, gas: &Gas, column: Column) -> &[f32] {
        &self.table.row(gas.body.id as usize)[self.table.place(&column).unwrap()]
    }

    pub fn alpha(&self, gas: &Gas) -> f32 {
        self.column(gas, ALPHA)[0]
    }

    pub fn set_alphas(&mut self, alpha: impl Fn(&Gas) -> f32) {
        let place = self.table.place(&ALPHA).unwrap().start;
        self.gas.iter().for_each(|gas| self.table.row_mut(gas.body.id as usize)[place] = alpha(gas));
    }

    pub fn store(&self) -> Store {
        let mut gas_table = self.table.clone();
        *gas_table.values_mut() =
            self.gas.iter().flat_map(|gas| self.table.row(gas.body.id as usize)).copied().collect();
        Store { gas: self.gas.clone(), gas_table, ..Store::default() }
    }

    fn take_back(&mut self, store: Store) {
        for (index, gas) in store.gas.iter().enumerate() {
            self.table.row_mut(gas.body.id as usize).copy_from_slice(store.gas_table.row(index));
        }
        self.gas = store.gas;
    }

    /// A periodic lattice of unit spacing, each particle displaced by up to `jitter` along each axis.
    pub fn lattice(counts: [usize; 3], jitter: f64) -> Self {
        let [nx, ny, nz] = counts;
        let mut random = Random::new(1, 0);
        let site = |i: usize| [i % nx, i / nx % ny, i / (nx * ny)];
        let positions = (0..nx * ny * nz)
            .map(|i| site(i).map(|x| x as f64 + 0.5 + jitter * (2.0 * random.uniform() - 1.0)));
        Self::at_rest(positions, Space::Periodic(counts.map(|count| count as f64)))
    }

    /// A ball in open space whose density falls steeply outwards.
    pub fn ball(count: usize) -> Self {
        let mut random = Random::new(2, 0);
        let position = |_| {
            let scale = 4.0 * (0.1 + random.uniform());
            from_fn(|_| scale * random.normal())
        };
        Self::at_rest((0..count).map(position), Space::Open)
    }

    /// With a different mass, velocity, energy and history for each particle.
    pub fn stirred(mut self) -> Self {
        let alpha = self.table.place(&ALPHA).unwrap().start;
        for gas in &mut self.gas {
            let mut random = Random::new(3, gas.body.id);
            gas.body.mass = 0.5 + 2.0 * random.uniform();
            gas.body.velocity = from_fn(|_| 0.7 * random.normal());
            gas.thermal = 0.3 + 3.0 * random.uniform();
            self.table.row_mut(gas.body.id as usize)[alpha] = random.uniform() as f32;
            gas.signal_speed = 1.0 + 4.0 * random.uniform() as f32;
        }
        self
    }

    /// In open space, with all lengths multiplied.
    pub fn magnified(mut self, factor: f32) -> Self {
        for gas in &mut self.gas {
            gas.body.position = gas.body.position.map(|x| x * f64::from(factor));
            gas.smoothing_length *= factor;
        }
        self
    }

    /// Stirred gas in a box, in a box thinner than any kernel, and in open space. In the last two, some
    /// kernels are too small or too large for the grid of short coordinates, and some are not.
    pub fn assorted() -> [Self; 5] {
        let (cube, sheet) = (Self::lattice([6, 6, 5], 0.45), Self::lattice([11, 10, 1], 0.45));
        let [small, large] = [0.012, 5.0].map(|factor| Self::ball(300).magnified(factor));
        [cube, sheet, Self::ball(300), small, large].map(Self::stirred)
    }

    /// Stirred gas whose matrix of moments has no inverse: a tilted sheet, a tilted line, and a line of twins.
    pub fn degenerate() -> [Self; 3] {
        let mut random = Random::new(4, 0);
        let mut spread = |count: usize, width: f64, length: f64| {
            let position = |_| {
                let (a, b) = (length * random.uniform(), width * random.uniform());
                [0.6 * a + 0.48 * b, 0.8 * a - 0.36 * b, 0.3 * a + 0.8 * b]
            };
            (0..count).map(position).collect::<Vec<Vector>>()
        };
        let (sheet, line) = (spread(200, 12.0, 12.0), spread(100, 0.0, 60.0));
        let twins = line.iter().flat_map(|&position| [position; 2]).collect();
        [sheet, line, twins].map(|positions| Self::at_rest(positions, Space::Open).stirred())
    }

    pub fn everyone(&self) -> Vec<u32> {
        (0..self.gas.len() as u32).collect()
    }

    pub fn lay_out(&self, scheme: &Scheme) -> LaidOut {
        let packing =
            Packing::new(*scheme, &self.table, self.gas.iter().any(|gas| gas.body.potential != 0.0));
        let gas = || self.gas.iter();
        LaidOut {
            cloud: Cloud::of(
                gas().map(|gas| Point::new(gas.body.position, gas.smoothing_length)),
                self.space,
            ),
            sites: gas().map(|gas| packing.site(gas)).collect(),
            fields: gas().map(|gas| packing.fields(gas, self.table.row(gas.body.id as usize))).collect(),
            potentials: gas().map(|gas| gas.body.potential).collect(),
            own_blocks: (0..self.gas.len().div_ceil(BLOCK) as u32).collect(),
            packing,
        }
    }

    /// The first loop for the `active` particles in groups of at most `lanes`, repeated for those whose h
    /// has outgrown its allowance. Gives the id of a particle that has no h.
    pub fn first_loop(
        &mut self,
        solver: &Solver,
        mut active: Vec<u32>,
        lanes: usize,
        elapsed: f64,
    ) -> Result<(), u64> {
        let laid_out = self.lay_out(&solver.scheme);
        for _ in 0..100 {
            let elapsed = vec![elapsed; active.len()];
            let groups = Groups::new(&self.gas, active, lanes);
            let mut store = self.store();
            let found = solver.first_loop(&groups, &mut store, &elapsed, laid_out.sources());
            self.take_back(store);
            if let Some(id) = found.without_solution {
                return Err(id);
            }
            active = found.outgrown.iter().map(|&slot| groups.active()[slot]).collect();
            if active.is_empty() {
                return Ok(());
            }
        }
        panic!("the smoothing lengths never stop growing");
    }

    /// The second loop for the `active` particles in groups of at most `lanes`.
    pub fn second_loop(&self, solver: &Solver, active: Vec<u32>, lanes: usize) -> Vec<Forces> {
        self.second_loop_over(self.lay_out(&solver.scheme).sources(), solver, active, lanes)
    }

    /// The same with other sources than its own gas.
    pub fn second_loop_over(
        &self,
        sources: Sources,
        solver: &Solver,
        active: Vec<u32>,
        lanes: usize,
    ) -> Vec<Forces> {
        let found = Mutex::new(vec![Forces::default(); active.len()]);
        let groups = Groups::new(&self.gas, active, lanes);
        solver.second_loop(&groups, &mut self.store(), sources, |_, slot, forces, _| {
            found.lock().unwrap()[slot] = forces;
        });
        found.into_inner().unwrap()
    }

    /// After the first loop for all, `elapsed` after their last update.
    pub fn settled_after(&self, solver: &Solver, elapsed: f64) -> Self {
        let mut scene = self.clone();
        scene.first_loop(solver, self.everyone(), solver.instructions.lanes(), elapsed).unwrap();
        scene
    }

    pub fn settled(&self, solver: &Solver) -> Self {
        self.settled_after(solver, 0.0)
    }

    /// The second loop for all of a settled scene.
    pub fn forces(&self, solver: &Solver) -> Vec<Forces> {
        self.second_loop(solver, self.everyone(), solver.instructions.lanes())
    }

    pub fn e0_errors(&self, solver: &Solver) -> Vec<[f32; 3]> {
        let groups = Groups::new(&self.gas, self.everyone(), solver.instructions.lanes());
        solver.e0_errors(&groups, &mut self.store(), self.lay_out(&solver.scheme).sources())
    }

    pub fn rates(&self, solver: &Solver) -> Vec<Rates> {
        self.forces(solver).into_iter().map(|forces| forces.rates).collect()
    }
}
