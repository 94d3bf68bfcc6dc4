//! The engine against exhaustive enumeration, on random trees with shared gates and negation.

use std::collections::BTreeSet;

use orcas_sdk::assessment::risk::{CutSetType, CutSetTypes, Top, Worth};
use proptest::prelude::*;
use proptest::sample::Index;
use serde_json::json;

use crate::{assert_near, risk, run, seeded, solve};

#[derive(Clone, Debug)]
struct Tree {
    /// The probability of each, and whether it is software.
    events: Vec<(f64, bool)>,
    /// A kind and its inputs, which number the events and then the earlier gates. The last is the top.
    gates: Vec<(&'static str, Vec<usize>)>,
}

fn trees(kinds: &'static [&'static str]) -> impl Strategy<Value = Tree> {
    let probability = prop_oneof![8 => 0.01..0.99, 2 => Just(0.25), 1 => Just(1e-9)];
    let events = prop::collection::vec((probability, any::<bool>()), 2..11);
    let gates = prop::collection::vec(
        (prop::sample::select(kinds), prop::collection::vec(any::<Index>(), 1..4)),
        1..14,
    );
    (events, gates).prop_map(|(events, drawn)| {
        let (mut gates, mut unused) = (Vec::new(), Vec::new());
        for (kind, picks) in &drawn {
            let below = events.len() + gates.len();
            let mut inputs: BTreeSet<usize> = picks.iter().map(|pick| pick.index(below)).collect();
            // Gathering loose gates makes the top depend on most of the tree.
            if gates.len() + 1 == drawn.len() || picks[0].index(3) == 0 {
                inputs.extend(unused.drain(..));
            }
            let inputs: Vec<usize> =
                inputs.into_iter().take(if *kind == "not" { 1 } else { usize::MAX }).collect();
            unused.retain(|gate| !inputs.contains(gate));
            unused.push(below);
            gates.push((*kind, inputs));
        }
        Tree { events, gates }
    })
}

impl Tree {
    fn top(&self) -> String {
        format!("n{}", self.events.len() + self.gates.len() - 1)
    }

    fn yaml(&self) -> String {
        let mut text = format!("limits: {{{}: 0.5}}\nevents:\n", self.top());
        for (number, (probability, software)) in self.events.iter().enumerate() {
            text += &format!("  n{number}: {{probability: {probability:e}, software: {software}}}\n");
        }
        text += "gates:\n";
        for ((kind, inputs), number) in self.gates.iter().zip(self.events.len()..) {
            let kind = if *kind == "most" {
                format!("at_least: {}, of", inputs.len() / 2 + 1)
            } else {
                kind.to_string()
            };
            let inputs: Vec<_> = inputs.iter().map(|input| format!("n{input}")).collect();
            text += &format!("  n{number}: {{{kind}: [{}]}}\n", inputs.join(", "));
        }
        text
    }

    fn fails(&self, state: usize) -> bool {
        let mut values: Vec<bool> = (0..self.events.len()).map(|event| state >> event & 1 == 1).collect();
        for (kind, inputs) in &self.gates {
            let count = inputs.iter().filter(|&&input| values[input]).count();
            values.push(match *kind {
                "and" => count == inputs.len(),
                "or" => count > 0,
                "not" => count == 0,
                "xor" => count % 2 == 1,
                _ => count > inputs.len() / 2,
            });
        }
        values[values.len() - 1]
    }

    /// With the probability of some events changed.
    fn probability(&self, failing: &[usize], change: impl Fn(usize) -> Option<f64>) -> f64 {
        let chance = |state: usize, event: usize| {
            let probability = change(event).unwrap_or(self.events[event].0);
            if state >> event & 1 == 1 { probability } else { 1.0 - probability }
        };
        failing
            .iter()
            .map(|&state| (0..self.events.len()).map(|event| chance(state, event)).product::<f64>())
            .sum()
    }

    fn members(&self, set: usize) -> impl Iterator<Item = usize> + Clone {
        (0..self.events.len()).filter(move |event| set >> event & 1 == 1)
    }

    fn kind(&self, set: usize) -> CutSetType {
        match self.members(set).filter(|&event| self.events[event].1).count() {
            0 => CutSetType::A,
            software if software == set.count_ones() as usize => CutSetType::B,
            _ => CutSetType::C,
        }
    }

    fn solved(&self, listed: usize) -> Top {
        let tops = risk(&run(&[&self.yaml()], json!({"listed": listed})).unwrap()).tops;
        tops.into_iter().find(|top| top.name == self.top()).unwrap()
    }

    fn check(&self) {
        let failing: Vec<usize> = (0..1 << self.events.len()).filter(|&state| self.fails(state)).collect();
        let (top, total) = (self.solved(1000), self.probability(&failing, |_| None));
        assert_near(top.probability, total, 1e-10);
        self.check_cut_sets(&top, &failing);
        if let Some(share) = top.analysis.software_share {
            let without = self.probability(&failing, |event| self.events[event].1.then_some(0.0));
            assert!((share - (1.0 - without / total)).abs() < 1e-9);
        }
        for event in (0..self.events.len()).filter(|_| total > 0.0) {
            let [impossible, certain] =
                [0.0, 1.0].map(|set| self.probability(&failing, |other| (other == event).then_some(set)));
            let found = top.analysis.importance.iter().find(|row| row.event == format!("n{event}"));
            let slope = found.map_or(0.0, |row| row.birnbaum);
            assert!((slope - (certain - impossible)).abs() <= 1e-10 * certain.max(impossible));
            let Some(found) = found else { continue };
            assert_near(found.diagnosis, self.events[event].0 * certain / total, 1e-9);
            for (worth, wanted) in
                [(found.achievement_worth, certain / total), (found.reduction_worth, total / impossible)]
            {
                match worth {
                    Worth::Finite(worth) => assert_near(worth, wanted.min(f64::MAX), 1e-9),
                    Worth::Infinite => assert_eq!(wanted, f64::INFINITY),
                }
            }
        }
    }

    fn check_cut_sets(&self, top: &Top, failing: &[usize]) {
        let is_minimal = |&set: &usize| !failing.iter().any(|&other| other != set && other & set == other);
        let minimal: Vec<usize> = failing.iter().copied().filter(is_minimal).collect();
        let count = |kind| minimal.iter().filter(|&&set| self.kind(set) == kind).count() as u64;
        let types = CutSetTypes { a: count(CutSetType::A), b: count(CutSetType::B), c: count(CutSetType::C) };
        assert_eq!(
            (top.analysis.cut_set_count, top.analysis.cut_set_types),
            (Some(minimal.len() as u64), Some(types))
        );
        let bits = |events: &[String]| {
            events.iter().map(|name| 1 << name[1..].parse::<usize>().unwrap()).sum::<usize>()
        };
        let mut listed: Vec<usize> = top.analysis.cut_sets.iter().map(|set| bits(&set.events)).collect();
        assert!(listed.iter().zip(&top.analysis.cut_sets).all(|(&set, found)| self.kind(set) == found.kind));
        listed.sort_unstable();
        assert_eq!(listed, minimal);
        let mut chances: Vec<f64> = minimal
            .iter()
            .map(|&set| self.members(set).map(|event| self.events[event].0).product())
            .collect();
        chances.sort_by(|a, b| b.total_cmp(a));
        let few = self.solved(3).analysis.cut_sets;
        assert_eq!(few.len(), chances.len().min(3));
        few.iter().zip(chances).for_each(|(set, chance)| assert_near(set.probability, chance, 1e-10));
    }
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn coherent_trees_agree(tree in trees(&["and", "or", "or", "most"])) {
        tree.check();
    }

    #[test]
    fn trees_with_negation_agree(tree in trees(&["and", "and", "or", "or", "most", "not", "xor"])) {
        tree.check();
    }
}

#[test]
fn a_very_deep_tree_does_not_overflow_the_stack() {
    const DEPTH: usize = 20_000;
    let mut text = String::from("<opsa-mef><define-fault-tree name='deep'>");
    let mut wanted = 0.5;
    for level in (0..DEPTH).rev() {
        let kind = ["or", "and"][level % 2];
        wanted = if kind == "or" { 0.5 + 0.5 * wanted } else { 0.5 * wanted };
        text += &format!(
            "<define-gate name='g{level}'><{kind}><event name='e{level}'/><event name='g{}'/></{kind}></define-gate>",
            level + 1
        );
        text += &format!("<define-basic-event name='e{level}'><float value='0.5'/></define-basic-event>");
    }
    text += &format!(
        "<define-basic-event name='g{DEPTH}'><float value='0.5'/></define-basic-event></define-fault-tree></opsa-mef>"
    );
    let top = &solve(&text).tops[0];
    assert_near(top.probability, wanted, 1e-12);
    assert_eq!(top.analysis.cut_set_count, Some(DEPTH as u64 / 2 + 1));
    assert!(top.tree.len() <= 150 && top.tree.iter().any(|node| node.omitted > 0));
}

/// A ring of pairs, in which every event is shared, so that there are no modules.
pub fn ring(size: usize) -> String {
    let pairs: Vec<_> = (0..size).map(|at| format!("{{and: [e{at}, e{}]}}", (at + 1) % size)).collect();
    let events: Vec<_> = (0..size).map(|at| format!("e{at}: 1e-6")).collect();
    format!("gates: {{top: {{or: [{}]}}}}\nevents: {{{}}}", pairs.join(", "), events.join(", "))
}

#[test]
fn a_diagram_with_thousands_of_levels_is_solved() {
    let top = &solve(&ring(6000)).tops[0];
    assert_near(top.probability, 6e-9, 1e-5);
    assert_eq!(top.analysis.cut_set_count, Some(6000));
}

#[test]
fn more_cut_sets_than_can_be_counted_give_no_count() {
    let choices: Vec<_> = (0..70).map(|at| format!("{{or: [a{at}, b{at}]}}")).collect();
    let events: Vec<_> = (0..70).map(|at| format!("a{at}: 0.1, b{at}: 0.2")).collect();
    let top = &solve(&format!(
        "gates: {{top: {{and: [{}]}}}}\nevents: {{{}}}",
        choices.join(", "),
        events.join(", ")
    ))
    .tops[0];
    assert_near(top.probability, 0.28_f64.powi(70), 1e-10);
    assert_eq!(top.analysis.cut_set_count, None);
    assert_near(top.analysis.cut_sets[0].probability, 0.2_f64.powi(70), 1e-10);
    assert!(top.analysis.notes[0].contains("more than"));
}
