//! Reads gates and numeric expressions.

use anyhow::Result;
use serde_yaml::Value;

use super::TREE;
use super::node::{Fields, Node};
use crate::model::expression::Expression::{self, Number};
use crate::model::functions::{Function, normal_quantile};
use crate::model::{Body, Connective, Formula, Model, Name, Space};

const CONNECTIVES: [&str; 5] = ["and", "or", "not", "xor", "at_least"];

/// An error factor is the ratio of this percentile to the median.
const ERROR_FACTOR_LEVEL: f64 = 0.95;

pub fn mention(model: &mut Model, space: Space, node: &Node) -> Result<Name> {
    Ok(model.names.mention(space, &node.text()?, "", node.place()))
}

pub fn gate(model: &mut Model, name: &str, node: &Node) -> Result<()> {
    let label = if node.value.is_mapping() { gate_fields(node)?.label()? } else { None };
    let body = Body::Gate { formula: formula(model, node)?, tree: Some(TREE.to_owned()) };
    model.define(Space::Event, name, node.place(), body)?.label = label;
    Ok(())
}

fn gate_fields<'a>(node: &Node<'a>) -> Result<Fields<'a>> {
    node.fields(&[&CONNECTIVES[..], &["of", "label"]].concat())
}

pub fn formula(model: &mut Model, node: &Node) -> Result<Formula> {
    if !node.value.is_mapping() {
        let name = mention(model, Space::Event, node);
        return name
            .map(Formula::Named)
            .map_err(|_| node.error("expected a name, or a gate such as `or: [a, b]`"));
    }
    let fields = gate_fields(node)?;
    let missing = || node.error(format!("a gate needs one of: {}", CONNECTIVES.join(", ")));
    let (connective, inputs) = match (fields.one_of(&CONNECTIVES)?.ok_or_else(missing)?, fields.get("of")) {
        (("at_least", minimum), _) => {
            let minimum =
                minimum.number("a whole number from 1", |number| number >= 1.0 && number.fract() == 0.0)?;
            (Connective::AtLeast(minimum as usize), fields.required("of")?)
        }
        (_, Some(of)) => return Err(of.error("`of` goes only with `at_least`")),
        (("and", inputs), _) => (Connective::And, inputs),
        (("or", inputs), _) => (Connective::Or, inputs),
        (("not", inputs), _) => (Connective::Not, inputs),
        ((_, inputs), _) => (Connective::Xor, inputs),
    };
    let inputs = inputs.items().iter().map(|input| formula(model, input)).collect::<Result<_>>()?;
    Formula::gate(connective, inputs, &model.names).map_err(|what| node.error(what))
}

pub fn expression(model: &mut Model, node: &Node) -> Result<Expression> {
    let is_name = |text: &str| text.trim().starts_with(|first: char| first.is_alphabetic() || first == '_');
    match (node.as_number(), node.value) {
        (Some(number), _) => Ok(Number(number)),
        (_, Value::String(name)) if name == "mission_hours" => Ok(Expression::MissionTime),
        (_, Value::String(name)) if is_name(name) => {
            mention(model, Space::Parameter, node).map(Expression::Named)
        }
        (_, Value::Mapping(_)) => call(model, node),
        _ => Err(node.error("expected a number such as 0.001 or 1e-3, a parameter or a distribution")),
    }
}

fn call(model: &mut Model, node: &Node) -> Result<Expression> {
    let plain =
        Function::ALL.iter().filter(|function| !function.is_deviate()).map(|function| function.name());
    let known = ["lognormal", "beta", "gamma", "uniform", "normal", "histogram", "event"];
    let (name, inner) = node.choice(&known.into_iter().chain(plain).collect::<Vec<_>>())?;
    let (function, keys) = match name.as_str() {
        "event" => return mention(model, Space::Event, &inner).map(Expression::Named),
        "lognormal" => return lognormal(model, &inner),
        "beta" => (Function::Beta, ["alpha", "beta"]),
        "gamma" => (Function::Gamma, ["shape", "scale"]),
        "uniform" => (Function::Uniform, ["low", "high"]),
        "normal" => (Function::Normal, ["mean", "deviation"]),
        _ => {
            let arguments =
                inner.items().iter().map(|item| expression(model, item)).collect::<Result<_>>()?;
            let function =
                Function::named(&name).ok_or_else(|| inner.error("this function is not supported"))?;
            return function.call(arguments).map_err(|what| inner.error(what));
        }
    };
    let fields = inner.fields(&keys)?;
    Ok(function
        .of([expression(model, fields.required(keys[0])?)?, expression(model, fields.required(keys[1])?)?]))
}

fn lognormal(model: &mut Model, node: &Node) -> Result<Expression> {
    let fields = node.fields(&["mean", "median", "error_factor"])?;
    let factor = fields.required("error_factor")?.number("a number above 1", |factor| factor > 1.0)?;
    let mean = match fields.one_of(&["mean", "median"])? {
        Some(("mean", mean)) => expression(model, mean)?,
        Some((_, median)) => {
            let sigma = factor.ln() / normal_quantile(ERROR_FACTOR_LEVEL);
            Function::Mul.of([expression(model, median)?, Number((sigma * sigma / 2.0).exp())])
        }
        None => return Err(node.error("give its `mean` or its `median`")),
    };
    Ok(Function::Lognormal.of([mean, Number(factor), Number(ERROR_FACTOR_LEVEL)]))
}
