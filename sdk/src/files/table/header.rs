use super::Row;

/// A table's headings. Names match whatever their case, spacing and punctuation.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Header {
    names: Vec<String>,
    keys: Vec<String>,
}

impl Header {
    pub(super) fn new(row: &Row) -> Self {
        Self { names: row.cells.clone(), keys: row.cells.iter().map(|name| key(name)).collect() }
    }

    /// As they are written.
    pub fn names(&self) -> &[String] {
        &self.names
    }

    /// The column of the first of `names` that the table has.
    pub fn column(&self, names: &[&str]) -> Option<usize> {
        self.columns(names).first().copied()
    }

    /// Every column with one of `names`, in the order of `names`. A heading can repeat.
    pub fn columns(&self, names: &[&str]) -> Vec<usize> {
        let named = |wanted: String| (0..self.keys.len()).filter(move |&column| self.keys[column] == wanted);
        names.iter().map(|name| key(name)).flat_map(named).collect()
    }
}

fn key(name: &str) -> String {
    let letters: String = name.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect();
    if letters.is_empty() { name.to_owned() } else { letters }
}
