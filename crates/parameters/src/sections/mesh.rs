//! The size of the mesh of periodic gravity.

use sphs_particles::math::{cbrt, fast_size};
use sphs_particles::{TYPE_COUNT, Vector};

use crate::error::Fault;

/// Along any side. The tree's range is 6 cells, and must stay well within half the box.
const FEWEST_CELLS: usize = 16;
pub(super) const MOST_CELLS: u32 = 8192;

/// By default the mesh has at least this many cells for each particle. Five are 4% faster, but triple the error of a
/// pancake from a lattice.
const CELLS_PER_PARTICLE: f64 = 3.0;

/// A box is too thin if it would need more than both this many cells for each particle, and this many in all.
const LAVISH: [f64; 2] = [100.0, 1e7];

/// The cells along each side, with `asked` along the longest. They are cubes, or a little smaller.
pub(super) fn cells(
    asked: Option<u32>,
    sides: Vector,
    counts: [u64; TYPE_COUNT],
) -> Result<[usize; 3], Fault> {
    let longest = sides.into_iter().fold(0.0, f64::max);
    let shape = sides.map(|side| side / longest);
    let at_least = |count: f64| (count - 1e-6).ceil();
    let fewest = at_least(FEWEST_CELLS as f64 / shape.into_iter().fold(1.0, f64::min));
    let along = |most: usize| shape.map(|share| fast_size(at_least(share * most as f64) as usize).min(most));
    let refuse = |message: String| Err(Fault::at("gravity.mesh", message));
    let need = format!("periodic gravity needs {FEWEST_CELLS} cells across the box's shortest side");
    if fewest > MOST_CELLS.into() {
        return refuse(format!(
            "{need}, and this box is too thin for that; make it thicker, or set gravity to false"
        ));
    }
    if let Some(asked) = asked {
        let is_enough = f64::from(asked) >= fewest;
        return if is_enough {
            Ok(along(asked as usize))
        } else {
            refuse(format!("{need}; give {fewest} or more"))
        };
    }

    // Whole cells in two spacings of the most numerous type, so that a lattice of it makes no moiré.
    let counts = counts.map(|count| count as f64);
    let (total, most) = (counts.iter().sum::<f64>(), counts.into_iter().fold(1.0, f64::max));
    let per_spacing = 0.5 * at_least(2.0 * cbrt(CELLS_PER_PARTICLE * total / most));
    let wanted = at_least(per_spacing * cbrt(most / shape.iter().product::<f64>()));
    let cells = along(fast_size(wanted.clamp(fewest, MOST_CELLS.into()) as usize));
    if cells.iter().product::<usize>() as f64 > (LAVISH[0] * total).max(LAVISH[1]) {
        let [x, y, z] = cells;
        return refuse(format!(
            "{need}, and so {x} × {y} × {z} for {total} particles; make the box thicker, or give {} to accept that",
            x.max(y).max(z)
        ));
    }
    Ok(cells)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn of_lattices(asked: Option<u32>, sides: Vector, gas: u64, others: u64) -> Option<[usize; 3]> {
        cells(asked, sides, [gas.pow(3), others.pow(3), 0, 0, 0, 0]).ok()
    }

    #[test]
    fn the_default_fits_the_particles_lattice() {
        for (gas, others, side) in [(32, 32, 64), (0, 128, 192), (100, 0, 150), (0, 2, 16)] {
            assert_eq!(of_lattices(None, [7.0; 3], gas, others), Some([side; 3]));
        }
    }

    #[test]
    fn cells_are_nearly_cubes_and_enough_along_each_side() {
        assert_eq!(of_lattices(Some(61), [1.0, 3.0, 2.0], 8, 0), Some([21, 61, 42]));
        assert_eq!(of_lattices(None, [1.0, 0.25, 0.5], 4, 0), Some([64, 16, 32]));
        assert_eq!(of_lattices(Some(63), [1.0, 0.25, 0.5], 4, 0), None);
        assert_eq!(of_lattices(None, [1.0, 1.0, 0.01], 20, 0), None);
        assert_eq!(of_lattices(Some(1600), [1.0, 1.0, 0.01], 20, 0), Some([1600, 1600, 16]));
        assert_eq!(of_lattices(None, [1.0, 1e-300, 1e300], 20, 0), None);
    }
}
