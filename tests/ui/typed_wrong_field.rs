navi::navi! {
    mod example {
        struct Image { width: int(1..) }
        enum Filter { Near }
        enum Edge { Wrap }
        
    }
}

#[derive(navi::Typed)]
#[navi(example::Image)]
struct Picture {
    widht: u32,
}

#[derive(navi::Typed)]
#[navi(example::Image)]
struct Frame {
    width: std::time::Duration,
}

#[derive(navi::Typed)]
struct Nameless;

fn main() {}
