//! The failures to expect in further effort.
//!
//! No one model forecasts well: those with a total stop too soon, and those without go on too long.
//! The default is half the recent rate, slowly decaying, and a quarter each of one model of each kind.

use super::{Bounds, Fit, Fitter, Model, Point, Series, Z90, goodness};

/// The recent rate looks back about as far as the forecast looks ahead, up to this share of the effort.
const LONGEST_MEMORY: f64 = 0.125;
/// Short of that, it looks back far enough to have seen this many failures at the average rate.
const FEWEST_REMEMBERED: f64 = 10.0;
/// How far real failure rates wander from any curve, as the deviation of a logarithm.
const WANDER: f64 = 0.4;
/// After a long silence the doubt would grow without limit, about a forecast that is nearly zero.
const MOST_DOUBT: f64 = 1.2;

#[derive(Clone, Copy, PartialEq)]
pub enum Method {
    Blend,
    /// The blend without its decay, for code in development whose rate shows no fall.
    Steady,
    Model(Model),
}

#[derive(Clone, Copy, Debug)]
pub struct Forecast {
    /// The further effort.
    pub effort: f64,
    pub failures: f64,
    /// The 90% interval of the count.
    pub low: f64,
    pub high: f64,
}

/// Forecasts at even steps up to `horizon`. Empty where there are none.
pub fn ahead(fitter: &Fitter, method: Method, horizon: f64, steps: usize) -> Vec<Forecast> {
    let efforts = (1..=steps).map(|step| horizon * (step as f64 / steps as f64));
    let forecasts: Option<_> = match method {
        Method::Model(model) => fitter.fit(model).and_then(|fit| {
            let widening = goodness::widening(fitter.series(), &fit);
            efforts
                .map(|more| forecast(more, fit.further(more), fitter.further_bounds(&fit, more, widening)))
                .collect()
        }),
        Method::Blend | Method::Steady => {
            let blend = Blend::new(fitter, horizon, method == Method::Blend);
            efforts.map(|more| blend.within(more)).collect()
        }
    };
    forecasts.unwrap_or_default()
}

fn forecast(effort: f64, failures: f64, of_mean: Bounds) -> Option<Forecast> {
    let count = of_mean.of_count(failures);
    let high = count.high.filter(|high| high.is_finite() && failures.is_finite())?;
    Some(Forecast { effort, failures, low: count.low, high })
}

struct Blend {
    decays: bool,
    effort: f64,
    recent_rate: f64,
    /// The number of failures that the recent rate is worth.
    recent_failures: f64,
    /// No curve is believed beyond twice the recent rate, with one more failure added to it.
    highest_rate: f64,
    fits: Vec<Fit>,
}

impl Blend {
    fn new(fitter: &Fitter, horizon: f64, decays: bool) -> Self {
        let series = fitter.series();
        let shortest = series.effort * FEWEST_REMEMBERED / series.failures;
        let memory = horizon.max(shortest).min(series.effort * LONGEST_MEMORY);
        let recent_rate = recent_rate(series, memory);
        let models = [Model::PowerLaw].into_iter().chain(decays.then_some(Model::DelayedS));
        let fits = models.filter_map(|model| fitter.fit(model)).collect();
        let (recent_failures, highest_rate) =
            (2.0 * recent_rate * memory, 2.0 * (recent_rate + 1.0 / memory));
        Self { decays, effort: series.effort, recent_rate, recent_failures, highest_rate, fits }
    }

    fn within(&self, more: f64) -> Option<Forecast> {
        // The recent rate falls by a factor of e while the effort so far is spent again.
        let exposure = if self.decays { self.effort * -(-more / self.effort).exp_m1() } else { more };
        // A rising curve is held at its present rate, since its rise has no end.
        let modelled =
            self.fits.iter().map(|fit| fit.further(more).min(fit.intensity().min(self.highest_rate) * more));
        let members: Vec<f64> = modelled.chain([self.recent_rate * exposure; 2]).collect();
        let average = |of: &dyn Fn(f64) -> f64| {
            members.iter().map(|&member| of(member)).sum::<f64>() / members.len() as f64
        };
        let mean = average(&|member| member);
        let disagreement = if mean > 0.0 { average(&|member| (member / mean - 1.0).powi(2)) } else { 0.0 };
        let doubt = (WANDER.powi(2) + 1.0 / (self.recent_failures + 1.0) + disagreement).sqrt();
        let factor = (Z90 * doubt.min(MOST_DOUBT)).exp();
        forecast(more, mean, Bounds { low: mean / factor, high: Some(mean * factor) })
    }
}

/// The failure rate, with weights that fall by a factor of e for each `memory` of effort back.
fn recent_rate(series: &Series, memory: f64) -> f64 {
    let weight = |point: &Point| {
        let width = (point.to - point.from) / memory;
        let spread = if width > 0.0 { -(-width).exp_m1() / width } else { 1.0 };
        point.count * spread * ((point.to - series.effort) / memory).exp()
    };
    series.points.iter().map(weight).sum::<f64>() / (memory * -(-series.effort / memory).exp_m1())
}
