#![deny(warnings)]

navi::navi! {
    mod example {
        def name(n: uint) = match n { 0.. => "some", 0 => "none" };
    }
}

fn main() {}
