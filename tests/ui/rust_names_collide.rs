navi::navi! {
    mod example {
        def toText(n: int) = 1;
        def to_text(n: int) = 2;
    }
}

fn main() {}
