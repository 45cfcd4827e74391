navi::navi! {
    mod example {
        enum Fit { Cover, Contain, Fill }
        def crops(fit: Fit) = match fit { Fit::Cover => true, Fit::Fill => false };
    }
}

fn main() {}
