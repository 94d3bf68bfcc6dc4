//! The growth estimate: the fitted failure intensity of each class.

use orcas_sdk::assessment::estimate::{Axis, Growth, Intensity};
use orcas_sdk::classification::Class;

use super::figure::Figure;
use super::matrix::Matrix;
use super::sampling::{DRAWS, Dice, Mix};
use crate::growth::Z90;
use crate::project::Project;
use crate::project::classes::ByClass;
use crate::settings::Per;

/// A class with fewer defects takes its share of the project's intensity.
pub const OWN_FIT: f64 = 30.0;

/// Absent where the intensity is too high to be read as a probability per demand.
pub fn figure(project: &Project, growth: &Growth, matrix: &Matrix) -> Option<Figure> {
    let whole = growth.outlook.intensity?;
    let settings = project.settings;
    // An intensity is per execution on that axis, whatever unit the figure is wanted in.
    let needs_hours = growth.axis == Axis::Executions && settings.unit() == Per::Hour;
    let unit = settings.hours_per_test.filter(|_| needs_hours).unwrap_or(1.0);
    let own = Class::ALL.map(|class| {
        let scope = growth.classes.iter().find(|scope| scope.name == class.name());
        scope.filter(|scope| scope.defects >= OWN_FIT)?.outlook.intensity
    });
    let mut dice = Dice::seeded();
    let mix = Mix::new(project.on_axis(), &mut dice);
    let rates: ByClass = std::array::from_fn(|class| {
        own[class].map_or(whole.value * mix.shares[class], |own| own.value) / unit
    });
    if settings.unit() == Per::Demand && (whole.interval.high >= 1.0 || rates.iter().sum::<f64>() >= 1.0) {
        return None;
    }
    let draw = |index| {
        let (shares, counts) = (mix.draw(index, &mut dice), mix.counts(index));
        // The classes share one history, so their errors are taken to move together.
        let z = dice.normal();
        let rates: ByClass = std::array::from_fn(|class| match own[class] {
            Some(own) => {
                // Its curve was fitted to the expected count, and this draw's labels give another.
                let expected = mix.shares[class] * mix.classified as f64;
                at(own, z) * counts[class] / expected / unit
            }
            None => at(whole, z) * shares[class] / unit,
        });
        matrix.draw(&rates, &mut dice)
    };
    let draws = (0..DRAWS).map(draw).collect();
    Some(Figure { cells: matrix.apply(&rates), draws, exact: None, upper_bound: false })
}

/// The intensity at a normal deviate, taking each half of its interval as lognormal.
fn at(Intensity { value, interval }: Intensity, z: f64) -> f64 {
    let end = if z < 0.0 { interval.low } else { interval.high };
    if value > 0.0 { value * (end / value).powf(z.abs() / Z90) } else { end }
}
