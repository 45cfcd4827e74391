navi::navi! {
    mod example {
        struct Clip { rate: uint }
        node Mix { input ...clips: Clip { rate: clips[0].rate }; }
    }
}

fn main() {}
