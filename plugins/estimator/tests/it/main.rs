//! The estimator, driven as the host drives it.

mod failure_probability;
mod fit;
mod given;
mod reference;
mod stability;
