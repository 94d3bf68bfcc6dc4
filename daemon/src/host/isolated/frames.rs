//! What passes over the socket: one byte for the kind, eight for the length, and then the content.

use std::io::{self, ErrorKind, Read, Write};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Request,
    /// An early part of the reply.
    Part,
    Reply,
    /// Why the request failed.
    Failed,
    /// The same, from a child that cannot go on.
    Broken,
}

const KINDS: [Kind; 5] = [Kind::Request, Kind::Part, Kind::Reply, Kind::Failed, Kind::Broken];

pub fn write(mut stream: impl Write, kind: Kind, content: &[u8]) -> io::Result<()> {
    // One write wakes the other side once.
    stream.write_all(&[&[kind as u8], &(content.len() as u64).to_le_bytes()[..], content].concat())
}

pub fn read(mut stream: impl Read, longest: u64) -> io::Result<(Kind, Vec<u8>)> {
    let mut head = [0; 9];
    stream.read_exact(&mut head)?;
    let [kind, length @ ..] = head;
    let (kind, length) =
        (KINDS.get(usize::from(kind)).ok_or(ErrorKind::InvalidData)?, u64::from_le_bytes(length));
    if length > longest {
        return Err(ErrorKind::FileTooLarge.into());
    }
    let mut content = vec![0; length as usize];
    stream.read_exact(&mut content)?;
    Ok((*kind, content))
}
