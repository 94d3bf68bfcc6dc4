//! What a commit's message says about issues, other commits and its class.

use std::sync::LazyLock;

use orcas_sdk::Context;
use orcas_sdk::events::{Commit, Reference};
use regex::{Captures, Regex};

use crate::reading::{is_among, pattern};

static REFERENCE: LazyLock<Regex> = pattern!(
    r"(?x)
      https?://[^/\s]+/(?<path>[A-Za-z0-9_./-]+?)(?:/-)?/(?:issues|work_items)/(?<linked>[0-9]+)
    | https?://\S+/browse/(?<browsed>[A-Z][A-Z0-9_]+-[0-9]+)
    | https?://\S+/show_bug\.cgi\?id=(?<shown>[0-9]+)
    | https?://\S+
    | (?<repository>[A-Za-z0-9_.-]+(?:/[A-Za-z0-9_.-]+)+)?\#(?<number>[0-9]+)
    | (?:GH-|gh-|[Bb]ug\x20)(?<named>[0-9]+)
    | (?<key>[A-Z][A-Z0-9_]+-[0-9]+)"
);
static CLOSING: LazyLock<Regex> = pattern!(
    r"(?ix-u)
    (?: \b (?: clos(?:e|es|ed|ing) | fix(?:es|ed|ing)? | resolv(?:e|es|ed|ing) | implement(?:s|ed|ing)? )
        (?: -bug )? [\x20\t:(]* (?: for\x20 )? (?: (?:github\x20)? (?:issue|bug|ticket)s? )?
      | (?m:^) (?: bug | jira | ticket ) :
    ) [\x20\t:(\[]* \n? $"
);
static DISCLAIMED: LazyLock<Regex> =
    pattern!(r"(?i-u)(?:\bnot|n't|\bnever|\bwithout) (?:yet |fully |really |completely )?$");
static MENTIONING: LazyLock<Regex> = pattern!(
    r"(?i-u)\b(?:see|also|refs?|references?|re|cf|relate[sd](?: to)?|after|since|by|from|like|unlike)[ .:(\[]*$"
);
static REVERTS: LazyLock<Regex> = pattern!(
    r"(?im-u)\bthis\s+reverts\s+commits?\s+((?:[0-9a-f]{7,64}\b(?:,|\s|and\b)*)+)|^reverts?:?[ ](?:commit[ ])?([0-9a-f]{7,64})\b"
);
/// Where a revert's body names the commit in other words than git's.
static ALSO_REVERTS: LazyLock<Regex> = pattern!(
    r"(?im-u)^(?:refs:|back(?:ed)? ?out changeset|original commit changeset:)[ ]*((?:[0-9a-f]{7,64}\b[, ]*)+)"
);
/// The branch that a merge went into, whose name says nothing of what the merge brought.
static MERGED_INTO: LazyLock<Regex> = pattern!(r"^Merged? (?:[^\n]* )?(into [^\s]+)");
static PICKED: LazyLock<Regex> =
    pattern!(r"(?i-u)\bcherry[ -]picked\s+from\s+(?:commit\s+)?([0-9a-f]{7,64})\b");
static SQUASHED: LazyLock<Regex> = pattern!(r"(?m-u)^\s*commit ([0-9a-f]{40,64})\b");
static BLAMES: LazyLock<Regex> = pattern!(
    r"(?ix-u)
    (?: (?m:^) [\x20\t]* (?: fixes | regressed-by | caused-by | introduced-by ) :
      | \b (?: regress(?:ion|ed) | introduced | caused | broken | broke | fallout | brought (?:\s+in)? )
        (?: \s+ (?: added | introduced | caused | brought ) )? \s+ (?: from | in | by | since | with | of ) :?
    ) \s* (?: (?:the\s+)? (?:commit|change) \s+ )? (?: https?://[!-~]+/commit/ | [(`] )? ([0-9a-f]{7,64}) \b"
);
static ID: LazyLock<Regex> = pattern!(r"(?-u)\b[0-9a-f]{7,64}\b");
static TRAILER: LazyLock<Regex> = pattern!(r"(?m)^[ \t]*(?i-u:odc[-_ ]type)[ \t]*:(.*)$");

/// Names of standards and the like, which look like the keys of Jira projects.
const NOT_PROJECTS: &str = "AES AGPL ANSI ARM ASCII AVX BASE BCP BSD CAN CC CP CRC CVE CWE DO ECMA EN FIPS \
    GCC GHSA GMT GPL HTTP IEC IEEE IPV ISO JSR KOI8 LATIN LGPL MD MIL MISRA MPEG MPL PEP PKCS RFC RIPEMD RS RSA \
    RUSTSEC SHA SHA2 SHA3 SSL TLS UCS USB UTC UTF WIN WINDOWS X86 X86_64";

/// How far before a reference its keyword can start.
const LEAD: usize = 48;

pub fn read(mut commit: Commit, context: &mut Context) -> Commit {
    let is_revert = commit.revert().is_some();
    let message = commit.message.trim_start();
    commit.references = match MERGED_INTO.captures(message).and_then(|found| found.get(1)) {
        Some(target) => {
            references(&[&message[..target.start()], &message[target.end()..]].concat(), is_revert)
        }
        None => references(message, is_revert),
    };
    commit.reverts = reverted(message, is_revert);
    commit.copy_of = copied(message);
    commit.blames = blamed(message, is_revert);
    if let Some(trailer) = TRAILER.captures_iter(message).last() {
        match trailer[1].trim().parse() {
            Ok(declared) => commit.declared = Some(declared),
            Err(error) => context.warn(format!("commit {:.12}: ODC-Type: {error}, or none", commit.id)),
        }
    }
    commit
}

fn references(message: &str, is_revert: bool) -> Vec<Reference> {
    let subject_end = message.find('\n').unwrap_or(message.len());
    let mut found: Vec<Reference> = Vec::new();
    // Where the last closing reference ended, for lists such as `Fixes #1, #2 and #3`.
    let mut list_end = None;
    for captures in REFERENCE.captures_iter(message).take(1000) {
        let whole = captures.get_match();
        let (before, after) = (&message[..whole.start()], &message[whole.end()..]);
        let Some(key) = key(&captures).filter(|_| stands_alone(before, after)) else { continue };
        let lead = &before[before.ceil_char_boundary(before.len().saturating_sub(LEAD))..];
        let in_subject = whole.start() < subject_end;
        let listed =
            list_end.is_some_and(|end| matches!(before[end..].trim_matches([' ', ',']), "" | "and" | "&"));
        let asked = match CLOSING.find(lead) {
            Some(keyword) => !DISCLAIMED.is_match(&lead[..keyword.start()]),
            // Jira and Bugzilla have no keywords: the subject names the issue worked on.
            None if captures.name("key").is_some() => in_subject && !MENTIONING.is_match(lead),
            None => captures.name("named").is_some() && before.is_empty(),
        };
        // A revert's subject quotes the commit that it undoes.
        let closes = (asked || listed) && !(is_revert && in_subject);
        list_end = closes.then_some(whole.end());
        match found.iter_mut().find(|known| known.key == key) {
            Some(known) => known.closes |= closes,
            None => found.push(Reference { key, closes }),
        }
    }
    found
}

fn key(captures: &Captures) -> Option<String> {
    let group =
        |names: &[&str]| names.iter().find_map(|name| captures.name(name)).map(|found| found.as_str());
    if let Some(number) = group(&["linked", "shown", "number", "named"]) {
        let repository = group(&["path", "repository"]).unwrap_or_default();
        return (!number.starts_with('0')).then(|| format!("{repository}#{number}"));
    }
    let key = group(&["browsed", "key"])?;
    let project = key.split('-').next()?;
    (!is_among(NOT_PROJECTS, project)).then(|| key.to_owned())
}

/// Not part of a longer name or number, such as `&#38;`, `#12ab` or `OPENSSL-1.1`.
fn stands_alone(before: &str, after: &str) -> bool {
    let continues =
        after.strip_prefix(['.', '-']).is_some_and(|rest| rest.starts_with(|c: char| c.is_ascii_digit()));
    !continues
        && !before.ends_with(|c: char| c.is_alphanumeric() || c == '&')
        && !after.starts_with(char::is_alphanumeric)
}

fn reverted(message: &str, is_revert: bool) -> Vec<String> {
    let named = REVERTS.captures_iter(message).filter_map(|found| found.get(1).or(found.get(2)));
    let ids = distinct(named.flat_map(|list| ID.find_iter(list.as_str())).map(|id| id.as_str()));
    if !ids.is_empty() || !is_revert {
        return ids;
    }
    let listed = ALSO_REVERTS.captures_iter(message).filter_map(|found| found.get(1));
    let ids = distinct(listed.flat_map(|list| ID.find_iter(list.as_str())).map(|id| id.as_str()));
    if !ids.is_empty() {
        return ids;
    }
    // An id in the quoted subject is one that the reverted commit named.
    let subject = message.lines().next().unwrap_or_default();
    let unquoted = subject.split('"').next().into_iter().chain(subject.rsplit('"').next());
    // Digits alone may be a date or a number, and letters alone a word, unless it is called a commit.
    let is_id = |word: &&str| {
        word.contains(|c: char| c.is_ascii_digit()) && word.contains(char::is_alphabetic)
            || subject.contains(&format!("commit {word}"))
    };
    distinct(unquoted.flat_map(|part| ID.find_iter(part)).map(|id| id.as_str()).filter(is_id))
}

fn copied(message: &str) -> Vec<String> {
    let squashed = message.split_once("Squashed commit of the following").map_or("", |(_, rest)| rest);
    let found = PICKED.captures_iter(message).chain(SQUASHED.captures_iter(squashed));
    distinct(found.filter_map(|captures| captures.get(1)).map(|id| id.as_str()))
}

/// "Follow-up to" is not among these: it mostly names work that is being carried on.
fn blamed(message: &str, is_revert: bool) -> Vec<String> {
    // A revert's subject quotes the commit that it undoes.
    let message = if is_revert { message.split_once('\n').map_or("", |(_, body)| body) } else { message };
    distinct(BLAMES.captures_iter(message).filter_map(|found| found.get(1)).map(|id| id.as_str()))
}

fn distinct<'a>(ids: impl Iterator<Item = &'a str>) -> Vec<String> {
    let mut seen = std::collections::HashSet::new();
    ids.map(str::to_ascii_lowercase).filter(|id| seen.insert(id.clone())).collect()
}
