//! A table of requirements.

use orcas_sdk::Result;
use orcas_sdk::events::Requirement;
use orcas_sdk::files::{Header, Table};

use super::Requirements;
use crate::issues::log::columns::Lookup;
use crate::reading::{Reading, items, kept, squeezed};

const ID: &str = "requirement id, req id, requirement no, req no, id, uid, identifier, object identifier, issue key, \
    key, ref, number, no, #, requirement, req";
const TITLE: &str = "title, requirement title, name, requirement name, summary, object heading";
const TEXT: &str = "text, requirement text, statement, requirement statement, object text, description, \
    requirement description, requirement";
const PARENTS: &str =
    "parents, parent, parent id, parent ids, parent requirement, refines, derived from, satisfies";
const TAGS: &str = "tags, labels, category, type";

/// Finds the header of a table of requirements. Unless `asked` for one, it takes some sign of them.
pub fn recognise(table: &mut Table, file_name: &str, asked: bool) -> bool {
    let speaks = |name: &str| {
        let name = name.to_lowercase();
        name.split(|c: char| !c.is_alphabetic())
            .any(|word| matches!(word, "req" | "reqs" | "requirement" | "requirements" | "srs"))
    };
    let is_worded = |cell: &String| cell.contains(" shall ") || cell.starts_with("REQ");
    let worded = table.rows.iter().take(50).filter(|row| row.cells.iter().any(is_worded)).count();
    let named = asked || speaks(file_name) || table.sheet.as_deref().is_some_and(speaks);
    let named = named || worded * 3 > table.rows.len().min(50);
    table.find_header(|header| {
        // A table of results can cite requirements without defining them.
        let of_tests = header.has("test, test id, test case, result, outcome") && !asked;
        let is_described = [TITLE, TEXT].iter().any(|names| described(header, names).is_some());
        header.has(ID)
            && is_described
            && !of_tests
            && (named || header.names().iter().any(|name| speaks(name)))
    })
}

/// `Requirement` is the text beside an id, and otherwise the id.
fn described(header: &Header, names: &str) -> Option<usize> {
    header.all(names).into_iter().find(|&column| Some(column) != header.first(ID))
}

pub fn read(reading: &mut Reading, found: &mut Requirements, tables: &[Table]) -> Result<()> {
    for Table { header, rows, .. } in tables {
        let columns = [header.first(ID), described(header, TITLE), described(header, TEXT)];
        let lists = [header.all(PARENTS), header.all(TAGS)];
        for row in rows {
            let [id, title, text] = columns.map(|column| kept(column.map_or("", |column| row.get(column))));
            let [parents, tags] =
                lists.each_ref().map(|list| list.iter().flat_map(|&c| items(row.get(c))).collect::<Vec<_>>());
            // A row with one cell and no id in it heads a section, or is a footnote.
            let is_alone = row.cells.iter().filter(|cell| !cell.is_empty()).count() == 1;
            let is_id = !id.contains(' ') && id.contains(|c: char| c.is_ascii_digit());
            if is_alone && !is_id && !text.contains(" shall ") {
                continue;
            }
            let binding =
                !tags.iter().any(|tag| matches!(&*squeezed(tag), "heading" | "information" | "note"));
            found.add(
                reading,
                Requirement { id, title, text, parents, tags, ..Requirement::default() },
                binding,
            )?;
        }
    }
    Ok(())
}
