//! The standard duality between points and hyperplanes, exactly.
//!
//! The point `p` and the hyperplane `x_d = p_1 x_1 + ... + p_(d-1) x_(d-1) - p_d` are dual. A point is above, on or below a
//! hyperplane just when the hyperplane's dual is above, on or below the point's. Vertical hyperplanes are dual to directions.
//!
//! ```
//! use slantwise_cuttings::{Hyperplane, Sign, duality};
//!
//! let line = Hyperplane::new([-1.0, 3.0], 1.0)?; // y = (x + 1) / 3, positive above
//! assert_eq!(line.side(&[2.0, 1.0]), Sign::Zero);
//! assert_eq!(duality::of_hyperplane(&line).side(&duality::of_point(&[2.0, 1.0])?), Sign::Zero);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

use std::sync::Arc;

use slantwise_geometry::Hyperplane;

use crate::Vertex;
use crate::error::{Error, check_points};
use crate::kernel::Form;

/// The dual of a point, with its positive side above.
///
/// # Errors
/// If a coordinate is not finite.
pub fn of_point<const D: usize>(point: &[f64; D]) -> Result<Hyperplane<D>, Error> {
    check_points(point, D)?;
    let normal = std::array::from_fn(|axis| if axis + 1 < D { -point[axis] } else { 1.0 });
    Hyperplane::new(normal, -point[D - 1]).map_err(|_| Error::Dimension(D))
}

/// The dual of a vertex, with its positive side above. `None` for the directions straight up and down.
pub fn of_vertex<const D: usize>(vertex: &Vertex<D>) -> Option<Hyperplane<D>> {
    vertex.0.dual().to_hyperplane()
}

/// The dual of a hyperplane. It does not depend on which side is positive, unless the hyperplane is vertical.
pub fn of_hyperplane<const D: usize>(hyperplane: &Hyperplane<D>) -> Vertex<D> {
    let dual = Form::new(Form::from_hyperplane(hyperplane).dual().entries().to_vec());
    Vertex(Arc::new(dual.oriented_by(D)))
}
