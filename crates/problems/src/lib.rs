//! Test problems with their known answers.
