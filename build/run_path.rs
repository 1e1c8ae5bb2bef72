//! The build script of each crate whose programs or tests load MPI or HDF5.
//!
//! The crates that bind those libraries tell the linker where they are, but not the loader. One from a module would
//! then be missing when the program starts, or the system's library of the same name would stand in for it.

use std::env;
use std::path::{Path, PathBuf};

fn mpi_directories() -> Vec<PathBuf> {
    build_probe_mpi::probe().map(|library| library.lib_paths).unwrap_or_default()
}

fn hdf5_directories() -> Vec<PathBuf> {
    if let Some(root) = env::var_os("HDF5_DIR") {
        return vec![Path::new(&root).join("lib")];
    }
    let library = pkg_config::Config::new().cargo_metadata(false).probe("hdf5");
    library.map(|library| library.link_paths).unwrap_or_default()
}

/// The loader looks in these anyway, and ahead of a module's directory they would hide its library.
fn is_standard(directory: &Path) -> bool {
    let multiarch = format!("lib/{}-linux-gnu", env::consts::ARCH);
    let below = directory.strip_prefix("/usr").or(directory.strip_prefix("/"));
    below.is_ok_and(|below| ["lib", "lib64", &multiarch].iter().any(|name| below == Path::new(name)))
}

fn main() {
    println!("cargo::rerun-if-env-changed=HDF5_DIR");
    // A RUNPATH, which LD_LIBRARY_PATH overrides: a binary can still be moved to other libraries.
    println!("cargo::rustc-link-arg=-Wl,--enable-new-dtags");
    for directory in [mpi_directories(), hdf5_directories()].concat() {
        if directory.is_absolute() && !is_standard(&directory) {
            println!("cargo::rustc-link-arg=-Wl,-rpath,{}", directory.display());
        }
    }
}
