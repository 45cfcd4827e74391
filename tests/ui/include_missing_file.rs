navi::navi! {
    mod example {
        include "missing.navi";
    }
}

fn main() {}
