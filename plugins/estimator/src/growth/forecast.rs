//! The failures to expect in further effort.

use super::{Bounds, Fit, Fitter, Model, Series, Z90};

#[derive(Clone, Copy, Debug)]
pub struct Forecast {
    pub failures: f64,
    /// The 90% interval of the count.
    pub low: f64,
    pub high: f64,
}

pub struct Forecaster<'a> {
    fitter: Fitter<'a>,
    chosen: Option<Fit>,
    blended: Vec<Fit>,
}

impl<'a> Forecaster<'a> {
    /// Blends models unless one is chosen. Absent where the series cannot be fitted.
    pub fn new(series: &'a Series, model: Option<Model>) -> Option<Self> {
        let fitter = Fitter::new(series);
        if let Some(model) = model {
            return Some(Self { chosen: Some(fitter.fit(model)?), fitter, blended: Vec::new() });
        }
        let blended: Vec<_> = [Model::Exponential, Model::MusaOkumoto]
            .into_iter()
            .filter_map(|model| fitter.fit(model))
            .collect();
        (!blended.is_empty()).then_some(Self { fitter, chosen: None, blended })
    }

    pub fn within(&self, horizon: f64) -> Option<Forecast> {
        let (failures, mean) = match &self.chosen {
            Some(fit) => (fit.further(horizon), self.fitter.further_bounds(fit, horizon)),
            None => self.blend(horizon),
        };
        let count = mean.of_count(failures);
        let high = count.high.filter(|high| high.is_finite() && failures.is_finite())?;
        Some(Forecast { failures, low: count.low, high })
    }

    fn blend(&self, horizon: f64) -> (f64, Bounds) {
        let mut members: Vec<f64> = self.blended.iter().map(|fit| fit.further(horizon)).collect();
        members.push(recent(self.fitter.series(), horizon));
        let mean = members.iter().sum::<f64>() / members.len() as f64;
        let factor = (Z90 * 0.7).exp();
        (mean, Bounds { low: mean / factor, high: Some(mean * factor) })
    }
}

fn recent(series: &Series, horizon: f64) -> f64 {
    let window = series.effort / 4.0;
    series.since(series.effort - window) / window * horizon
}
