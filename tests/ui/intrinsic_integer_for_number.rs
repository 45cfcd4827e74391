navi::navi! {
    mod example {
        intrinsic def shout(volume: number): number = shout;
    }
}

fn shout(volume: i64) -> i64 {
    volume
}

fn main() {}
