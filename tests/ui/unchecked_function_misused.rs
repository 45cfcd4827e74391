navi::navi! {
    mod example {
        #[unchecked]
        def half(n: int): int = n / 2;
        let fine = half(4);
        let wrong = half(3);
    }
}

fn main() {}
