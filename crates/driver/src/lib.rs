//! The SPHS program: parameters, time line, step, checkpoints and command line.
