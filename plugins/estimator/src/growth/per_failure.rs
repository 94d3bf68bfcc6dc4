//! The two models whose rate drops at each failure: Jelinski-Moranda and geometric.

use statrs::function::gamma::ln_gamma;

use super::curve::{Candidate, Curve};
use super::model::from_limit;
use super::series::Series;
use super::shape::Shape;

/// The rate before failure i is φ(N − i + 1), and `remaining` is N less the failures seen.
pub fn jelinski_moranda(series: &Series, remaining: f64) -> Candidate {
    let (n, effort) = (series.failures, series.effort);
    let exposure = remaining * effort + series.points.iter().map(|point| point.count * point.to).sum::<f64>();
    let phi = n / exposure;
    let shape = Shape::LogLinear { slope: -phi * effort };
    Candidate {
        log_likelihood: n * phi.ln() + ln_rising(remaining + 1.0, n) - n,
        curve: Curve::starting_at(shape, effort, phi * (n + remaining)),
        sequel: Some(Curve::starting_at(shape, effort, phi * remaining)),
    }
}

/// The logarithm of x·(x + 1)·…·(x + n − 1).
fn ln_rising(x: f64, n: f64) -> f64 {
    if x < (10.0 * n).max(100.0) {
        return ln_gamma(x + n) - ln_gamma(x);
    }
    // That difference of huge values would be mostly rounding, so it is taken within Stirling's series.
    let correction = |x: f64| 1.0 / (12.0 * x) - 1.0 / (360.0 * x.powi(3));
    (x - 0.5) * (n / x).ln_1p() + n * (x + n).ln() - n + correction(x + n) - correction(x)
}

/// The rate before failure i is D·k^(i − 1). The coordinate sets the fall over all the failures.
pub fn geometric(series: &Series, coordinate: f64) -> Candidate {
    let (n, effort) = (series.failures, series.effort);
    let decay = from_limit(coordinate) / n;
    let (mut exposure, mut seen, mut last) = (0.0, 0.0, 0.0);
    for point in &series.points {
        exposure += (-decay * seen).exp() * (point.to - last);
        (seen, last) = (seen + point.count, point.to);
    }
    let fallen = (-decay * n).exp();
    let first = n / (exposure + fallen * (effort - last));
    // The mean of this process is close to a logarithmic curve.
    let from =
        |rate: f64| Curve::starting_at(Shape::Logarithmic { rate: rate * decay * effort }, effort, rate);
    Candidate {
        log_likelihood: n * first.ln() - decay * n * (n - 1.0) / 2.0 - n,
        curve: from(first),
        sequel: Some(from(first * fallen)),
    }
}
