//! How the chance that a line needs a fix falls with its age.
//!
//! The curve is a sum of decaying exponentials. The hazard of any number of lines is then a few
//! numbers, which can be carried forward in time without looking at the lines again.

use std::ops::{Add, AddAssign, Mul};

const TERMS: usize = 3;
/// The days in which each term falls by a factor of e.
const LIFETIMES: [f64; TERMS] = [15.0, 150.0, 3000.0];
/// Fixes a day for each new line, in a typical project.
const AT_BIRTH: [f64; TERMS] = [10e-5, 5e-5, 1.2e-5];
/// Beyond about this many lines in one change, each needs fewer fixes: they were imported, generated
/// or tested elsewhere.
const BULK_LINES: f64 = 100.0;

/// A value for each term of the curve.
#[derive(Clone, Copy, Debug, Default)]
pub struct Terms([f64; TERMS]);

/// Some days that pass. Exponentials are most of the model's cost, so each is worked out once.
#[derive(Clone, Copy)]
pub struct Lapse {
    days: f64,
    /// The relative change of each term.
    ageing: [f64; TERMS],
}

/// What a lapse does to weights that fall by a factor of e in `memory` days.
#[derive(Clone, Copy)]
pub struct Fading {
    memory: f64,
    change: f64,
}

impl Lapse {
    pub fn of(days: f64) -> Self {
        Self { days, ageing: LIFETIMES.map(|lifetime| (-days / lifetime).exp_m1()) }
    }

    /// `memory` must be none of the terms' lifetimes.
    pub fn fading(self, memory: f64) -> Fading {
        debug_assert!(!LIFETIMES.contains(&memory));
        Fading { memory, change: (-self.days / memory).exp_m1() }
    }
}

impl Fading {
    /// The share of a weight that is left.
    pub fn left(self) -> f64 {
        1.0 + self.change
    }
}

impl Terms {
    fn each(value: impl FnMut(usize) -> f64) -> Self {
        Self(std::array::from_fn(value))
    }

    /// The hazard of one of the `written` lines that a change has just brought.
    pub fn of_new_line(written: u64) -> Self {
        Self(AT_BIRTH) * (1.0 + written as f64 / BULK_LINES).sqrt().recip()
    }

    pub fn aged(self, days: f64) -> Self {
        if days == 0.0 {
            return self;
        }
        Self::each(|term| self.0[term] * (-days / LIFETIMES[term]).exp())
    }

    /// As [`Terms::aged`].
    pub fn after(self, lapse: Lapse) -> Self {
        Self::each(|term| self.0[term] * (1.0 + lapse.ageing[term]))
    }

    /// The fixes that a typical project makes to code of this hazard while it ages. Each has the weight
    /// that `fading` leaves it by the end.
    pub fn exposure(self, lapse: Lapse, fading: Fading) -> Self {
        Self::each(|term| {
            self.0[term] * (lapse.ageing[term] - fading.change)
                / (1.0 / fading.memory - 1.0 / LIFETIMES[term])
        })
    }

    /// The fixes within `days` for each unit of hazard, where this share of it is rewritten a day.
    pub fn ahead(rewriting: Self, days: f64) -> Self {
        Self::each(|term| {
            let rate = 1.0 / LIFETIMES[term] + rewriting.0[term];
            (1.0 - (-rate * days).exp()) / rate
        })
    }

    pub fn sum(self) -> f64 {
        self.0.iter().sum()
    }

    pub fn dot(self, other: Self) -> f64 {
        Self::each(|term| self.0[term] * other.0[term]).sum()
    }

    /// Each term over that of `other`, or zero where that is zero.
    pub fn over(self, other: Self) -> Self {
        Self::each(|term| if other.0[term] > 0.0 { self.0[term] / other.0[term] } else { 0.0 })
    }

    /// What is left when lines have gone can round to less than nothing.
    pub fn at_least_zero(self) -> Self {
        Self(self.0.map(|value| value.max(0.0)))
    }
}

impl Add for Terms {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self::each(|term| self.0[term] + other.0[term])
    }
}

impl AddAssign for Terms {
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl Mul<f64> for Terms {
    type Output = Self;

    fn mul(self, factor: f64) -> Self {
        Self(self.0.map(|value| value * factor))
    }
}
