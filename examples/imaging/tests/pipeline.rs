//! The binary, as a user runs it.

use std::{fs, path::Path, process::Command};

use image::DynamicImage;
use imaging::Picture;

fn pipeline(folder: &Path, arguments: &str) -> (bool, String) {
    let run = Command::new(env!("CARGO_BIN_EXE_pipeline"))
        .args(arguments.split(' '))
        .current_dir(folder)
        .output()
        .unwrap();
    (run.status.success(), String::from_utf8([run.stdout, run.stderr].concat()).unwrap())
}

#[test]
fn a_folder_goes_through_despite_a_broken_file_and_again_from_its_document() {
    let folder = tempfile::tempdir().unwrap();
    let at = |path: &str| folder.path().join(path);
    fs::create_dir(at("in")).unwrap();
    DynamicImage::from(&Picture::sample(32, 20)).save(at("in/b.jpg")).unwrap();
    fs::write(at("in/a.png"), "no picture").unwrap();
    let (is_fine, shown) = pipeline(folder.path(), "in --out first --save graph.json");
    assert!(!is_fine && shown.contains("`Load`, item 0: cannot open"), "{shown}");
    assert_eq!(image::image_dimensions(at("first/b.jpg.png")).unwrap(), (252, 164));

    fs::remove_file(at("in/a.png")).unwrap();
    let (is_fine, shown) = pipeline(folder.path(), "--document graph.json --out second");
    assert!(is_fine, "{shown}");
    assert_eq!(fs::read(at("second/b.jpg.png")).unwrap(), fs::read(at("first/b.jpg.png")).unwrap());
    assert!(pipeline(folder.path(), "first --out first").1.contains("would be overwritten"));
}
