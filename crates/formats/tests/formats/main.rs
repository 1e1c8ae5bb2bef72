//! The readers against files made here byte by byte or with plain HDF5 calls, and the writer against both.

mod binary_files;
mod binary_writer;
mod damaged_binary;
mod foreign_hdf5;
mod odd_storage;
mod sample;
mod snapshots;
mod unfinished_snapshots;
