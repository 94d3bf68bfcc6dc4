//! Arithmetic, comparison and logic, where 0 is false.

use super::Function;

pub fn value(function: Function, arguments: &[f64]) -> Option<f64> {
    let all = arguments.iter().copied();
    Some(match (function, arguments) {
        (Function::Pi, _) => std::f64::consts::PI,
        (Function::Add, _) => all.sum(),
        (Function::Mul, _) => all.product(),
        (Function::Sub, _) => all.reduce(|a, b| a - b)?,
        (Function::Div, _) => all.reduce(|a, b| a / b)?,
        (Function::Min, _) => all.reduce(f64::min)?,
        (Function::Max, _) => all.reduce(f64::max)?,
        (Function::Mean, _) => all.sum::<f64>() / arguments.len() as f64,
        (Function::And, _) => (!arguments.contains(&0.0)).into(),
        (Function::Or, _) => arguments.iter().any(|&x| x != 0.0).into(),
        (Function::Not, &[x]) => (x == 0.0).into(),
        (Function::Neg, &[x]) => -x,
        (Function::Abs, &[x]) => x.abs(),
        (Function::Acos, &[x]) => x.acos(),
        (Function::Asin, &[x]) => x.asin(),
        (Function::Atan, &[x]) => x.atan(),
        (Function::Cos, &[x]) => x.cos(),
        (Function::Cosh, &[x]) => x.cosh(),
        (Function::Exp, &[x]) => x.exp(),
        (Function::Log, &[x]) => x.ln(),
        (Function::Log10, &[x]) => x.log10(),
        (Function::Sin, &[x]) => x.sin(),
        (Function::Sinh, &[x]) => x.sinh(),
        (Function::Tan, &[x]) => x.tan(),
        (Function::Tanh, &[x]) => x.tanh(),
        (Function::Sqrt, &[x]) => x.sqrt(),
        (Function::Ceil, &[x]) => x.ceil(),
        (Function::Floor, &[x]) => x.floor(),
        (Function::Mod, &[x, y]) => x.trunc() % y.trunc(),
        (Function::Pow, &[x, y]) => x.powf(y),
        (Function::Equal, &[x, y]) => (x == y).into(),
        (Function::Different, &[x, y]) => (x != y).into(),
        (Function::Less, &[x, y]) => (x < y).into(),
        (Function::Greater, &[x, y]) => (x > y).into(),
        (Function::AtMost, &[x, y]) => (x <= y).into(),
        (Function::AtLeast, &[x, y]) => (x >= y).into(),
        _ => return None,
    })
}
