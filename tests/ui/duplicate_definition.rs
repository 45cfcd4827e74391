navi::navi! {
    mod example {
        let limit = 10;
        def limit() = 20;
    }
}

fn main() {}
