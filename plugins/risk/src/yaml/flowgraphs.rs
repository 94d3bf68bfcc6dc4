//! Reads dynamic flowgraphs.

use anyhow::Result;

use super::formulas::expression;
use super::node::{Fields, Node};
use crate::flowgraph::table::{Input, Row, Table};
use crate::flowgraph::{self, Condition, Flowgraph, Initial, MOST_STEPS, Odds, Rule, TopEvent};
use crate::model::{Body, Model, Space};

const KEYS: [&str; 8] =
    ["label", "states", "software", "probabilities", "repairable", "inputs", "table", "initial"];

pub fn define(model: &mut Model, name: &str, node: &Node) -> Result<()> {
    let fields = node.fields(&["start", "nodes", "tops"])?;
    let fits = |start: f64| start.fract() == 0.0 && (-(MOST_STEPS as f64)..=0.0).contains(&start);
    let start =
        fields.required("start")?.number(&format!("a whole step from -{MOST_STEPS} to 0"), fits)? as i32;
    let written = fields.required("nodes")?.entries()?;
    let nodes = written.iter().map(|(name, node)| outline(name, node)).collect::<Result<_>>()?;
    let mut graph = Flowgraph { name: name.to_owned(), start, nodes, order: Vec::new() };
    for (position, (_, node)) in written.iter().enumerate() {
        graph.nodes[position].rule = rule(model, &graph, position, node)?;
    }
    graph.sort().map_err(|(position, what)| written[position].1.error(what))?;
    let uses = model.names.take_mentioned();
    for (top, node) in fields.read("tops", Node::entries)?.unwrap_or_default() {
        let alternatives =
            node.items().iter().map(|node| conditions(&graph, node)).collect::<Result<Vec<_>>>()?;
        if alternatives.is_empty() {
            return Err(node.error("give its conditions, such as `level: high`"));
        }
        let body = Body::FlowgraphTop(TopEvent { graph: model.flowgraphs.len(), alternatives });
        model.define(Space::FlowgraphTop, &format!("{name}/{top}"), node.place(), body)?.uses = uses.clone();
    }
    if model.flowgraphs.iter().any(|other| other.name == name) {
        return Err(node.error("another file defines this flowgraph; rename one"));
    }
    model.flowgraphs.push(graph);
    Ok(())
}

/// A node with its states, so that others can mention it before its rule is read.
fn outline(name: &str, node: &Node) -> Result<flowgraph::Node> {
    let fields = node.fields(&KEYS)?;
    let listed = fields.required("states")?;
    let states = listed.texts()?;
    let is_bad = |(position, state): (usize, &String)| state == "-" || states[..position].contains(state);
    if states.len() < 2 || states.iter().enumerate().any(is_bad) {
        return Err(listed.error("list two or more states, each once, and none named `-`"));
    }
    let software = fields.read("software", Node::flag)?.unwrap_or(false);
    let rule = Rule::Random { odds: Vec::new(), repairable: true };
    Ok(flowgraph::Node { name: name.to_owned(), states, software, rule })
}

fn rule(model: &mut Model, graph: &Flowgraph, position: usize, node: &Node) -> Result<Rule> {
    let (fields, own) = (node.fields(&KEYS)?, &graph.nodes[position]);
    if let Some(probabilities) = fields.get("probabilities") {
        ["inputs", "table", "initial"]
            .iter()
            .try_for_each(|key| fields.one_of(&["probabilities", key]).map(drop))?;
        let repairable = fields.read("repairable", Node::flag)?.unwrap_or(true);
        return Ok(Rule::Random { odds: odds(model, own, probabilities)?, repairable });
    }
    if let Some(stray) = fields.get("repairable").or(fields.get("software")) {
        return Err(stray.error("only a node with `probabilities` can fail; put this on the node that does"));
    }
    let table = table(graph, own, &fields)?;
    let initial = match (fields.get("initial"), table.inputs.iter().any(|input| input.earlier)) {
        (None, false) => None,
        (Some(initial), true) if initial.value.is_mapping() => {
            Some(Initial::Random(odds(model, own, initial)?))
        }
        (Some(initial), true) => Some(Initial::Fixed(state(own, initial)?)),
        (None, true) => {
            return Err(node.error("it depends on the step before, so it needs an `initial` state"));
        }
        (Some(initial), false) => {
            return Err(initial.error("its table sets it at every step; remove `initial`"));
        }
    };
    Ok(Rule::Table { table, initial })
}

fn state(owner: &flowgraph::Node, node: &Node) -> Result<usize> {
    owner.state(&node.text()?).map_err(|what| node.error(what))
}

fn odds(model: &mut Model, owner: &flowgraph::Node, node: &Node) -> Result<Odds> {
    let fields = node.fields(&owner.states.iter().map(String::as_str).collect::<Vec<_>>())?;
    if fields.entries.len() + 1 < owner.states.len() {
        return Err(node.error("give a probability to every state, or to all but one, which takes the rest"));
    }
    owner.states.iter().map(|state| fields.read(state, |node| expression(model, node))).collect()
}

fn table(graph: &Flowgraph, own: &flowgraph::Node, fields: &Fields) -> Result<Table> {
    let input = |node: &Node| match graph.locate(&node.text()?).map_err(|what| node.error(what))? {
        (input, None) => Ok(Input { node: input, earlier: false }),
        (input, Some(-1)) => Ok(Input { node: input, earlier: true }),
        _ => Err(node.error("an input is `name` for the same step, or `name@-1` for the step before")),
    };
    let written = fields.required("table")?;
    let inputs = fields.required("inputs")?.items().iter().map(input).collect::<Result<Vec<_>>>()?;
    let row = |node: &Node| {
        let cells = node.items();
        let Some((output, cells)) = cells.split_last().filter(|(_, cells)| cells.len() == inputs.len())
        else {
            return Err(node.error(format!("a row lists {} input states, and then the result", inputs.len())));
        };
        let cell = |(cell, input): (&Node, &Input)| {
            (cell.text()? != "-").then(|| state(&graph.nodes[input.node], cell)).transpose()
        };
        Ok(Row {
            states: cells.iter().zip(&inputs).map(cell).collect::<Result<_>>()?,
            output: state(own, output)?,
        })
    };
    let rows = written.items().iter().map(row).collect::<Result<_>>()?;
    let table = Table { inputs, rows };
    table.check(graph).map_err(|what| written.error(what))?;
    Ok(table)
}

fn conditions(graph: &Flowgraph, node: &Node) -> Result<Vec<Condition>> {
    let condition = |(name, states): &(String, Node)| {
        let (position, time) = graph.locate(name).map_err(|what| states.error(what))?;
        let step =
            usize::try_from(time.unwrap_or(0).saturating_sub(graph.start)).ok().filter(|_| time <= Some(0));
        let step = step.ok_or_else(|| states.error(format!("the step must be from {} to 0", graph.start)))?;
        if states.items().is_empty() {
            return Err(states.error("this could never hold; give at least one state"));
        }
        let states =
            states.items().iter().map(|node| state(&graph.nodes[position], node)).collect::<Result<_>>()?;
        Ok(Condition { node: position, step, states })
    };
    let conditions = node.entries()?.iter().map(condition).collect::<Result<Vec<_>>>()?;
    if conditions.is_empty() {
        Err(node.error("give its conditions, such as `level: high`"))
    } else {
        Ok(conditions)
    }
}
