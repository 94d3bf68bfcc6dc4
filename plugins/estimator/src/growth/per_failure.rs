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
    let ln_product = if remaining < 10.0 * n {
        ln_gamma(remaining + n + 1.0) - ln_gamma(remaining + 1.0)
    } else {
        // The difference of two huge values would be mostly rounding.
        (1..=n as usize).map(|i| (remaining + i as f64).ln()).sum()
    };
    let shape = Shape::LogLinear { slope: -phi * effort };
    Candidate {
        log_likelihood: n * phi.ln() + ln_product - n,
        curve: Curve::starting_at(shape, effort, phi * (n + remaining)),
        sequel: Some(Curve::starting_at(shape, effort, phi * remaining)),
    }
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
