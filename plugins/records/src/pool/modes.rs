//! A table of P(failure mode | defect class), from the faults whose mode was observed.

use std::collections::BTreeMap;

use anyhow::{Result, ensure};
use orcas_sdk::Context;
use orcas_sdk::classification::Class;
use orcas_sdk::protocol::Output;
use serde_json::json;

use super::merge::{self, Files};
use crate::categories::Field;
use crate::words::{count, rounded};

/// With fewer faults, the published row is the better guess.
const FEWEST: usize = 10;

#[derive(Default)]
struct Seen {
    /// Those of each mode, A to D.
    modes: [usize; 4],
    /// An incorrect response is B or D, and does not say which.
    incorrect: usize,
    /// Those whose class or mode no person gave.
    derived: usize,
}

pub fn run(files: &Files, context: &mut Context) -> Result<Output> {
    ensure!(
        merge::replaced(files.output.as_deref())?.is_none(),
        "the file to write is a pool; name a new .csv file"
    );
    let mut classes: BTreeMap<Class, Seen> = BTreeMap::new();
    for fault in files.merged()?.systems.iter().flat_map(|system| &system.faults) {
        let Some((class, mode)) = fault.class.zip(fault.fields.get(&Field::Mode)) else { continue };
        let seen = classes.entry(class).or_default();
        *match mode.0 {
            "crash" | "no_response" => &mut seen.modes[0],
            "spurious_response" => &mut seen.modes[1],
            "late_response" => &mut seen.modes[2],
            "wrong_value" => &mut seen.modes[3],
            "incorrect_response" => &mut seen.incorrect,
            _ => continue,
        } += 1;
        seen.derived += usize::from(fault.class_derived || fault.derived.contains(&Field::Mode));
    }
    let (enough, few): (Vec<_>, Vec<_>) = classes.into_iter().partition(|(_, seen)| seen.total() >= FEWEST);
    ensure!(
        !enough.is_empty(),
        "no class has {FEWEST} faults with an observed failure mode; record `mode` for more of them"
    );
    for (class, seen) in few {
        context.warn(format!(
            "{class} has a mode for only {}, so it keeps the default row",
            count(seen.total(), "fault")
        ));
    }
    let (mut text, mut rows) = ("class,A,B,C,D,sd A,sd B,sd C,sd D,faults,derived\n".to_owned(), Vec::new());
    for (class, seen) in enough {
        let shares = seen.shares();
        let (mean, deviation) = (shares.map(|share| share.mean), shares.map(Share::deviation));
        let cells: Vec<String> =
            mean.iter().chain(&deviation).map(|share| rounded(*share, 4).to_string()).collect();
        text += &format!("{class},{},{},{}\n", cells.join(","), seen.total(), seen.derived);
        let [modes, deviations] = [mean, deviation].map(orcas_sdk::assessment::estimate::Modes::from);
        rows.push(json!({"class": class, "modes": modes, "deviations": deviations, "faults": seen.total(), "derived": seen.derived}));
    }
    Ok(Output { json: json!({"classes": rows}), documents: [("output".into(), text.clone())].into(), text })
}

/// The first two moments of an uncertain share.
#[derive(Clone, Copy)]
struct Share {
    mean: f64,
    mean_square: f64,
}

impl Share {
    fn beta(some: f64, all: f64) -> Self {
        Self { mean: some / all, mean_square: some * (some + 1.0) / (all * (all + 1.0)) }
    }

    /// The two are independent, so their moments multiply.
    fn of(self, whole: Self) -> Self {
        Self { mean: self.mean * whole.mean, mean_square: self.mean_square * whole.mean_square }
    }

    fn deviation(self) -> f64 {
        (self.mean_square - self.mean * self.mean).max(0.0).sqrt()
    }
}

impl Seen {
    fn total(&self) -> usize {
        self.modes.iter().sum::<usize>() + self.incorrect
    }

    /// From the Jeffreys prior, so a mode that was never seen is still possible.
    fn shares(&self) -> [Share; 4] {
        let [a, b, c, d] = self.modes.map(|faults| faults as f64 + 0.5);
        let all = self.total() as f64 + 2.0;
        let wrong = Share::beta(b + d + self.incorrect as f64, all);
        [
            Share::beta(a, all),
            Share::beta(b, b + d).of(wrong),
            Share::beta(c, all),
            Share::beta(d, b + d).of(wrong),
        ]
    }
}
