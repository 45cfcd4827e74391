navi::navi! {
    mod example {
        struct Point { x: int, y: int }
        def left(p: Point) = Point { x: 0, ...p };
    }
}

fn main() {}
