navi::navi! {
    mod example {
        node Switch {
            input first: bool;
            input yes: int if first;
            output value = yes + 1;
        }
    }
}

fn main() {}
