//! `cargo bench [-- PART...]` measures the release build beside its yardsticks, and prints a table.

mod ageing;
mod building;
mod catching_up;
mod combinations;
mod following;
mod growth;
mod history;
mod latent;
mod measure;
mod origins;
mod reading;
mod risk;
mod running;

use measure::Results;

type Part = fn(&mut Results);

const PARTS: &[(&str, Part)] = &[
    ("commits", catching_up::commits),
    ("following", following::measure),
    ("reading", reading::measure),
    ("storing", catching_up::report),
    ("reacting", running::reacting),
    ("alerting", running::alerting),
    ("idling", running::idling),
    ("soak", running::soak),
    ("ageing", ageing::measure),
    ("growth", growth::measure),
    ("latent", latent::measure),
    ("origins", origins::measure),
    ("combinations", combinations::measure),
    ("risk", risk::measure),
    ("building", building::measure),
];

fn main() {
    let wanted: Vec<String> =
        std::env::args().skip(1).filter(|argument| !argument.starts_with('-')).collect();
    let names: Vec<&str> = PARTS.iter().map(|(name, _)| *name).collect();
    assert!(wanted.iter().all(|name| names.contains(&name.as_str())), "the parts are {}", names.join(", "));
    let mut results = Results::start();
    for (_, measure) in
        PARTS.iter().filter(|(name, _)| wanted.is_empty() || wanted.iter().any(|wanted| wanted == name))
    {
        measure(&mut results);
    }
}
