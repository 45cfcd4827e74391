navi::navi! {
    mod example {
        intrinsic def shout(text: string): string = shuot;
    }
}

fn main() {}
