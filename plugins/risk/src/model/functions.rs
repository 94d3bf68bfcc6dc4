//! The functions of the Open-PSA format: arithmetic, failure models and random deviates.

use rand::RngExt;
use rand_distr::{Beta, Gamma, StandardNormal};
use statrs::function::erf::erfc_inv;

use super::expression::{Expression, Random};

const MANY: usize = usize::MAX;

macro_rules! functions {
    ($($variant:ident $name:literal $counts:expr,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Function { $($variant,)* }

        impl Function {
            pub const ALL: &[Self] = &[$(Self::$variant,)*];

            /// Its name in Open-PSA.
            pub fn name(self) -> &'static str {
                match self { $(Self::$variant => $name,)* }
            }

            fn counts(self) -> std::ops::RangeInclusive<usize> {
                match self { $(Self::$variant => $counts,)* }
            }
        }
    };
}

functions! {
    Neg "neg" 1..=1,
    Add "add" 1..=MANY,
    Sub "sub" 1..=MANY,
    Mul "mul" 1..=MANY,
    Div "div" 1..=MANY,
    Pi "pi" 0..=0,
    Abs "abs" 1..=1,
    Acos "acos" 1..=1,
    Asin "asin" 1..=1,
    Atan "atan" 1..=1,
    Cos "cos" 1..=1,
    Cosh "cosh" 1..=1,
    Exp "exp" 1..=1,
    Log "log" 1..=1,
    Log10 "log10" 1..=1,
    Mod "mod" 2..=2,
    Pow "pow" 2..=2,
    Sin "sin" 1..=1,
    Sinh "sinh" 1..=1,
    Tan "tan" 1..=1,
    Tanh "tanh" 1..=1,
    Sqrt "sqrt" 1..=1,
    Ceil "ceil" 1..=1,
    Floor "floor" 1..=1,
    Min "min" 1..=MANY,
    Max "max" 1..=MANY,
    Mean "mean" 1..=MANY,
    Not "not" 1..=1,
    And "and" 1..=MANY,
    Or "or" 1..=MANY,
    Equal "eq" 2..=2,
    Different "df" 2..=2,
    Less "lt" 2..=2,
    Greater "gt" 2..=2,
    AtMost "leq" 2..=2,
    AtLeast "geq" 2..=2,
    If "ite" 3..=3,
    Exponential "exponential" 2..=2,
    Repairable "GLM" 4..=4,
    Weibull "Weibull" 4..=4,
    PeriodicTest "periodic-test" 4..=5,
    Uniform "uniform-deviate" 2..=2,
    Normal "normal-deviate" 2..=2,
    Lognormal "lognormal-deviate" 2..=3,
    Gamma "gamma-deviate" 2..=2,
    Beta "beta-deviate" 2..=2,
    Histogram "histogram" 3..=MANY,
}

impl Function {
    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|function| function.name() == name)
    }

    /// Checks the number of arguments.
    pub fn call(self, arguments: Vec<Expression>) -> Result<Expression, String> {
        let (counts, count) = (self.counts(), arguments.len());
        if counts.contains(&count) && (self != Self::Histogram || count % 2 == 1) {
            return Ok(Expression::Call(self, arguments));
        }
        let wanted = match counts.into_inner() {
            _ if self == Self::Histogram => {
                "a lower bound, then an upper bound and a weight for each bin".into()
            }
            (fewest, MANY) => format!("at least {fewest}"),
            (fewest, most) if fewest == most => fewest.to_string(),
            (fewest, most) => format!("{fewest} or {most}"),
        };
        Err(format!("`{}` with {count} arguments is not supported; give {wanted}", self.name()))
    }

    pub fn of<const N: usize>(self, arguments: [Expression; N]) -> Expression {
        Expression::Call(self, arguments.into())
    }

    pub fn is_deviate(self) -> bool {
        matches!(
            self,
            Self::Uniform | Self::Normal | Self::Lognormal | Self::Gamma | Self::Beta | Self::Histogram
        )
    }

    pub fn takes_time(self) -> bool {
        matches!(self, Self::Exponential | Self::Repairable | Self::Weibull | Self::PeriodicTest)
    }

    /// Without `random`, a deviate gives its mean.
    pub fn apply(self, arguments: &[f64], random: Option<&mut Random>) -> Result<f64, String> {
        let value = if self.is_deviate() {
            self.deviate(arguments, random)
        } else if self.takes_time() && random.is_some() {
            // The tail of a normal deviate can make a rate negative.
            self.failure_model(&arguments.iter().map(|argument| argument.max(0.0)).collect::<Vec<_>>())
        } else if self.takes_time() {
            self.failure_model(arguments)
        } else {
            self.arithmetic(arguments)
        };
        let invalid = || format!("`{}` has no value for {arguments:?}; check its arguments", self.name());
        value.filter(|value| value.is_finite()).ok_or_else(invalid)
    }

    fn arithmetic(self, arguments: &[f64]) -> Option<f64> {
        let all = arguments.iter().copied();
        Some(match (self, arguments) {
            (Self::Pi, _) => std::f64::consts::PI,
            (Self::Add, _) => all.sum(),
            (Self::Mul, _) => all.product(),
            (Self::Sub, _) => all.reduce(|a, b| a - b)?,
            (Self::Div, _) => all.reduce(|a, b| a / b)?,
            (Self::Min, _) => all.reduce(f64::min)?,
            (Self::Max, _) => all.reduce(f64::max)?,
            (Self::Mean, _) => all.sum::<f64>() / arguments.len() as f64,
            (Self::And, _) => (!arguments.contains(&0.0)).into(),
            (Self::Or, _) => arguments.iter().any(|&x| x != 0.0).into(),
            (Self::Not, &[x]) => (x == 0.0).into(),
            (Self::Neg, &[x]) => -x,
            (Self::Abs, &[x]) => x.abs(),
            (Self::Acos, &[x]) => x.acos(),
            (Self::Asin, &[x]) => x.asin(),
            (Self::Atan, &[x]) => x.atan(),
            (Self::Cos, &[x]) => x.cos(),
            (Self::Cosh, &[x]) => x.cosh(),
            (Self::Exp, &[x]) => x.exp(),
            (Self::Log, &[x]) => x.ln(),
            (Self::Log10, &[x]) => x.log10(),
            (Self::Sin, &[x]) => x.sin(),
            (Self::Sinh, &[x]) => x.sinh(),
            (Self::Tan, &[x]) => x.tan(),
            (Self::Tanh, &[x]) => x.tanh(),
            (Self::Sqrt, &[x]) => x.sqrt(),
            (Self::Ceil, &[x]) => x.ceil(),
            (Self::Floor, &[x]) => x.floor(),
            (Self::Mod, &[x, y]) => x.trunc() % y.trunc(),
            (Self::Pow, &[x, y]) => x.powf(y),
            (Self::Equal, &[x, y]) => (x == y).into(),
            (Self::Different, &[x, y]) => (x != y).into(),
            (Self::Less, &[x, y]) => (x < y).into(),
            (Self::Greater, &[x, y]) => (x > y).into(),
            (Self::AtMost, &[x, y]) => (x <= y).into(),
            (Self::AtLeast, &[x, y]) => (x >= y).into(),
            _ => return None,
        })
    }

    fn failure_model(self, arguments: &[f64]) -> Option<f64> {
        match (self, arguments) {
            _ if arguments.iter().any(|&argument| argument < 0.0) => None,
            (Self::Exponential, &[rate, time]) => Some(failed(rate * time)),
            (Self::Repairable, &[on_demand, rate, repair, time]) if on_demand <= 1.0 => {
                let settled = failed((rate + repair) * time);
                let steady = if rate == 0.0 { 0.0 } else { rate / (rate + repair) };
                Some(on_demand * (1.0 - settled) + steady * settled)
            }
            (Self::Weibull, &[scale, shape, shift, time]) if scale > 0.0 && shape > 0.0 => {
                Some(failed(((time - shift).max(0.0) / scale).powf(shape)))
            }
            (Self::PeriodicTest, &[rate, period, first, time]) => tested(rate, None, period, first, time),
            (Self::PeriodicTest, &[rate, repair, period, first, time]) => {
                tested(rate, Some(repair), period, first, time)
            }
            _ => None,
        }
    }

    fn deviate(self, arguments: &[f64], random: Option<&mut Random>) -> Option<f64> {
        let normal = |random: &mut Random| random.sample::<f64, _>(StandardNormal);
        match (self, arguments) {
            (Self::Uniform, &[low, high]) if low <= high => {
                Some(low + (high - low) * random.map_or(0.5, |random| random.random()))
            }
            (Self::Normal, &[mean, deviation]) if deviation >= 0.0 => {
                Some(mean + deviation * random.map_or(0.0, normal))
            }
            (Self::Lognormal, _) => {
                let (mu, sigma) = lognormal(arguments)?;
                match (random, arguments) {
                    (None, &[mean, _, _]) => Some(mean),
                    (random, _) => Some((mu + sigma * random.map_or(sigma / 2.0, normal)).exp()),
                }
            }
            (Self::Gamma, &[shape, scale]) => {
                let gamma = Gamma::new(shape, scale).ok()?;
                Some(random.map_or(shape * scale, |random| random.sample(gamma)))
            }
            (Self::Beta, &[alpha, beta]) => {
                let distribution = Beta::new(alpha, beta).ok()?;
                Some(random.map_or(alpha / (alpha + beta), |random| random.sample(distribution)))
            }
            (Self::Histogram, _) => histogram(arguments, random),
            _ => None,
        }
    }
}

/// The chance of at least one failure, given the expected number.
pub fn failed(expected: f64) -> f64 {
    -(-expected).exp_m1()
}

/// The mean and deviation of the logarithm: given outright, or by mean, error factor and its level.
pub fn lognormal(arguments: &[f64]) -> Option<(f64, f64)> {
    match *arguments {
        [mu, sigma] if sigma >= 0.0 => Some((mu, sigma)),
        [mean, factor, level] if mean > 0.0 && factor >= 1.0 && 0.5 < level && level < 1.0 => {
            let sigma = factor.ln() / normal_quantile(level);
            Some((mean.ln() - sigma * sigma / 2.0, sigma))
        }
        _ => None,
    }
}

pub fn normal_quantile(level: f64) -> f64 {
    -std::f64::consts::SQRT_2 * erfc_inv(2.0 * level)
}

/// A part whose failure stays hidden until a test. Without a `repair` rate, it is mended at once.
fn tested(rate: f64, repair: Option<f64>, period: f64, first: f64, time: f64) -> Option<f64> {
    if period <= 0.0 {
        return None;
    }
    if time <= first {
        return Some(failed(rate * time));
    }
    let whole_periods = ((time - first) / period).ceil() - 1.0;
    let since_test = time - first - whole_periods * period;
    let Some(repair) = repair else { return Some(failed(rate * since_test)) };
    // A while after a test, it is down with `failed + carried × the chance that the test found it down`.
    let carried = |hours: f64| {
        let gap = (repair - rate).abs();
        let spread = if gap == 0.0 { hours } else { failed(gap * hours) / gap };
        (-rate * hours).exp() - repair * (-repair.min(rate) * hours).exp() * spread
    };
    let kept = carried(period);
    let series = if kept == 1.0 { whole_periods } else { (1.0 - kept.powf(whole_periods)) / (1.0 - kept) };
    let at_test = failed(rate * first) * kept.powf(whole_periods) + failed(rate * period) * series;
    Some(failed(rate * since_test) + carried(since_test) * at_test)
}

/// A lower bound, then the upper bound and weight of each bin.
fn histogram(arguments: &[f64], random: Option<&mut Random>) -> Option<f64> {
    let lows = [arguments[0]].into_iter().chain(arguments.iter().copied().skip(1).step_by(2));
    let bins = lows.zip(arguments[1..].chunks(2)).map(|(low, bin)| (low, bin[0], bin[1]));
    let total: f64 = bins.clone().map(|bin| bin.2).sum();
    if total <= 0.0 || bins.clone().any(|(low, high, weight)| high <= low || weight < 0.0) {
        return None;
    }
    let Some(random) = random else {
        return Some(bins.map(|(low, high, weight)| (low + high) / 2.0 * weight).sum::<f64>() / total);
    };
    let mut left = total * random.random::<f64>();
    for (low, high, weight) in bins {
        if left < weight {
            return Some(low + (high - low) * left / weight);
        }
        left -= weight;
    }
    Some(arguments[arguments.len() - 2])
}
