//! What only some schemes keep of a particle.

use sphs_particles::{Column, Table, Written};

use crate::{Gradient, Momentum, Scheme, Switch, matrix};

/// The dissipation parameter α of the switch, before the Balsara factor.
pub const ALPHA: Column = Column::new("Alpha", 1, [0; 3]).written(Written::Always);

/// The grad-h term g of the conservative momentum equation.
pub const GRAD_H: Column = Column::new("GradH", 1, [0, 1, 0]);

impl Scheme {
    /// The columns that its gas needs.
    pub fn columns(&self) -> Vec<Column> {
        if self.gradient == Gradient::Matrix {
            return matrix::COLUMNS.to_vec();
        }
        let needs =
            [(ALPHA, self.switch == Switch::Fitted), (GRAD_H, self.momentum == Momentum::Conservative)];
        needs.into_iter().filter_map(|(column, needed)| needed.then_some(column)).collect()
    }
}

/// Where those columns are in a particle's row.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Places {
    pub alpha: Option<usize>,
    pub grad_h: Option<usize>,
}

impl Places {
    pub fn of(table: &Table) -> Self {
        let start = |column| table.place(&column).map(|place| place.start);
        Self { alpha: start(ALPHA), grad_h: start(GRAD_H) }
    }
}
