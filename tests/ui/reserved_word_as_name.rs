navi::navi! {
    mod example {
        let match = 1;
    }
}

fn main() {}
