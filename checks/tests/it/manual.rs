//! Each block of Rust in the manual, as the body of a function.

use std::path::Path;
use std::sync::Once;
use std::{env, fs};

/// Moves to a scratch folder that has the command's sample files.
fn enter_samples() {
    static ENTERED: Once = Once::new();
    ENTERED.call_once(|| {
        let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("manual");
        let _ = fs::remove_dir_all(&folder);
        fs::create_dir_all(&folder).unwrap();
        let samples = concat!(env!("CARGO_MANIFEST_DIR"), "/../crates/slantwise-cli/samples");
        for sample in fs::read_dir(samples).unwrap().map(Result::unwrap) {
            fs::copy(sample.path(), folder.join(sample.file_name())).unwrap();
        }
        env::set_current_dir(folder).unwrap();
    });
}

macro_rules! example {
    ($name:ident, $error:ty, { $($body:tt)* }) => {
        #[test]
        #[allow(unused_variables, reason = "an example may end by making something")]
        fn $name() -> Result<(), $error> {
            enter_samples();
            $($body)*
            Ok(())
        }
    };
}

include!(concat!(env!("OUT_DIR"), "/manual.rs"));
