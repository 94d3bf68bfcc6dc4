//! Rewrites that keep a formula's meaning, make it smaller, and bring its modules to light.

use std::collections::{BTreeMap, HashSet};

use super::logic::{Literal, Logic, Operator};

/// Each round is linear, and real trees settle within a few.
const ROUNDS: usize = 12;

type Formula = (Logic, Literal);

pub fn simplify(logic: &Logic, root: Literal) -> Formula {
    let mut formula = logic.extract(root);
    for _ in 0..ROUNDS {
        let before = size(&formula);
        for pass in [flatten, absorb, factor, flatten, join_twins] {
            let (logic, root) = pass(&formula);
            formula = logic.extract(root);
        }
        if size(&formula) == before {
            break;
        }
    }
    formula
}

fn size((logic, _): &Formula) -> usize {
    logic.nodes.iter().map(|node| 1 + node.inputs.len()).sum()
}

/// `a and (b and c)` becomes `a and b and c`, where nothing else uses the inner gate.
fn flatten((old, root): &Formula) -> Formula {
    let uses = old.uses();
    let mut logic = Logic::default();
    let mut map = vec![Literal::TRUE; old.nodes.len()];
    let mut inner = vec![false; old.nodes.len()];
    for node in old.nodes.iter().filter(|node| node.operator == Operator::And) {
        for &input in &node.inputs {
            inner[input.node()] = uses[input.node()] == 1 && old.conjuncts(input).is_some();
        }
    }
    for (position, node) in old.nodes.iter().enumerate().filter(|&(position, _)| !inner[position]) {
        let mut inputs = Vec::new();
        let mut pending: Vec<Literal> = node.inputs.iter().rev().copied().collect();
        while let Some(input) = pending.pop() {
            if inner[input.node()] {
                pending.extend(old.nodes[input.node()].inputs.iter().rev());
            } else {
                inputs.push(input.through(&map));
            }
        }
        map[position] = logic.build(node.operator, inputs);
    }
    (logic, root.through(&map))
}

/// `a and (a or b)` becomes `a`, and `a and (a and b)` becomes `a and b`.
fn absorb((old, root): &Formula) -> Formula {
    old.rewrite(*root, |logic, _, mut inputs| {
        let nested = inputs.iter().filter_map(|&input| logic.conjuncts(input));
        let implied: HashSet<Literal> = nested.flatten().copied().collect();
        inputs.retain(|input| !implied.contains(input));
        let holding: HashSet<Literal> = inputs.iter().chain(&implied).copied().collect();
        inputs.retain(|&input| {
            !logic.conjuncts(!input).is_some_and(|terms| terms.iter().any(|&term| holding.contains(&!term)))
        });
        logic.and(inputs)
    })
}

/// `(a or b) and (a or c)` becomes `a or (b and c)`, where nothing else uses the inner gates.
fn factor((old, root): &Formula) -> Formula {
    let uses = old.uses();
    old.rewrite(*root, |logic, node, mut inputs| {
        let mut holders: BTreeMap<Literal, Vec<usize>> = BTreeMap::new();
        for (position, &input) in inputs.iter().enumerate() {
            if uses[old.nodes[node].inputs[position].node()] == 1 {
                for &term in logic.conjuncts(!input).unwrap_or_default() {
                    holders.entry(term).or_default().push(position);
                }
            }
        }
        let mut commonest: Vec<_> = holders.into_iter().filter(|(_, holders)| holders.len() > 1).collect();
        commonest.sort_by_key(|(_, holders)| std::cmp::Reverse(holders.len()));
        let mut taken = vec![false; inputs.len()];
        for (common, mut holders) in commonest {
            holders.retain(|&position| !taken[position]);
            if holders.len() < 2 {
                continue;
            }
            let mut rests = Vec::new();
            for &position in &holders {
                let mut terms = logic.nodes[inputs[position].node()].inputs.clone();
                terms.retain(|&term| term != common);
                rests.push(logic.and(terms));
                (inputs[position], taken[position]) = (Literal::TRUE, true);
            }
            let rest = logic.or(rests);
            inputs[holders[0]] = !logic.and(vec![common, rest]);
        }
        logic.and(inputs)
    })
}

/// Inputs that only ever appear together become one gate, which is often a module.
fn join_twins((old, root): &Formula) -> Formula {
    let uses = old.uses();
    let mut parents: BTreeMap<Literal, Vec<usize>> = BTreeMap::new();
    for (position, node) in old.nodes.iter().enumerate().filter(|(_, node)| node.operator == Operator::And) {
        for &input in &node.inputs {
            parents.entry(input).or_default().push(position);
        }
    }
    parents.retain(|input, parents| parents.len() > 1 && parents.len() == uses[input.node()]);
    old.rewrite(*root, |logic, node, mut inputs| {
        let mut twins: BTreeMap<&[usize], Vec<usize>> = BTreeMap::new();
        for (position, input) in old.nodes[node].inputs.iter().enumerate() {
            if let Some(parents) = parents.get(input) {
                twins.entry(parents).or_default().push(position);
            }
        }
        for positions in twins.values() {
            join(logic, &mut inputs, positions);
        }
        logic.and(inputs)
    })
}

/// Replaces some inputs of an `and` by one gate over them, in the place of the first.
pub fn join(logic: &mut Logic, inputs: &mut [Literal], positions: &[usize]) {
    let taken = positions.iter().map(|&position| std::mem::replace(&mut inputs[position], Literal::TRUE));
    let joined = logic.and(taken.collect());
    if let Some(&first) = positions.first() {
        inputs[first] = joined;
    }
}
