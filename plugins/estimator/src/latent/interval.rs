//! The interval of a count of defects.

use orcas_sdk::assessment::latent::Expected;
use statrs::distribution::{DiscreteCDF, NegativeBinomial};

pub const LEVEL: f64 = 0.9;
/// How far a project's pace in the coming year strays from its recent one, as a share of it.
const WANDER: f64 = 0.45;
/// How far one project's pace is from a typical project's, in the same unit.
const AMONG_PROJECTS: f64 = 1.0;

/// For a forecast that rests on so many recent fixes of the project's own.
///
/// The forecast is for a year of work, so that pauses do not flatter it. A project that has lately worked
/// for only a share of the time may well go on so, and the low end allows for that.
pub fn measured(defects: f64, recent_fixes: f64, working_share: f64) -> Expected {
    let doubt = (WANDER.powi(2) + 1.0 / recent_fixes).min(AMONG_PROJECTS.powi(2));
    let expected = count(defects, doubt);
    if working_share < 1.0 {
        Expected { low: count(defects * working_share, doubt).low, ..expected }
    } else {
        expected
    }
}

/// For a forecast that rests on other projects.
pub fn typical(defects: f64) -> Expected {
    count(defects, AMONG_PROJECTS.powi(2))
}

/// A Poisson count whose mean is in doubt is negative binomial. `doubt` is that mean's variance over
/// its square.
fn count(defects: f64, doubt: f64) -> Expected {
    let tail = (1.0 - LEVEL) / 2.0;
    match NegativeBinomial::new(1.0 / doubt, 1.0 / (1.0 + defects * doubt)) {
        Ok(count) if (1e-9..1e9).contains(&defects) => Expected {
            defects,
            low: (count.inverse_cdf(tail) as f64).min(defects.floor()),
            high: (count.inverse_cdf(1.0 - tail) as f64).max(defects.ceil()),
        },
        _ => Expected { defects, low: defects.floor(), high: defects.ceil() },
    }
}
