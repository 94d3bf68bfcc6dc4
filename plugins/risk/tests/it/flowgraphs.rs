//! Flowgraphs against exhaustive enumeration of their histories.

use std::collections::{BTreeMap, BTreeSet};

use proptest::prelude::*;
use serde_json::json;

use crate::{assert_near, example, risk, run, seeded};

const STEPS: usize = 3;

/// Two random nodes `a` and `b`; `c` from `a` and `x` in the same step; `x` from `x`, `c` and `b` a step before.
#[derive(Clone, Debug)]
struct Graph {
    /// The number of states of `a`, and whether `a` and `b` are repairable.
    states: usize,
    repairable: [bool; 2],
    c: Vec<usize>,
    x: Vec<usize>,
    /// The states of `x` at 0 and of `c` at -1 that the top needs.
    top: (usize, Option<usize>),
}

/// A node, a step and a state.
type Fact = (char, usize, usize);

const ODDS: [f64; 3] = [0.0, 0.2, 0.1];
const INITIAL: [f64; 3] = [0.5, 0.3, 0.2];

impl Graph {
    fn yaml(&self) -> String {
        let c: Vec<_> =
            (0..self.states * 3).map(|row| format!("[{}, {}, {}]", row / 3, row % 3, self.c[row])).collect();
        let x: Vec<_> = (0..12)
            .map(|row| format!("[{}, {}, {}, {}]", row / 4, row / 2 % 2, row % 2, self.x[row]))
            .collect();
        let a =
            ["states: [0, 1], probabilities: {1: 0.2}", "states: [0, 1, 2], probabilities: {1: 0.2, 2: 0.1}"]
                [self.states - 2];
        let earlier = self.top.1.map_or(String::new(), |state| format!(", c@-1: {state}"));
        format!(
            "flowgraphs: {{g: {{start: -2, tops: {{top: {{x: {}{earlier}}}}}, nodes: {{
              x: {{states: [0, 1, 2], initial: {{1: 0.3, 2: 0.2}}, inputs: [x@-1, c@-1, b@-1], table: [{}]}},
              c: {{states: [0, 1], inputs: [a, x], table: [{}]}},
              a: {{{a}, repairable: {}}},
              b: {{states: [0, 1], probabilities: {{1: 0.2}}, repairable: {}}}}}}}}}",
            self.top.0,
            x.join(", "),
            c.join(", "),
            self.repairable[0],
            self.repairable[1]
        )
    }

    /// Every possible history, with its probability and whether the top occurs in it.
    fn histories(&self) -> Vec<(Vec<Fact>, f64, bool)> {
        let mut all: Vec<(Vec<Fact>, f64)> =
            (0..3).map(|state| (vec![('x', 0, state)], INITIAL[state])).collect();
        for (node, states, repairable) in
            [('a', self.states, self.repairable[0]), ('b', 2, self.repairable[1])]
        {
            let odds = |state: usize| {
                if state == 0 { 1.0 - ODDS[..states].iter().sum::<f64>() } else { ODDS[state] }
            };
            for step in 0..STEPS {
                let next = |(facts, probability): (Vec<Fact>, f64)| {
                    let stuck = facts
                        .last()
                        .map(|fact| fact.2)
                        .filter(|&state| step > 0 && !repairable && state != 0);
                    let choices = stuck
                        .map_or((0..states).map(|state| (state, odds(state))).collect(), |state| {
                            vec![(state, 1.0)]
                        });
                    choices.into_iter().map(move |(state, odds)| {
                        ([&facts[..], &[(node, step, state)]].concat(), probability * odds)
                    })
                };
                all = all.into_iter().flat_map(next).collect();
            }
        }
        all.into_iter()
            .map(|(facts, probability)| (facts.clone(), probability, self.occurs(&facts)))
            .collect()
    }

    fn occurs(&self, facts: &[Fact]) -> bool {
        let (mut x, mut c) = (facts[0].2, 0);
        for step in 0..STEPS - 1 {
            c = self.c[facts[1 + step].2 * 3 + x];
            x = self.x[x * 4 + c * 2 + facts[1 + STEPS + step].2];
        }
        x == self.top.0 && self.top.1.is_none_or(|wanted| wanted == c)
    }

    fn check(&self) {
        let histories = self.histories();
        let mut covers: BTreeMap<Vec<Fact>, BTreeSet<usize>> = BTreeMap::new();
        for (number, (facts, ..)) in histories.iter().enumerate() {
            for bits in 0..1 << facts.len() {
                let part =
                    facts.iter().enumerate().filter(|(at, _)| bits >> at & 1 == 1).map(|(_, &fact)| fact);
                covers.entry(part.collect()).or_default().insert(number);
            }
        }
        covers.retain(|_, covered| covered.iter().all(|&history| histories[history].2));
        let can_drop = |facts: &[Fact]| {
            (0..facts.len()).any(|at| covers.contains_key(&[&facts[..at], &facts[at + 1..]].concat()))
        };
        let primes: Vec<_> = covers.iter().filter(|(facts, _)| !can_drop(facts)).collect();
        let mut wanted = BTreeMap::new();
        for (facts, covered) in primes.iter().filter(|own| {
            !primes.iter().any(|other| other.1.len() > own.1.len() && other.1.is_superset(own.1))
        }) {
            let names =
                facts.iter().map(|(node, step, state)| format!("{node}@{}={state}", *step as i32 - 2));
            wanted.insert(
                names.collect::<BTreeSet<_>>(),
                covered.iter().map(|&history| histories[history].1).sum::<f64>(),
            );
        }
        let top = risk(&run(&[&self.yaml()], json!({"listed": 1000})).unwrap()).tops.remove(0);
        assert_near(
            top.probability,
            histories.iter().filter(|history| history.2).map(|history| history.1).sum(),
            1e-12,
        );
        let found: BTreeMap<_, _> = top
            .analysis
            .cut_sets
            .into_iter()
            .map(|set| (BTreeSet::from_iter(set.events), set.probability))
            .collect();
        assert_eq!(found.keys().collect::<Vec<_>>(), wanted.keys().collect::<Vec<_>>());
        assert_eq!(top.analysis.cut_set_count, Some(wanted.len() as u64));
        found.values().zip(wanted.values()).for_each(|(found, wanted)| assert_near(*found, *wanted, 1e-12));
    }
}

proptest! {
    #![proptest_config(seeded(80))]

    #[test]
    fn random_flowgraphs_agree(
        states in 2..4_usize,
        repairable in [prop::bool::weighted(0.3), prop::bool::weighted(0.5)],
        c in prop::collection::vec(0..2_usize, 9),
        x in prop::collection::vec(0..3_usize, 12),
        top in (0..3_usize, prop::option::of(0..2_usize)),
    ) {
        Graph { states, repairable, c, x, top }.check();
    }
}

fn levels(from: &[&str], steps: usize) -> Vec<serde_json::Value> {
    let output =
        run(&[&example("tank")], json!({"simulate": {"flowgraph": "tank", "from": from, "steps": steps}}))
            .unwrap();
    output.json["steps"].as_array().unwrap().iter().map(|step| step["nodes"][4]["states"].clone()).collect()
}

#[test]
fn a_simulation_from_a_given_state_follows_the_tables() {
    let levels = levels(&["level=mid", "sensor@-2=ok", "sensor@-1=stuck_low", "controller=ok"], 4);
    let wanted =
        ["mid", "low", "mid", "high", "high"].map(|name| json!([{"name": name, "probability": 1.0}]));
    assert_eq!(levels, wanted);
}

#[test]
fn a_simulation_with_nothing_given_ends_at_the_top_probability() {
    assert_near(levels(&[], 2)[2][2]["probability"].as_f64(), 0.01355031936, 1e-12);
}

#[test]
fn a_state_can_take_its_probability_from_tests() {
    let model = example("tank").replace("force_open: 0.002", "force_open: {event: opens}")
        + "  opens: {software: true, evidence: [tests: {names: leak*}]}\nlimits: {tank/full: 1e-4}";
    let risk = risk(&run(&[&model], json!({"snapshot": {"tests": crate::leak_tests(249, 0)}})).unwrap());
    assert_near(risk.tops[1].probability, 0.01355031936, 1e-12);
    let first = &risk.tests_needed[0];
    assert_eq!((first.top.as_str(), first.event.as_str()), ("tank/full", "opens"));
    assert_near(first.condition, 0.2 * 0.997, 1e-12);
}
