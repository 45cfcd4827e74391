navi::navi! {
    mod example {
        def size(text: string): uint = text.len();
    }
}

fn main() {}
