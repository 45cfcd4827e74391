navi::navi! {
    mod example {
        let comma = ',';
    }
}

fn main() {}
