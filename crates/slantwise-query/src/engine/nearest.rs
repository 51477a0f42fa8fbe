//! Nearest neighbours, in memory and in a file.

use slantwise_apps::convex;

use super::index::with_engine;
use crate::dimension::array;
use crate::{Cost, Error, Index, Result};

impl Index {
    /// The rows and distances of the `k` nearest points, nearest first; all of them if there are no
    /// more than `k`. The order is exact, and equal distances go by row. [On the globe](Self::on_globe)
    /// the query is a longitude and a latitude, and distances are metres.
    ///
    /// ```
    /// use slantwise_query::{Index, Options};
    ///
    /// let index = Index::new(2, &[3.0, 4.0, 9.0, 9.0, 5.0, 0.0], &Options::default())?;
    /// assert_eq!(index.nearest(&[0.0, 0.0], 2)?, [(0, 5.0), (2, 5.0)]);
    /// # Ok::<(), slantwise_query::Error>(())
    /// ```
    ///
    /// # Errors
    /// The query has another dimension or is not finite, or a file is damaged.
    pub fn nearest(&self, query: &[f64], k: usize) -> Result<Vec<(usize, f64)>> {
        let query = &self.placed(query)?;
        with_engine!(self, D,
            tree => {
                let found = convex::nearest(tree, &array(query, "the query")?, k)?;
                Ok(found.iter().map(|near| (near.row, self.length(near.distance))).collect())
            },
            file => {
                let found = file.nearest(&array(query, "the query")?, k)?;
                Ok(found.iter().map(|near| (near.row, near.distance)).collect())
            },
        )
    }

    /// Row after row, the `min(k, len - 1)` other points nearest to its own, as
    /// [`nearest`](Self::nearest) gives them. A duplicate is a neighbour at distance 0.
    ///
    /// # Errors
    /// The index is a file.
    pub fn nearest_others(&self, k: usize) -> Result<Vec<(usize, f64)>> {
        let found = crate::dimension::with_dimension!(self.dimension(), D => {
            Ok(convex::nearest_others(self.tree::<D>()?, k))
        })?;
        Ok(found.into_iter().flatten().map(|near| (near.row, self.length(near.distance))).collect())
    }

    /// The work that [`nearest`](Self::nearest) takes.
    ///
    /// # Errors
    /// As for the query, which it runs to find out.
    pub fn nearest_cost(&self, query: &[f64], k: usize) -> Result<Cost> {
        let query = &self.placed(query)?;
        with_engine!(self, D,
            tree => Ok(convex::nearest_cost(tree, &array(query, "the query")?, k)?.into()),
            file => Ok(file.nearest_cost(&array(query, "the query")?, k)?.into()),
        )
    }

    /// The coordinates of some rows of a tree in memory. The first call takes 4 bytes a point.
    ///
    /// # Errors
    /// The index is a file, or has no such row.
    pub fn take(&self, rows: &[usize]) -> Result<Vec<f64>> {
        let (order, coordinates) = crate::dimension::with_dimension!(self.dimension(), D => {
            let tree = self.tree::<D>()?;
            Ok((tree.rows(), tree.points().as_flattened()))
        })?;
        let positions = self.positions.get_or_init(|| {
            let mut positions = vec![0; order.len()];
            order.iter().zip(0..).for_each(|(&row, at)| positions[row as usize] = at);
            positions
        });
        let (mut taken, width) = (Vec::new(), self.dimension());
        for &row in rows {
            let at =
                positions.get(row).ok_or_else(|| Error::value(format!("there is no row {row}")));
            taken.extend(&coordinates[*at? as usize * width..][..width]);
        }
        Ok(taken)
    }
}
