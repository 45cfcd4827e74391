//! The graphs that the pipeline runs. A wrong wire in these does not compile.

navi::navi! {
    /// Every node, and the groups that are made of them.
    pub mod recipes {
        use crate::files::all;

        /// Makes a tilted grey thumbnail of each picture in a folder.
        #[meta(files)]
        group Thumbnails {
            input pictures: string;
            input out: string;
            input width: int(32..4096) = 256;
            input tilt: -180..180 = 5;

            node files = Folder { path: pictures };
            node photo = Load { path: each files.paths };
            node small = ResizeToSide { image: each photo.image, length: width, side: Side::Width };
            node inner = Crop { image: each small.resized, amount: floor(width / 32) };
            node tilted = Rotate { image: each inner.cropped, degrees: tilt };
            node gray = Grayscale { image: each tilted.rotated };
            node target = Destination { source: each files.paths, folder: out };
            node saved = Save { image: each gray.gray, path: each target.path };

            output paths = target.path;
        }

        /// Turns the pictures in a folder into an animated GIF. Only a few are in memory at once.
        #[meta(files)]
        group Slideshow {
            input pictures: string;
            input out: string;
            input width: int(32..4096) = 256;
            input delay: int(10..10000) = 400;

            node files = Folder { path: pictures };
            node photo = Load { path: each files.paths };
            node small = ResizeToSide { image: each photo.image, length: width, side: Side::Width };
            node film = Animate { frames: small.resized, path: concat(out, "/slides.gif"), delay };

            output frames = film.count;
        }
    }
}
