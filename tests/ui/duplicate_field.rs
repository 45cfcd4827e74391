navi::navi! {
    mod example {
        struct Point { x: int, x: int }
    }
}

fn main() {}
