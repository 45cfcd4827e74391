navi::navi! {
    mod example {
        struct Image { width: int(1..) }
        enum Filter { Near }
        enum Edge { Wrap }
        node N { input image: Image; } = |_: &Picture| ();
    }
}

struct Picture;

fn main() {}
