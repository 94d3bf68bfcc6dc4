//! Maxima in one or two dimensions, and roots in one.

/// A place in the space of parameters. A search in one dimension leaves the second alone.
pub type Place = [f64; 2];

#[derive(Clone, Copy, Debug)]
pub struct Peak {
    pub place: Place,
    pub height: f64,
}

/// The step of the finite differences.
const STEP: f64 = 3e-4;
const LONGEST_MOVE: f64 = 4.0;
/// A gain below this ends the climb.
const NEGLIGIBLE: f64 = 1e-9;

/// Newton's method within a trusted distance. Where the surface does not curve down, as on a
/// saddle, it moves the whole distance uphill. A height that is not finite counts as out of bounds.
pub fn climb(height: &impl Fn(Place) -> f64, start: Place, dimensions: usize) -> Peak {
    let mut best = Peak { place: start, height: height(start) };
    let mut trusted = 1.0;
    for _ in 0..300 {
        let Some(axes) = principal_axes(height, best, dimensions) else { break };
        let before = best.height;
        loop {
            let moves = axes.map(|axis| axis.best_move(trusted));
            if axes[0].gain(moves[0]) + axes[1].gain(moves[1]) < NEGLIGIBLE {
                return best;
            }
            let place = [0, 1]
                .map(|i| best.place[i] + moves[0] * axes[0].direction[i] + moves[1] * axes[1].direction[i]);
            let (length, there) = (moves[0].abs().max(moves[1].abs()), height(place));
            if there.is_finite() && there > before {
                best = Peak { place, height: there };
                trusted = trusted.max(2.0 * length).min(LONGEST_MOVE);
                break;
            }
            trusted = length / 4.0;
        }
    }
    best
}

/// The surface along one eigenvector of its Hessian.
#[derive(Clone, Copy, Default)]
struct Axis {
    direction: Place,
    slope: f64,
    curvature: f64,
}

impl Axis {
    fn best_move(&self, trusted: f64) -> f64 {
        if self.curvature < 0.0 {
            (-self.slope / self.curvature).clamp(-trusted, trusted)
        } else if self.slope == 0.0 && self.curvature == 0.0 {
            0.0
        } else {
            trusted.copysign(self.slope)
        }
    }

    fn gain(&self, distance: f64) -> f64 {
        distance * (self.slope + self.curvature * distance / 2.0)
    }
}

fn principal_axes(height: &impl Fn(Place) -> f64, at: Peak, dimensions: usize) -> Option<[Axis; 2]> {
    let along = |[x, y]: Place| {
        let [ahead, behind] = [STEP, -STEP].map(|by| height([at.place[0] + by * x, at.place[1] + by * y]));
        let curvature = (ahead - 2.0 * at.height + behind) / (STEP * STEP);
        curvature.is_finite().then_some(Axis {
            direction: [x, y],
            slope: (ahead - behind) / (2.0 * STEP),
            curvature,
        })
    };
    let x = along([1.0, 0.0])?;
    if dimensions == 1 {
        return Some([x, Axis::default()]);
    }
    let y = along([0.0, 1.0])?;
    let mixed = (along([1.0, 1.0])?.curvature - x.curvature - y.curvature) / 2.0;
    let (sin, cos) = ((2.0 * mixed).atan2(x.curvature - y.curvature) / 2.0).sin_cos();
    Some([[cos, sin], [-sin, cos]].map(|[a, b]| Axis {
        direction: [a, b],
        slope: a * x.slope + b * y.slope,
        curvature: a * a * x.curvature + 2.0 * a * b * mixed + b * b * y.curvature,
    }))
}

/// The root between two points, given with their values of opposite sign, by the Illinois method.
pub fn root(mut f: impl FnMut(f64) -> f64, mut old: (f64, f64), mut new: (f64, f64), within: f64) -> f64 {
    for _ in 0..100 {
        let secant = new.0 - new.1 * (new.0 - old.0) / (new.1 - old.1);
        let x = if secant.is_finite() && old.1.is_finite() { secant } else { (old.0 + new.0) / 2.0 };
        let value = f(x);
        if value.abs() <= within || x == new.0 {
            return x;
        }
        old = if (value < 0.0) == (new.1 < 0.0) { (old.0, old.1 / 2.0) } else { new };
        new = (x, value);
    }
    new.0
}
