navi::navi! {
    mod example {
        struct Image { width: int(1..) }
        enum Filter { Near }
        enum Edge { Wrap }
        node Scale { input factor: 0..1; input filter: Filter; output size = factor; output name = "a"; } = |_: f64, _: example::Filter| (1.0, "a", 2);
    }
}

fn main() {}
