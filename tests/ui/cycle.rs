navi::navi! {
    mod example {
        let first = second | 1;
        let second = third;
        let third = first;
    }
}

fn main() {}
