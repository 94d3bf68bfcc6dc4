//! Defects by class, weighted by the classifier's probabilities.

use orcas_sdk::classification::Class;
use orcas_sdk::evidence::Defect;

/// A value for each of [`Class::ALL`].
pub type ByClass = [f64; Class::ALL.len()];

/// The chance of each class, summing to 1. Absent for an unclassified defect.
pub fn chances(defect: &Defect) -> Option<ByClass> {
    let mut given = ByClass::default();
    for (class, chance) in &defect.class_probabilities {
        given[Class::ALL.iter().position(|known| known == class)?] = chance.max(0.0);
    }
    normalised(given)
        .or_else(|| Some(Class::ALL.map(|class| f64::from(Some(class) == defect.class))).and_then(normalised))
}

/// The weight of each class among the classified defects.
pub fn weights<'a>(defects: impl IntoIterator<Item = &'a Defect>) -> ByClass {
    sum(defects.into_iter().filter_map(chances))
}

pub fn sum(all: impl Iterator<Item = ByClass>) -> ByClass {
    let mut sums = ByClass::default();
    for chances in all {
        sums.iter_mut().zip(chances).for_each(|(sum, chance)| *sum += chance);
    }
    sums
}

pub fn normalised(values: ByClass) -> Option<ByClass> {
    let sum: f64 = values.iter().sum();
    (sum > 0.0 && sum.is_finite()).then(|| values.map(|value| value / sum))
}
