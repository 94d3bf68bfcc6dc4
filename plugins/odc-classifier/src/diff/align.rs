//! Lines up old against new: statements with statements, and tokens with tokens.

use super::tokens::{Lexeme, Token};

/// Beyond this many comparisons, two sequences count as unrelated.
const MOST_CELLS: usize = 6400;

/// The pairs, in order, with the greatest total score. A score of zero rules a pair out.
pub fn best_pairs(old: usize, new: usize, score: impl Fn(usize, usize) -> f32) -> Vec<(usize, usize)> {
    if old * new == 0 || old * new > MOST_CELLS {
        return Vec::new();
    }
    let width = new + 1;
    let mut best = vec![0.0_f32; (old + 1) * width];
    for i in (0..old).rev() {
        for j in (0..new).rev() {
            let at = i * width + j;
            best[at] = (best[at + width + 1] + score(i, j)).max(best[at + width]).max(best[at + 1]);
        }
    }
    let (mut i, mut j, mut pairs) = (0, 0, Vec::new());
    while i < old && j < new {
        let at = i * width + j;
        if best[at] == best[at + width] {
            i += 1;
        } else if best[at] == best[at + 1] {
            j += 1;
        } else {
            pairs.push((i, j));
            (i, j) = (i + 1, j + 1);
        }
    }
    pairs
}

/// The positions of the tokens that only the old statement has, and of those only the new one has.
pub fn differences(old: &[Token], new: &[Token]) -> (Vec<usize>, Vec<usize>) {
    let start = old.iter().zip(new).take_while(|(a, b)| a == b).count();
    let end = old[start..].iter().rev().zip(new[start..].iter().rev()).take_while(|(a, b)| a == b).count();
    let (old, new) = (&old[start..old.len() - end], &new[start..new.len() - end]);
    let score = |i: usize, j: usize| match old[i].lexeme {
        _ if old[i] != new[j] => 0.0,
        Lexeme::Symbol => 1.0,
        _ => 3.0,
    };
    let pairs = best_pairs(old.len(), new.len(), score);
    let gone = (0..old.len()).filter(|at| pairs.binary_search_by_key(at, |pair| pair.0).is_err());
    let come = (0..new.len()).filter(|at| pairs.binary_search_by_key(at, |pair| pair.1).is_err());
    (gone.map(|at| at + start).collect(), come.map(|at| at + start).collect())
}

/// A digest of a statement, so that thousands of pairs can be compared quickly.
#[derive(Clone, Copy)]
pub struct Digest {
    /// Equal for equal statements.
    pub whole: u64,
    /// A bit for each word in it.
    words: u128,
}

impl Digest {
    pub fn of(tokens: &[Token]) -> Self {
        let mut digest = Self { whole: 0, words: 0 };
        for token in tokens {
            let hash = crate::fingerprint(token.text.as_bytes());
            digest.whole = digest.whole.rotate_left(7).wrapping_mul(31) ^ hash;
            if token.lexeme != Lexeme::Symbol {
                digest.words |= 1 << ((hash >> 20) % 128);
            }
        }
        digest
    }

    /// The share of words that the two have in common, from 0 to 1.
    pub fn likeness(self, other: Self) -> f32 {
        let total = self.words.count_ones() + other.words.count_ones();
        2.0 * (self.words & other.words).count_ones() as f32 / total.max(1) as f32
    }
}
