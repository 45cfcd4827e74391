navi::navi! {
    mod example {
        assert int(1..2) == 1 | 2;
    }
}

fn main() {}
