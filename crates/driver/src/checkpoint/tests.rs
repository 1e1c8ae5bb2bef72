//! The checkpoints in `tests/data` are read exactly. Their bytes are decoded here as `docs/checkpoints.md` says.

use std::array::from_fn;
use std::path::Path;

use sphs_domain::World;
use sphs_particles::{Body, Column, Gas, Table};

use super::{Manifest, read_particles};

const ALPHA: Column = Column::new("Alpha", 1, [0; 3]);
const GRAD_H: Column = Column::new("GradH", 1, [0, 1, 0]);
const ENCOUNTER: Column = Column::new("EncounterAcceleration", 1, [-1, 0, 2]).of_all();

struct Bytes<'a>(&'a [u8]);

impl Bytes<'_> {
    fn take<const N: usize>(&mut self) -> [u8; N] {
        self.0.split_off(..N).unwrap().try_into().unwrap()
    }

    fn whole(&mut self) -> u64 {
        u64::from_le_bytes(self.take())
    }

    fn double(&mut self) -> f64 {
        f64::from_le_bytes(self.take())
    }

    fn single(&mut self) -> f32 {
        f32::from_le_bytes(self.take())
    }

    fn body(&mut self) -> Body {
        Body {
            key: bytemuck::cast([self.whole(), self.whole()]),
            id: self.whole(),
            position: from_fn(|_| self.double()),
            velocity: from_fn(|_| self.double()),
            mass: self.double(),
            begin: self.whole(),
            end: self.whole(),
            acceleration: from_fn(|_| self.single()),
            gravitational_acceleration: self.single(),
            potential: self.single(),
            cost: u16::from_le_bytes(self.take()),
            kind: u8::from_le_bytes(self.take()),
            rung: u8::from_le_bytes(self.take()),
        }
    }

    /// With its `Alpha`, `GradH` and `EncounterAcceleration`.
    fn gas(&mut self, format: u32) -> (Gas, [f32; 3]) {
        let (body, thermal, thermal_rate) = (self.body(), self.double(), self.double());
        let [mass_rate, smoothing_length, density, divergence, a, b, c, d] = from_fn(|_| self.single());
        let (balsara, signal_speed, columns) =
            if format == 1 { (b, c, [a, d, 0.0]) } else { (a, b, [c, 0.0, d]) };
        let gas = Gas {
            body,
            thermal,
            thermal_rate,
            mass_rate,
            smoothing_length,
            density,
            divergence,
            balsara,
            signal_speed,
        };
        (gas, columns)
    }
}

fn value(table: &Table, row: usize, column: Column) -> f32 {
    table.row(row)[table.place(&column).unwrap().start]
}

#[test]
fn the_particles_of_each_format_are_read_exactly() {
    for format in [1, 2] {
        let path = Path::new(env!("CARGO_MANIFEST_DIR"))
            .join(format!("../../tests/data/format_{format}/out/checkpoint/step_0000000003"));
        let manifest = Manifest::read(&path).unwrap();
        let store = read_particles(&World::alone(), &path, &manifest, &[ENCOUNTER, GRAD_H, ALPHA]).unwrap();
        assert_eq!([store.gas.len(), store.collisionless.len()], [48, 16]);

        let part = std::fs::read(path.join("part_0")).unwrap();
        let mut bytes = Bytes(&part);
        for (row, &gas) in store.gas.iter().enumerate() {
            let columns = [ALPHA, GRAD_H, ENCOUNTER].map(|column| value(&store.gas_table, row, column));
            assert_eq!((gas, columns), bytes.gas(format));
        }
        let _checksum = bytes.take::<4>();
        for (row, &body) in store.collisionless.iter().enumerate() {
            assert_eq!(body, bytes.body());
            let wanted = if format == 1 { 0.0 } else { bytes.single() };
            assert_eq!(value(&store.collisionless_table, row, ENCOUNTER), wanted);
        }
        assert_eq!(bytes.0.len(), 4, "only a checksum is left");
    }
}
