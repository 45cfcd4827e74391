navi::navi! {
    mod example {
        def one() { let unused: string = 5; 1 }
    }
}

fn main() {}
