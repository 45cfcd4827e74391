navi::navi! {
    mod example {
        use crate::imaging::*;
    }
}

fn main() {}
