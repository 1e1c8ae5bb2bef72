//! Every release resumes the checkpoints of those before it. `tests/data/README.md` says how these were made.
//!
//! That their particles are read exactly is tested beside the reader, in `crates/driver/src/checkpoint`.

use std::fs;
use std::path::Path;

use crate::support::{Case, assert_near, names_in};

fn copy_of(format: &str) -> Case {
    let data = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../tests/data").join(format);
    let case = Case::new("");
    for folder in ["", "out", "out/checkpoint/step_0000000003"] {
        for name in names_in(&data.join(folder)).iter().map(|name| Path::new(folder).join(name)) {
            if data.join(&name).is_file() {
                case.write(name.to_str().unwrap(), fs::read(data.join(&name)).unwrap());
            }
        }
    }
    case
}

fn assert_resumes(format: &str) {
    /// (ω Δt)²/4, by which the leapfrog's energy strays where ω Δt is the Courant number.
    const LEAPFROG: f64 = 0.01;
    let (alone, on_two) = (copy_of(format), copy_of(format));
    let earlier_rows = alone.out().statistics();
    for (case, ranks) in [(&alone, 0), (&on_two, 2)] {
        case.run_on(ranks, "--resume").says("after 3 steps").says("finished at time 0.2").has_no_warning();
    }
    let output = alone.out();
    output.snapshot(1).assert_same_bits(&on_two.out().snapshot(1));
    // So the totals are compared with those that the writer of the checkpoint found at the start.
    assert!(output.statistics().starts_with(&earlier_rows));
    assert_near(output.energy_error(), 0.0, LEAPFROG);
    assert_near(output.drift(&["mass"]), 0.0, LEAPFROG * output.column("mass")[0]);
}

#[test]
fn a_checkpoint_of_format_1_resumes() {
    assert_resumes("format_1");
}

#[test]
fn a_checkpoint_of_format_2_resumes() {
    assert_resumes("format_2");
}
