navi::navi! {
    mod example {
        let limit = 10;
        let more = limit(1);
    }
}

fn main() {}
