//! Decomposition, migration and exchanges between MPI ranks.
