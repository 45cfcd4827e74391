//! Holds the code of every node against its definition.

use imaging::imaging::Image;
use imaging::{Picture, all};
use navi::Type;
use navi::run::NodeTest;

fn blank(image: Image) -> Picture {
    let [width, height, channels] =
        [image.width(), image.height(), image.channels()].map(|it| it.as_number().unwrap());
    Picture::filled(width, height, channels as usize).unwrap()
}

#[test]
fn every_node_does_what_its_definition_says() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| Type::from(folder.path().join(name).display().to_string());
    image::RgbImage::new(3, 2).save(folder.path().join("a.png")).unwrap();

    for node in all::scope().nodes() {
        let test = NodeTest::new(node.clone()).make(blank);
        // Paths stay in the folder, and large pictures would only take time.
        let test = match node.name() {
            "Load" | "Folder" => test.input("path", path("a.png")),
            "Save" => test.input("path", path("b.png")),
            "Animate" => test
                .input("path", path("c.gif"))
                .input("frames", all::scope().eval("[Image, Image]").unwrap()),
            "Destination" => test.input("folder", path("out")),
            "Sample" | "Resize" => {
                test.input("width", Type::int_range(..40)).input("height", Type::int_range(..40))
            }
            "ResizeToSide" => test.input("length", Type::int_range(..20)),
            "Pad" => test.input("amount", Type::int_range(..20)),
            _ => test,
        };
        test.run().unwrap();
    }
}
