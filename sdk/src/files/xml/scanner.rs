//! Cuts XML into tags, keeping only a bounded part of any text.

use std::fmt;
use std::io::BufRead;

use anyhow::ensure;
use memchr::{memchr2, memchr3, memmem};

use super::{Element, plain};
use crate::Result;
use crate::files::text::is_control;
use crate::files::{Text, limits};

pub const LONGEST_NAME: usize = 256;
const LONGEST_REFERENCE: usize = 32;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fault {
    Control,
    Reference,
    Tag,
    Unmatched,
    SecondRoot,
    CutOff,
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(match self {
            Self::Control => "a character is not allowed in XML",
            Self::Reference => "an `&` starts no standard reference (entities are never expanded)",
            Self::Tag => "a tag is malformed, or a `<` or a quote is not escaped",
            Self::Unmatched => "a closing tag does not match the element that is open",
            Self::SecondRoot => "an element follows the end of the document",
            Self::CutOff => "the file ends before the document does",
        })
    }
}

pub enum Token {
    Start {
        element: Element,
        empty: bool,
    },
    /// Its name is in [`Scanner::closed`].
    Close,
    End,
}

/// Where scanned text goes, and how long that may grow.
struct Kept<'a> {
    text: &'a mut String,
    limit: usize,
}

impl<'a> Kept<'a> {
    fn up_to(more: usize, text: &'a mut String) -> Self {
        Self { limit: text.len() + more, text }
    }

    fn push(&mut self, part: &str) {
        let room = self.limit.saturating_sub(self.text.len());
        self.text.push_str(if part.len() <= room { part } else { &part[..part.floor_char_boundary(room)] });
    }
}

pub struct Scanner {
    pub text: Text,
    /// The first line of each kind.
    pub faults: Vec<(Fault, u64)>,
    pub closed: String,
    pub ended: bool,
}

impl Scanner {
    pub fn new(text: Text) -> Self {
        Self { text, faults: Vec::new(), closed: String::new(), ended: false }
    }

    pub fn fault(&mut self, fault: Fault) {
        let line = self.text.line();
        self.fault_at(fault, line);
    }

    fn fault_at(&mut self, fault: Fault, line: u64) {
        if self.faults.iter().all(|(known, _)| *known != fault) {
            self.faults.push((fault, line));
        }
    }

    /// The next tag. The text before it is added to `text`.
    #[inline]
    pub fn next(&mut self, text: Option<&mut String>) -> Result<Token> {
        let mut nothing = String::new();
        let limit = if text.is_some() { limits::KEPT_TEXT } else { 0 };
        let kept = &mut Kept { text: text.unwrap_or(&mut nothing), limit };
        while let Some(stop) = self.until(kept, |bytes| memchr2(b'<', b'&', bytes))? {
            if stop == b'&' {
                self.reference(kept)?;
            } else if let Some(token) = self.markup(kept)? {
                return Ok(token);
            }
        }
        if let Some(line) = self.text.first_control() {
            self.fault_at(Fault::Control, line);
        }
        self.ended = true;
        Ok(Token::End)
    }

    /// Handles whatever a `<` starts.
    fn markup(&mut self, kept: &mut Kept) -> Result<Option<Token>> {
        let mut nothing = String::new();
        let dropped = &mut Kept::up_to(0, &mut nothing);
        let ahead = self.ahead(9)?;
        match ahead.get(1) {
            Some(b'/') => return self.closing_tag(),
            Some(&byte) if byte.is_ascii_alphabetic() || byte == b'_' || byte >= 0x80 => {
                return self.start_tag();
            }
            Some(b'!') if ahead.starts_with(b"<![CDATA[") => self.section(9, b"]]>", kept)?,
            Some(b'!') if ahead.starts_with(b"<!--") => self.section(4, b"-->", dropped)?,
            // The declarations inside a DOCTYPE each come here in turn, and are dropped as well.
            Some(b'!') => self.declaration(dropped)?,
            Some(b'?') => self.section(2, b">", dropped)?,
            next => {
                let fault = if next.is_some() { Fault::Tag } else { Fault::CutOff };
                self.fault(fault);
                self.take(1, kept);
            }
        }
        Ok(None)
    }

    fn closing_tag(&mut self) -> Result<Option<Token>> {
        self.text.consume(2);
        let mut name = std::mem::take(&mut self.closed);
        name.clear();
        self.name(&mut name)?;
        self.closed = name;
        match self.skip_space()? {
            Some(b'>') => self.text.consume(1),
            Some(_) => self.fault(Fault::Tag),
            None => return Ok(self.cut_off()),
        }
        Ok(Some(Token::Close))
    }

    fn start_tag(&mut self) -> Result<Option<Token>> {
        self.text.consume(1);
        let line = self.text.line();
        if self.text.first_control().is_none()
            && let Some((element, empty, length)) = plain::start_tag(self.text.peek(), line)
        {
            self.text.consume(length);
            return Ok(Some(Token::Start { element, empty }));
        }
        let mut element = Element { text: String::with_capacity(160), line, ..Element::default() };
        self.name(&mut element.text)?;
        element.name = plain::local_name(element.text.as_bytes());
        while let Some(byte) = self.skip_space()? {
            let empty = byte == b'/' && self.ahead(2)?.starts_with(b"/>");
            match byte {
                _ if byte == b'>' || empty => self.text.consume(1 + usize::from(empty)),
                b'<' => self.fault(Fault::Tag),
                _ => {
                    self.attribute(&mut element)?;
                    continue;
                }
            }
            return Ok(Some(Token::Start { element, empty }));
        }
        Ok(self.cut_off())
    }

    fn cut_off(&mut self) -> Option<Token> {
        self.fault(Fault::CutOff);
        None
    }

    fn attribute(&mut self, element: &mut Element) -> Result<()> {
        let start = element.text.len();
        self.name(&mut element.text)?;
        let name = start..element.text.len();
        if name.is_empty() || self.skip_space()? != Some(b'=') {
            self.text.consume(usize::from(name.is_empty()));
            element.text.truncate(start);
            return self.malformed_tag();
        }
        self.text.consume(1);
        if let Some(quote @ (b'"' | b'\'')) = self.skip_space()? {
            self.value(quote, &mut Kept::up_to(limits::KEPT_TEXT, &mut element.text))?;
        } else {
            self.malformed_tag()?;
            self.name(&mut element.text)?;
        }
        let (line, limit) = (element.line, limits::ATTRIBUTES);
        ensure!(element.attributes.len() < limit, "line {line}: more attributes than the limit of {limit}");
        element.attributes.push((name.clone(), name.end..element.text.len()));
        Ok(())
    }

    /// At the end of the file, the fault is that it was cut off.
    fn malformed_tag(&mut self) -> Result<()> {
        if !self.ahead(1)?.is_empty() {
            self.fault(Fault::Tag);
        }
        Ok(())
    }

    fn value(&mut self, quote: u8, kept: &mut Kept) -> Result<()> {
        self.text.consume(1);
        while let Some(stop) = self.until(kept, |bytes| memchr3(quote, b'&', b'<', bytes))? {
            if stop == b'&' {
                self.reference(kept)?;
                continue;
            }
            if stop == quote {
                let after = &self.ahead(LONGEST_REFERENCE)?[1..];
                let usual = after.first().is_none_or(|&byte| matches!(byte, b'>' | b'/') || byte <= b' ');
                if usual || starts_attribute(after) {
                    self.text.consume(1);
                    break;
                }
            }
            self.fault(Fault::Tag);
            self.take(1, kept);
        }
        Ok(())
    }

    fn name(&mut self, name: &mut String) -> Result<()> {
        self.until(&mut Kept::up_to(LONGEST_NAME, name), plain::name_length)?;
        Ok(())
    }

    fn reference(&mut self, kept: &mut Kept) -> Result<()> {
        let ahead = self.ahead(LONGEST_REFERENCE)?;
        let end = ahead.iter().take(LONGEST_REFERENCE).position(|&byte| byte == b';');
        let Some((code, end)) = end.and_then(|end| Some((code_point(&self.text.peek()[1..end])?, end)))
        else {
            self.fault(Fault::Reference);
            self.take(1, kept);
            return Ok(());
        };
        let character = char::from_u32(code).filter(|&character| !is_forbidden(character));
        if character.is_none() {
            self.fault(Fault::Control);
        }
        kept.push(character.unwrap_or(char::REPLACEMENT_CHARACTER).encode_utf8(&mut [0; 4]));
        self.text.consume(end + 1);
        Ok(())
    }

    /// Moves past an opening of the given length, and then past `end`.
    fn section(&mut self, opening: usize, end: &[u8], kept: &mut Kept) -> Result<()> {
        self.text.consume(opening);
        loop {
            if let Some(length) = memmem::find(self.text.unread(), end) {
                self.take(length, kept);
                self.text.consume(end.len());
                return Ok(());
            }
            // The last bytes may be the start of `end`.
            let text = self.text.peek();
            self.take(text.floor_char_boundary(text.len().saturating_sub(end.len())), kept);
            if !self.text.extend()? {
                self.take(self.text.unread().len(), kept);
                self.fault(Fault::CutOff);
                return Ok(());
            }
        }
    }

    fn declaration(&mut self, dropped: &mut Kept) -> Result<()> {
        let stops = |bytes: &[u8]| bytes.iter().position(|byte| b"\"'[>".contains(byte));
        while let Some(quote @ (b'"' | b'\'')) = self.until(dropped, stops)? {
            self.section(1, &[quote], dropped)?;
        }
        Ok(())
    }

    /// Moves up to the byte that `find` finds, and gives it. `None` at the end of the file.
    fn until(&mut self, kept: &mut Kept, find: impl Fn(&[u8]) -> Option<usize>) -> Result<Option<u8>> {
        loop {
            let bytes = self.text.unread();
            let found = find(bytes);
            let stop = found.map(|offset| bytes[offset]);
            self.take(found.unwrap_or(bytes.len()), kept);
            if stop.is_some() || !self.text.extend()? {
                return Ok(stop);
            }
        }
    }

    fn take(&mut self, length: usize, kept: &mut Kept) {
        if kept.text.len() < kept.limit {
            let part = &self.text.peek()[..length];
            match self.text.first_control() {
                None => kept.push(part),
                Some(_) => kept.push(&part.replace(is_forbidden, "\u{fffd}")),
            }
        }
        self.text.consume(length);
    }

    fn skip_space(&mut self) -> Result<Option<u8>> {
        loop {
            match self.ahead(1)?.first() {
                Some(&byte) if byte <= b' ' => self.text.consume(1),
                other => return Ok(other.copied()),
            }
        }
    }

    /// The bytes at hand: at least `count`, unless the file ends first.
    fn ahead(&mut self, count: usize) -> Result<&[u8]> {
        while self.text.unread().len() < count && self.text.extend()? {}
        Ok(self.text.unread())
    }
}

fn is_forbidden(character: char) -> bool {
    u8::try_from(character).is_ok_and(is_control)
}

/// Some writers leave out the space between two attributes.
fn starts_attribute(bytes: &[u8]) -> bool {
    let name = bytes.iter().take(LONGEST_REFERENCE).take_while(|byte| byte.is_ascii_alphabetic()).count();
    name > 0 && bytes[name..].starts_with(b"=\"")
}

fn code_point(reference: &str) -> Option<u32> {
    let character = match reference {
        "lt" => '<',
        "gt" => '>',
        "amp" => '&',
        "quot" => '"',
        "apos" => '\'',
        _ => {
            let number = reference.strip_prefix('#')?;
            return match number.strip_prefix(['x', 'X']) {
                Some(hex) => u32::from_str_radix(hex, 16).ok(),
                None => number.parse().ok(),
            };
        }
    };
    Some(character.into())
}
