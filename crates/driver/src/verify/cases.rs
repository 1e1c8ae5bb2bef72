//! The problems that `verify` runs, and the limits on their measures.
//!
//! The limits are for the default scheme at these sizes. An error may be about 20% above what the scheme
//! gives. Errors of conservation may be several times it, as they follow the particles' choices of step and
//! so change with the rounding of each instruction set.

use super::limit::Limit::{self, AtMost, Between};

pub struct Case {
    pub name: &'static str,
    /// The text of a parameter file.
    pub parameters: &'static str,
    /// By the names in `docs/problems.md`, or `energy_error` and `mass_error`.
    pub limits: &'static [(&'static str, Limit)],
}

pub const CASES: [Case; 9] = [
    Case {
        name: "sod",
        parameters: "initial_conditions: {sod: {resolution: 300}}",
        limits: &[("l1_vx", AtMost(0.009)), ("l1_rho", AtMost(0.0086)), ("energy_error", AtMost(1e-4))],
    },
    Case {
        name: "sod_multimass",
        parameters: "initial_conditions: {sod: {resolution: 400, multimass: true}}",
        limits: &[
            ("l1_vx", AtMost(0.007)),
            ("l1_rho", AtMost(0.008)),
            ("blip", AtMost(0.05)),
            ("energy_error", AtMost(2e-4)),
            ("mass_error", AtMost(2e-4)),
        ],
    },
    Case {
        name: "gresho",
        parameters: "initial_conditions: {gresho: {resolution: 48}}",
        limits: &[
            ("l1_vphi", AtMost(0.055)),
            ("alpha_mean", Between(0.037, 0.056)),
            ("energy_error", AtMost(1e-4)),
        ],
    },
    Case {
        name: "sedov",
        parameters: "initial_conditions: {sedov: {resolution: 32}}",
        limits: &[
            ("l1_rho", AtMost(0.3)),
            ("rho_max", Between(1.35, 1.52)),
            ("r_peak", Between(0.32, 0.35)),
            ("energy_error", AtMost(2e-3)),
        ],
    },
    Case {
        name: "kelvin_helmholtz",
        // Half a growth time, in which the mode grows from 0.022. Later, rounding changes the rolls.
        parameters: "{initial_conditions: {kelvin_helmholtz: {resolution: 48, multimass: true}}, \
                     time: {end: 2.8}, output: {interval: 0.7}}",
        limits: &[
            ("mode", Between(0.03, 0.042)),
            ("mixed", Between(0.13, 0.185)),
            ("energy_error", AtMost(4e-4)),
            ("mass_error", AtMost(5e-4)),
        ],
    },
    Case {
        name: "blob",
        parameters: "{initial_conditions: {blob: {resolution: 24}}, time: {end: 1}, output: {interval: 0.5}}",
        limits: &[("cloud_mass", Between(0.22, 0.32)), ("energy_error", AtMost(1e-4))],
    },
    Case {
        name: "glass",
        parameters: "{initial_conditions: {glass: {resolution: 8}}, output: {diagnostics: true}}",
        // Rounding decides which glass forms, so these leave room for any. E0 starts above 1.
        limits: &[
            ("density_5", Between(1.005, 1.01)),
            ("density_95", Between(1.005, 1.01)),
            ("e0_mean", AtMost(0.002)),
        ],
    },
    Case {
        name: "evrard",
        parameters: "{initial_conditions: {evrard: {resolution: 24}}, time: {max_step: 0.02}}",
        limits: &[
            ("half_mass_radius", Between(0.345, 0.365)),
            ("rho_max", Between(57.0, 85.0)),
            ("energy_error", AtMost(1.3e-3)),
        ],
    },
    Case {
        name: "plummer",
        parameters: "initial_conditions: {plummer: {particles: 4000}}",
        // The model's values, give or take the noise of so few particles.
        limits: &[
            ("radius_10", Between(0.47, 0.58)),
            ("half_mass_radius", Between(1.24, 1.37)),
            ("kinetic_ratio", Between(0.95, 1.05)),
            ("energy_error", AtMost(5e-4)),
        ],
    },
];
