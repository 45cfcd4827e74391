navi::navi! {
    mod example {
        struct Link { next: Link | null }
    }
}

fn main() {}
