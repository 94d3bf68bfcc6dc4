//! The sixteen models, and the coordinates in which each is searched.

use std::fmt;
use std::str::FromStr;

use anyhow::anyhow;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::search::Place;
use super::series::Layout;
use super::shape::{Shape, Standard};

/// A reliability growth model.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Model {
    #[default]
    Exponential,
    DelayedS,
    Gamma,
    Pareto,
    Lognormal,
    Loglogistic,
    Weibull,
    Frechet,
    TruncatedNormal,
    InflectionS,
    TruncatedGumbelMin,
    TruncatedGumbelMax,
    MusaOkumoto,
    PowerLaw,
    JelinskiMoranda,
    Geometric,
}

/// What a model turns into at an edge of its parameters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Limit {
    ConstantRate,
    /// The exponential model where the rate falls, and its mirror image where it rises.
    LogLinear,
    /// The power law with an exponent of 2.
    Quadratic,
    Model(Model),
}

impl Model {
    pub const ALL: [Self; 16] = [
        Self::Exponential,
        Self::DelayedS,
        Self::Gamma,
        Self::Pareto,
        Self::Lognormal,
        Self::Loglogistic,
        Self::Weibull,
        Self::Frechet,
        Self::TruncatedNormal,
        Self::InflectionS,
        Self::TruncatedGumbelMin,
        Self::TruncatedGumbelMax,
        Self::MusaOkumoto,
        Self::PowerLaw,
        Self::JelinskiMoranda,
        Self::Geometric,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Self::Exponential => "exponential",
            Self::DelayedS => "delayed_s",
            Self::Gamma => "gamma",
            Self::Pareto => "pareto",
            Self::Lognormal => "lognormal",
            Self::Loglogistic => "loglogistic",
            Self::Weibull => "weibull",
            Self::Frechet => "frechet",
            Self::TruncatedNormal => "truncated_normal",
            Self::InflectionS => "inflection_s",
            Self::TruncatedGumbelMin => "truncated_gumbel_min",
            Self::TruncatedGumbelMax => "truncated_gumbel_max",
            Self::MusaOkumoto => "musa_okumoto",
            Self::PowerLaw => "power_law",
            Self::JelinskiMoranda => "jelinski_moranda",
            Self::Geometric => "geometric",
        }
    }

    /// The scale, which has a closed form, and those that are searched for.
    pub fn parameters(self) -> usize {
        match self {
            Self::Exponential | Self::DelayedS | Self::MusaOkumoto | Self::PowerLaw => 2,
            Self::JelinskiMoranda | Self::Geometric => 2,
            _ => 3,
        }
    }

    /// Its rate changes at each failure, so it needs failure times and its AIC is not comparable.
    pub fn is_per_failure(self) -> bool {
        matches!(self, Self::JelinskiMoranda | Self::Geometric)
    }

    pub fn applies_to(self, layout: Layout) -> bool {
        layout == Layout::Times || !self.is_per_failure()
    }

    pub fn can_have_total(self) -> bool {
        !matches!(self, Self::MusaOkumoto | Self::PowerLaw | Self::Geometric)
    }

    pub(super) fn limits(self) -> &'static [Limit] {
        match self {
            Self::Exponential | Self::MusaOkumoto | Self::JelinskiMoranda | Self::Geometric => {
                &[Limit::ConstantRate]
            }
            Self::DelayedS => &[Limit::Quadratic],
            Self::Gamma | Self::Lognormal | Self::Loglogistic | Self::Weibull | Self::Frechet => {
                &[Limit::Model(Self::PowerLaw)]
            }
            Self::Pareto => &[Limit::Model(Self::MusaOkumoto), Limit::Model(Self::Exponential)],
            Self::TruncatedNormal
            | Self::InflectionS
            | Self::TruncatedGumbelMin
            | Self::TruncatedGumbelMax => &[Limit::LogLinear],
            Self::PowerLaw => &[],
        }
    }

    /// The shape at a place, for a model that is not [per failure](Self::is_per_failure).
    ///
    /// The coordinates put a limit of the model at an ordinary point, zero, instead of at the end of
    /// an endless flat ridge. The search then neither stalls short of it nor gets lost beyond it.
    pub(super) fn shape(self, [x, y]: Place) -> Shape {
        let bend = from_limit(y);
        let of_log = |standard, offset, slope| Shape::OfLog { standard, offset, slope };
        let truncated = |standard, offset, slope| Shape::Truncated { standard, offset, slope };
        match self {
            Self::Exponential | Self::JelinskiMoranda => Shape::LogLinear { slope: -from_limit(x) },
            Self::DelayedS => Shape::gamma(2.0, from_limit(x)),
            Self::MusaOkumoto | Self::Geometric => Shape::Logarithmic { rate: from_limit(x) },
            Self::PowerLaw => Shape::Power { exponent: x.exp() },
            // The incomplete gamma function takes longer as the shape grows.
            Self::Gamma => Shape::gamma(x.min(14.0).exp(), bend),
            Self::Pareto => Shape::Pareto { shape: x.exp() / bend, rate: bend },
            Self::Lognormal => of_log(Standard::Normal, -x.sinh() / bend.sqrt(), bend.sqrt()),
            Self::Loglogistic => of_log(Standard::Logistic, bend.ln(), x.exp()),
            Self::Weibull => of_log(Standard::GumbelMin, bend.ln(), x.exp()),
            Self::Frechet => of_log(Standard::GumbelMax, bend.ln() - x, bend),
            Self::TruncatedNormal => truncated(Standard::Normal, -x.sinh() / bend.sqrt(), bend.sqrt()),
            Self::InflectionS => truncated(Standard::Logistic, -bend.ln(), x.exp().max(NEAREST)),
            Self::TruncatedGumbelMin => truncated(Standard::GumbelMin, x - bend.ln(), bend),
            Self::TruncatedGumbelMax => truncated(Standard::GumbelMax, -bend.ln(), x.exp().max(NEAREST)),
        }
    }
}

/// The least distance from a limit. Nearer than this, rounding outweighs any gain in likelihood.
const NEAREST: f64 = 1e-5;

/// A positive parameter: quadratic about its limit at zero, and exponential far from it.
pub(super) fn from_limit(coordinate: f64) -> f64 {
    NEAREST + coordinate.sinh().powi(2)
}

pub(super) fn coordinate_of(parameter: f64) -> f64 {
    (parameter - NEAREST).max(0.0).sqrt().asinh()
}

impl fmt::Display for Model {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for Model {
    type Err = anyhow::Error;

    fn from_str(text: &str) -> anyhow::Result<Self> {
        let name = text.trim().to_lowercase().replace(['-', ' '], "_");
        let name = if name == "goel_okumoto" { "exponential" } else { &name };
        Self::ALL.into_iter().find(|model| model.name() == name).ok_or_else(|| {
            anyhow!("`{text}` is not a model; use one of {}", Self::ALL.map(Self::name).join(", "))
        })
    }
}
