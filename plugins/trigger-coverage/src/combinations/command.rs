//! `orcas combinations`.

use std::fmt::Write as _;
use std::path::PathBuf;

use anyhow::{Context as _, anyhow, bail, ensure};
use orcas_sdk::abi::Level;
use orcas_sdk::assessment::evidence::{Combinations, Strength};
use orcas_sdk::evidence::Snapshot;
use orcas_sdk::protocol::Output;
use orcas_sdk::words::{count, percent, whole};
use orcas_sdk::{Context, Result};
use serde::Deserialize;
use serde_json::{Map, Value, json};

use super::inputs::Tests;
use super::inputs::table::{self, TestTable};
use super::live::Models;
use super::model::range::number;
use super::model::{Model, some_of};
use super::space::Space;
use super::{DEFAULT_STRENGTH, limits, measure, sample, suggest};

pub const NAME: &str = "combinations";

#[derive(Default, Deserialize)]
#[serde(default)]
struct Arguments {
    files: Vec<PathBuf>,
    /// With no files, one of the project's models is measured on this.
    #[serde(deserialize_with = "orcas_sdk::json::read")]
    snapshot: Snapshot,
    model: Option<String>,
    strength: Option<usize>,
    suggest: bool,
    sample: Option<usize>,
    within: Vec<String>,
    seed: u64,
}

pub fn run(arguments: Value, models: &Models, context: &mut Context) -> Result<Output> {
    let arguments: Arguments = serde_json::from_value(arguments).context("unreadable arguments")?;
    if arguments.files.is_empty() {
        let at = choose(models, arguments.model.as_deref())?;
        let model = &models.list[at];
        let tests = model.tests(&arguments.snapshot, &models.members(&arguments.snapshot)[at]);
        let strength = strength(&arguments, model.strength, &model.space, context)?;
        return answer(&arguments, &model.space, &tests, strength, context);
    }

    let (mut model, mut tables) = (None::<Model>, Vec::new());
    for path in &arguments.files {
        match (Model::open(path)?, &model) {
            (Some(second), Some(first)) => {
                bail!("{} and {} are both models; give one at a time", first.file, second.file)
            }
            (Some(first), None) => model = Some(first),
            (None, _) => tables.push(TestTable::open(path)?),
        }
    }
    let space = Space::new(model.map_or_else(|| table::model_of(&mut tables), Ok)?)?;
    let strength = strength(&arguments, DEFAULT_STRENGTH, &space, context)?;
    let mut tests = Tests::new(&space);
    for row in &space.model.tests {
        tests
            .add(table::listed(row, &space.domains), true, || format!("{}:{}", space.model.file, row.number));
    }
    for mut table in tables {
        let columns = table.columns(&space)?;
        table.warnings().for_each(|warning| context.warn(warning));
        for test in table.tests(&space, &columns) {
            tests.add(test.inputs, test.has_passed, || format!("{}, row {}", table.file, test.row));
        }
    }
    answer(&arguments, &space, &tests, strength, context)
}

fn choose(models: &Models, wanted: Option<&str>) -> Result<usize> {
    let names = || models.list.iter().map(|model| model.name());
    match (wanted, models.list.len()) {
        (_, 0) => bail!(
            "the project has no parameter model; name a FILE, or add `models` to the settings of trigger-coverage"
        ),
        (None, 1) => Ok(0),
        (None, _) => bail!("the project has several models; give --model with one of {}", some_of(names())),
        (Some(wanted), _) => names()
            .position(|name| name == wanted)
            .with_context(|| format!("there is no model `{wanted}`; use one of {}", some_of(names()))),
    }
}

fn strength(arguments: &Arguments, default: usize, space: &Space, context: &mut Context) -> Result<usize> {
    let (strength, parameters) = (arguments.strength.unwrap_or(default), space.domains.len());
    ensure!(
        (1..=limits::STRENGTH).contains(&strength),
        "--strength: give a number from 1 to {}",
        limits::STRENGTH
    );
    if arguments.strength.is_some() && strength > parameters {
        context.warn(format!("the strength stops at {parameters}, which is the number of parameters"));
    }
    Ok(strength.min(parameters))
}

fn answer(
    arguments: &Arguments,
    space: &Space,
    tests: &Tests,
    strength: usize,
    context: &mut Context,
) -> Result<Output> {
    space.warnings.iter().for_each(|warning| context.warn(warning));
    if let Some(count) = arguments.sample {
        let sample = sample::sample(space, &arguments.within, count, arguments.seed)?;
        let json =
            json!({"name": space.model.name, "seed": arguments.seed, "sample": objects(space, &sample)});
        return Ok(Output { json, text: csv(space, &sample)?, ..Output::default() });
    }
    tests.unmatched().into_iter().chain(tests.forbidden()).for_each(|warning| context.warn(warning));
    let placed = |text: String| anyhow!("{}: {text}", space.model.file);
    if arguments.suggest {
        suggest::tries(&space.classes, strength).map_err(placed)?;
    }
    let measured = measure(space, tests, strength, strength)?;
    if (1..strength).contains(&measured.boundaries.len()) {
        context.warn(format!(
            "above strength {}, the combinations of boundaries are too many to count",
            measured.boundaries.len()
        ));
    }
    let mut json = serde_json::to_value(&measured)?;
    // Only a project's settings give a model its level.
    json.as_object_mut().map(|json| json.remove("level"));
    if !arguments.suggest {
        return Ok(Output { json, text: text(&measured)?, ..Output::default() });
    }
    let values = |test: Vec<u32>| {
        space
            .domains
            .iter()
            .zip(test)
            .map(|(domain, piece)| domain.pieces[piece as usize].example())
            .collect()
    };
    let suggested = suggest::suggest(space, &tests.counted, strength, arguments.seed).map_err(placed)?;
    let suggested: Vec<Vec<String>> = suggested.into_iter().map(values).collect();
    let further = count(suggested.len() as u64, "further test");
    context
        .log(Level::Info, &format!("{}: {further} for full coverage at strength {strength}", measured.name));
    json["suggested"] = objects(space, &suggested);
    Ok(Output { json, text: csv(space, &suggested)?, ..Output::default() })
}

fn objects(space: &Space, tests: &[Vec<String>]) -> Value {
    let object = |test: &Vec<String>| {
        let values = space
            .domains
            .iter()
            .zip(test)
            .map(|(domain, value)| (domain.name.clone(), value.as_str().into()));
        Value::Object(values.collect::<Map<_, _>>())
    };
    tests.iter().map(object).collect()
}

fn csv(space: &Space, tests: &[Vec<String>]) -> Result<String> {
    // A spreadsheet would run such a cell as a formula. The reader of tables takes the mark off again.
    let guarded = |cell: &String| {
        let is_formula = cell.starts_with(['=', '+', '-', '@']) && cell.len() > 1 && number(cell).is_none();
        if is_formula { format!("'{cell}") } else { cell.clone() }
    };
    let mut writer = csv::Writer::from_writer(Vec::new());
    writer.write_record(space.domains.iter().map(|domain| guarded(&domain.name)))?;
    for test in tests {
        writer.write_record(test.iter().map(guarded))?;
    }
    Ok(String::from_utf8(writer.into_inner()?)?)
}

fn text(measured: &Combinations) -> Result<String> {
    let (counted, others) = (measured.tests.counted, measured.tests.not_counted());
    let parameters = count(measured.parameters.len() as u64, "parameter");
    let mut text = format!("{}: {parameters}, {}\n", measured.name, count(counted, "distinct test"));
    if !others.is_empty() {
        writeln!(text, "Not counted: {others}")?;
    }

    let share = |Strength { covered, total, .. }: &Strength| {
        let ratio = if *total > 0 {
            format!(" ({})", percent(*covered as f64 / *total as f64))
        } else {
            String::new()
        };
        format!("{} of {}{ratio}", whole(*covered), whole(*total))
    };
    let width = measured.strengths.iter().map(|strength| share(strength).len()).max().unwrap_or(0);
    let line = |t: &str, classes: &str, boundaries: &str| {
        format!("{t}  {classes:width$}  {boundaries}").trim_end().to_owned()
    };
    writeln!(
        text,
        "\n{}",
        line("t", "classes", if measured.boundaries.is_empty() { "" } else { "boundaries" })
    )?;
    for (at, strength) in measured.strengths.iter().enumerate() {
        let boundaries = measured.boundaries.get(at).map(share).unwrap_or_default();
        writeln!(text, "{}", line(&strength.t.to_string(), &share(strength), &boundaries))?;
    }

    let short = measured.strengths.iter().find(|strength| strength.covered < strength.total);
    let lists = [
        ("combinations", short, &measured.missing),
        ("boundaries", measured.boundaries.first(), &measured.missing_boundaries),
    ];
    for (what, strength, missing) in
        lists.into_iter().filter(|(.., missing)| counted > 0 && !missing.is_empty())
    {
        writeln!(text, "\nMissing {what}:")?;
        missing.iter().try_for_each(|missing| writeln!(text, "  {missing}"))?;
        let more = strength.map_or(0, |strength| strength.total - strength.covered - missing.len() as u64);
        if more > 0 {
            writeln!(text, "  and {} more", whole(more))?;
        }
    }
    if short.is_some() || !measured.missing_boundaries.is_empty() {
        writeln!(text, "\nAdd --suggest for tests that close the gap.")?;
    }
    Ok(text)
}
