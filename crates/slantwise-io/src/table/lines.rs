//! Segments together with the features that they are edges of.

use super::{Chunk, Selection, Table};
use crate::Result;

/// The segments of a table, and the records of the file that they come from.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Features {
    /// The coordinates of each segment. A row counts segments.
    pub segments: Chunk,
    /// The selected fields of each record that has a segment. A row counts the file's records.
    pub records: Chunk,
    /// For each segment, the position of its record in `records`. They never fall.
    pub owners: Vec<usize>,
}

impl Features {
    /// The segments of the record at a position, joined where one begins at the end of the last.
    pub fn paths(&self, record: usize) -> Vec<Vec<[f64; 2]>> {
        let first = |record: usize| self.owners.partition_point(|&owner| owner < record);
        let mut paths: Vec<Vec<[f64; 2]>> = Vec::new();
        for segment in first(record)..first(record + 1) {
            let [a, b] = self.segments.record(segment).as_chunks().0 else { continue };
            match paths.last_mut().filter(|path| path.last() == Some(a)) {
                Some(path) => path.push(*b),
                None => paths.push(vec![*a, *b]),
            }
        }
        paths
    }
}

impl Table {
    /// Reads the coordinates of [`Layout::Segments`](crate::Layout::Segments), and keeps the selected
    /// fields once for each record, however many edges its geometry has.
    ///
    /// ```
    /// use slantwise_io::{Layout, ReadOptions, Selection, Source, Table};
    ///
    /// let text = "name;wkt\nGone;LINESTRING EMPTY\nHigh;LINESTRING (0 0, 1 1, 2 0)\n";
    /// let mut table = Table::new(Source::new("roads", text.as_bytes(), &ReadOptions::default()))?;
    /// let mut selection = Selection::new(table.choose(Layout::Segments, &[])?);
    /// selection.fields = vec![table.find("name")?];
    /// let roads = table.features(selection)?;
    /// assert_eq!((roads.segments.len(), &roads.owners[..]), (2, &[0, 0][..]));
    /// assert_eq!((roads.records.row(0), roads.records.fields(0).next()), (1, Some("High")));
    /// assert_eq!(roads.paths(0), [[[0.0, 0.0], [1.0, 1.0], [2.0, 0.0]]]);
    /// # Ok::<(), slantwise_io::Error>(())
    /// ```
    pub fn features(mut self, selection: Selection) -> Result<Features> {
        if self.parts.is_none() {
            let segments = self.numbers(selection).read_all()?;
            let owners = (0..segments.len()).collect();
            return Ok(Features { records: segments.clone(), segments, owners });
        }
        let Selection { coordinates, fields, .. } = selection;
        let geometry = self.opened.geometry_column;
        self.opened.rows.restrict(&|at| fields.contains(&at) || Some(at) == geometry);
        let (mut all, mut last) = (Features::default(), None);
        while self.advance()? {
            let (record, feature) = (&self.record, self.parts.as_ref().map(|parts| parts.records));
            if std::mem::replace(&mut last, feature) != feature {
                let fields = fields.iter().map(|&at| record.field(at).into_owned());
                all.records.push(feature.map_or(0, |read| read - 1), [].into_iter(), fields);
            }
            let ends = coordinates.iter().filter_map(|&at| record.number(at));
            all.segments.push(record.row, ends, [].into_iter());
            all.owners.push(all.records.len() - 1);
        }
        Ok(all)
    }
}
