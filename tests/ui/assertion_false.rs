navi::navi! {
    mod example {
        assert 2 + 2 == 5;
    }
}

fn main() {}
