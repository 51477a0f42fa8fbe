//! Tables that read well both as plain text and as Markdown.

use std::fmt;

/// A header and rows of text.
#[derive(Clone, Debug)]
pub struct Table {
    lines: Vec<Vec<String>>,
}

impl Table {
    /// A table with these column names and no rows.
    pub fn new(header: impl IntoIterator<Item: ToString>) -> Self {
        let mut table = Self { lines: Vec::new() };
        table.row(header);
        table
    }

    /// Adds a row. Cells that it lacks at the end are empty.
    pub fn row(&mut self, cells: impl IntoIterator<Item: ToString>) {
        self.lines.push(cells.into_iter().map(|c| c.to_string().replace('|', "\\|")).collect());
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.lines.len() == 1
    }
}

impl fmt::Display for Table {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut widths = vec![1; self.lines.iter().map(Vec::len).max().unwrap_or(0)];
        for (column, cell) in self.lines.iter().flat_map(|line| line.iter().enumerate()) {
            widths[column] = cell.chars().count().max(widths[column]);
        }
        let rule: Vec<String> = widths.iter().map(|&width| "-".repeat(width)).collect();
        for line in [&self.lines[0], &rule].into_iter().chain(&self.lines[1..]) {
            for (column, width) in widths.iter().enumerate() {
                write!(formatter, "| {:width$} ", line.get(column).map_or("", String::as_str))?;
            }
            writeln!(formatter, "|")?;
        }
        Ok(())
    }
}
