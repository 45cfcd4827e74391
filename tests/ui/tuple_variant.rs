navi::navi! {
    mod example {
        enum Fill { Empty, Solid(string) }
    }
}

fn main() {}
