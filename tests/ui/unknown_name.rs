navi::navi! {
    mod example {
        let count = unit;
    }
}

fn main() {}
