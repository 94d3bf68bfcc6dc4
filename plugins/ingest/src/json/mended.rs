//! Makes JSON's strings safe for the parser: short, with no raw control characters and no halves
//! of surrogate pairs, which JavaScript writes when it shortens a message.

use std::collections::VecDeque;
use std::io::{self, BufRead, Read};

use orcas_sdk::files::Text;

use crate::reading::KEPT;

pub struct Mended<'a> {
    text: &'a mut Text,
    ready: VecDeque<u8>,
}

impl<'a> Mended<'a> {
    pub fn new(text: &'a mut Text) -> Self {
        Self { text, ready: VecDeque::new() }
    }

    /// Moves on to the end of the next string, or of the text at hand.
    fn advance(&mut self) -> io::Result<()> {
        let bytes = self.text.fill_buf()?;
        let quote = memchr::memchr(b'"', bytes);
        let length = quote.map_or(bytes.len(), |offset| offset + 1);
        self.ready.extend(&bytes[..length]);
        self.text.consume(length);
        if quote.is_some() { self.string() } else { Ok(()) }
    }

    fn string(&mut self) -> io::Result<()> {
        let limit = self.ready.len() + 2 * KEPT;
        // A run of `\u` escapes, since one character can take two.
        let mut units = Vec::new();
        while !self.text.fill_buf()?.is_empty() {
            let text = self.text.peek();
            let plain = memchr::memchr2(b'"', b'\\', text.as_bytes()).unwrap_or(text.len());
            if plain > 0 {
                flush(&mut units, &mut self.ready);
                let part =
                    &text[..text.floor_char_boundary(plain.min(limit.saturating_sub(self.ready.len())))];
                self.ready.extend(part.bytes().map(|byte| byte.max(b' ')));
                self.text.consume(plain);
            } else if self.next_if(|byte| byte == b'"')?.is_some() {
                flush(&mut units, &mut self.ready);
                self.ready.push_back(b'"');
                break;
            } else {
                let unit = self.escape()?;
                units.extend((self.ready.len() + units.len() < limit).then_some(unit));
            }
        }
        Ok(())
    }

    fn escape(&mut self) -> io::Result<u16> {
        self.text.consume(1);
        let byte = match self.next_if(|byte| b"\"\\/bfnrtu".contains(&byte))? {
            Some(b'u') => {
                let mut unit = 0;
                for _ in 0..4 {
                    let digit = self.next_if(|byte| byte.is_ascii_hexdigit())?;
                    unit = unit << 4 | digit.and_then(|byte| char::from(byte).to_digit(16)).unwrap_or(0);
                }
                return Ok(unit as u16);
            }
            Some(b'n') => b'\n',
            Some(b'r') => b'\r',
            Some(b't') => b'\t',
            Some(b'b' | b'f') => b' ',
            Some(itself) => itself,
            // As in a Windows path that was never escaped.
            None => b'\\',
        };
        Ok(byte.into())
    }

    fn next_if(&mut self, wanted: impl Fn(u8) -> bool) -> io::Result<Option<u8>> {
        let byte = self.text.fill_buf()?.first().copied().filter(|&byte| wanted(byte));
        self.text.consume(usize::from(byte.is_some()));
        Ok(byte)
    }
}

fn flush(units: &mut Vec<u16>, ready: &mut VecDeque<u8>) {
    if !units.is_empty() {
        let quoted = serde_json::Value::from(String::from_utf16_lossy(units)).to_string();
        ready.extend(&quoted.as_bytes()[1..quoted.len() - 1]);
        units.clear();
    }
}

impl Read for Mended<'_> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        if self.ready.is_empty() {
            self.advance()?;
        }
        self.ready.read(out)
    }
}
