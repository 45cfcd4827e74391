navi::navi! {
    mod example {
        intrinsic def shout(text: string): string = shout;
    }
}

fn shout(text: &str) -> bool {
    text.is_empty()
}

fn main() {}
