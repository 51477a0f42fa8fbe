//! A Shapefile's parts with changed bytes. In an archive, checksums would hide them from the parsers.

#![no_main]

use std::io::{Cursor, Read};

use libfuzzer_sys::fuzz_target;
use slantwise_fuzz::{Bytes, scratch};
use slantwise_io::{Queries, ReadOptions, Result, Source, Table};

const SAMPLE: &[u8] = include_bytes!("../../crates/slantwise-io/tests/data/layers.zip");

fuzz_target!(|bytes: &[u8]| {
    let (bytes, (folder, _)) = (&mut Bytes::new(bytes), scratch());
    let mut archive = zip::ZipArchive::new(Cursor::new(SAMPLE)).unwrap();
    let (layer, endings) =
        (bytes.pick(&["towns", "zones", "roads"]), ["dbf", "shp", "shx", "prj", "cpg"]);
    let changed = bytes.pick(&endings);
    for ending in endings {
        let mut part = Vec::new();
        archive
            .by_name(&format!("export/{layer}.{ending}"))
            .unwrap()
            .read_to_end(&mut part)
            .unwrap();
        if ending == changed {
            for _ in 0..=bytes.below(6) {
                let at = bytes.below(part.len());
                part[at] = bytes.byte();
            }
            if bytes.below(8) == 7 {
                part.truncate(bytes.below(part.len()));
            }
        }
        std::fs::write(folder.path().join(format!("input.{ending}")), part).unwrap();
    }

    let (path, mut options) = (folder.path().join("input.shp"), ReadOptions::default());
    options.skip_invalid = bytes.flag();
    let records = || -> Result<()> {
        let mut table = Table::open(&path, &options)?;
        while table.next_record()?.is_some() {}
        Ok(())
    };
    let zones = || Queries::read_with(Source::open(&path, &options)?, None, true).map(drop);
    for error in [records(), zones()].into_iter().filter_map(Result::err) {
        assert!(error.to_string().contains("input."), "{error}");
    }
});
