//! A long list as JSON, in pieces. Those that have not changed serve the next version of the list too.

use std::collections::BTreeMap;
use std::sync::Arc;

use anyhow::{Context, Result};
use rayon::prelude::*;
use serde::Serialize;

use super::json_part::{Object, cut_items};
use crate::host::{Items, Selection};

/// The items of a piece.
const PIECE: usize = 128;

#[derive(Clone, Default)]
pub struct JsonList {
    pieces: Vec<Arc<Piece>>,
}

/// A piece whole, and cut to each of the stages' selections.
struct Piece {
    length: usize,
    cuts: BTreeMap<Selection, Arc<Items>>,
}

impl JsonList {
    /// The list as it is now. Its first `unchanged` items, and the `selections`, are as they were.
    pub fn renewed<T: Serialize + Sync>(
        &self,
        items: &[T],
        unchanged: usize,
        selections: &[Selection],
    ) -> Result<Self> {
        let holds = |(at, (piece, items)): &(usize, (&Arc<Piece>, &[T]))| {
            piece.length == items.len() && at * PIECE + piece.length <= unchanged
        };
        let same = self.pieces.iter().zip(items.chunks(PIECE)).enumerate().take_while(holds).count();
        let rest = items.get(same * PIECE..).unwrap_or_default();
        let new: Vec<_> =
            rest.par_chunks(PIECE).map(|items| Piece::of(items, selections)).collect::<Result<_>>()?;
        Ok(Self { pieces: [&self.pieces[..same], &new].concat() })
    }

    pub fn cut(&self, selection: &Selection) -> Result<Vec<Arc<Items>>> {
        let cuts = self.pieces.iter().map(|piece| piece.cuts.get(selection).cloned());
        cuts.collect::<Option<_>>().context("a list was not cut for this stage")
    }
}

impl Piece {
    fn of<T: Serialize>(items: &[T], selections: &[Selection]) -> Result<Arc<Self>> {
        let json = serde_json::to_string(items)?;
        let mut cuts = BTreeMap::new();
        if selections.iter().any(|selection| *selection != Selection::default()) {
            let objects: Vec<Object> = serde_json::from_str(&json)?;
            cuts.extend(selections.iter().map(|one| (one.clone(), Arc::new(cut_items(&objects, one)))));
        }
        let whole = Items { json: json.as_bytes()[1..json.len() - 1].into(), count: items.len() };
        cuts.insert(Selection::default(), Arc::new(whole));
        Ok(Arc::new(Self { length: items.len(), cuts }))
    }
}

/// How many items two lists start with alike.
pub fn common_start<T: PartialEq>(a: impl IntoIterator<Item = T>, b: impl IntoIterator<Item = T>) -> usize {
    a.into_iter().zip(b).take_while(|(a, b)| a == b).count()
}

#[cfg(test)]
mod tests {
    use serde_json::{Value, json};

    use super::*;
    use crate::derive::JsonPart;
    use crate::host::Segment;

    fn items(length: usize, noted: usize) -> Vec<Value> {
        let item = |id| if id == noted { json!({"id": id, "note": "\"x\""}) } else { json!({"id": id}) };
        (0..length).map(item).collect()
    }

    #[test]
    fn a_renewed_list_is_the_list_written_afresh_and_shares_its_unchanged_pieces() {
        let notes = Selection { fields: ["note".into()].into(), having: ["note".into()].into() };
        let selections = [Selection::default(), notes];
        let lengths = [0, 1, PIECE, PIECE + 1, 2 * PIECE, 3 * PIECE + 1];
        for (before, after) in lengths.iter().flat_map(|before| lengths.map(|after| (*before, after))) {
            for noted in [PIECE - 1, 2 * PIECE, usize::MAX] {
                let (old, new) = (items(before, usize::MAX), items(after, noted));
                let earlier = JsonList::default().renewed(&old, 0, &selections).unwrap();
                let unchanged = common_start(&old, &new);
                let list = earlier.renewed(&new, unchanged, &selections).unwrap();
                for selection in &selections {
                    let mut json = Vec::new();
                    Segment::List(String::new(), list.cut(selection).unwrap()).write(&mut json);
                    assert_eq!(json, *JsonPart::of(&new).unwrap().cut(selection));
                }
                let shared = earlier.pieces.iter().zip(&list.pieces).filter(|(a, b)| Arc::ptr_eq(a, b));
                let expected = if old == new { list.pieces.len() } else { unchanged / PIECE };
                assert_eq!(shared.count(), expected, "{before} to {after}, with a note at {noted}");
            }
        }
    }
}
