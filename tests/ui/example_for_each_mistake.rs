navi::navi! {
    mod example {
        struct Size { side: uint }
        def shrink(size: Size, by: uint) = Size { side: size.side - by };
        def digit(n: int(0..9)) = n;
        def next(n: int(0..9)) = digit(n + 1);
        def sign(n: int) = match n { int(..-1) => -1, int(1..) => 1 };
        node Half { input n: int; output half: int = n / 2; }
        def unproven(x: 0..1): 0..0.3 = x * (1 - x);
    }
}

fn main() {}
