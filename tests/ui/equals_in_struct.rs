navi::navi! {
    mod example {
        struct Point { x: int }
        let origin = Point { x = 0 };
    }
}

fn main() {}
