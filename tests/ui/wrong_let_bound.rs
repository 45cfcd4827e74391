navi::navi! {
    mod example {
        let opacity: 0..1 = 1.5;
    }
}

fn main() {}
