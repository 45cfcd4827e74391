navi::navi! {
    mod example {
        intrinsic def shout(text: number): string = shout;
    }
}

fn shout(text: &str) -> String {
    text.to_uppercase()
}

fn main() {}
