//! Fitting one model by maximum likelihood, with its limits as results of their own.

use std::collections::BTreeMap;

use serde::Serialize;

use super::curve::{Candidate, Curve};
use super::likelihood::Likelihood;
use super::model::{Limit, Model, coordinate_of, from_limit};
use super::per_failure::{geometric, jelinski_moranda};
use super::search::{Peak, Place, climb, root};
use super::series::Series;
use super::shape::Shape;

/// A limit is the answer unless the model's own best beats its log-likelihood by this much.
const REAL_GAIN: f64 = 1e-6;

/// Where the best fit lies.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Outcome {
    Interior,
    /// At an edge of the parameters, where the model is a simpler one.
    Boundary,
    /// The likelihood keeps rising as the total grows.
    NoFiniteTotal,
}

#[derive(Clone, Copy, Debug)]
pub struct Fit {
    pub model: Model,
    pub outcome: Outcome,
    /// The simpler model that it turned into.
    pub limit: Option<&'static str>,
    pub(super) best: Candidate,
    /// The best place within the model's own coordinates.
    pub(super) place: Place,
    /// The best log-likelihood among the limits that have no total.
    pub(super) endless: f64,
}

/// Fits models to one series.
pub struct Fitter<'a> {
    likelihood: Likelihood<'a>,
}

impl<'a> Fitter<'a> {
    pub fn new(series: &'a Series) -> Self {
        Self { likelihood: Likelihood::new(series) }
    }

    pub fn series(&self) -> &'a Series {
        self.likelihood.series
    }

    /// `None` where the series cannot settle the model's parameters.
    pub fn fit(&self, model: Model) -> Option<Fit> {
        let needed = if model == Model::Exponential { 1 } else { model.parameters() };
        if !model.applies_to(self.series().layout) || self.series().occupied() < needed {
            return None;
        }
        let (place, best) = self.own_best(model);
        let endless = f64::NEG_INFINITY;
        let mut fit = Fit { model, outcome: Outcome::Interior, limit: None, best, place, endless };
        // The exponential model's own best is exact, so any gain is real and no limit may win a tie.
        let margin =
            if model == Model::Exponential && best.curve.shape.has_total() { -1.0 } else { REAL_GAIN };
        let mut to_beat = best.log_likelihood - margin;
        for (name, limit) in model.limits().iter().flat_map(|&limit| self.limit(limit)) {
            let has_total = limit.curve.shape.has_total();
            if !has_total {
                fit.endless = fit.endless.max(limit.log_likelihood);
            }
            if limit.log_likelihood >= to_beat {
                let diverges = model.can_have_total() && !has_total;
                fit.outcome = if diverges { Outcome::NoFiniteTotal } else { Outcome::Boundary };
                (fit.limit, fit.best) = (Some(name), limit);
                to_beat = limit.log_likelihood + 1e-9;
            }
        }
        if model == Model::JelinskiMoranda && fit.limit.is_none() {
            let all_found = jelinski_moranda(self.series(), 0.0);
            if all_found.log_likelihood >= to_beat {
                (fit.outcome, fit.best) = (Outcome::Boundary, all_found);
            }
        }
        if fit.outcome == Outcome::Interior && model.can_have_total() && fit.total().is_none() {
            fit.outcome = Outcome::NoFiniteTotal;
        }
        fit.best.log_likelihood.is_finite().then_some(fit)
    }

    pub(super) fn candidate(&self, model: Model, place: Place) -> Candidate {
        match model {
            Model::JelinskiMoranda => jelinski_moranda(self.series(), from_limit(place[0])),
            Model::Geometric => geometric(self.series(), place[0]),
            _ => self.shaped(model.shape(place)),
        }
    }

    fn shaped(&self, shape: Shape) -> Candidate {
        let curve = Curve::through(shape, self.series().effort, self.series().failures);
        Candidate { log_likelihood: self.likelihood.of(&shape), curve, sequel: None }
    }

    fn own_best(&self, model: Model) -> (Place, Candidate) {
        if model == Model::Exponential {
            let slope = self.likelihood.best_slope().min(0.0);
            return ([coordinate_of(-slope), 0.0], self.shaped(Shape::LogLinear { slope }));
        }
        let height = |place| self.candidate(model, place).log_likelihood;
        let dimensions = model.parameters() - 1;
        let peaks = starts(&height, dimensions).into_iter().map(|start| climb(&height, start, dimensions));
        let place = highest(peaks).place;
        (place, self.candidate(model, place))
    }

    /// The best fits at one limit, by name. Those with no total come first, to win a tie.
    fn limit(&self, limit: Limit) -> Vec<(&'static str, Candidate)> {
        let constant = || ("constant_rate", self.shaped(Shape::CONSTANT));
        match limit {
            Limit::ConstantRate => vec![constant()],
            Limit::Quadratic => vec![("power_law", self.shaped(Shape::Power { exponent: 2.0 }))],
            Limit::LogLinear => {
                let slope = self.likelihood.best_slope();
                let name = if slope < 0.0 { "exponential" } else { "increasing_loglinear" };
                vec![constant(), (name, self.shaped(Shape::LogLinear { slope }))]
            }
            Limit::Model(model) => {
                self.fit(model).map(|fit| (fit.limit.unwrap_or(model.name()), fit.best)).into_iter().collect()
            }
        }
    }
}

/// Where to climb from: the best of a coarse grid near the limit, and the best further from it.
fn starts(height: &impl Fn(Place) -> f64, dimensions: usize) -> Vec<Place> {
    let best_of = |xs: &[f64], ys: &[f64]| {
        let places = ys.iter().flat_map(|&y| xs.iter().map(move |&x| [x, y]));
        highest(places.map(|place| Peak { place, height: height(place) })).place
    };
    if dimensions == 1 {
        return vec![best_of(&[0.2, 0.7, 1.3], &[0.0]), best_of(&[2.0, 3.0, 4.5, 6.5, 9.0], &[0.0])];
    }
    let xs = [-3.0, -1.5, -0.5, 0.5, 1.5, 3.0];
    vec![best_of(&xs, &[0.4, 1.0]), best_of(&xs, &[1.8, 3.0])]
}

fn highest(peaks: impl Iterator<Item = Peak>) -> Peak {
    let nowhere = Peak { place: [0.5, 0.5], height: f64::NEG_INFINITY };
    peaks.fold(nowhere, |best, peak| if peak.height > best.height { peak } else { best })
}

impl Fit {
    pub fn log_likelihood(&self) -> f64 {
        self.best.log_likelihood
    }

    pub fn aic(&self) -> f64 {
        2.0 * self.model.parameters() as f64 - 2.0 * self.log_likelihood()
    }

    /// The defects that would be found with endless effort.
    pub fn total(&self) -> Option<f64> {
        Some(self.best.ln_total().exp()).filter(|total| total.is_finite())
    }

    pub fn remaining(&self) -> Option<f64> {
        self.total().map(|_| self.further(f64::INFINITY))
    }

    /// The failures that the curve expects between two efforts.
    pub fn expected(&self, from: f64, to: f64) -> f64 {
        self.best.curve.expected(from, to)
    }

    /// The failures expected in `more` effort from now.
    pub fn further(&self, more: f64) -> f64 {
        self.best.ln_further(more).exp()
    }

    /// Failures in a unit of effort, now.
    pub fn intensity(&self) -> f64 {
        self.best.ln_intensity(0.0).exp()
    }

    /// The chance of no failure in `more` effort from now.
    pub fn reliability(&self, more: f64) -> f64 {
        // A rate that drops only at a failure stays as it is until there is one.
        let expected = if self.model.is_per_failure() { self.intensity() * more } else { self.further(more) };
        (-expected).exp()
    }

    /// The further effort after which the intensity stays at or below `target`, if it ever does.
    pub fn effort_to_reach(&self, target: f64) -> Option<f64> {
        let unit = self.best.curve.unit;
        let excess = |more: f64| self.best.ln_intensity(more) - target.ln();
        // An intensity that is still rising may pass the target before it falls, so look from afar.
        let mut later: Option<(f64, f64)> = None;
        for more in (-40..=80).rev().map(|step| unit * 2f64.powf(f64::from(step) / 2.0)).chain([0.0]) {
            let here = (more, excess(more));
            if here.1 > 0.0 {
                return later.map(|later| root(excess, later, here, 1e-10));
            }
            later = Some(here);
        }
        Some(0.0)
    }

    /// The parameters in the series' own unit. At a limit, they are those of the simpler model.
    pub fn parameters(&self) -> BTreeMap<&'static str, f64> {
        let Curve { shape, unit, ln_scale } = self.best.curve;
        let scale = ln_scale.exp();
        let per_failure = self.best.sequel.is_some();
        let mut named = match shape {
            Shape::LogLinear { slope } if per_failure => vec![("n", scale), ("phi", -slope / unit)],
            Shape::Logarithmic { rate } if per_failure => {
                vec![("d", scale * rate / unit), ("k", (-1.0 / scale).exp())]
            }
            Shape::LogLinear { slope: 0.0 } => vec![("rate", scale / unit)],
            Shape::LogLinear { slope } if slope < 0.0 => vec![("rate", -slope / unit)],
            Shape::LogLinear { slope } => vec![("a", scale), ("growth", slope / unit)],
            Shape::Power { exponent } => vec![("a", scale / unit.powf(exponent)), ("beta", exponent)],
            Shape::Logarithmic { rate } => vec![("a", scale), ("b", rate / unit)],
            Shape::Pareto { shape, rate } => vec![("shape", shape), ("scale", unit / rate)],
            Shape::Gamma { shape, rate, .. } => vec![("shape", shape), ("rate", rate / unit)],
            Shape::OfLog { offset, slope, .. } => {
                vec![("location", unit.ln() - offset / slope), ("scale", 1.0 / slope)]
            }
            Shape::Truncated { offset, slope, .. } => {
                vec![("location", -offset / slope * unit), ("scale", unit / slope)]
            }
        };
        named.extend(self.total().filter(|_| !per_failure).map(|total| ("omega", total)));
        named.into_iter().filter(|(_, value)| value.is_finite()).collect()
    }
}
