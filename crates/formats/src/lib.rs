//! GADGET HDF5 and binary files.
