//! Whether a release shipped with the defect that a commit fixes: it did if the fix touches lines
//! that are unchanged since the tag. One comparison with the tagged file is far cheaper than blame.

use std::cell::OnceCell;
use std::collections::HashMap;
use std::ops::Range;
use std::path::Path;

use git2::{DiffOptions, Error, ObjectType, Oid, Repository, Tree, TreeWalkMode, TreeWalkResult};

use super::change::{Texts, Versions, changed_files};

const MOST_FILES: usize = 40;

pub struct Release<'a> {
    repository: &'a Repository,
    tree: Tree<'a>,
    /// Files by their last name, where only one has it. This finds a file that moved since the tag.
    by_name: OnceCell<HashMap<Vec<u8>, Option<Oid>>>,
}

impl<'a> Release<'a> {
    pub fn at(repository: &'a Repository, commit: &str) -> Result<Self, Error> {
        let tree = repository.find_commit(commit.parse()?)?.tree()?;
        Ok(Self { repository, tree, by_name: OnceCell::new() })
    }

    /// `paths` are the fix's files of shipped code. With none, every file counts.
    pub fn has_defect(&self, fix: &str, paths: &[String]) -> Result<bool, Error> {
        let fix = self.repository.find_commit(fix.parse()?)?;
        let files = changed_files(self.repository, &fix)?;
        for (path, versions) in
            files.iter().filter(|(path, _)| paths.is_empty() || paths.contains(path)).take(MOST_FILES)
        {
            let (Some(before), Some(tagged)) = (versions.old, self.find(path)) else { continue };
            if before == tagged || self.touches_old_lines(*versions, tagged)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn find(&self, path: &str) -> Option<Oid> {
        if let Ok(entry) = self.tree.get_path(Path::new(path)) {
            return (entry.kind() == Some(ObjectType::Blob)).then(|| entry.id());
        }
        let by_name = self.by_name.get_or_init(|| {
            let mut files = HashMap::new();
            // A folder that cannot be read only leaves its files out.
            let _ = self.tree.walk(TreeWalkMode::PreOrder, |_, entry| {
                if entry.kind() == Some(ObjectType::Blob) {
                    files
                        .entry(entry.name_bytes().to_vec())
                        .and_modify(|id| *id = None)
                        .or_insert(Some(entry.id()));
                }
                TreeWalkResult::Ok
            });
            files
        });
        *by_name.get(path.rsplit('/').next()?.as_bytes())?
    }

    fn touches_old_lines(&self, fix: Versions, tagged: Oid) -> Result<bool, Error> {
        let since_tag = Versions { old: fix.old, new: Some(tagged) };
        let (Some(fix), Some(since_tag)) =
            (Texts::load(self.repository, fix)?, Texts::load(self.repository, since_tag)?)
        else {
            return Ok(false);
        };
        let lines: Vec<&[u8]> = fix.old().split(|byte| *byte == b'\n').collect();
        // Braces and blank lines match anywhere, so they prove nothing.
        let says_something =
            |line: &usize| lines.get(*line).is_some_and(|text| text.iter().any(u8::is_ascii_alphanumeric));
        let newer = changed_ranges(&since_tag)?;
        let is_old = |line: usize| !newer.iter().any(|range| range.contains(&line));
        Ok(changed_ranges(&fix)?.into_iter().any(|range| {
            let mut replaced = range.clone().filter(says_something).peekable();
            if replaced.peek().is_some() {
                return replaced.any(is_old);
            }
            // What a fix only adds was missing from the release if the code on both sides was there.
            let around =
                [(0..range.start).rev().find(says_something), (range.end..lines.len()).find(says_something)];
            around.iter().any(Option::is_some) && around.into_iter().flatten().all(is_old)
        }))
    }
}

/// The old side's changed lines, counted from 0. An insertion is an empty range.
fn changed_ranges(texts: &Texts) -> Result<Vec<Range<usize>>, Error> {
    let patch = texts.diff(DiffOptions::new().context_lines(0).ignore_whitespace(true))?;
    (0..patch.num_hunks())
        .map(|index| {
            let (hunk, _) = patch.hunk(index)?;
            let (start, count) = (hunk.old_start() as usize, hunk.old_lines() as usize);
            Ok(if count == 0 { start..start } else { start - 1..start - 1 + count })
        })
        .collect()
}
