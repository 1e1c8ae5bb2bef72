//! Target groups, neighbour search and tree gravity.
