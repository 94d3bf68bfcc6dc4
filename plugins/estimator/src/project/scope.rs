//! The growth curve of one set of defects: a project, release, class or component.

use orcas_sdk::Time;
use orcas_sdk::assessment::estimate::{
    CurvePoint, Forecast, Intensity, Interval, Outlook, Remaining, Scope, Stability, StabilityState, Step,
};

use super::axis::{days_before, days_between};
use super::finds::Finds;
use super::{Project, doubts};
use crate::growth::forecast::{self, Method};
use crate::growth::stability::{self, COMPARISONS, DRIFT_PERIODS, Estimate, FEWEST_DEFECTS, Judgement};
use crate::growth::{Bounds, Direction, Fit, Fitter, Layout, Model, Series, goodness, remainder};
use crate::words;

/// The stretch over which a weekly rate is averaged.
pub const RECENT_DAYS: f64 = 91.0;
/// How many periods to look back for ones in which tests ran.
const LONGEST_PAUSE: usize = 10_000;

/// How much of a scope's history to keep for drawing.
#[derive(Clone, Copy)]
pub struct Detail {
    pub steps: usize,
    pub curve: usize,
    pub band: usize,
}

#[derive(Clone, Copy)]
pub struct History<'a> {
    pub project: &'a Project<'a>,
    pub start: Time,
    /// The project's own, or an earlier time to judge it at.
    pub now: Time,
    pub defects: &'a Finds,
}

impl History<'_> {
    /// The scope, and its forecast at `detail.band` even steps. `others` are the failures that stand
    /// against it besides its open defects.
    pub fn estimate(&self, name: &str, detail: Detail, others: f64) -> (Scope, Vec<Forecast>) {
        let now = self.now;
        let mut stability = self.stability(detail.steps);
        let series = self.fittable(now);
        let fitter = series.as_ref().map(Fitter::new);
        let fitted = fitter.as_ref().and_then(|fitter| Some((fitter, fitter.fit(self.model())?)));
        let band = fitter.as_ref().map_or(Vec::new(), |fitter| self.forecasts(fitter, detail.band));
        let widening = fitted.map_or(1.0, |(fitter, fit)| goodness::widening(fitter.series(), &fit));
        let repaired = self.defects.repaired();
        let repaired = History { defects: repaired.as_ref().unwrap_or(self.defects), ..*self };
        // A few open defects are left out of the test, since one more could tip it either way.
        let tested = if self.is_mostly_repaired(0.0) { &repaired } else { self };
        let poor_fit = tested.fits_poorly(tested.watched_until());
        // A burst spoils the fit, and must not silence the alert that it calls for.
        let before = days_before(now, (COMPARISONS + 1) as f64 * self.project.settings.period_days);
        stability.poor_fit = poor_fit && tested.fits_poorly(before.min(tested.watched_until()));
        stability.doubts = doubts::of(self, &repaired, stability.state, poor_fit, others);
        let outlook = Outlook {
            start: Some(self.start),
            effort: self.effort(now),
            recent_per_week: self.recent_per_week(),
            remaining: stability.predicted_total.and(fitted).and_then(|(_, fit)| self.remaining(&fit)),
            intensity: fitted.and_then(|fitted| intensity(fitted, widening)),
            poor_fit,
            forecast: band.last().copied(),
        };
        let miscount = self.project.miscount;
        let outlook = miscount.outlook(outlook);
        let band = band.into_iter().map(|forecast| miscount.forecast(forecast)).collect();
        let curve = self.curve(fitted.map(|(_, fit)| fit), detail.curve);
        (Scope { name: name.into(), defects: self.found_by(now), stability, outlook, curve }, band)
    }

    /// The last time that anybody is known to have been at work, or found a defect.
    fn watched_until(&self) -> Time {
        self.project.last_work.max(self.defects.last_time()).unwrap_or(self.now)
    }

    pub fn open(&self) -> f64 {
        self.defects.open
    }

    /// Whether its open defects, with so many other failures, are within the threshold.
    pub fn is_mostly_repaired(&self, others: f64) -> bool {
        self.open() + others <= self.project.settings.threshold * self.found_by(self.now)
    }

    fn fits_poorly(&self, end: Time) -> bool {
        let Some(series) = self.fittable(end) else { return false };
        Fitter::new(&series).fit(self.model()).is_some_and(|fit| goodness::widening(&series, &fit) > 1.0)
    }

    pub fn is_stable(&self) -> bool {
        self.judge(&[]).state == StabilityState::Stable
    }

    /// The interval leaves out the quiet time since the work stopped, so waiting does not lower its top.
    fn remaining(&self, fit: &Fit) -> Option<Remaining> {
        let defects = fit.remaining()?;
        let mut end = self.watched_until();
        if self.project.axis.layout() == Layout::Times {
            // Whole days of work since the last defect, so that most commits leave the series as it was.
            let (last, step) = (self.defects.last_time()?, self.project.settings.period_days / 7.0);
            end = days_before(last, -(days_between(last, end) / step).floor() * step);
        }
        let bounds = self.fittable(end).and_then(|series| {
            self.project.fits.remainders.get(&series, || {
                let fitter = Fitter::new(&series);
                remainder::bounds(&fitter, &fitter.fit(self.model())?)
            })
        });
        let Bounds { low, high } = bounds.unwrap_or(Bounds { low: 0.0, high: None });
        Some(Remaining {
            defects,
            low: low.min(defects.floor()),
            high: high.map(|high| high.max(defects.ceil())),
        })
    }

    /// Absent where there are too few defects for a curve.
    fn fittable(&self, end: Time) -> Option<Series> {
        self.series(end)
            .filter(|series| series.failures >= FEWEST_DEFECTS)
            .map(|series| self.affordable(series))
    }

    fn model(&self) -> Model {
        self.project.settings.model.unwrap_or_default()
    }

    fn effort(&self, end: Time) -> f64 {
        self.project.axis.effort(self.start, end)
    }

    fn found_by(&self, end: Time) -> f64 {
        self.defects.weight_by(end)
    }

    fn series(&self, end: Time) -> Option<Series> {
        let effort = Some(self.effort(end)).filter(|&effort| effort > 0.0)?;
        Some(Series::new(self.project.axis.layout(), self.defects.points_by(end), effort))
    }

    /// Only the exponential model on failure times costs the same however many there are.
    fn is_cheap(&self) -> bool {
        self.model() == Model::Exponential && self.project.axis.layout() == Layout::Times
    }

    fn affordable(&self, series: Series) -> Series {
        if self.is_cheap() { series } else { series.coarse() }
    }

    fn estimate_at(&self, end: Time) -> Estimate {
        let effort = self.effort(end);
        if effort <= 0.0 {
            return Estimate { defects: self.found_by(end), ..Estimate::default() };
        }
        let total = |series: &Series| Fitter::new(series).fit(self.model()).and_then(|fit| fit.total());
        if self.is_cheap() {
            let series = self.defects.condensed(end, effort);
            return Estimate { total: total(&series), ..Estimate::new(&series, None) };
        }
        let series = Series::new(self.project.axis.layout(), self.defects.points_by(end), effort);
        let coarse = series.coarse();
        Estimate {
            total: self.project.fits.totals.get(&coarse, || total(&coarse)),
            ..Estimate::new(&series, None)
        }
    }

    /// The ends of periods, from now backwards.
    fn period_ends(&self) -> impl Iterator<Item = Time> {
        let end = |back: usize| days_before(self.now, back as f64 * self.project.settings.period_days);
        let earlier = (1..LONGEST_PAUSE).map(end).take_while(|&end| self.effort(end) > 0.0);
        std::iter::once(self.now).chain(earlier)
    }

    fn stability(&self, kept: usize) -> Stability {
        let settings = self.project.settings;
        let ends = self.period_ends().take(kept.max(DRIFT_PERIODS) + 1);
        let latest: Vec<_> = ends.map(|end| (end, self.estimate_at(end))).collect();
        let step = |(back, &(end, estimate)): (usize, &(Time, Estimate))| {
            let earlier = latest.get(back + 1).map(|(_, earlier)| earlier);
            Step {
                end,
                defects: estimate.defects,
                predicted_total: estimate.total,
                growth_shown: estimate.shows_growth(),
                variation: earlier.and_then(|earlier| estimate.change_from(earlier)).map(f64::abs),
                exceeded: earlier.is_some_and(|earlier| estimate.exceeds(earlier, settings.threshold)),
            }
        };
        let steps: Vec<_> = latest.iter().enumerate().take(kept).map(step).rev().collect();
        let judgement = self.judge(&latest);
        let usable = matches!(judgement.state, StabilityState::Stable | StabilityState::Unstable);
        let now = latest.first().map(|&(_, estimate)| estimate).unwrap_or_default();
        Stability {
            idle_since: None,
            poor_fit: false,
            doubts: Vec::new(),
            state: judgement.state,
            summary: judgement.summary,
            variation: steps.last().and_then(|step| step.variation),
            threshold: settings.threshold,
            predicted_total: now.total.filter(|_| usable),
            drift: judgement.drift.filter(|_| usable),
            laplace: now.laplace,
            model: self.model().name().into(),
            period_days: settings.period_days,
            steps,
        }
    }

    /// `known` are the estimates already made at the latest ends of periods.
    fn judge(&self, known: &[(Time, Estimate)]) -> Judgement {
        let settings = self.project.settings;
        let period = words::period(settings.period_days);
        let estimates = self.tested_periods(known);
        if self.project.axis.layout() == Layout::Times {
            return stability::judge(&estimates, settings.threshold, period);
        }
        let mut judgement = stability::judge(&estimates, settings.threshold, &format!("tested {period}"));
        if estimates.len() <= COMPARISONS {
            judgement.summary += " On this axis only new tests are effort, and a repeat adds none.";
        }
        judgement
    }

    /// The estimates to judge, oldest first. A period with no effort is passed over, or three weeks
    /// without testing would make any curve stable.
    fn tested_periods(&self, known: &[(Time, Estimate)]) -> Vec<Estimate> {
        let mut later_effort = f64::INFINITY;
        let tested = self.period_ends().enumerate().filter(|&(_, end)| {
            let effort = self.effort(end);
            effort < std::mem::replace(&mut later_effort, effort)
        });
        let estimate = |(back, end)| {
            known.get(back).map_or_else(|| self.estimate_at(end), |known: &(Time, Estimate)| known.1)
        };
        let mut estimates: Vec<_> = tested.take(DRIFT_PERIODS + 1).map(estimate).collect();
        estimates.reverse();
        estimates
    }

    /// The days in which defects were counted.
    fn age(&self) -> f64 {
        days_between(self.project.axis.first_covered(self.start), self.now)
    }

    fn recent_per_week(&self) -> Option<f64> {
        let now = self.now;
        let age = Some(self.age()).filter(|&days| days >= 7.0)?;
        let earlier = if age > RECENT_DAYS { self.found_by(days_before(now, RECENT_DAYS)) } else { 0.0 };
        Some((self.found_by(now) - earlier) / age.min(RECENT_DAYS) * 7.0)
    }

    /// A forecast looks no further ahead than its history goes back.
    fn forecasts(&self, fitter: &Fitter, count: usize) -> Vec<Forecast> {
        let (now, Project { settings, axis, .. }) = (self.now, self.project);
        let days = settings.forecast_days.min(self.age().floor());
        let effort = axis.effort(days_before(now, days), now);
        if effort <= 0.0 || days < 1.0 {
            return Vec::new();
        }
        let dated = |ahead: forecast::Forecast| Forecast {
            days: days * (ahead.effort / effort),
            effort: ahead.effort,
            defects: ahead.failures,
            low: ahead.low,
            high: ahead.high,
        };
        let is_falling = Direction::of(fitter.series().laplace()) == Direction::Falling;
        let blend = if is_falling { Method::Blend } else { Method::Steady };
        forecast::ahead(fitter, settings.model.map_or(blend, Method::Model), effort, count)
            .into_iter()
            .map(dated)
            .collect()
    }

    fn curve(&self, fit: Option<Fit>, count: usize) -> Vec<CurvePoint> {
        let seconds = (self.now - self.start).num_seconds();
        if count < 2 || seconds <= 0 || self.defects.last_time().is_none() {
            return Vec::new();
        }
        let hundredths = |value: f64| (value * 100.0).round() / 100.0;
        let point = |back: i64| {
            let time = self.now - chrono::TimeDelta::seconds(seconds * back / (count as i64 - 1));
            let effort = self.effort(time);
            let fitted =
                fit.map(|fit| hundredths(fit.expected(0.0, effort))).filter(|value| value.is_finite());
            CurvePoint {
                time,
                effort: (effort * 1e4).round() / 1e4,
                defects: hundredths(self.found_by(time)),
                fitted,
            }
        };
        (0..count as i64).rev().map(point).collect()
    }
}

fn intensity((fitter, fit): (&Fitter, Fit), widening: f64) -> Option<Intensity> {
    let (value, bounds) = (fit.intensity(), fitter.intensity_bounds(&fit, widening));
    let interval = Interval { low: bounds.low.min(value), high: bounds.high?.max(value) };
    value.is_finite().then_some(Intensity { value, interval })
}
