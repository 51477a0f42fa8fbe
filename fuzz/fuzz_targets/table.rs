//! The readers: any bytes give finite numbers or an error, and a table in any dialect is not misread.

#![no_main]

use std::io::{Cursor, Write};

use libfuzzer_sys::fuzz_target;
use slantwise_fuzz::Bytes;
use slantwise_io::{
    Cause, Chunk, Decimal, Layout, PointHints, Queries, ReadOptions, Result, Selection, Source,
    Table,
};

fuzz_target!(|bytes: &[u8]| {
    any_bytes(bytes);
    dialect(&mut Bytes::new(bytes));
});

fn source(bytes: &[u8], options: &ReadOptions) -> Source {
    Source::new("input", Cursor::new(bytes.to_vec()), options)
}

fn read(bytes: &[u8], layout: Layout<'_>, options: &ReadOptions) -> Result<Chunk> {
    let mut table = Table::new(source(bytes, options))?;
    let mut selection = Selection::new(table.choose(layout, &[])?);
    selection.fields = table.all_fields();
    selection.weight = table.find("w").ok();
    table.numbers(selection).read_all()
}

/// The length picks the options, so that a sample file is a seed as it is.
fn any_bytes(bytes: &[u8]) {
    let mut options = ReadOptions::default();
    options.skip_invalid = bytes.len() % 3 == 1;
    options.header = [None, None, None, Some(true), Some(false)][bytes.len() % 5];
    options.decimal = (bytes.len() % 7 == 6).then_some(Decimal::Comma);
    let other = [Layout::Segments, Layout::Simplices(None), Layout::Halfspaces, Layout::Rays(2)];
    for layout in [Layout::Points(PointHints::default()), other[bytes.len() % 4]] {
        match read(bytes, layout, &options) {
            Ok(chunk) => {
                assert!(chunk.coordinates().iter().all(|x| x.is_finite()));
                assert_eq!(chunk.coordinates().len(), chunk.len() * chunk.width());
                assert!((0..chunk.len()).map(|at| chunk.row(at)).is_sorted_by(|a, b| a < b));
            }
            Err(error) => assert!(error.to_string().starts_with("input"), "{error}"),
        }
    }
    if let Err(error) = Queries::read(source(bytes, &options), options.header.map(|_| "name")) {
        assert!(error.to_string().starts_with("input"), "{error}");
    }
}

fn dialect(bytes: &mut Bytes<'_>) {
    let delimiter = bytes.pick(&[",", ";", "\t", "|", ", ", "  "]);
    let mark = if delimiter.starts_with(',') { "." } else { bytes.pick(&[".", ","]) };
    let has_names = delimiter != "  " && bytes.flag();
    let line = |x: &str, name: &str, y: &str| match has_names {
        true => [x, name, y].join(delimiter),
        false => [x, y].join(delimiter),
    };
    let above = bytes.pick(&["", "", "", "Survey of the north field", "# exported"]);
    let mut lines = vec![line(bytes.pick(&["x", "X", "\"x\""]), "name", "y")];
    if !above.is_empty() {
        lines.insert(0, above.to_owned());
    }

    let want: Vec<f64> = (0..2 + 2 * bytes.below(6)).map(|_| bytes.float()).collect();
    for point in want.chunks(2) {
        let [x, y] = [point[0], point[1]].map(|value| {
            let text = match bytes.below(4) {
                0 => format!("{value:E}"),
                1 => format!("{value:+?}"),
                _ => format!("{value:?}"),
            };
            let text = text.replace('.', mark);
            if bytes.below(8) == 7 { format!("\"{text}\"") } else { text }
        });
        let name = bytes.pick(&["Ås", "", "\"a, b; c|d\"", "\"two\nlines\"", "\"5\"\" gun\"", "7"]);
        lines.push(line(&x, name, &y));
        lines.extend((bytes.below(8) == 7).then(String::new));
    }
    let text = lines.join(bytes.pick(&["\n", "\r\n", "\r"])) + bytes.pick(&["", "\n"]);

    let marked = format!("\u{feff}{text}");
    let mut file: Vec<u8> = match bytes.below(6) {
        0 => marked.into_bytes(),
        1 => marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        2 => marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        3 => text.chars().map(|letter| letter as u8).collect(),
        _ => text.clone().into_bytes(),
    };
    if bytes.below(16) == 15 {
        let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::none());
        encoder.write_all(&file).unwrap();
        file = encoder.finish().unwrap();
    }
    match read(&file, Layout::Points(PointHints::default()), &ReadOptions::default()) {
        Ok(chunk) => assert_eq!(chunk.coordinates(), want, "{text:?}"),
        Err(error) => assert!(
            matches!(error.cause(), Cause::Ambiguous(_)) && !error.remedies().is_empty(),
            "{error}: {text:?}"
        ),
    }
}
