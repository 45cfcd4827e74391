navi::navi! {
    mod example {
        let small = 1
        let large = 2;
    }
}

fn main() {}
