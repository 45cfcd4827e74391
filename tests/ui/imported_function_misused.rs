navi::navi! {
    mod sizes {
        def double(n: uint) = n * 2;
        #[unchecked]
        def half(n: int): int = n / 2;
    }

    mod example {
        use crate::sizes;
        let a = double(-1);
        let b = half(3);
    }
}

fn main() {}
