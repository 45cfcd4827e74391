navi::navi! {
    mod example {
        def distance(pair: [int]) = abs(...pair);
    }
}

fn main() {}
