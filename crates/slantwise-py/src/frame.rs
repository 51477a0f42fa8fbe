//! NumPy arrays as the columns of a table. They are read in place.

use std::ops::Range;

use numpy::ndarray::{ArrayView1, s};
use numpy::{Element, PyReadonlyArray1};
use pyo3::prelude::*;
use pyo3::types::PyAnyMethods;
use slantwise_io::{Kind, Numbers, Texts};
use slantwise_query::Columns;

use crate::failure::{Failure, Result};

const KINDS: [(&str, Kind); 7] = [
    ("integer", Kind::Integer),
    ("float", Kind::Float),
    ("boolean", Kind::Boolean),
    ("text", Kind::Text),
    ("date", Kind::Date),
    ("timestamp", Kind::Timestamp),
    ("", Kind::Unstated),
];

pub(crate) fn name_of(kind: Kind) -> &'static str {
    KINDS.iter().find(|known| known.1 == kind).map_or("", |known| known.0)
}

/// The `Frame` of `_frames.py`.
#[derive(FromPyObject)]
pub(crate) struct Frame<'py> {
    /// The name and the kind of each column.
    fields: Vec<(String, String)>,
    rows: usize,
    /// The columns that come from a geometry, and its coordinate system.
    pub(crate) place: Vec<String>,
    pub(crate) crs: Option<String>,
    /// Converts the column at a position.
    fetch: Bound<'py, PyAny>,
}

impl<'py> Frame<'py> {
    /// The columns without their values.
    pub(crate) fn outline(&self) -> Views<'static> {
        let kind = |name: &str| KINDS.iter().find(|known| known.0 == name).map(|known| known.1);
        let field = |(name, own): &(String, String)| (name.clone(), kind(own).unwrap_or_default());
        Views {
            fields: self.fields.iter().map(field).collect(),
            rows: self.rows,
            views: Vec::new(),
        }
    }

    /// Converts some columns. The others may be of any type, since nothing reads them.
    pub(crate) fn fetch(
        &self,
        is_used: &dyn Fn(usize) -> bool,
    ) -> Result<Vec<Option<Column<'py>>>> {
        let fetch = |at| Ok(self.fetch.call1((at,))?.extract::<Column<'py>>()?);
        (0..self.fields.len()).map(|at| is_used(at).then(|| fetch(at)).transpose()).collect()
    }

    pub(crate) fn view<'a>(&self, columns: &'a [Option<Column<'py>>]) -> Result<Views<'a>> {
        let views: Vec<_> =
            columns.iter().map(|column| column.as_ref().map(Column::view)).collect();
        let lengths = views.iter().zip(&self.fields).filter_map(|(view, field)| {
            view.as_ref().map(|view| (view.len, &field.0)).filter(|own| own.0 != self.rows)
        });
        match lengths.min() {
            Some((len, name)) => Err(Failure::value(format_args!(
                "column `{name}` has {len} values for {} points",
                self.rows
            ))),
            None => Ok(Views { views, ..self.outline() }),
        }
    }
}

/// Numbers, and which are missing if NaN cannot say so; or positions among texts, -1 for none.
#[derive(FromPyObject)]
pub(crate) enum Column<'py> {
    Coded(PyReadonlyArray1<'py, i64>, (Vec<String>,)),
    Numbers(Array<'py>, Option<PyReadonlyArray1<'py, bool>>),
}

type Fill<'a> = Box<dyn Fn(Range<usize>, &mut Numbers) + Send + Sync + 'a>;

macro_rules! arrays {
    ($($variant:ident($element:ty) by $fill:ident),*) => {
        #[derive(FromPyObject)]
        pub(crate) enum Array<'py> {
            $($variant(PyReadonlyArray1<'py, $element>)),*
        }

        impl Array<'_> {
            fn reader(&self) -> (usize, Fill<'_>) {
                match self {
                    $(Self::$variant(all) => (all.as_array().len(), $fill(all.as_array()))),*
                }
            }
        }
    };
}

arrays!(
    F64(f64) by exactly, I64(i64) by widely, F32(f32) by exactly, I32(i32) by exactly,
    U64(u64) by widely, U32(u32) by exactly, I16(i16) by exactly, U16(u16) by exactly,
    I8(i8) by exactly, U8(u8) by exactly
);

fn exactly<T: Element + Copy + Into<f64>>(all: ArrayView1<'_, T>) -> Fill<'_> {
    Box::new(move |rows, out| match all.as_slice() {
        Some(all) => out.values.extend(all[rows].iter().map(|&value| value.into())),
        None => all.slice(s![rows]).iter().for_each(|&value| out.values.push(value.into())),
    })
}

/// For integers that a float may not hold.
fn widely<T: Element + Copy + Into<i128>>(all: ArrayView1<'_, T>) -> Fill<'_> {
    Box::new(move |rows, out| {
        all.slice(s![rows]).iter().for_each(|&value| match i32::try_from(value.into()) {
            Ok(small) => out.push_float(small.into()),
            Err(_) => out.push_integer(value.into()),
        });
    })
}

impl Column<'_> {
    fn view(&self) -> View<'_> {
        match self {
            Self::Coded(codes, (labels,)) => {
                let codes = codes.as_array();
                View { len: codes.len(), values: Values::Coded(codes, labels) }
            }
            Self::Numbers(array, missing) => {
                let (len, fill) = array.reader();
                let missing = missing.as_ref().map(PyReadonlyArray1::as_array);
                View { len, values: Values::Numbers(fill, missing) }
            }
        }
    }
}

struct View<'a> {
    len: usize,
    values: Values<'a>,
}

enum Values<'a> {
    Coded(ArrayView1<'a, i64>, &'a [String]),
    Numbers(Fill<'a>, Option<ArrayView1<'a, bool>>),
}

/// The columns that were fetched. Unlike the arrays, they can be read without the GIL.
pub(crate) struct Views<'a> {
    fields: Vec<(String, Kind)>,
    rows: usize,
    views: Vec<Option<View<'a>>>,
}

impl<'a> Views<'a> {
    fn values(&self, column: usize) -> &Values<'a> {
        &self.views[column].as_ref().expect("every column in use was fetched").values
    }
}

impl Columns for Views<'_> {
    fn fields(&self) -> Vec<(String, Kind)> {
        self.fields.clone()
    }

    fn len(&self) -> usize {
        self.rows
    }

    fn numbers(&self, column: usize, rows: Range<usize>, out: &mut Numbers) {
        let Values::Numbers(fill, missing) = self.values(column) else {
            unreachable!("a column of numbers came as text")
        };
        let start = out.values.len();
        fill(rows.clone(), out);
        if let Some(missing) = missing {
            let marks = missing.slice(s![rows.clone()]);
            let values = out.values[start..].iter_mut().zip(marks);
            values.filter(|(_, is_missing)| **is_missing).for_each(|(value, _)| *value = f64::NAN);
        }
    }

    fn texts(&self, column: usize, rows: Range<usize>, out: &mut Texts) {
        let Values::Coded(codes, labels) = self.values(column) else {
            unreachable!("a column of text came as numbers")
        };
        for &code in codes.slice(s![rows]) {
            out.push(labels.get(code as usize).map_or("", String::as_str));
        }
    }
}
