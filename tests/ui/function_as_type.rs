navi::navi! {
    mod example {
        let distance = abs;
    }
}

fn main() {}
