//! What acts on one particle at a time, one model to a file.

mod barotropic;
mod cooling;
mod cosmology;
mod damping;
mod drag;
mod driving;
mod equation_of_state;
mod expansion;
mod external;
mod ideal_gas;
mod isothermal;
mod locally_isothermal;
mod region;
mod rigid;
mod sink;
mod term;

pub use barotropic::Barotropic;
pub use cooling::{
    BetaCooling, Conditions, Cooling, InterstellarCooling, PrimordialCooling, TableCooling, cooled,
};
pub use cosmology::{Cosmology, HUBBLE_UNIT};
pub use damping::Damping;
pub use drag::Drag;
pub use driving::{MOST_WAVES, Modes, Pattern, Spectrum, Stirrer};
pub use equation_of_state::{EquationOfState, PrescribedState};
pub use expansion::ExpansionCooling;
pub use external::{
    External, ExternalField, Hernquist, MiyamotoNagai, Nfw, PlummerSphere, PointMass, UniformField,
};
pub use ideal_gas::IdealGas;
pub use isothermal::Isothermal;
pub use locally_isothermal::LocallyIsothermal;
pub use region::Region;
pub use rigid::{RigidMotion, cross};
pub use sink::{Parcel, SinkRules, jeans_mass};
pub use term::{Rates, Term};
