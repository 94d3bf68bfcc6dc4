//! The likelihood of a series under a shape, with the scale at its best value.

use std::sync::OnceLock;

use statrs::function::gamma::ln_gamma;

use super::search::root;
use super::series::{Layout, Series};
use super::shape::{Shape, Tail};

pub struct Likelihood<'a> {
    pub series: &'a Series,
    /// The terms that no parameter changes.
    constant: f64,
    /// The mean start of the failures' intervals, as a share of the effort. With `widths` it is all
    /// that a log-linear shape needs, which makes the exponential model cheap to refit.
    mean_start: f64,
    /// Widths of intervals, as shares of the effort, each with its failures.
    widths: Vec<(f64, f64)>,
    cells: OnceLock<Vec<Cell>>,
    mean_ln_time: OnceLock<f64>,
}

/// A point that has failures, on the shapes' axis. Each end comes with its logarithm.
struct Cell {
    from: (f64, f64),
    to: (f64, f64),
    count: f64,
}

impl<'a> Likelihood<'a> {
    /// The series has at least one failure.
    pub fn new(series: &'a Series) -> Self {
        let n = series.failures;
        let (mut starts, mut factorials) = (0.0, 0.0);
        let mut widths: Vec<(f64, f64)> = Vec::new();
        for point in series.points.iter().filter(|point| point.count > 0.0) {
            starts += point.count * point.from;
            let width = (point.to - point.from) / series.effort;
            match widths.last_mut() {
                Some(last) if last.0 == width => last.1 += point.count,
                _ => widths.push((width, point.count)),
            }
            if series.layout == Layout::Counts {
                factorials += ln_gamma(point.count + 1.0);
            }
        }
        let layout_term = if series.layout == Layout::Times { n * series.effort.ln() } else { factorials };
        let constant = n * n.ln() - n - layout_term;
        let mean_start = starts / n / series.effort;
        Self { series, constant, mean_start, widths, cells: OnceLock::new(), mean_ln_time: OnceLock::new() }
    }

    /// The log-likelihood, or minus infinity where it cannot be computed.
    pub fn of(&self, shape: &Shape) -> f64 {
        let sum = match (*shape, self.series.layout) {
            (Shape::LogLinear { slope }, _) => self.log_linear(shape, slope),
            // Their log-density is linear in u and ln u, so the means stand for all the times.
            (Shape::Power { .. } | Shape::Gamma { .. }, Layout::Times) => {
                self.series.failures * shape.ln_density(self.mean_start, self.mean_ln_time())
            }
            (_, Layout::Times) => {
                self.cells().iter().map(|cell| cell.count * shape.ln_density(cell.to.0, cell.to.1)).sum()
            }
            (_, Layout::Counts) => self.counted(shape),
        };
        let value = self.constant + sum - self.series.failures * shape.ln_mass(0.0, 1.0);
        if value.is_finite() { value } else { f64::NEG_INFINITY }
    }

    fn log_linear(&self, shape: &Shape, slope: f64) -> f64 {
        let at_zero = |width: f64| match self.series.layout {
            Layout::Times => shape.ln_density(0.0, f64::NEG_INFINITY),
            Layout::Counts => shape.ln_mass(0.0, width),
        };
        let within: f64 = self.widths.iter().map(|&(width, count)| count * at_zero(width)).sum();
        within + slope * self.mean_start * self.series.failures
    }

    fn counted(&self, shape: &Shape) -> f64 {
        let mut last: Option<(f64, Tail)> = None;
        let mut sum = 0.0;
        for cell in self.cells() {
            let from = match last {
                Some((end, tail)) if end == cell.from.0 => tail,
                _ => shape.tail(cell.from.0, cell.from.1),
            };
            let to = shape.tail(cell.to.0, cell.to.1);
            sum += cell.count * from.until(to);
            last = Some((cell.to.0, to));
        }
        sum
    }

    fn mean_ln_time(&self) -> f64 {
        let sum = || self.cells().iter().map(|cell| cell.count * cell.to.1).sum::<f64>();
        *self.mean_ln_time.get_or_init(|| sum() / self.series.failures)
    }

    fn cells(&self) -> &[Cell] {
        self.cells.get_or_init(|| {
            let end = |effort: f64| (effort / self.series.effort, (effort / self.series.effort).ln());
            let occupied = self.series.points.iter().filter(|point| point.count > 0.0);
            occupied
                .map(|point| Cell { from: end(point.from), to: end(point.to), count: point.count })
                .collect()
        })
    }

    /// The slope of the best log-linear shape, at which the expected mean failure time equals the
    /// observed one. It is negative only where that mean is below half the effort.
    pub fn best_slope(&self) -> f64 {
        let n = self.series.failures;
        let score = |slope: f64| {
            let within = self.widths.iter().map(|&(width, count)| count * width * mean_place(slope * width));
            self.mean_start + within.sum::<f64>() / n - mean_place(slope)
        };
        let lean = score(0.0);
        if lean.abs() < 1e-9 {
            return 0.0;
        }
        let mean_width = self.widths.iter().map(|(width, count)| width * count).sum::<f64>() / n;
        let room = if lean < 0.0 { self.mean_start } else { 1.0 - self.mean_start - mean_width };
        // With every failure in the outermost interval, the likelihood rises without end.
        let steepest = if room > 1e-15 { 1.0 / room } else { 30.0 / mean_width.max(1e-12) }.copysign(lean);
        let at_steepest = score(steepest);
        if at_steepest * lean >= 0.0 {
            return steepest;
        }
        let scaled = |coordinate: f64| score(coordinate.sinh()) * coordinate.cosh();
        root(scaled, (0.0, lean), (steepest.asinh(), scaled(steepest.asinh())), 1e-13).sinh()
    }
}

/// The mean of the density e^(slope·u) on 0..1.
fn mean_place(slope: f64) -> f64 {
    if slope.abs() < 1e-2 {
        0.5 + slope / 12.0 - slope.powi(3) / 720.0
    } else {
        -1.0 / (-slope).exp_m1() - 1.0 / slope
    }
}
