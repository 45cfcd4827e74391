navi::navi! {
    mod example {
        #[derive(Debug)]
        struct Point { x: int }
    }
}

fn main() {}
