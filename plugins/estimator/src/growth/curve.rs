//! A shape scaled to failures and effort.

use super::shape::Shape;

/// A mean value function. Its arguments are in the series' own unit of effort.
#[derive(Clone, Copy, Debug)]
pub struct Curve {
    pub shape: Shape,
    /// The effort that is 1 on the shape's axis.
    pub unit: f64,
    /// The logarithm of the failures in a unit of the shape's mass.
    pub ln_scale: f64,
}

impl Curve {
    /// The curve that has reached `failures` at `effort`, as every best fit has.
    pub fn through(shape: Shape, effort: f64, failures: f64) -> Self {
        Self { shape, unit: effort, ln_scale: failures.ln() - shape.ln_mass(0.0, 1.0) }
    }

    /// The curve whose intensity at zero is `intensity`.
    pub fn starting_at(shape: Shape, unit: f64, intensity: f64) -> Self {
        Self { shape, unit, ln_scale: (intensity * unit).ln() - shape.ln_density(0.0, f64::NEG_INFINITY) }
    }

    pub fn ln_expected(&self, from: f64, to: f64) -> f64 {
        self.ln_scale + self.shape.ln_mass(from / self.unit, to / self.unit)
    }

    pub fn expected(&self, from: f64, to: f64) -> f64 {
        self.ln_expected(from, to).exp()
    }

    pub fn ln_intensity(&self, at: f64) -> f64 {
        let u = at / self.unit;
        self.ln_scale + self.shape.ln_density(u, u.ln()) - self.unit.ln()
    }
}

/// A model with all its parameters chosen.
#[derive(Clone, Copy, Debug)]
pub struct Candidate {
    pub log_likelihood: f64,
    pub curve: Curve,
    /// For a model whose future depends on the failures seen: that future, starting at zero.
    pub sequel: Option<Curve>,
}

impl Candidate {
    fn future(&self) -> (&Curve, f64) {
        self.sequel.as_ref().map_or((&self.curve, self.curve.unit), |sequel| (sequel, 0.0))
    }

    /// The failures expected in `more` effort from now, as a logarithm.
    pub fn ln_further(&self, more: f64) -> f64 {
        let (curve, now) = self.future();
        curve.ln_expected(now, now + more)
    }

    /// The intensity after `more` effort from now, as a logarithm.
    pub fn ln_intensity(&self, more: f64) -> f64 {
        let (curve, now) = self.future();
        curve.ln_intensity(now + more)
    }

    pub fn ln_total(&self) -> f64 {
        if self.curve.shape.has_total() { self.curve.ln_expected(0.0, f64::INFINITY) } else { f64::INFINITY }
    }
}
