navi::navi! {
    mod example {
        let countdown = 9..0;
    }
}

fn main() {}
