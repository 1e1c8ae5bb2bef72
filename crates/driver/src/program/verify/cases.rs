//! The problems that `verify` runs, and the limits on their measures.
//!
//! No limit is taken from this program's results. Each is an estimate from theory, or another code's figure. An error has
//! only an upper limit, and a quantity may come as near to its true value as it likes. Three estimates recur:
//!
//! - **Blur.** The exact solution, averaged over a sphere of the kernel's radius h = 4.72 spacings, is blunter than any
//!   kernel makes it. Its L1 error is at most 3h/8 times the sum of its rises and falls.
//! - **Bias.** The kernel gives the density to 1% (Read & Hayfield 2012, Table 1).
//! - **Leapfrog.** An oscillator's energy strays by (ω Δt)²/4, which is 1% where ω Δt is the Courant number, 0.2. That
//!   applies to the share of the energy that changes its form, and is taken for the mass that changes hands too.
//!
//! With `sphs-matrix`, h is 2.88 spacings. Its steps are twice as long, but the limits on its energy are the same.

use super::limit::Limit::{self, AtMost, Between};

pub struct Case {
    pub name: &'static str,
    /// The text of a parameter file.
    pub parameters: &'static str,
    /// By the names in `docs/problems.md`, or `energy_error` and `mass_error`.
    pub limits: &'static [(&'static str, Limit)],
}

pub const CASES: [Case; 17] = [
    Case {
        name: "sod",
        parameters: "initial_conditions: {sod: {resolution: 300}}",
        limits: &[
            ("l1_vx", AtMost(0.015)), // Blur: the largest h is 0.0236, and v rises and falls by 0.84
            ("l1_rho", AtMost(0.013)), // Blur of a fall by 0.875, and bias of a mean of 0.56
            ("energy_error", AtMost(8e-4)), // Leapfrog: 8% becomes kinetic
        ],
    },
    Case {
        name: "sod_multimass",
        parameters: "initial_conditions: {sod: {resolution: 400, multimass: true}}",
        limits: &[
            // As above, where the largest h is 0.015.
            ("l1_vx", AtMost(0.0095)),
            ("l1_rho", AtMost(0.0105)),
            // A smoothed density and a sharp energy give 54% at this contact. Read & Hayfield remove nearly all of it,
            // which is taken as nine tenths.
            ("blip", AtMost(0.054)),
            ("energy_error", AtMost(8e-4)),
            ("mass_error", AtMost(2e-4)), // Leapfrog: the excess within h of the two contacts is 2%
        ],
    },
    Case {
        name: "gresho",
        parameters: "initial_conditions: {gresho: {resolution: 48}}",
        limits: &[
            ("l1_vphi", AtMost(0.1)),       // SWIFT's SPHENIX at 64 across, in docs/performance.md
            ("alpha_mean", AtMost(0.2)),    // Nothing converges, so α stays at its floor, and B is below 1
            ("energy_error", AtMost(1e-4)), // Leapfrog: 1% is kinetic
        ],
    },
    Case {
        name: "sedov",
        parameters: "initial_conditions: {sedov: {resolution: 32}}",
        limits: &[
            ("l1_rho", AtMost(0.31)), // The blurred solution's, beyond r = 0.2 where the particles are
            ("rho_max", Between(1.18, 4.0)), // From the blurred solution's peak to the exact one
            ("r_peak", Between(0.316, 0.378)), // Within a spacing of the exact shock
            ("energy_error", AtMost(0.01)), // Leapfrog, of all the energy
        ],
    },
    Case {
        name: "kelvin_helmholtz",
        // Half a growth time. Later, rounding changes the rolls.
        parameters: "{initial_conditions: {kelvin_helmholtz: {resolution: 48, multimass: true}}, \
                     time: {end: 2.8}, output: {interval: 0.7}}",
        limits: &[
            ("mode", Between(0.022, 0.142)), // It is unstable: from the seed to the streams' own speed
            ("mixed", Between(0.042, 0.39)), // Two layers, each from a spacing to a kernel's diameter thick
            ("energy_error", AtMost(3e-4)),  // Leapfrog: 3% is kinetic
            ("mass_error", AtMost(3e-3)),    // Leapfrog: the excess within h of the two interfaces is 30%
        ],
    },
    Case {
        name: "blob",
        parameters: "{initial_conditions: {blob: {resolution: 24}}, time: {end: 1}, output: {interval: 0.5}}",
        limits: &[
            // Half a growth time leaves it whole, but for a skin of h/2 that the kernel smooths away.
            ("cloud_mass", Between(0.15, 1.0)),
            ("energy_error", AtMost(1e-4)), // Leapfrog: the wind meets a cloud of 1% of the mass
        ],
    },
    Case {
        name: "glass",
        parameters: "{initial_conditions: {glass: {resolution: 8}}, output: {diagnostics: true}}",
        limits: &[
            ("density_5", Between(0.99, 1.01)), // Bias
            ("density_95", Between(0.99, 1.01)),
            ("e0_mean", AtMost(0.01)), // It is zero at rest, and starts above 1: likewise to 1%
        ],
    },
    Case {
        name: "evrard",
        parameters: "{initial_conditions: {evrard: {resolution: 24}}, time: {max_step: 0.02}, \
                     hydro: {scheme: sphs-energy}}",
        // From the PPM solution of Steinmetz & Müller (1993).
        limits: &[
            ("half_mass_radius", Between(0.336, 0.392)), // Its 0.364, within half the spacing there
            ("rho_max", Between(42.0, 610.0)), // From its mean within 2h of the centre to its highest
            ("energy_error", AtMost(3e-3)),    // GADGET-2's by this time, on its own 1,472 particles
        ],
    },
    Case {
        name: "star",
        parameters: "initial_conditions: {star: {resolution: 14}}",
        limits: &[
            // The model's radii, within half the spacing at each.
            ("r10", Between(0.85, 1.15)),
            ("r50", Between(0.9, 1.1)),
            ("r90", Between(0.9, 1.1)),
            ("entropy10", Between(0.9, 1.1)), // At a given mass, the radius is proportional to the entropy
            ("energy_error", AtMost(2e-3)),   // The accuracy that the tree is asked for
        ],
    },
    Case {
        name: "sod_matrix",
        parameters: "{initial_conditions: {sod: {resolution: 300}}, hydro: {scheme: sphs-matrix}}",
        // As for `sod`, where the largest h is 0.0144.
        limits: &[("l1_vx", AtMost(0.0091)), ("l1_rho", AtMost(0.0104)), ("energy_error", AtMost(8e-4))],
    },
    Case {
        name: "gresho_matrix",
        parameters: "{initial_conditions: {gresho: {resolution: 48}}, hydro: {scheme: sphs-matrix}}",
        limits: &[("l1_vphi", AtMost(0.1))], // As for `gresho`
    },
    Case {
        name: "sedov_matrix",
        parameters: "{initial_conditions: {sedov: {resolution: 32}}, hydro: {scheme: sphs-matrix}}",
        // As for `sedov`.
        limits: &[
            ("l1_rho", AtMost(0.31)),
            ("rho_max", Between(1.18, 4.0)),
            ("r_peak", Between(0.316, 0.378)),
            ("energy_error", AtMost(0.01)),
        ],
    },
    Case {
        name: "shear_layer",
        parameters: "{initial_conditions: {shear_layer: {resolution: 64}}, hydro: {scheme: sphs-matrix}}",
        limits: &[
            // The converged growth from 0.01 to 0.148, at a rate that is off by as much as the layer blurs: the mode
            // falls by exp(−kd) over the distance d, and k 3h/8 is 21%.
            ("mode", Between(0.084, 0.261)),
            ("mass_error", AtMost(1e-3)), // Leapfrog: the excess within h of the two layers is under 10%
        ],
    },
    Case {
        name: "square",
        parameters: "{initial_conditions: {square: {resolution: 24}}, hydro: {scheme: sphs-matrix}}",
        limits: &[("strayed", AtMost(1.08))], // Blur: the mean distance along an axis within the kernel is 3h/8
    },
    Case {
        name: "sound_wave",
        parameters: "{initial_conditions: {sound_wave: {resolution: 64}}, hydro: {scheme: sphs-matrix}}",
        // A kernel of variance h²/15 slows the wave by (kh)²/30, which makes 0.0106. Steepening adds 0.0027.
        limits: &[("l1", AtMost(0.0133))],
    },
    Case {
        name: "noh",
        parameters: "{initial_conditions: {noh: {resolution: 400, planar: true}}, hydro: {scheme: sphs-matrix}}",
        limits: &[
            ("plateau", Between(0.99, 1.01)), // Bias
            // Over a length of 0.3: blur of a rise by 1, where h is 0.0144, and bias of the shock's place at 0.2.
            ("l1_v", AtMost(0.0247)),
            ("energy_error", AtMost(0.01)), // Leapfrog, of all the energy
        ],
    },
    Case {
        name: "plummer",
        parameters: "initial_conditions: {plummer: {particles: 4000}}",
        // The model's values, within three times the noise of 2,000 pairs.
        limits: &[
            ("radius_10", Between(0.479, 0.569)),
            ("half_mass_radius", Between(1.226, 1.384)),
            ("kinetic_ratio", Between(0.946, 1.054)),
            ("energy_error", AtMost(2e-3)), // The accuracy that the tree is asked for
        ],
    },
];
