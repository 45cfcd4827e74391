navi::navi! {
    struct Point { x: int }
}

fn main() {}
