//! No cut and no changed byte gives a panic, a silent short read or a large allocation.

use slantwise_io::limits::{SMALL_MIB, UNPACKING_RATIO};

use super::*;

/// Every field and geometry of every record.
fn everything(table: Result<Table>) -> Result<Vec<String>> {
    let (mut table, mut records) = (table?, Vec::new());
    let fields = table.all_fields();
    while let Some(record) = table.next_record()? {
        let fields: Vec<_> = fields.iter().map(|&at| record.field(at)).collect();
        records.push(format!("{fields:?} {:?}", record.geometry()));
    }
    Ok(records)
}

/// Runs the calling test again, within 400 MB of address space. False in that run.
fn is_delegated(test: &str) -> bool {
    const MARK: &str = "SLANTWISE_TEST_IN_LITTLE_MEMORY";
    if !cfg!(target_os = "linux") || std::env::var_os(MARK).is_some() {
        return false;
    }
    let mut shell = std::process::Command::new("sh");
    shell.args(["-c", r#"ulimit -v 400000 && exec "$0" --exact "formats::damage::$1""#]);
    shell
        .arg(std::env::current_exe().unwrap())
        .arg(test)
        .env(MARK, "1")
        .env("MALLOC_ARENA_MAX", "1");
    let output = shell.env("RAYON_NUM_THREADS", "1").output().unwrap();
    assert_says(
        String::from_utf8_lossy(&[output.stdout, output.stderr].concat()),
        &["ok. 1 passed"],
    );
    true
}

type Reader<'a> = dyn Fn(&[u8], &ReadOptions) -> Result<Vec<String>> + 'a;

/// Cuts the file, and overwrites a word of it, at about a hundred places. Returns how many of the
/// changes were read as other records.
fn abuse(name: &str, whole: &[u8], read: &Reader<'_>) -> usize {
    let (wanted, mut misread) = (read(whole, &ReadOptions::default()).unwrap(), 0);
    assert!(!wanted.is_empty());
    for at in (16..whole.len() - 4).step_by((whole.len() / 100) | 1) {
        let (options, warnings) = watched();
        match read(&whole[..at], &options) {
            Ok(records) => {
                assert!(records == wanted || warnings().contains("cut short"), "{name} cut at {at}")
            }
            Err(error) => assert!(error.place().file.is_some(), "{name}: {error}"),
        }
        for word in [[0xff, 0xff, 0xff, 0x7f], [0x7f, 0xff, 0xff, 0xff], [0, 0, 0, 0x0f]] {
            let mut changed = whole.to_vec();
            changed[at..][..4].copy_from_slice(&word);
            misread += usize::from(read(&changed, &options).is_ok_and(|records| records != wanted));
        }
    }
    misread
}

#[test]
fn damaged_files_give_errors() {
    if is_delegated("damaged_files_give_errors") {
        return;
    }
    let read = |bytes: &[u8], options: &ReadOptions| everything(Table::new(source(bytes, options)));
    for name in [
        "towns.fgb",
        "roads.fgb",
        "zones.fgb",
        "old.las",
        "old.laz",
        "polars.arrow",
        "polars.arrows",
        "types.arrow",
        "zones.arrows",
    ] {
        abuse(name, &bytes(name), &read);
    }
    abuse("GeoPackage", &geopackage(), &read);
    assert_eq!(abuse("xlsx", &bytes("towns.xlsx"), &read), 0, "a checksum covers every cell");
    let mut renamed = bytes("towns.xlsx");
    let name = renamed.windows(10).rposition(|name| name == b"styles.xml").unwrap();
    renamed[name] = b'x';
    assert_says(over(renamed).unwrap_err(), &["two names"]);
    abuse("zip", &bytes("layers.zip"), &read);
    abuse("new.laz", &bytes("new.laz"), &|bytes, options| {
        let table = Table::new(source(bytes, options))?;
        Ok(vec![format!("{:?}", (table.expected_records(), table.crs().map(ToString::to_string)))])
    });
}

#[test]
fn damaged_shapefiles_give_errors() {
    if is_delegated("damaged_shapefiles_give_errors") {
        return;
    }
    let files = unzip("layers.zip");
    let folder = folder(&files);
    for (name, whole) in files.iter().filter(|(name, _)| {
        ["zones.shp", "zones.shx", "zones.dbf"].iter().any(|end| name.ends_with(end))
    }) {
        let path = folder.path().join(name);
        abuse(name, whole, &|bytes, options| {
            std::fs::write(&path, bytes).unwrap();
            everything(Table::open(path.with_extension("shp"), options))
        });
        std::fs::write(&path, whole).unwrap();
    }
}

#[test]
fn what_unpacks_too_far_is_refused() {
    if is_delegated("what_unpacks_too_far_is_refused") {
        return;
    }
    let (limit, small) = (format!("limit of {UNPACKING_RATIO}"), SMALL_MIB << 20);
    let blanks = |size: usize| [b"x\n1\n".to_vec(), vec![b'\n'; size - 4]].concat();
    assert!(over(zipped(&[("a.csv", blanks(small))])).is_ok());
    let bomb = blanks(small + 1);
    assert_says(over(zipped(&[("a.csv", &bomb)])).unwrap_err(), &["input/a.csv", &limit]);

    let mut workbook = unzip("towns.xlsx");
    workbook.push(("xl/styles2.xml".to_owned(), bomb.clone()));
    assert_says(over(zipped(&workbook)).unwrap_err(), &["styles2.xml", &limit]);
    drop(workbook);

    let mut packed = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::default());
    packed.write_all(b"SQLite format 3\0").and_then(|()| packed.write_all(&bomb)).unwrap();
    assert_says(over(packed.finish().unwrap()).unwrap_err(), &[&limit]);

    // The size of a member is at 24 in its entry of the directory.
    let mut liar = zipped(&[("a.csv", blanks(1 << 20))]);
    let entry = liar.windows(4).position(|mark| mark == b"PK\x01\x02").unwrap();
    liar[entry + 24..][..4].copy_from_slice(&100u32.to_le_bytes());
    assert_says(everything(over(liar)).unwrap_err(), &["input/a.csv", "more than it declares"]);
}

#[test]
fn sizes_in_headers_are_limited() {
    if is_delegated("sizes_in_headers_are_limited") {
        return;
    }
    let with = |name: &str, at: usize, size: u32| {
        let mut changed = bytes(name);
        changed[at..][..4].copy_from_slice(&size.to_le_bytes());
        everything(over(changed)).unwrap_err()
    };
    for (name, at) in [("towns.fgb", 8), ("polars.arrows", 4)] {
        assert_says(with(name, at, 256 << 20), &["cut short"]);
        assert_says(with(name, at, (256 << 20) + 1), &["limit"]);
    }
    // The size of a compressed buffer is in the 8 bytes before the mark of LZ4.
    let frame =
        bytes("polars.arrows").windows(4).position(|mark| mark == b"\x04\x22\x4d\x18").unwrap();
    assert_says(with("polars.arrows", frame - 8, 1 << 30), &["damaged"]);
    assert_says(with("polars.arrows", frame - 8, 1 << 31), &["limit"]);
    // A layered chunk has a point of 40 bytes and a count, and then the size of its first layer.
    let points = u32::from_le_bytes(*bytes("new.laz")[96..].first_chunk().unwrap()) as usize;
    assert_says(with("new.laz", points + 8 + 40 + 4, u32::MAX), &["sizes disagree"]);
    let table = u32::from_le_bytes(*bytes("new.laz")[points..].first_chunk().unwrap()) as usize;
    assert_says(with("new.laz", table + 4, u32::MAX), &["more chunks"]);
}
