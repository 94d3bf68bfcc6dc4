//! Content hashes.

use std::io::{self, BufRead, BufReader, Read};

use sha2::{Digest, Sha256};

/// The SHA-256 of all that `source` holds, as `sha256sum` prints it.
pub fn of_stream(source: impl Read) -> io::Result<String> {
    let mut source = BufReader::with_capacity(1 << 16, source);
    let mut hasher = Sha256::new();
    loop {
        let chunk = source.fill_buf()?;
        if chunk.is_empty() {
            return Ok(hex(&hasher.finalize()));
        }
        hasher.update(chunk);
        let length = chunk.len();
        source.consume(length);
    }
}

/// 128 bits that stand for a list of texts.
pub fn key(parts: impl IntoIterator<Item = impl AsRef<[u8]>>) -> [u8; 16] {
    let mut hasher = Sha256::new();
    for part in parts {
        // The length keeps ["ab", "c"] apart from ["a", "bc"].
        hasher.update((part.as_ref().len() as u64).to_le_bytes());
        hasher.update(part);
    }
    let hash = hasher.finalize();
    std::array::from_fn(|index| hash[index])
}

/// The first half of [`key`], in hexadecimal.
pub fn short(parts: impl IntoIterator<Item = impl AsRef<[u8]>>) -> String {
    hex(&key(parts)[..8])
}

fn hex(bytes: &[u8]) -> String {
    let digits = bytes.iter().flat_map(|byte| [byte >> 4, byte & 15]);
    digits.filter_map(|digit| char::from_digit(digit.into(), 16)).collect()
}
