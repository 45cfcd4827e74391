navi::navi! {
    mod example {
        let Endless = List { item: Endless, length: 1 };
    }
}

fn main() {}
