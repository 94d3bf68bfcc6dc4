//! The defects of one scope with their running sums, so that a look at an earlier time does not go
//! through them again.

use orcas_sdk::Time;

use crate::growth::{Layout, Point, Series};

/// A defect in its place on the axis. The point's count is its weight in the scope.
#[derive(Clone, Copy)]
pub struct Found {
    pub time: Time,
    pub point: Point,
    pub is_open: bool,
}

pub struct Finds {
    /// In the order found.
    all: Vec<Found>,
    /// For the first so many: their weight, and the sum of their weighted places.
    sums: Vec<(f64, f64)>,
    /// The weight of those that are open.
    pub open: f64,
}

impl Finds {
    pub fn new(all: Vec<Found>) -> Self {
        let (mut sums, mut open) = (Vec::with_capacity(all.len() + 1), 0.0);
        let (mut weight, mut places) = (0.0, 0.0);
        sums.push((weight, places));
        for Found { point, is_open, .. } in &all {
            (weight, places) = (weight + point.count, places + point.count * point.to);
            sums.push((weight, places));
            if *is_open {
                open += point.count;
            }
        }
        Self { all, sums, open }
    }

    /// Absent where all of them are.
    pub fn repaired(&self) -> Option<Self> {
        if self.open == 0.0 {
            return None;
        }
        Some(Self::new(self.all.iter().copied().filter(|found| !found.is_open).collect()))
    }

    pub fn last_time(&self) -> Option<Time> {
        self.all.last().map(|found| found.time)
    }

    fn count_by(&self, end: Time) -> usize {
        self.all.partition_point(|found| found.time <= end)
    }

    pub fn weight_by(&self, end: Time) -> f64 {
        self.sums[self.count_by(end)].0
    }

    pub fn points_by(&self, end: Time) -> impl Iterator<Item = Point> {
        self.all[..self.count_by(end)].iter().map(|found| found.point)
    }

    /// Their times until `end`, with all but the earliest moved to their mean. The Laplace test and the
    /// exponential model depend on nothing else, so they give the same for it.
    pub fn condensed(&self, end: Time, effort: f64) -> Series {
        let count = self.count_by(end);
        // The first time above zero decides where a failure at zero is put.
        let earliest = self.points_by(end).position(|point| point.to > 0.0).map_or(count, |at| at + 1);
        let (all, first) = (self.sums[count], self.sums[earliest]);
        let (weight, places) = (all.0 - first.0, all.1 - first.1);
        let rest = (weight > 0.0).then(|| Point::at(places / weight, weight));
        Series::new(Layout::Times, self.points_by(end).take(earliest).chain(rest), effort)
    }
}
