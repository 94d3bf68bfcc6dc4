//! The quick way through a start tag that is wholly at hand and needs no mending, as nearly all are.

use std::ops::Range;

use super::Element;
use super::scanner::LONGEST_NAME;

/// Short enough that no limit can be passed.
const LONGEST_TAG: usize = 4000;

/// Reads from just after the `<`. Gives the element, whether it is empty, and the length read.
#[inline]
pub fn start_tag(text: &str, line: u64) -> Option<(Element, bool, usize)> {
    let bytes = &text.as_bytes()[..text.len().min(LONGEST_TAG)];
    let name_end = name_length(bytes).filter(|&length| length <= LONGEST_NAME)?;
    let mut attributes = Vec::with_capacity(4);
    let mut end = name_end;
    loop {
        let start = end + bytes[end..].iter().position(|&byte| byte > b' ')?;
        let empty = bytes[start..].starts_with(b"/>");
        if empty || bytes[start] == b'>' {
            let (text, name) = (text[..end].to_owned(), local_name(&bytes[..name_end]));
            let element = Element { text, name, attributes, line, depth: 0, serial: 0 };
            return Some((element, empty, start + 1 + usize::from(empty)));
        }
        let equals = start + name_length(&bytes[start..]).filter(|&length| length > 0 && start > end)?;
        let [b'=', quote @ (b'"' | b'\''), ref rest @ ..] = bytes[equals..] else { return None };
        let length = memchr::memchr3(quote, b'&', b'<', rest).filter(|&length| rest[length] == quote)?;
        attributes.push((start..equals, equals + 2..equals + 2 + length));
        end = equals + length + 3;
    }
}

/// `None` if the name may go on past `bytes`.
pub fn name_length(bytes: &[u8]) -> Option<usize> {
    // One bit for each byte that ends a name: spaces and controls, then the marks.
    const ENDS: u64 =
        (1 << 33) - 1 + (1 << b'=' | 1 << b'>' | 1 << b'/' | 1 << b'<' | 1 << b'"' | 1 << b'\'');
    bytes.iter().position(|&byte| byte < 64 && ENDS >> byte & 1 == 1)
}

/// The part of a name after its namespace prefix.
pub fn local_name(name: &[u8]) -> Range<usize> {
    name.iter().position(|&byte| byte == b':').map_or(0, |colon| colon + 1)..name.len()
}
