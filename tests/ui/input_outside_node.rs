navi::navi! {
    mod example {
        input width: uint;
    }
}

fn main() {}
