//! Exact signs of linear forms and determinants for every finite `f64`.
