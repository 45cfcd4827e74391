navi::navi! {
    mod example {
        let distance = abs(1, 2);
    }
}

fn main() {}
