//! The shapes of growth curves, on an axis where the effort so far is 1.
//!
//! Everything is in logarithms and taken from the nearer tail, because the best fit often lies where
//! the observed stretch holds a vanishing part of the whole distribution.

use std::f64::consts::{FRAC_1_SQRT_2, LN_2};

use statrs::consts::LN_SQRT_2PI;
use statrs::function::gamma::{checked_gamma_lr, checked_gamma_ur, ln_gamma};

#[derive(Clone, Copy, Debug)]
pub enum Shape {
    /// The rate is e^(slope·u): the exponential model where it falls, a constant rate at zero.
    LogLinear {
        slope: f64,
    },
    Power {
        exponent: f64,
    },
    Logarithmic {
        rate: f64,
    },
    Pareto {
        shape: f64,
        rate: f64,
    },
    Gamma {
        shape: f64,
        rate: f64,
        ln_gamma: f64,
    },
    /// A standard distribution of `offset + slope·ln u`.
    OfLog {
        standard: Standard,
        offset: f64,
        slope: f64,
    },
    /// A standard distribution of `offset + slope·u`, cut off at zero.
    Truncated {
        standard: Standard,
        offset: f64,
        slope: f64,
    },
}

/// The logarithm of the mass on one side of a point.
#[derive(Clone, Copy, Debug)]
pub enum Tail {
    Below(f64),
    Above(f64),
}

impl Tail {
    /// The logarithm of the mass between this point and a later one.
    pub fn until(self, later: Self) -> f64 {
        match (self, later) {
            (Self::Below(less), Self::Below(more)) | (Self::Above(more), Self::Above(less)) => {
                if less >= more { f64::NEG_INFINITY } else { more + ln_one_minus_exp(less - more) }
            }
            (Self::Below(below), Self::Above(above)) => (-above.exp_m1() - below.exp()).max(0.0).ln(),
            (Self::Above(_), Self::Below(_)) => f64::NEG_INFINITY,
        }
    }
}

impl Shape {
    pub const CONSTANT: Self = Self::LogLinear { slope: 0.0 };

    pub fn gamma(shape: f64, rate: f64) -> Self {
        Self::Gamma { shape, rate, ln_gamma: ln_gamma(shape) }
    }

    pub fn has_total(&self) -> bool {
        match *self {
            Self::LogLinear { slope } => slope < 0.0,
            Self::Power { .. } | Self::Logarithmic { .. } => false,
            _ => true,
        }
    }

    /// The derivative of the mass at `u`, as a logarithm. `ln_u` is passed in to spare computing it.
    pub fn ln_density(&self, u: f64, ln_u: f64) -> f64 {
        match *self {
            Self::LogLinear { slope: 0.0 } => 0.0,
            Self::LogLinear { slope } => slope.abs().ln() + slope * u,
            Self::Power { exponent } => exponent.ln() + (exponent - 1.0) * ln_u,
            Self::Logarithmic { rate } => rate.ln() - (rate * u).ln_1p(),
            Self::Pareto { shape, rate } => (shape * rate).ln() - (shape + 1.0) * (rate * u).ln_1p(),
            Self::Gamma { shape, rate, ln_gamma } => {
                shape * rate.ln() + (shape - 1.0) * ln_u - rate * u - ln_gamma
            }
            Self::OfLog { standard, offset, slope } => {
                standard.ln_density(offset + slope * ln_u) + slope.ln() - ln_u
            }
            Self::Truncated { standard, offset, slope } => {
                standard.ln_density(offset + slope * u) + slope.ln()
            }
        }
    }

    pub fn tail(&self, u: f64, ln_u: f64) -> Tail {
        match *self {
            Self::LogLinear { slope: 0.0 } => Tail::Below(ln_u),
            Self::LogLinear { slope } if slope < 0.0 => Tail::Above(slope * u),
            Self::LogLinear { slope } => Tail::Below(slope * u),
            Self::Power { exponent } => Tail::Below(exponent * ln_u),
            Self::Logarithmic { rate } => Tail::Below((rate * u).ln_1p().ln()),
            Self::Pareto { shape, rate } => Tail::Above(-shape * (rate * u).ln_1p()),
            Self::Gamma { shape, rate, .. } => gamma_tail(shape, rate * u),
            Self::OfLog { standard, offset, slope } => standard.tail(offset + slope * ln_u),
            Self::Truncated { standard, offset, slope } => standard.tail(offset + slope * u),
        }
    }

    /// `to` may be infinite for a shape that has a total.
    pub fn ln_mass(&self, from: f64, to: f64) -> f64 {
        let end = if to.is_finite() { self.tail(to, to.ln()) } else { Tail::Above(f64::NEG_INFINITY) };
        self.tail(from, from.ln()).until(end)
    }
}

fn gamma_tail(shape: f64, x: f64) -> Tail {
    if x < shape {
        Tail::Below(checked_gamma_lr(shape, x).unwrap_or(0.0).ln())
    } else {
        Tail::Above(checked_gamma_ur(shape, x).unwrap_or(0.0).ln())
    }
}

#[derive(Clone, Copy, Debug)]
pub enum Standard {
    Normal,
    Logistic,
    GumbelMin,
    GumbelMax,
}

impl Standard {
    fn ln_density(self, z: f64) -> f64 {
        match self {
            Self::Normal => -z * z / 2.0 - LN_SQRT_2PI,
            Self::Logistic => -z.abs() - 2.0 * (-z.abs()).exp().ln_1p(),
            Self::GumbelMin => z - z.exp(),
            Self::GumbelMax => -z - (-z).exp(),
        }
    }

    fn tail(self, z: f64) -> Tail {
        if z < 0.0 { Tail::Below(self.ln_below(z)) } else { Tail::Above(self.mirrored().ln_below(-z)) }
    }

    fn mirrored(self) -> Self {
        match self {
            Self::GumbelMin => Self::GumbelMax,
            Self::GumbelMax => Self::GumbelMin,
            symmetric => symmetric,
        }
    }

    /// For `z` at or below zero.
    fn ln_below(self, z: f64) -> f64 {
        match self {
            Self::Normal if z > -35.0 => libm::erfc(-z * FRAC_1_SQRT_2).ln() - LN_2,
            Self::Normal => {
                // The asymptotic series of Mills's ratio, where erfc would underflow.
                let w = 1.0 / (z * z);
                let series = 1.0 - w * (1.0 - 3.0 * w * (1.0 - 5.0 * w * (1.0 - 7.0 * w)));
                self.ln_density(z) + (series / -z).ln()
            }
            Self::Logistic => z - z.exp().ln_1p(),
            Self::GumbelMin if z < -40.0 => z,
            Self::GumbelMin => ln_one_minus_exp(-z.exp()),
            Self::GumbelMax => -(-z).exp(),
        }
    }
}

fn ln_one_minus_exp(x: f64) -> f64 {
    (-x.exp_m1()).ln()
}
