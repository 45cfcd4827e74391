navi::navi! {
    mod example {
        pub struct Point { x: int }
    }
}

fn main() {}
