navi::navi! {
    mod example {
        fn both(a: bool, b: bool) -> bool = a && b;
        let digit = 0..=9;
    }
}

fn main() {}
