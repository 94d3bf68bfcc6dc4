//! Decision tables, which must give exactly one result for every combination of inputs.

use super::Flowgraph;

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Input {
    pub node: usize,
    /// It is read at the step before.
    pub earlier: bool,
}

pub struct Row {
    /// One for each input. `None` matches any state.
    pub states: Vec<Option<usize>>,
    pub output: usize,
}

pub struct Table {
    pub inputs: Vec<Input>,
    pub rows: Vec<Row>,
}

impl Table {
    pub fn check(&self, graph: &Flowgraph) -> Result<(), String> {
        for (second, row) in self.rows.iter().enumerate() {
            let overlaps =
                |other: &Row| row.states.iter().zip(&other.states).all(|(a, b)| a.or(*b) == b.or(*a));
            let clashes = |other: &Row| other.output != row.output && overlaps(other);
            if let Some(first) = self.rows[..second].iter().position(clashes) {
                let both: Vec<_> =
                    row.states.iter().zip(&self.rows[first].states).map(|(a, b)| a.or(*b)).collect();
                let case = self.describe(graph, &both);
                return Err(format!(
                    "rows {} and {} contradict each other for {case}; narrow one",
                    first + 1,
                    second + 1
                ));
            }
        }
        let mut case = Vec::new();
        if self.has_gap(graph, self.rows.iter().collect(), &mut case) {
            return Err(format!("there is a gap: no row covers {}; add one", self.describe(graph, &case)));
        }
        Ok(())
    }

    /// Extends `case`, which `rows` match so far, to one that no row matches.
    fn has_gap(&self, graph: &Flowgraph, rows: Vec<&Row>, case: &mut Vec<Option<usize>>) -> bool {
        let column = case.len();
        if rows.is_empty() || rows.iter().any(|row| row.states[column..].iter().all(Option::is_none)) {
            return rows.is_empty();
        }
        let matters = rows.iter().any(|row| row.states[column].is_some());
        let states = if matters { graph.nodes[self.inputs[column].node].states.len() } else { 1 };
        for state in 0..states {
            case.push(matters.then_some(state));
            let matching =
                rows.iter().copied().filter(|row| row.states[column].is_none_or(|own| own == state));
            if self.has_gap(graph, matching.collect(), case) {
                return true;
            }
            case.pop();
        }
        false
    }

    fn describe(&self, graph: &Flowgraph, case: &[Option<usize>]) -> String {
        let part = |(input, state): (&Input, &Option<usize>)| {
            let node = &graph.nodes[input.node];
            Some(format!(
                "{}{}={}",
                node.name,
                if input.earlier { "@-1" } else { "" },
                node.states[(*state)?]
            ))
        };
        let parts: Vec<String> = self.inputs.iter().zip(case).filter_map(part).collect();
        if parts.is_empty() { "any input".into() } else { parts.join(", ") }
    }
}
