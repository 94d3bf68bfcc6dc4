//! What the host relies on in every plugin, tried with the inputs that real projects give.

use anyhow::{Result, ensure};
use orcas_sdk::events::{ChangedFile, Event, Issue};
use orcas_sdk::protocol::LONG_LISTS;
use orcas_sdk::{Change, Class, Time, Verdict};
use serde_json::json;

use super::assessing;
use super::test::Check;
use crate::config::schema;
use crate::host::{Stage, sample};
use crate::pipeline;

/// A field that no version of the SDK knows.
const LATER_FIELD: &str = "field_of_a_later_version";

/// `again` is a second start of the same stage.
pub fn check(stage: &Stage, again: Result<Stage>, now: Time) -> Vec<Check> {
    let mut checks = vec![Check::new("says what it does", declares(stage))];
    let (again, repeated) = match again {
        Ok(again) => {
            let repeated = repeats(stage, &again, now);
            (Some(again), repeated)
        }
        Err(error) => (None, Err(error)),
    };
    checks.push(Check::new("starts the same way twice", repeated));
    if stage.abilities.classifies {
        for (what, change) in changes() {
            checks.push(Check::new(format!("takes {what}"), classify(stage, &change, now).map(drop)));
        }
        checks.push(Check::new("answers a batch as it answers each commit alone", batches(stage, now)));
    }
    if stage.abilities.classifies && stage.abilities.screens {
        checks.push(Check::new("says which patches it needs", screens(stage, now)));
    }
    if stage.handles("commit") {
        checks.push(Check::new("passes on fields that it does not know", passes_on(stage, now)));
    }
    if stage.abilities.assesses {
        checks.extend(assessing::check(stage, again.as_ref(), now));
    }
    checks
}

pub fn classify(stage: &Stage, change: &Change, now: Time) -> Result<Option<Verdict>> {
    pipeline::verdicts(stage, [change], now).pop().unwrap_or(Ok(None))
}

fn changes() -> Vec<(&'static str, Change)> {
    let with = |edit: fn(&mut Change)| {
        let mut change = sample::change();
        edit(&mut change);
        change
    };
    vec![
        ("a plain commit", sample::change()),
        ("a commit with no message and no files", Change::default()),
        (
            "a file with no patch",
            with(|change| {
                change.commit.files.push(ChangedFile { path: "logo.png".into(), ..ChangedFile::default() })
            }),
        ),
        (
            "quotes, control characters and other scripts",
            with(|change| {
                change.commit.message = "\"修复\" \\ größe 🐋 %s {0}\r\n\0\u{1b}[0m\u{2028}".into()
            }),
        ),
        ("a long message", with(|change| change.commit.message = "Update the tables\n".repeat(10_000))),
        (
            "a linked issue and an earlier verdict",
            with(|change| {
                change.issues.push(Issue { key: "#1".into(), title: "It stops".into(), ..Issue::default() });
                change.earlier = Some(Verdict::fix(Class::Checking));
            }),
        ),
        (
            "a field that it does not know",
            with(|change| _ = change.commit.extra.insert(LATER_FIELD.into(), json!([1]))),
        ),
    ]
}

fn declares(stage: &Stage) -> Result<()> {
    let abilities = &stage.abilities;
    ensure!(
        abilities.classifies || abilities.assesses || abilities.records.len() + abilities.commands.len() > 0,
        "its abilities ask for no call; set `classifies`, `assesses`, `records` or `commands`"
    );
    let events = schemars::schema_for!(Event).to_value();
    let variants = events["oneOf"].as_array().into_iter().flatten();
    let kinds: Vec<&str> = variants.filter_map(|variant| variant["required"][0].as_str()).collect();
    for (key, words, known) in [
        ("records", &abilities.records, kinds),
        (
            "needs",
            &abilities.needs,
            vec!["tests", "coverage", "code", "lines", "no-runs", "traced-defects", "earlier-subjects"],
        ),
        ("keeps", &abilities.keeps, LONG_LISTS.into()),
    ] {
        for word in words {
            ensure!(known.contains(&word.as_str()), "`{key}` has `{word}`; {}", schema::suggest(word, known));
        }
    }
    Ok(())
}

fn repeats(stage: &Stage, again: &Stage, now: Time) -> Result<()> {
    ensure!(
        stage.abilities == again.abilities && stage.revision == again.revision,
        "its abilities differ from start to start, so history would be read again each time"
    );
    let answer = |stage| classify(stage, &sample::change(), now).ok();
    ensure!(
        !stage.abilities.classifies || answer(stage) == answer(again),
        "it gave two answers for one commit"
    );
    Ok(())
}

fn batches(stage: &Stage, now: Time) -> Result<()> {
    let changes: Vec<Change> = changes().into_iter().map(|(_, change)| change).collect();
    let together = stage.call(now, "classify", &changes)?.verdicts;
    ensure!(
        together.len() == changes.len(),
        "it gave {} answers for {} commits",
        together.len(),
        changes.len()
    );
    for (change, verdict) in changes.iter().zip(together).rev() {
        let alone = stage.call(now, "classify", [change])?.verdicts;
        ensure!(alone == [verdict], "its answer depends on what it was asked before");
    }
    Ok(())
}

fn screens(stage: &Stage, now: Time) -> Result<()> {
    let mut change = sample::change();
    change.commit.files.iter_mut().for_each(|file| file.patch = None);
    let wanted = stage.call(now, "screen", [&change])?.wanted;
    ensure!(wanted.len() == 1, "it gave {} lists in `wanted` for one commit", wanted.len());
    ensure!(
        wanted[0].iter().all(|file| *file < change.commit.files.len()),
        "it wants a file that is not there"
    );
    Ok(())
}

fn passes_on(stage: &Stage, now: Time) -> Result<()> {
    let mut commit = sample::change().commit;
    commit.extra.insert(LATER_FIELD.into(), json!(true));
    let events = stage.call(now, "record", [Event::Commit(commit)])?.events;
    let is_stripped =
        |event: &Event| matches!(event, Event::Commit(commit) if !commit.extra.contains_key(LATER_FIELD));
    ensure!(
        !events.iter().any(is_stripped),
        "it dropped one; change the event that it is given, and emit that"
    );
    Ok(())
}
