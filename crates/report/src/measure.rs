//! Comparing a snapshot with what is known of its problem.

use std::path::Path;

use sphs_formats::Field;
use sphs_problems::{DYE, Findings, Problem, Sample};

use crate::Error;
use crate::snapshot::{GAS, Piece, Snapshot, length};

/// The measures and profiles of `problem` in a snapshot, which may be a set of files.
pub fn measure(snapshot: &Path, problem: &Problem) -> Result<Findings, Error> {
    let mut snapshot = Snapshot::open(snapshot)?;
    let mut analysis = problem.analysis(snapshot.time());
    for kind in snapshot.kinds() {
        for piece in snapshot.pieces(kind) {
            for sample in samples(&mut snapshot, &piece)? {
                analysis.add(&sample);
            }
        }
    }
    Ok(analysis.finish())
}

fn samples(snapshot: &mut Snapshot, piece: &Piece) -> Result<Vec<Sample>, Error> {
    let ids = snapshot.ids(piece)?;
    let positions = snapshot.vectors(piece, Field::Coordinates)?;
    let velocities = snapshot.vectors(piece, Field::Velocities)?;
    let masses = snapshot.scalars(piece, Field::Masses)?;
    let mut samples: Vec<_> = (0..piece.count())
        .map(|i| Sample {
            id: ids[i],
            position: positions[i],
            velocity: velocities[i],
            mass: masses[i],
            ..Sample::default()
        })
        .collect();
    if piece.kind == GAS {
        let densities = snapshot.scalars(piece, Field::Density)?;
        let pressures = snapshot.scalars(piece, Field::Pressure)?;
        let alphas = snapshot.dissipation(piece)?;
        let errors =
            snapshot.has(GAS, Field::E0Error).then(|| snapshot.vectors(piece, Field::E0Error)).transpose()?;
        let has_dye = snapshot.datasets(GAS).contains(&(DYE.to_owned(), 1));
        let dyes = has_dye.then(|| snapshot.dataset(piece, DYE, 1)).transpose()?;
        for (i, sample) in samples.iter_mut().enumerate() {
            let e0 = errors.as_ref().map(|errors| length(&errors[i]));
            sample.dye = dyes.as_ref().map(|dyes| dyes[i]);
            *sample =
                Sample { density: densities[i], pressure: pressures[i], alpha: alphas[i], e0, ..*sample };
        }
    }
    Ok(samples)
}
