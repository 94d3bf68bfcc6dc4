//! Failures along an axis of effort.

use serde::Serialize;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Layout {
    /// Each failure's own place on the axis is known.
    Times,
    /// Failures were counted in intervals.
    Counts,
}

/// The way that the failure rate is going, by the Laplace test at the 5% level.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Direction {
    Falling,
    Rising,
    #[serde(rename = "none")]
    Unclear,
}

impl Direction {
    pub fn of(laplace: Option<f64>) -> Self {
        const CRITICAL: f64 = 1.96;
        match laplace {
            Some(laplace) if laplace < -CRITICAL => Self::Falling,
            Some(laplace) if laplace > CRITICAL => Self::Rising,
            _ => Self::Unclear,
        }
    }
}

/// Failures in an interval, or at an instant where `from` equals `to`. A count may be a weight.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Point {
    pub from: f64,
    pub to: f64,
    pub count: f64,
}

impl Point {
    pub fn at(time: f64, count: f64) -> Self {
        Self { from: time, to: time, count }
    }
}

#[derive(Clone, Debug)]
pub struct Series {
    pub layout: Layout,
    /// In order, with ties merged. Intervals with no failures may be left out.
    pub points: Vec<Point>,
    /// All that was observed, with the failure-free tail.
    pub effort: f64,
    pub failures: f64,
}

impl Series {
    /// `points` are in order, and `effort` is above zero.
    pub fn new(layout: Layout, points: impl IntoIterator<Item = Point>, effort: f64) -> Self {
        let points = points.into_iter();
        let mut merged: Vec<Point> = Vec::with_capacity(points.size_hint().0);
        for point in points {
            match merged.last_mut() {
                Some(last) if (last.from, last.to) == (point.from, point.to) => last.count += point.count,
                _ => merged.push(point),
            }
        }
        // Several likelihoods are unbounded at zero, so a failure there is put just after it.
        if let Some(first) = merged.first().filter(|first| first.to <= 0.0) {
            let next = merged.get(1).map_or(effort, |next| next.to);
            merged[0] = Point::at((next / 2.0).min(effort / 1000.0), first.count);
        }
        let failures = merged.iter().fold(0.0, |sum, point| sum + point.count);
        Self { layout, points: merged, effort, failures }
    }

    /// What had been seen when this much effort was spent.
    pub fn until(&self, effort: f64) -> Self {
        Self::new(self.layout, self.points.iter().copied().take_while(|point| point.to <= effort), effort)
    }

    /// The instants or intervals that have a failure.
    pub fn occupied(&self) -> usize {
        self.points.iter().filter(|point| point.count > 0.0).count()
    }

    /// The Laplace trend statistic: standard normal at a constant rate, negative when the rate falls.
    pub fn laplace(&self) -> Option<f64> {
        let (mut sum, mut lost) = (0.0, 0.0);
        for point in &self.points {
            sum += point.count * (point.from + point.to) / 2.0 / self.effort;
            lost += ((point.to - point.from) / self.effort).powi(3);
        }
        // Midpoints vary less than the instants that they stand for.
        let variance = (1.0 - lost) / 12.0;
        (self.failures > 0.0 && variance > 1e-12)
            .then(|| (sum / self.failures - 0.5) / (variance / self.failures).sqrt())
    }

    /// A long series as counts in a bounded number of intervals, so that a fit has a bounded cost.
    /// The intervals are finer near the start, where curves bend most.
    pub fn coarse(&self) -> Self {
        const INTERVALS: f64 = 150.0;
        if self.points.len() <= 2 * INTERVALS as usize {
            return self.clone();
        }
        let place = |effort: f64| (effort / self.effort).sqrt() * INTERVALS;
        let edge = |index: f64| (index / INTERVALS).powi(2) * self.effort;
        let widened = self.points.iter().map(|point| {
            let last = place(point.to).ceil().max(1.0);
            let first = place(point.from).floor().min(last - 1.0);
            Point { from: edge(first), to: edge(last), count: point.count }
        });
        Self::new(Layout::Counts, widened, self.effort)
    }
}
