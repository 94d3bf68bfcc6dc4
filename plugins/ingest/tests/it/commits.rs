use orcas_sdk::classification::{Class, Declared};
use orcas_sdk::events::{Commit, Event};
use serde_json::json;

use crate::record;

fn read(message: &str) -> (Commit, Vec<String>) {
    let commit = Commit { id: "c0ffee".repeat(6), message: message.into(), ..Commit::default() };
    let mut reply = record(json!({}), Event::Commit(commit)).unwrap();
    let Some(Event::Commit(commit)) = reply.events.pop() else { panic!("no commit came out") };
    (commit, reply.warnings)
}

#[test]
fn references_close_or_only_mention() {
    // A mention is in brackets.
    for (message, expected) in [
        ("Fixes #12", "#12"),
        ("Guard the parser (#7)\n\nCloses: #1, #2 and acme/tool#3. See #4", "(#7) #1 #2 acme/tool#3 (#4)"),
        ("Resolves https://gitlab.example/a/b/c/-/issues/9", "a/b/c#9"),
        ("x\n\nBug: https://github.com/a/b/issues/5#issuecomment-6", "a/b#5"),
        ("Fix issue #3, GH-4", "#3 #4"),
        ("This does not fix #8", "(#8)"),
        ("A prefix #8", "(#8)"),
        ("PROJ-12: stop the leak\n\nLike PROJ-9.", "PROJ-12 (PROJ-9)"),
        ("fix(io): [AB2-3] stop the leak, see AB2-1", "AB2-3 (AB2-1)"),
        ("x\n\nJira: https://acme.example/browse/OPS-7", "OPS-7"),
        ("Bug 1388 - Enable the button", "#1388"),
        ("Revert \"Fix #12\"", "(#12)"),
        ("Fix UTF-8, SHA-256, CVE-2020-1 and ISO-8859-1 in OPENSSL-1.1", ""),
        ("Fix &#38; and #12ab and #000 at https://x.example/page#3", ""),
    ] {
        let spell = |found: orcas_sdk::events::Reference| {
            if found.closes { found.key } else { format!("({})", found.key) }
        };
        let found: Vec<_> = read(message).0.references.into_iter().map(spell).collect();
        assert_eq!(found.join(" "), expected, "{message}");
    }
}

#[test]
fn reverts_name_what_they_undo() {
    for (message, expected) in [
        ("Revert \"x\"\n\nThis reverts commit\n1234abcd.", "1234abcd"),
        ("Undo\n\nThis reverts commits 1234abc, 5678def and 9abcdef.", "1234abc 5678def 9abcdef"),
        ("Revert 1234abc because it hangs", "1234abc"),
        ("Revert \"Mend 9999aaa\" (1234abc)", "1234abc"),
        ("Revert the 20260101 defaced banner", ""),
        ("Automated rollback of commit 202601011234.", "202601011234"),
        ("Mend the fault that 1234abc brought", ""),
    ] {
        assert_eq!(read(message).0.reverts.join(" "), expected, "{message}");
    }
}

#[test]
fn copies_name_their_originals() {
    let [one, two] = ["a1", "b2"].map(|pair| pair.repeat(20));
    assert_eq!(read(&format!("Fix\n\n(cherry picked from commit {one})")).0.copy_of, [one.as_str()]);
    let squash = format!("Squashed commit of the following:\n\ncommit {one}\n\n    a\n\ncommit {two}\n");
    assert_eq!(read(&squash).0.copy_of, [one.as_str(), two.as_str()]);
    assert!(read(&format!("Caused by\ncommit {one}")).0.copy_of.is_empty());
}

#[test]
fn a_fix_may_blame_a_commit() {
    for (message, expected) in [
        ("Guard the rate\n\nFixes: 1A2B3C4D (\"Add the pump\")", "1a2b3c4d"),
        ("Guard the rate\n\nRegression from\ncommit 1234abc, and broken since 5678def.", "1234abc 5678def"),
        ("Mend a leak introduced in https://example.com/pump/commit/1234abc", "1234abc"),
        ("Follow-up to 1234abc", ""),
        ("Fixes 1234567", ""),
        ("Revert \"Mend a regression from 1234abc\"", ""),
    ] {
        assert_eq!(read(message).0.blames.join(" "), expected, "{message}");
    }
}

#[test]
fn the_trailer_declares_a_class() {
    assert_eq!(read("x\n\nodc-type: Checking\r\n").0.declared, Some(Declared::Class(Class::Checking)));
    assert_eq!(read("x\n\nODC-Type: none").0.declared, Some(Declared::None));
    let (commit, warnings) = read("x\n\nODC-Type: typo");
    assert_eq!(commit.declared, None);
    assert!(warnings[0].contains("c0ffee") && warnings[0].contains("`typo`"), "{warnings:?}");
}
