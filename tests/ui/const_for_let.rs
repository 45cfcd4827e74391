navi::navi! {
    mod example {
        const limit = 10;
    }
}

fn main() {}
