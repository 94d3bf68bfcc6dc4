//! Two versions of a text file, and how they differ.

use std::hash::{Hash, Hasher};
use std::ops::Range;

use git2::{Error, Oid, Repository};
use gix_imara_diff::sources::byte_lines;
use gix_imara_diff::{Algorithm, Diff, InternedInput, Interner};
use memchr::{memchr, memchr_iter, memrchr_iter};

use super::contents::{self, Content};

const LARGEST_FILE: usize = 2 << 20;
const LONGEST_PATCH: usize = 64 << 10;

/// Git looks this far for a NUL, and keeps this much of a hunk's heading.
const SNIFFED: usize = 8000;
const LONGEST_HEADING: usize = 80;

/// Equal lines shown on each side of a change.
const CONTEXT: usize = 3;

/// Equal lines kept around the changes: room for the context, and for a hunk to slide.
const MARGIN: usize = 30;

/// A file's text, or nothing for a file that is not there. `None` where it is binary or huge.
pub fn text(repository: &Repository, id: Option<Oid>) -> Result<Option<Content>, Error> {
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

    fn skipped_lines(&self) -> usize {
        memchr_iter(b'\n', self.before).count()
    }

    /// The hunks of a unified diff, and whether they were too long to give in full.
    pub fn patch(&self) -> (String, bool) {
        let (old, new): (Vec<_>, Vec<_>) = (byte_lines(self.old).collect(), byte_lines(self.new).collect());
        let (edits, skipped) = (edits(&old, &new), self.skipped_lines());
        let mut patch = Vec::new();
        for hunk in edits.chunk_by(|edit, next| next.old.start - edit.old.end <= 2 * CONTEXT) {
            let (first, last) = (&hunk[0], &hunk[hunk.len() - 1]);
            let (above, below) = (CONTEXT.min(first.old.start), CONTEXT.min(old.len() - last.old.end));
            let (start, end) = (first.old.start - above, last.old.end + below);
            let range = |lines: Range<usize>| {
                format!("{},{}", skipped + lines.start + usize::from(!lines.is_empty()), lines.len())
            };
            let header = format!(
                "@@ -{} +{} @@ ",
                range(start..end),
                range(first.new.start - above..last.new.end + below)
            );
            let mut lines = vec![(header.as_str(), self.heading(&old[..start]))];
            let mut shown = start;
            for edit in hunk {
                lines.extend(old[shown..edit.old.start].iter().map(|line| (" ", *line)));
                lines.extend(old[edit.old.clone()].iter().map(|line| ("-", *line)));
                lines.extend(new[edit.new.clone()].iter().map(|line| ("+", *line)));
                shown = edit.old.end;
            }
            lines.extend(old[shown..end].iter().map(|line| (" ", *line)));
            for (marker, line) in lines {
                if patch.len() + line.len() > LONGEST_PATCH {
                    return (String::from_utf8_lossy(&patch).into_owned(), true);
                }
                patch.extend(marker.as_bytes());
                patch.extend(line.strip_suffix(b"\n").unwrap_or(line));
                patch.push(b'\n');
            }
        }
        (String::from_utf8_lossy(&patch).into_owned(), false)
    }

    /// As in git, the nearest line above a hunk that starts like a declaration.
    fn heading(&self, above: &[&'a [u8]]) -> &'a [u8] {
        let declares = |line: &&[u8]| {
            line.first().is_some_and(|first| first.is_ascii_alphabetic() || b"_$".contains(first))
        };
        let mut upwards = above.iter().rev().copied().chain(self.before.rsplit(|byte| *byte == b'\n'));
        let line = upwards.find(declares).unwrap_or_default();
        line[..line.len().min(LONGEST_HEADING)].trim_ascii_end()
    }

    /// The old text's changed lines, counted from 0 and ignoring spacing. An insertion is an empty range.
    pub fn changed_lines(&self) -> Vec<Range<usize>> {
        let [old, new]: [Vec<_>; 2] =
            [self.old, self.new].map(|text| byte_lines(text).map(Unspaced).collect());
        let edits = edits(&old, &new);
        let skipped = self.skipped_lines();
        edits.iter().map(|edit| skipped + edit.old.start..skipped + edit.old.end).collect()
    }
}

/// Some lines, and those that took their place.
struct Edit {
    old: Range<usize>,
    new: Range<usize>,
}

/// By git's own algorithm. libgit2 has it too, but takes the SHA-1 of both texts first, which costs more.
fn edits<Line: AsRef<[u8]> + Copy + Eq + Hash>(old: &[Line], new: &[Line]) -> Vec<Edit> {
    let mut input =
        InternedInput { before: Vec::new(), after: Vec::new(), interner: Interner::new(old.len() + 64) };
    input.update_before(old.iter().copied());
    input.update_after(new.iter().copied());
    let mut diff = Diff::compute(Algorithm::Myers, &input);
    diff.postprocess_lines(&input);
    let lines = |range: Range<u32>| range.start as usize..range.end as usize;
    diff.hunks().map(|hunk| Edit { old: lines(hunk.before), new: lines(hunk.after) }).collect()
}

/// A line that equals any other with the same letters.
#[derive(Clone, Copy)]
struct Unspaced<'a>(&'a [u8]);

impl Unspaced<'_> {
    fn letters(&self) -> impl Iterator<Item = &u8> {
        self.0.iter().filter(|byte| !byte.is_ascii_whitespace())
    }
}

impl PartialEq for Unspaced<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.0 == other.0 || self.letters().eq(other.letters())
    }
}

impl Eq for Unspaced<'_> {}

impl Hash for Unspaced<'_> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        // The hasher takes a word far faster than eight bytes.
        state.write_u64(
            self.letters().fold(0, |sum: u64, byte| sum.wrapping_mul(31).wrapping_add(u64::from(*byte))),
        );
    }
}

impl AsRef<[u8]> for Unspaced<'_> {
    fn as_ref(&self) -> &[u8] {
        self.0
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
            assert_eq!(trimmed.patch(), whole.patch());
            assert_eq!(trimmed.changed_lines(), whole.changed_lines());
        }
    }

    #[test]
    fn a_patch_reads_as_gits_does() {
        let old: String =
            (1..=20).map(|line| format!("{}{line}\n", if line == 5 { "fn " } else { " " })).collect();
        let new = old.replace(" 2\n", "").replace(" 13\n", " x\n").replace(" 20\n", " 20");
        let expected = "@@ -1,5 +1,4 @@ \n  1\n- 2\n  3\n  4\n fn 5\n\
            @@ -10,11 +9,11 @@ fn 5\n  10\n  11\n  12\n- 13\n+ x\n  14\n  15\n  16\n  17\n  18\n  19\n- 20\n+ 20\n";
        let difference = Difference::between(old.as_bytes(), new.as_bytes());
        assert_eq!(difference.patch(), (expected.to_owned(), false));
        assert_eq!(difference.changed_lines(), [1..2, 12..13]);
        assert_eq!(Difference::between(b"", b"a\n").patch().0, "@@ -0,0 +1,1 @@ \n+a\n");
    }
}
