navi::navi! {
    mod example {
        struct Point { x: int }
        let point = Point { ...3 };
    }
}

fn main() {}
