//! The chance that a part is down at a time.

use super::Function;

pub fn value(function: Function, arguments: &[f64]) -> Option<f64> {
    match (function, arguments) {
        _ if arguments.iter().any(|&argument| argument < 0.0) => None,
        (Function::Exponential, &[rate, time]) => Some(failed(rate * time)),
        (Function::Repairable, &[on_demand, rate, repair, time]) if on_demand <= 1.0 => {
            let settled = failed((rate + repair) * time);
            let steady = if rate == 0.0 { 0.0 } else { rate / (rate + repair) };
            Some(on_demand * (1.0 - settled) + steady * settled)
        }
        (Function::Weibull, &[scale, shape, shift, time]) if scale > 0.0 && shape > 0.0 => {
            Some(failed(((time - shift).max(0.0) / scale).powf(shape)))
        }
        (Function::PeriodicTest, &[rate, period, first, time]) => tested(rate, None, period, first, time),
        (Function::PeriodicTest, &[rate, repair, period, first, time]) => {
            tested(rate, Some(repair), period, first, time)
        }
        _ => None,
    }
}

/// The chance of at least one failure, given the expected number.
fn failed(expected: f64) -> f64 {
    -(-expected).exp_m1()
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
