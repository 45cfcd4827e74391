navi::navi! {
    mod example {
        struct Range { step: int & 0.5 }
    }
}

fn main() {}
