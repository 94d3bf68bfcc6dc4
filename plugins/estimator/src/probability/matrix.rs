//! The table of P(failure mode | defect class).

use std::path::Path;

use anyhow::{Context as _, Result, anyhow, bail, ensure};
use orcas_sdk::classification::Class;
use orcas_sdk::files::{Header, Table};

/// The seven defect classes in their usual order, then documentation.
pub const ROWS: usize = Class::ALL.len() + 1;
const DOCUMENTATION: &str = "documentation";
const LETTERS: [char; 4] = ['A', 'B', 'C', 'D'];

pub fn row_name(row: usize) -> &'static str {
    Class::ALL.get(row).map_or(DOCUMENTATION, |class| class.name())
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Row {
    pub mean: [f64; 4],
    pub deviation: [f64; 4],
}

/// What BAHAMAS puts where it has no data.
pub const PLACEHOLDER: Row = Row { mean: [0.25; 4], deviation: [0.125; 4] };

/// The figures of Idaho National Laboratory's BAHAMAS (Battelle Energy Alliance).
const BAHAMAS: [Row; ROWS] = [
    Row { mean: [0.217, 0.525, 0.124, 0.134], deviation: [0.0255, 0.034, 0.022, 0.0095] },
    Row { mean: [0.288, 0.667, 0.045, 0.0], deviation: [0.076, 0.065, 0.036, 0.0] },
    Row { mean: [0.219, 0.539, 0.102, 0.141], deviation: [0.037, 0.0575, 0.036, 0.0645] },
    Row { mean: [0.25, 0.518, 0.157, 0.074], deviation: [0.077, 0.032, 0.046, 0.108] },
    Row { mean: [0.262, 0.579, 0.093, 0.065], deviation: [0.0325, 0.043, 0.0475, 0.0195] },
    PLACEHOLDER,
    Row { mean: [0.095, 0.19, 0.524, 0.19], deviation: [0.167, 0.1445, 0.2115, 0.1445] },
    PLACEHOLDER,
];

/// The rows that Table 4 of the ORCAS paper (Chen and others) implies. B is the rest up to 1.
const PAPER: [(Class, [f64; 4]); 2] =
    [(Class::Algorithm, [0.32, 0.14, 0.35, 0.19]), (Class::Checking, [0.36, 0.244, 0.256, 0.14])];

#[derive(Clone, Debug)]
pub struct Matrix {
    pub rows: [Row; ROWS],
}

impl Default for Matrix {
    fn default() -> Self {
        Self { rows: BAHAMAS }
    }
}

impl Matrix {
    pub fn preset(name: &str) -> Option<Self> {
        let mut matrix = Self::default();
        match name {
            "bahamas" => {}
            "orcas-paper" => {
                for (class, mean) in PAPER {
                    matrix.rows[class as usize] = Row { mean, deviation: [0.0; 4] };
                }
            }
            _ => return None,
        }
        Some(matrix)
    }

    /// Classes that the file leaves out keep their default rows.
    pub fn read(path: &Path) -> Result<Self> {
        ensure!(
            path.exists(),
            "there is no file {}; give `bahamas`, `orcas-paper` or a table",
            path.display()
        );
        for mut table in Table::open_all(path)? {
            if table.find_header(|header| columns(header).is_some()) {
                return Self::from_table(&table).with_context(|| path.display().to_string());
            }
        }
        bail!("{}: it needs the columns `class`, `A`, `B`, `C` and `D`", path.display())
    }

    fn from_table(table: &Table) -> Result<Self> {
        let (class, modes) = columns(&table.header).context("the header is missing")?;
        ensure!(!table.rows.is_empty(), "it has no rows; add one for each class");
        let read = |column: Option<usize>| column.map(|column| fractions(table, column)).transpose();
        let means: Vec<_> =
            modes.into_iter().map(|column| fractions(table, column)).collect::<Result<_>>()?;
        let deviations: Vec<_> = LETTERS
            .into_iter()
            .map(|mode| read(deviation_column(&table.header, mode)))
            .collect::<Result<_>>()?;
        let (mut matrix, mut seen) = (Self::default(), [false; ROWS]);
        for (at, row) in table.rows.iter().enumerate() {
            let place = || table.place(row, class);
            let index = row_index(row.get(class)).with_context(place)?;
            ensure!(!seen[index], "{}: `{}` is given twice; keep one row", place(), row_name(index));
            let mut given = Row { mean: [0.0; 4], deviation: [0.0; 4] };
            for mode in 0..4 {
                let empty =
                    || anyhow!("{}: it is empty; write 0 if that is meant", table.place(row, modes[mode]));
                given.mean[mode] = means[mode][at].ok_or_else(empty)?;
                given.deviation[mode] =
                    deviations[mode].as_ref().and_then(|column| column[at]).unwrap_or(0.0);
            }
            ensure!(
                given.mean.iter().any(|&p| p > 0.0),
                "{}: every mode is 0; give each mode's share",
                place()
            );
            (matrix.rows[index], seen[index]) = (given, true);
        }
        Ok(matrix)
    }
}

fn row_index(name: &str) -> Result<usize> {
    if name.eq_ignore_ascii_case(DOCUMENTATION) { Ok(ROWS - 1) } else { Ok(name.parse::<Class>()? as usize) }
}

/// The columns of the class and of the four modes.
fn columns(header: &Header) -> Option<(usize, [usize; 4])> {
    let [a, b, c, d] = LETTERS.map(|mode| {
        let names =
            [format!("{mode}"), format!("UCA-{mode}"), format!("UIF-{mode}"), format!("UCA-{mode} mean")];
        header.column(&names.each_ref().map(String::as_str))
    });
    Some((header.column(&["class", "defect class", "defect type", "type"])?, [a?, b?, c?, d?]))
}

fn deviation_column(header: &Header, mode: char) -> Option<usize> {
    header.column(&[&format!("sd {mode}"), &format!("UCA-{mode} sigma")])
}

fn fractions(table: &Table, column: usize) -> Result<Vec<Option<f64>>> {
    let values = table.numbers(column)?;
    for (row, value) in table.rows.iter().zip(&values) {
        let is_fraction = value.is_none_or(|value| (0.0..=1.0).contains(&value));
        ensure!(is_fraction, "{}: give a fraction from 0 to 1, such as 0.25", table.place(row, column));
    }
    Ok(values)
}
