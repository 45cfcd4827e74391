navi::navi! {
    mod example {
        let width = 640u32;
    }
}

fn main() {}
