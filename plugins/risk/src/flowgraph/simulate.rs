//! Runs a flowgraph forward from a given state, exactly.

use anyhow::{Result, anyhow, ensure};
use serde::{Deserialize, Serialize};

use super::unroll::{Pins, Unrolled, chances};
use super::{Flowgraph, MOST_STEPS, Rule};

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Request {
    pub flowgraph: String,
    /// Each is `node=state` or `node@step=state`.
    pub from: Vec<String>,
    /// By default, until step 0.
    pub steps: Option<usize>,
}

#[derive(Serialize)]
pub struct Simulation {
    pub flowgraph: String,
    pub steps: Vec<Step>,
}

#[derive(Serialize)]
pub struct Step {
    pub step: i32,
    pub nodes: Vec<NodeStates>,
}

#[derive(Serialize)]
pub struct NodeStates {
    pub name: String,
    /// Those that can occur.
    pub states: Vec<State>,
}

#[derive(Serialize)]
pub struct State {
    pub name: String,
    pub probability: f64,
}

pub fn run(
    graph: &Flowgraph,
    request: &Request,
    distributions: &[Vec<f64>],
    node_budget: usize,
) -> Result<Simulation> {
    let last_step = request.steps.unwrap_or(graph.start.unsigned_abs() as usize);
    ensure!(last_step <= MOST_STEPS, "a simulation may have at most {MOST_STEPS} steps");
    ensure!(
        !distributions.iter().flatten().any(|p| p.is_nan()),
        "a node of `{}` has no probability yet",
        graph.name
    );
    let pins = pins(graph, &request.from, last_step)?;
    let unrolled = Unrolled::new(graph, last_step, &pins, node_budget).map_err(|_| {
        anyhow!("`{}` needs more than {node_budget} diagram nodes; take fewer steps", graph.name)
    })?;
    let chances = chances(&unrolled.draws, distributions);
    let node = |(node, when): (&super::Node, &Vec<u32>)| {
        let probabilities = when.iter().map(|&edge| unrolled.bdd.freeze(edge).chance(&chances).yes);
        let states = node
            .states
            .iter()
            .cloned()
            .zip(probabilities)
            .map(|(name, probability)| State { name, probability });
        NodeStates {
            name: node.name.clone(),
            states: states.filter(|state| state.probability > 0.0).collect(),
        }
    };
    let steps = unrolled.when.iter().enumerate();
    let steps = steps.map(|(step, when)| Step {
        step: graph.time(step),
        nodes: graph.nodes.iter().zip(when).map(node).collect(),
    });
    Ok(Simulation { flowgraph: graph.name.clone(), steps: steps.collect() })
}

/// With no step, a state holds at the start if the node has an initial state, and otherwise throughout.
fn pins(graph: &Flowgraph, given: &[String], last_step: usize) -> Result<Pins> {
    let (mut pins, mut timed) = (Pins::new(), Pins::new());
    for text in given {
        let (name, state) = text.split_once('=').ok_or_else(|| anyhow!("write `{text}` as node=state"))?;
        let (node, time) = graph.locate(name.trim()).map_err(|what| anyhow!(what))?;
        let state = graph.nodes[node].state(state.trim()).map_err(|what| anyhow!(what))?;
        match (time, &graph.nodes[node].rule) {
            (Some(time), _) => {
                let step =
                    usize::try_from(time.saturating_sub(graph.start)).ok().filter(|&step| step <= last_step);
                let outside = || {
                    anyhow!("the step of `{text}` must be from {} to {}", graph.start, graph.time(last_step))
                };
                timed.insert((node, step.ok_or_else(outside)?), state);
            }
            (None, Rule::Table { initial: Some(_), .. }) => _ = pins.insert((node, 0), state),
            (None, _) => pins.extend((0..=last_step).map(|step| ((node, step), state))),
        }
    }
    pins.extend(timed);
    Ok(pins)
}
