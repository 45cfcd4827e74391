navi::navi! {
    mod example {
        intrinsic def shout(text: string): string;
    }
}

fn main() {}
