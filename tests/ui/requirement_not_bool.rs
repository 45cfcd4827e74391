navi::navi! {
    mod nodes {
        node Half { input width: int; require number::mod(width, 2); output half = width / 2; }
    }
}

fn main() {}
