//! The words of a name, however its language joins them.

use std::ops::Range;

/// `testReq3_HTTPServer` is `test`, `req`, `3`, `http`, `server`. One value is read into again
/// and again, so that half a million names cost no allocation.
#[derive(Default)]
pub struct Words {
    lower: String,
    spans: Vec<Range<usize>>,
}

impl Words {
    pub fn of(text: &str) -> Self {
        let mut words = Self::default();
        words.read(text);
        words
    }

    pub fn read(&mut self, text: &str) {
        self.lower.clear();
        self.lower.push_str(text);
        self.lower.make_ascii_lowercase();
        self.spans.clear();

        let bytes = text.as_bytes();
        let mut start = None;
        for (at, &byte) in bytes.iter().enumerate() {
            let inside = byte.is_ascii_alphanumeric() || !byte.is_ascii();
            if let Some(from) = start.filter(|_| !inside || begins_word(bytes, at)) {
                self.spans.push(from..at);
                start = None;
            }
            if inside && start.is_none() {
                start = Some(at);
            }
        }
        self.spans.extend(start.map(|from| from..bytes.len()));
    }

    pub fn len(&self) -> usize {
        self.spans.len()
    }

    /// Empty past the end, so that looking ahead needs no check.
    pub fn at(&self, index: usize) -> &str {
        self.spans.get(index).map_or("", |span| &self.lower[span.clone()])
    }

    pub fn iter(&self) -> impl Iterator<Item = &str> {
        (0..self.len()).map(|index| self.at(index))
    }

    /// What stands between this word and the one before it.
    pub fn before(&self, index: usize) -> &str {
        let from = index.checked_sub(1).and_then(|index| self.spans.get(index)).map_or(0, |span| span.end);
        self.spans.get(index).map_or("", |span| &self.lower[from..span.start])
    }

    /// Where these words stand in the text that was read.
    pub fn span(&self, words: Range<usize>) -> Range<usize> {
        self.spans[words.start].start..self.spans[words.end - 1].end
    }
}

fn begins_word(bytes: &[u8], at: usize) -> bool {
    let (previous, byte) = (bytes[at - 1], bytes[at]);
    let lower_follows = bytes.get(at + 1).is_some_and(u8::is_ascii_lowercase);
    previous.is_ascii_digit() != byte.is_ascii_digit()
        || byte.is_ascii_uppercase() && (!previous.is_ascii_uppercase() || lower_follows)
}

pub fn is_number(word: &str) -> bool {
    word.starts_with(|c: char| c.is_ascii_digit())
}
