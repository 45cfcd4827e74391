navi::navi! {
    mod example {
        include "../fixtures/mistaken.txt";
    }
}

fn main() {}
