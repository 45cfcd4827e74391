navi::navi! {
    mod example {
        struct Point { x: int }
        let point = Point { x: 1, x: 2 };
    }
}

fn main() {}
