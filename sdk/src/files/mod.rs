//! Reads files as people and tools really save them. Needs the `files` feature.
//!
//! - [`read_to_string`] and [`Text`]: gzip, byte-order marks, UTF-16 and legacy code pages.
//! - [`Xml`]: streaming and tolerant, or [strict](Xml::strict). It never loads a DTD or an entity.
//! - [`Table`]: CSV in any dialect, and spreadsheets.
//! - [`parse_number`] and [`parse_date`]: one value. [`Table`] does better with a whole column.
//!
//! Functions that take a path name it in their errors. Later errors give the line or row only.

mod date;
pub mod limits;
mod number;
mod table;
#[cfg(test)]
mod tests;
mod text;
mod xml;

pub use date::{DateOrder, parse_date};
pub use number::parse_number;
pub use table::{Header, Row, Table, is_workbook};
pub use text::{CodePage, Text, read_to_string};
pub use xml::{Element, Xml};
