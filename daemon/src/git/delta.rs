//! A change from one version of a file to another, as a pack stores it: see gitformat-pack(5).

/// `None` where the change is damaged, or gives more than `largest` bytes.
pub fn apply(base: &[u8], mut change: &[u8], largest: usize) -> Option<Vec<u8>> {
    size(&mut change).filter(|size| *size == base.len())?;
    let length = size(&mut change).filter(|size| *size <= largest)?;
    let mut result = Vec::with_capacity(length);
    while let Some(&instruction) = change.split_off_first() {
        let piece = if instruction < 0x80 {
            change.split_off(..usize::from(instruction))?
        } else {
            let start = sparse_number(&mut change, instruction & 0x0f)?;
            let count = sparse_number(&mut change, instruction >> 4 & 0x07)?;
            base.get(start..)?.get(..if count == 0 { 0x10000 } else { count })?
        };
        if piece.is_empty() || result.len() + piece.len() > length {
            return None;
        }
        result.extend_from_slice(piece);
    }
    (result.len() == length).then_some(result)
}

/// Seven bits to a byte, the lowest first. The eighth says that more follow.
fn size(change: &mut &[u8]) -> Option<usize> {
    let mut size = 0;
    for shift in [0, 7, 14, 21] {
        let byte = *change.split_off_first()?;
        size |= usize::from(byte & 0x7f) << shift;
        if byte < 0x80 {
            return Some(size);
        }
    }
    None
}

/// A number of which only the bytes marked in `present` are written, the lowest first.
fn sparse_number(change: &mut &[u8], present: u8) -> Option<usize> {
    let mut places = (0..4).filter(|place| present >> place & 1 == 1);
    places.try_fold(0, |number, place| Some(number | usize::from(*change.split_off_first()?) << (8 * place)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_damaged_change_gives_nothing() {
        let change = [6, 5, 0x91, 2, 3, 2, b'x', b'y'];
        assert_eq!(apply(b"abcdef", &change, 5).unwrap(), b"cdexy");
        assert_eq!((apply(b"abcdef", &change, 4), apply(b"abcde", &change, 5)), (None, None));
        assert!((0..change.len()).all(|cut| apply(b"abcdef", &change[..cut], 5).is_none()));
        assert_eq!(apply(b"abcdef", &[6, 5, 0x91, 2, 5], 5), None);
    }
}
