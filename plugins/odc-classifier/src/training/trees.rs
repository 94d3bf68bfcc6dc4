//! Fits gradient-boosted trees, whose leaves hold all `N` scores.

use super::Row;
use super::linear::add;
use crate::model::{DEPTH, LEAF_UNIT, LEAVES, Tree, probabilities};

const TREES: usize = 400;
const LEARNING_RATE: f32 = 0.1;
/// Pulls leaves with few examples towards zero.
const SHRINKAGE: f32 = 5.0;
/// Each tree sees one feature in this many.
const SAMPLING: u64 = 5;
const BINS: usize = 8;
/// A feature must be found in this many examples.
const FEWEST_ROWS: usize = 25;
/// A split that sends everything to the left.
const NO_SPLIT: (u32, f32) = (0, 1e9);

/// One feature, with its values sorted into bins.
struct Column {
    position: u32,
    /// Rising from zero. A value is in the last bin whose threshold it exceeds.
    thresholds: Vec<f32>,
    /// The rows that have the feature, and their bins.
    rows: Vec<(u32, u8)>,
}

/// Sums of the first and second derivatives of the loss.
#[derive(Clone, Copy)]
struct Sums<const N: usize> {
    slopes: [f32; N],
    curves: [f32; N],
}

impl<const N: usize> Sums<N> {
    const ZERO: Self = Self { slopes: [0.0; N], curves: [0.0; N] };

    fn add(&mut self, other: &Self, factor: f32) {
        add(&mut self.slopes, other.slopes, factor);
        add(&mut self.curves, other.curves, factor);
    }

    fn best_scores(&self) -> [f32; N] {
        std::array::from_fn(|at| -self.slopes[at] / (self.curves[at] + SHRINKAGE))
    }

    fn gain(&self) -> f32 {
        -self.best_scores().iter().zip(self.slopes).map(|(score, slope)| score * slope).sum::<f32>()
    }
}

pub fn fit<const N: usize>(rows: &[Row<N>], is_usable: &[bool]) -> Vec<Tree> {
    let columns = columns(rows, is_usable);
    let mut scores = vec![[0.0; N]; rows.len()];
    let grow_next = |round: usize| {
        let derivatives = rows.iter().zip(&scores).map(|(row, scores)| {
            let said = probabilities(*scores);
            let slopes = std::array::from_fn(|at| row.weight * (said[at] - row.target[at]));
            Sums { slopes, curves: said.map(|said| row.weight * said * (1.0 - said)) }
        });
        let is_drawn = |column: &&Column| {
            let draw = crate::fingerprint(&[column.position, round as u32].map(u32::to_le_bytes).concat());
            (draw >> 24).is_multiple_of(SAMPLING)
        };
        let drawn: Vec<_> = columns.iter().filter(is_drawn).collect();
        let (tree, leaf_of_row) = grow(&drawn, &derivatives.collect::<Vec<_>>());
        for (scores, leaf) in scores.iter_mut().zip(leaf_of_row) {
            add(scores, tree.leaves.as_chunks::<N>().0[leaf].map(f32::from), LEAF_UNIT);
        }
        tree
    };
    (0..TREES).map(grow_next).collect()
}

fn columns<const N: usize>(rows: &[Row<N>], is_usable: &[bool]) -> Vec<Column> {
    let mut values: Vec<Vec<(u32, f32)>> = vec![Vec::new(); is_usable.len()];
    for (row, at) in rows.iter().zip(0..) {
        let usable =
            row.vector.iter().filter(|&&(position, value)| is_usable[position as usize] && value > 0.0);
        usable.for_each(|&(position, value)| values[position as usize].push((at, value)));
    }
    let column = |(values, position): (Vec<(u32, f32)>, u32)| {
        let mut sorted: Vec<_> = values.iter().map(|(_, value)| *value).collect();
        sorted.sort_by(f32::total_cmp);
        let bins = BINS.min(values.len() / FEWEST_ROWS);
        // Rounded up, so that a threshold never sits on a value and is short to write.
        let cuts = (1..bins).map(|bin| (sorted[bin * sorted.len() / bins] * 100.0 + 1.01).floor() / 100.0);
        let mut thresholds: Vec<_> = [0.0].into_iter().chain(cuts).collect();
        thresholds.dedup();
        let bin = |value: f32| thresholds.partition_point(|threshold| value > *threshold) as u8 - 1;
        Column { position, rows: values.iter().map(|&(row, value)| (row, bin(value))).collect(), thresholds }
    };
    values.into_iter().zip(0..).filter(|(values, _)| values.len() >= FEWEST_ROWS).map(column).collect()
}

/// Grows one tree a level at a time, and says which leaf each row ends in.
fn grow<const N: usize>(columns: &[&Column], derivatives: &[Sums<N>]) -> (Tree, Vec<usize>) {
    let mut splits = [NO_SPLIT; LEAVES - 1];
    let mut nodes = vec![0; derivatives.len()];
    let totals = |nodes: &[usize], width: usize| {
        let mut totals = vec![Sums::ZERO; width];
        nodes.iter().zip(derivatives).for_each(|(node, row)| totals[*node].add(row, 1.0));
        totals
    };
    for width in (0..DEPTH).map(|level| 1 << level) {
        let best = best_splits(columns, derivatives, &nodes, &totals(&nodes, width));
        let mut children: Vec<_> = nodes.iter().map(|node| 2 * node).collect();
        for (node, split) in best.into_iter().enumerate() {
            let Some((column, first_bin)) = split else { continue };
            splits[width - 1 + node] = (column.position, column.thresholds[first_bin]);
            for &(row, bin) in &column.rows {
                children[row as usize] +=
                    usize::from(nodes[row as usize] == node && usize::from(bin) >= first_bin);
            }
        }
        nodes = children;
    }
    let scores = totals(&nodes, LEAVES).into_iter().flat_map(|total| total.best_scores());
    let leaves = scores.map(|score| (score * LEARNING_RATE / LEAF_UNIT).round() as i16).collect();
    (Tree { splits, leaves }, nodes)
}

/// For each node, the column and the first bin that goes right.
fn best_splits<'c, const N: usize>(
    columns: &[&'c Column],
    derivatives: &[Sums<N>],
    nodes: &[usize],
    totals: &[Sums<N>],
) -> Vec<Option<(&'c Column, usize)>> {
    let mut best: Vec<_> = totals.iter().map(|total| (total.gain() + 0.1, None)).collect();
    let mut bins = vec![[Sums::ZERO; BINS]; totals.len()];
    for &column in columns {
        bins.fill([Sums::ZERO; BINS]);
        for &(row, bin) in &column.rows {
            bins[nodes[row as usize]][usize::from(bin)].add(&derivatives[row as usize], 1.0);
        }
        for ((bins, total), best) in bins.iter().zip(totals).zip(&mut best) {
            let (mut left, mut right) = (*total, Sums::ZERO);
            for bin in (0..column.thresholds.len()).rev() {
                right.add(&bins[bin], 1.0);
                left.add(&bins[bin], -1.0);
                let gain = left.gain() + right.gain();
                if gain > best.0 {
                    *best = (gain, Some((column, bin)));
                }
            }
        }
    }
    best.into_iter().map(|(_, split)| split).collect()
}
