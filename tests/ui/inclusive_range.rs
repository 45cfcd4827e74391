navi::navi! {
    mod example {
        let digit = int(0..=9);
    }
}

fn main() {}
