//! Tables that read well both as plain text and as Markdown.

use std::fmt::{self, Write};

/// A header and rows of text. A column with nothing under its name is not shown.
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
        let mut text = vec![String::new(); self.lines.len() + 1];
        for column in 0..self.lines.iter().map(Vec::len).max().unwrap_or(0) {
            let cells = self.lines.iter().map(|line| line.get(column).map_or("", String::as_str));
            let mut cells: Vec<&str> = cells.collect();
            if cells[1..].iter().all(|cell| cell.is_empty()) {
                continue;
            }
            let width = cells.iter().map(|cell| cell.chars().count()).max().unwrap_or(0);
            let rule = "-".repeat(width);
            cells.insert(1, &rule);
            for (line, cell) in text.iter_mut().zip(cells) {
                write!(line, "| {cell:width$} ")?;
            }
        }
        text.iter().try_for_each(|line| writeln!(formatter, "{line}|"))
    }
}

#[cfg(test)]
mod tests {
    use super::Table;

    #[test]
    fn columns_align_and_empty_ones_go() {
        let mut table = Table::new(["row", "unused", "t"]);
        table.row(["a", "", "1 µs"]);
        table.row(["|b|"]);
        let lines =
            ["| row   | t    |", "| ----- | ---- |", "| a     | 1 µs |", r"| \|b\| |      |"];
        assert_eq!(table.to_string().lines().collect::<Vec<_>>(), lines);
    }
}
