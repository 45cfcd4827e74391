navi::navi! {
    mod example {
        let steps = int(0..2.5);
    }
}

fn main() {}
