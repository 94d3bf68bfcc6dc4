//! Limited-memory BFGS, for the smooth convex losses of this crate.

use std::collections::VecDeque;

const MEMORY: usize = 8;
const MOST_STEPS: usize = 150;
/// It stops when a step gains less than this share of the loss.
const TOLERANCE: f64 = 2e-5;

/// A step taken, and how the gradient changed over it.
struct Step {
    moved: Vec<f32>,
    turned: Vec<f32>,
    curvature: f32,
}

/// The point with the least loss, searched from zero. `loss` also fills in the gradient.
pub fn minimise(size: usize, loss: impl Fn(&[f32], &mut [f32]) -> f64) -> Vec<f32> {
    let (mut point, mut gradient) = (vec![0.0; size], vec![0.0; size]);
    let mut value = loss(&point, &mut gradient);
    let mut history: VecDeque<Step> = VecDeque::new();
    for _ in 0..MOST_STEPS {
        let direction = direction(&gradient, &history);
        let slope = f64::from(dot(&direction, &gradient));
        let mut new_gradient = vec![0.0; size];
        let found = (0..20).map(|halvings| 0.5_f32.powi(halvings)).find_map(|length| {
            let trial: Vec<_> = point.iter().zip(&direction).map(|(x, d)| x - length * d).collect();
            let trial_value = loss(&trial, &mut new_gradient);
            (trial_value < value - 1e-4 * f64::from(length) * slope).then_some((trial, trial_value))
        });
        let Some((new_point, new_value)) = found else { break };
        let (moved, turned) = (difference(&new_point, &point), difference(&new_gradient, &gradient));
        let (curvature, gain) = (dot(&moved, &turned), value - new_value);
        (point, gradient, value) = (new_point, new_gradient, new_value);
        if gain < TOLERANCE * value || curvature <= 0.0 {
            break;
        }
        history.push_front(Step { moved, turned, curvature });
        history.truncate(MEMORY);
    }
    point
}

/// The gradient times the estimate of the inverse Hessian.
fn direction(gradient: &[f32], newest_first: &VecDeque<Step>) -> Vec<f32> {
    let mut direction = gradient.to_vec();
    let mut shares = Vec::new();
    for step in newest_first {
        let share = dot(&step.moved, &direction) / step.curvature;
        add(&mut direction, &step.turned, -share);
        shares.push(share);
    }
    let scale = match newest_first.front() {
        Some(step) => step.curvature / dot(&step.turned, &step.turned),
        None => dot(gradient, gradient).sqrt().max(1.0).recip(),
    };
    direction.iter_mut().for_each(|value| *value *= scale);
    for (step, share) in newest_first.iter().zip(shares).rev() {
        let back = dot(&step.turned, &direction) / step.curvature;
        add(&mut direction, &step.moved, share - back);
    }
    direction
}

fn dot(a: &[f32], b: &[f32]) -> f32 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

fn add(to: &mut [f32], other: &[f32], factor: f32) {
    to.iter_mut().zip(other).for_each(|(to, other)| *to += factor * other);
}

fn difference(a: &[f32], b: &[f32]) -> Vec<f32> {
    a.iter().zip(b).map(|(a, b)| a - b).collect()
}
