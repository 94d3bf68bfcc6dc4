//! The JSON of a snapshot, in stretches that are shared between stages and between assessments.

use std::sync::Arc;

/// Some items of a list, as JSON with commas between them.
#[derive(Default)]
pub struct Items {
    pub json: Vec<u8>,
    pub count: usize,
}

pub enum Segment {
    Text(Arc<Vec<u8>>),
    /// A long list in pieces, with the name by which a stage can keep it.
    List(String, Vec<Arc<Items>>),
}

impl Segment {
    pub fn text(text: impl Into<Vec<u8>>) -> Self {
        Self::Text(Arc::new(text.into()))
    }

    pub fn write(&self, json: &mut Vec<u8>) {
        match self {
            Self::Text(text) => json.extend(text.iter()),
            Self::List(_, pieces) => write_list(pieces, json),
        }
    }
}

pub fn write_list(pieces: &[Arc<Items>], json: &mut Vec<u8>) {
    json.reserve(pieces.iter().map(|piece| piece.json.len() + 1).sum());
    json.push(b'[');
    for piece in pieces.iter().filter(|piece| piece.count > 0) {
        json.extend(&piece.json);
        json.push(b',');
    }
    json.pop_if(|last| *last == b',');
    json.push(b']');
}
