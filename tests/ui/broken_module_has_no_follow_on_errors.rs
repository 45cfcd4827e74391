navi::navi! {
    mod sizes {
        struct Size { width: uint }
        def double(n: uint) = n * ;
    }

    mod example {
        use crate::sizes;
        let four = double(2) + 1;
    }
}

fn main() {
    let _ = (sizes::scope(), sizes::double(2), sizes::Size::builder().width(1), example::four());
}
