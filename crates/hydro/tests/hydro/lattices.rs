//! What the kernels give on a simple cubic lattice.

use sphs_hydro::{Kernel, Preset, Scheme};
use sphs_particles::norm;
use sphs_tree::InstructionSet;

use crate::scene::{KERNEL_PRESETS, Scene, assert_close, solver, with_kernel};

/// The lattice rows of Table 1 in Read & Hayfield (2012), which has two decimals.
#[test]
fn densities_are_those_of_the_paper() {
    for (kernel, neighbours, printed) in [
        (Kernel::CubicSpline, 32.0, 1.00),
        (Kernel::CubicSpline, 128.0, 1.00),
        (Kernel::Ct, 32.0, 1.07),
        (Kernel::Ct, 128.0, 1.02),
        (Kernel::Hoct4, 442.0, 1.01),
    ] {
        let solver = solver(Scheme { neighbours, ..with_kernel(kernel) }, InstructionSet::best());
        let densities = Scene::lattice([4; 3], 0.0).settled(&solver).gas.into_iter().map(|gas| gas.density);
        assert_close(&format!("{kernel:?}, {neighbours}"), densities.map(|rho| (rho.into(), printed)), 0.005);
    }
}

#[test]
fn a_uniform_lattice_feels_no_force() {
    for preset in KERNEL_PRESETS {
        let solver = solver(preset.scheme(), InstructionSet::best());
        let rates = Scene::lattice([5, 4, 3], 0.0).settled(&solver).rates(&solver);
        assert!(
            rates.iter().all(|rates| norm(rates.acceleration) < 1e-5 && rates.thermal == 0.0),
            "{preset:?}"
        );
    }
}

#[test]
fn one_layer_with_its_images_acts_as_many() {
    let solver = solver(Preset::default().scheme(), InstructionSet::best());
    let thin = Scene::lattice([8, 7, 1], 0.3).stirred();
    let mut thick = Scene::lattice([8, 7, 12], 0.0);
    thick.table = thin.table.clone();
    for (index, gas) in thick.gas.iter_mut().enumerate() {
        *gas = thin.gas[index % 56];
        gas.body.position[2] += (index / 56) as f64;
    }
    let [thin, thick] = [thin, thick].map(|scene| scene.settled(&solver).rates(&solver));
    let pairs = || thick.iter().zip(thin.iter().cycle());
    assert_close("dv/dt", pairs().flat_map(|(a, b)| a.acceleration.into_iter().zip(b.acceleration)), 1e-4);
    assert_close("du/dt", pairs().map(|(a, b)| (a.thermal, b.thermal)), 1e-4);
}
