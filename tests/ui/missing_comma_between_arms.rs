navi::navi! {
    mod example {
        def name(n: 0 | 1) = match n { 0 => "zero" 1 => "one" };
    }
}

fn main() {}
