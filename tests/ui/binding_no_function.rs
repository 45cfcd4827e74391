navi::navi! {
    mod example {
        struct Image { width: int(1..) }
        enum Filter { Near }
        enum Edge { Wrap }
        node N {} = 5;
    }
}

fn main() {}
