//! Minimal cut sets, counted and ranked without being listed.

use std::cmp::Ordering;
use std::collections::BinaryHeap;

use super::diagram::Diagram;
use super::table::Built;
use super::{Solved, Variable, zdd};

/// What a set holds, as bits. The mix of a union is the `|` of its parts' mixes.
pub type Mix = usize;
pub const OTHER: Mix = 1;
pub const SOFTWARE: Mix = 2;
pub const BOTH: Mix = OTHER | SOFTWARE;

/// One value for each mix.
pub type ByMix<T> = [T; 4];

#[derive(Clone, Debug, PartialEq)]
pub struct CutSet {
    pub probability: f64,
    pub events: Vec<usize>,
}

struct Family {
    sets: Diagram,
    variables: Vec<Variable>,
}

/// One family of sets for each module, the whole formula's last.
pub struct CutSets(Vec<Family>);

impl CutSets {
    pub fn new(solved: &Solved, node_budget: usize) -> Built<Self> {
        let mut families = Vec::new();
        let mut left = node_budget;
        for module in &solved.modules {
            let sets = zdd::minimal_sets(&module.diagram, module.monotone, left)?;
            left = left.saturating_sub(sets.nodes.len());
            families.push(Family { sets, variables: module.variables.clone() });
        }
        Ok(Self(families))
    }

    /// A count stops at `u64::MAX`.
    pub fn count(&self, mixes: &[Mix]) -> ByMix<u64> {
        self.count_without(mixes, None)
    }

    pub fn count_without(&self, mixes: &[Mix], left_out: Option<usize>) -> ByMix<u64> {
        let mut totals: Vec<ByMix<u64>> = Vec::new();
        for Family { sets, variables } in &self.0 {
            let weight = |variable: &Variable| match *variable {
                Variable::Event(event) if Some(event) == left_out => [0; 4],
                Variable::Event(event) => std::array::from_fn(|mix| u64::from(mix == mixes[event])),
                Variable::Module(module) => totals[module],
            };
            let weights: Vec<ByMix<u64>> = variables.iter().map(weight).collect();
            let counts = fold(sets, &weights, [0, 1], u64::saturating_add, u64::saturating_mul);
            totals.push(counts[sets.root as usize]);
        }
        totals.pop().unwrap_or_default()
    }

    /// Up to `wanted` sets of each mix, the most probable first.
    pub fn likeliest(&self, mixes: &[Mix], probabilities: &[f64], wanted: usize) -> ByMix<Vec<CutSet>> {
        let mut lists: Vec<ByMix<Vec<CutSet>>> = Vec::new();
        for Family { sets, variables } in &self.0 {
            let choices = variables.iter().map(|variable| match *variable {
                Variable::Module(module) => std::mem::take(&mut lists[module]),
                Variable::Event(event) => {
                    let mut alone = ByMix::<Vec<CutSet>>::default();
                    alone[mixes[event]]
                        .push(CutSet { probability: probabilities[event], events: vec![event] });
                    alone
                }
            });
            let search = Search::new(sets, choices.collect());
            lists.push(std::array::from_fn(|mix| search.likeliest(mix, wanted)));
        }
        lists.pop().unwrap_or_default()
    }
}

/// For each node and mix, the `sum` over its sets of the `product` of their elements' weights.
fn fold<T: Copy + PartialEq>(
    sets: &Diagram,
    weights: &[ByMix<T>],
    [zero, one]: [T; 2],
    sum: impl Fn(T, T) -> T,
    product: impl Fn(T, T) -> T,
) -> Vec<ByMix<T>> {
    let mut values = Vec::with_capacity(sets.nodes.len());
    values.extend([[zero; 4], [one, zero, zero, zero]]);
    for node in &sets.nodes[2..] {
        let (mut value, high) = (values[node.low as usize], values[node.high as usize]);
        for (own, &weight) in weights[node.level as usize].iter().enumerate() {
            if weight != zero {
                for rest in (0..4).filter(|&rest| high[rest] != zero) {
                    value[own | rest] = sum(value[own | rest], product(weight, high[rest]));
                }
            }
        }
        values.push(value);
    }
    values
}

/// Stands for the best probability of a family with no sets.
const ABSENT: f64 = -1.0;

/// Finds paths in order of probability. Each result follows the best way down from a turning that
/// an earlier one passed by, so ties among billions of sets cost nothing.
struct Search<'a> {
    sets: &'a Diagram,
    /// For each level, the sets that may stand for it, best first.
    choices: Vec<ByMix<Vec<CutSet>>>,
    best: Vec<ByMix<f64>>,
}

/// A path from the root, which still needs the mix `needs` from `node` down.
#[derive(Clone, Copy)]
struct Path {
    /// The probability of its best ending.
    promise: f64,
    node: u32,
    needs: Mix,
    /// Its latest choice, as a position in the trail.
    last: Option<usize>,
    /// That choice was its latest move, so the next rank has not been offered yet.
    just_chose: bool,
}

/// The set chosen for one level of a path.
#[derive(Clone, Copy)]
struct Choice {
    level: usize,
    mix: Mix,
    rank: usize,
    before: Option<usize>,
    /// The probability of the path up to and including this choice.
    probability: f64,
}

impl<'a> Search<'a> {
    fn new(sets: &'a Diagram, choices: Vec<ByMix<Vec<CutSet>>>) -> Self {
        let first = |list: &Vec<CutSet>| list.first().map_or(ABSENT, |set| set.probability);
        let weights: Vec<ByMix<f64>> = choices.iter().map(|lists| lists.each_ref().map(first)).collect();
        Self { sets, best: fold(sets, &weights, [ABSENT, 1.0], f64::max, |a, b| a * b), choices }
    }

    fn likeliest(&self, mix: Mix, wanted: usize) -> Vec<CutSet> {
        let (mut found, mut trail) = (Vec::new(), Vec::new());
        let mut turnings: BinaryHeap<Path> =
            self.path(self.sets.root, mix, None, &trail).into_iter().collect();
        while let Some(mut path) = turnings.pop().filter(|_| found.len() < wanted) {
            loop {
                if let Some(last) = path.last.filter(|_| path.just_chose) {
                    let next_best = Choice { rank: trail[last].rank + 1, ..trail[last] };
                    turnings.extend(self.choose(next_best, path.node, path.needs, &mut trail));
                }
                let mut ways = self.ways(path, &mut trail);
                ways.sort();
                let Some(best) = ways.pop() else { break };
                turnings.extend(ways);
                path = best;
            }
            found.push(self.set(path, &trail));
        }
        found.sort_by(|a: &CutSet, b| b.probability.total_cmp(&a.probability));
        found
    }

    /// The ways one node further, each with the best choice of its mix.
    fn ways(&self, path: Path, trail: &mut Vec<Choice>) -> Vec<Path> {
        if path.node == zdd::EMPTY_SET {
            return Vec::new();
        }
        let node = self.sets.nodes[path.node as usize];
        let mut ways = Vec::from_iter(self.path(node.low, path.needs, path.last, trail));
        for mix in 0..4 {
            for rest in (0..4).filter(|rest| mix | rest == path.needs) {
                let choice =
                    Choice { level: node.level as usize, mix, rank: 0, before: path.last, probability: 0.0 };
                ways.extend(self.choose(choice, node.high, rest, trail));
            }
        }
        ways
    }

    fn choose(&self, choice: Choice, node: u32, needs: Mix, trail: &mut Vec<Choice>) -> Option<Path> {
        let set = self.choices[choice.level][choice.mix].get(choice.rank)?;
        trail.push(Choice { probability: so_far(choice.before, trail) * set.probability, ..choice });
        Some(Path { just_chose: true, ..self.path(node, needs, Some(trail.len() - 1), trail)? })
    }

    fn path(&self, node: u32, needs: Mix, last: Option<usize>, trail: &[Choice]) -> Option<Path> {
        let best = self.best[node as usize][needs];
        (best != ABSENT).then(|| Path {
            promise: so_far(last, trail) * best,
            node,
            needs,
            last,
            just_chose: false,
        })
    }

    fn set(&self, path: Path, trail: &[Choice]) -> CutSet {
        let chosen = std::iter::successors(path.last, |&at| trail[at].before).map(|at| trail[at]);
        let events = chosen.flat_map(|choice| &self.choices[choice.level][choice.mix][choice.rank].events);
        CutSet { probability: so_far(path.last, trail), events: events.copied().collect() }
    }
}

fn so_far(last: Option<usize>, trail: &[Choice]) -> f64 {
    last.map_or(1.0, |last| trail[last].probability)
}

impl Ord for Path {
    fn cmp(&self, other: &Self) -> Ordering {
        self.promise.total_cmp(&other.promise)
    }
}

impl PartialOrd for Path {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Path {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Path {}
