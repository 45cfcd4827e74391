//! The binary, as a user runs it.

use std::fs;
use std::io::Cursor;
use std::path::Path;
use std::process::Command;

use image::codecs::gif::GifDecoder;
use image::{AnimationDecoder, DynamicImage};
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
    assert!(!is_fine && shown.contains("`Thumbnails > Load`, item 0: cannot open"), "{shown}");
    assert_eq!(image::image_dimensions(at("first/b.jpg.png")).unwrap(), (252, 164));

    fs::remove_file(at("in/a.png")).unwrap();
    let (is_fine, shown) = pipeline(folder.path(), "--document graph.json --out second");
    assert!(is_fine, "{shown}");
    assert_eq!(fs::read(at("second/b.jpg.png")).unwrap(), fs::read(at("first/b.jpg.png")).unwrap());
    fs::rename(at("first/b.jpg.png"), at("first/b.png")).unwrap();
    assert!(pipeline(folder.path(), "first --out first").1.contains("would be overwritten"));
}

#[test]
fn no_picture_replaces_another() {
    let folder = tempfile::tempdir().unwrap();
    let at = |path: &str| folder.path().join(path);
    fs::create_dir(at("in")).unwrap();
    DynamicImage::from(&Picture::sample(32, 20)).save(at("in/a.jpg")).unwrap();
    DynamicImage::from(&Picture::sample(20, 32)).save(at("in/a.jpg.png")).unwrap();
    // These formats are not compiled in, so they are not listed.
    ["in/a.tiff", "in/a.webp"].into_iter().for_each(|it| fs::write(at(it), "GIF89a").unwrap());

    let (is_fine, shown) = pipeline(folder.path(), "in --out out");
    assert!(is_fine && fs::read_dir(at("out")).unwrap().count() == 2, "{shown}");
    let before = fs::read(at("in/a.jpg.png")).unwrap();
    assert!(pipeline(folder.path(), "in --out in").1.contains("would be overwritten"));
    assert_eq!(fs::read(at("in/a.jpg.png")).unwrap(), before);
}

#[test]
fn a_picture_is_turned_as_its_exif_data_says() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a.jpg");
    DynamicImage::from(&Picture::sample(32, 20)).save(&path).unwrap();
    let quarter_turn =
        b"\xff\xe1\0\x22Exif\0\0MM\0\x2a\0\0\0\x08\0\x01\x01\x12\0\x03\0\0\0\x01\0\x06\0\0\0\0\0\0";
    let bytes = fs::read(&path).unwrap();
    fs::write(&path, [&bytes[..2], quarter_turn, &bytes[2..]].concat()).unwrap();
    assert!(pipeline(folder.path(), "a.jpg --out out").0);
    let (width, height) = image::image_dimensions(folder.path().join("out/a.jpg.png")).unwrap();
    assert!(height > width);
}

#[test]
fn a_folder_becomes_a_gif_without_its_damaged_file() {
    let folder = tempfile::tempdir().unwrap();
    let at = |path: &str| folder.path().join(path);
    fs::create_dir(at("in")).unwrap();
    ["in/a.png", "in/c.png"]
        .into_iter()
        .for_each(|it| DynamicImage::from(&Picture::sample(32, 20)).save(at(it)).unwrap());
    fs::write(at("in/b.png"), "no picture").unwrap();
    let (is_fine, shown) = pipeline(folder.path(), "in --gif --out out --set width=64");
    assert!(is_fine && shown.contains("item 1: cannot open"), "{shown}");
    let film = GifDecoder::new(Cursor::new(fs::read(at("out/slides.gif")).unwrap())).unwrap();
    let sizes: Vec<_> = film.into_frames().map(|it| it.unwrap().buffer().dimensions()).collect();
    assert_eq!(sizes, [(64, 40); 2]);
}

#[test]
fn a_wrong_setting_is_refused_before_anything_runs() {
    let folder = tempfile::tempdir().unwrap();
    for (setting, reason) in [
        ("wdith=64", "there is no input `wdith`"),
        ("width=5", "`width` needs"),
        ("width=wide", "`wide`"),
        ("width", "=VALUE"),
    ] {
        let (is_fine, shown) = pipeline(folder.path(), &format!(". --out out --set {setting}"));
        assert!(!is_fine && shown.contains(reason) && !shown.contains("Before any"), "{shown}");
    }
}
