//! Alone in its process, since the working directory is shared by all threads.

use std::env::set_current_dir;
use std::path::Path;

use slantwise_disk::{FileOptions, FileWriter, IndexFile};

#[test]
fn an_open_file_is_updated_wherever_the_process_moves() {
    let (home, away) = (tempfile::tempdir().unwrap(), tempfile::tempdir().unwrap());
    let (name, options) = (Path::new("points.slw"), FileOptions::default());
    IndexFile::create(away.path().join(name), &[[9.0]], None, &options).unwrap();

    set_current_dir(home.path()).unwrap();
    let mut writer = FileWriter::create(name, &options).unwrap();
    writer.push(&[[1.0], [2.0]], None).unwrap();
    set_current_dir(away.path()).unwrap();
    writer.finish().unwrap().insert(&[[3.0]], None).unwrap();

    set_current_dir(home.path()).unwrap();
    let [mut first, mut second] = [(); 2].map(|()| IndexFile::<1>::open(name).unwrap());
    assert_eq!((first.path(), first.len()), (name, 3));
    set_current_dir(away.path()).unwrap();
    assert_eq!(first.remove(&[0]), Ok(1));
    second.refresh().unwrap();
    assert_eq!(second.len(), 2);
    assert_eq!(IndexFile::<1>::open(name).unwrap().contents().unwrap().points, [[9.0]]);
}
