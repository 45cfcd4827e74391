navi::navi! {
    mod example {
        struct Image { width: int(1..) }
        enum Filter { Near }
        enum Edge { Wrap }
        node N { input level: int | null; } = |_: i64| ();
    }
}

fn main() {}
