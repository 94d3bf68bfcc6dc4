//! Two versions of a text file, and how they differ.

use std::ops::Range;

use git2::{DiffOptions, Error, Oid, Patch, Repository};
use memchr::{memchr, memchr_iter, memrchr_iter};

use super::contents;

const LARGEST_FILE: usize = 2 << 20;
const LONGEST_PATCH: usize = 64 << 10;

/// Git looks this far for a NUL, and keeps this much of a hunk's heading.
const SNIFFED: usize = 8000;
const LONGEST_HEADING: usize = 80;

/// Equal lines kept around the changes: room for the context, and for a hunk to slide.
const MARGIN: usize = 30;

/// A file's text, or nothing for a file that is not there. `None` where it is binary or huge.
pub fn text(repository: &Repository, id: Option<Oid>) -> Result<Option<Vec<u8>>, Error> {
    let bytes = id.map(|id| contents::read(repository, id)).transpose()?.unwrap_or_default();
    let is_text = bytes.len() <= LARGEST_FILE && memchr(0, &bytes[..bytes.len().min(SNIFFED)]).is_none();
    Ok(is_text.then_some(bytes))
}

/// The stretch of two texts that differs. A diff hashes every line that it is given, and most fixes
/// change a few lines of a long file.
pub struct Difference<'a> {
    /// The equal lines that come before it.
    before: &'a [u8],
    old: &'a [u8],
    new: &'a [u8],
}

impl<'a> Difference<'a> {
    pub fn between(old: &'a [u8], new: &'a [u8]) -> Self {
        const BLOCK: usize = 64;
        let head =
            BLOCK * old.chunks_exact(BLOCK).zip(new.chunks_exact(BLOCK)).take_while(|(a, b)| a == b).count();
        let tails = old[head..].rchunks_exact(BLOCK).zip(new[head..].rchunks_exact(BLOCK));
        let tail = &old[old.len() - BLOCK * tails.take_while(|(a, b)| a == b).count()..];
        let start = memrchr_iter(b'\n', &old[..head]).nth(MARGIN).map_or(0, |end| end + 1);
        let after = memchr_iter(b'\n', tail).nth(MARGIN).map_or(0, |end| tail.len() - end - 1);
        Self {
            before: &old[..start],
            old: &old[start..old.len() - after],
            new: &new[start..new.len() - after],
        }
    }

    fn diff(&self, options: &mut DiffOptions) -> Result<Patch<'a>, Error> {
        Patch::from_buffers(
            self.old,
            None,
            self.new,
            None,
            Some(options.force_text(true).indent_heuristic(true)),
        )
    }

    fn skipped_lines(&self) -> usize {
        memchr_iter(b'\n', self.before).count()
    }

    /// The hunks of a unified diff, and whether they were too long to give in full.
    pub fn patch(&self) -> Result<(String, bool), Error> {
        let (mut text, mut truncated, skipped) = (Vec::new(), false, self.skipped_lines());
        self.diff(&mut DiffOptions::new())?.print(&mut |_, hunk, line| {
            let content = line.content();
            truncated |= text.len() + content.len() > LONGEST_PATCH;
            match (line.origin(), hunk) {
                _ if truncated => {}
                ('H', Some(hunk)) => {
                    let range = |start: u32, lines: u32| format!("{},{lines}", start as usize + skipped);
                    let (old, new) = (
                        range(hunk.old_start(), hunk.old_lines()),
                        range(hunk.new_start(), hunk.new_lines()),
                    );
                    let own = content.splitn(5, |byte| *byte == b'@').nth(4).unwrap_or_default().trim_ascii();
                    text.extend(format!("@@ -{old} +{new} @@ ").bytes());
                    text.extend(if own.is_empty() { self.heading_before() } else { own });
                    text.push(b'\n');
                }
                (marker @ (' ' | '+' | '-'), _) => {
                    text.push(marker as u8);
                    text.extend(content);
                    text.extend((!content.ends_with(b"\n")).then_some(b'\n'));
                }
                _ => {}
            }
            true
        })?;
        Ok((String::from_utf8_lossy(&text).into_owned(), truncated))
    }

    /// As in git, the nearest line above that starts like a declaration.
    fn heading_before(&self) -> &'a [u8] {
        let declares = |line: &&[u8]| {
            line.first().is_some_and(|first| first.is_ascii_alphabetic() || b"_$".contains(first))
        };
        let line = self.before.rsplit(|byte| *byte == b'\n').find(declares).unwrap_or_default();
        line[..line.len().min(LONGEST_HEADING)].trim_ascii_end()
    }

    /// The old text's changed lines, counted from 0 and ignoring spacing. An insertion is an empty range.
    pub fn changed_lines(&self) -> Result<Vec<Range<usize>>, Error> {
        let (patch, skipped) =
            (self.diff(DiffOptions::new().context_lines(0).ignore_whitespace(true))?, self.skipped_lines());
        (0..patch.num_hunks())
            .map(|index| {
                let (hunk, _) = patch.hunk(index)?;
                let (start, count) = (hunk.old_start() as usize + skipped, hunk.old_lines() as usize);
                Ok(if count == 0 { start..start } else { start - 1..start - 1 + count })
            })
            .collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn leaving_out_the_equal_ends_changes_no_patch() {
        let function = |number| {
            format!(
                "int f{number}()\n{{\n{}}}\n",
                (0..90).map(|step| format!("  step({number}, {step});\n")).collect::<String>()
            )
        };
        let old: String = (0..5).map(function).collect();
        let edits = [
            ("step(0, 0)", "first()"),
            ("step(2, 70)", "middle()"),
            ("  step(3, 50);\n", ""),
            ("step(4, 89);\n}\n", "last()"),
        ];
        for (from, to) in edits {
            let new = old.replace(from, to);
            let (old, new) = (old.as_bytes(), new.as_bytes());
            let (trimmed, whole) = (Difference::between(old, new), Difference { before: &[], old, new });
            assert!(trimmed.old.len() < old.len() / 4);
            assert_eq!(trimmed.patch().unwrap(), whole.patch().unwrap());
            assert_eq!(trimmed.changed_lines().unwrap(), whole.changed_lines().unwrap());
        }
    }
}
