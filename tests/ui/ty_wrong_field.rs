navi::navi! {
    mod imaging {
        struct Image { width: uint, height: uint }
    }
}

fn main() {
    let width = 3;
    let _ = navi::ty!(in imaging, Image { width: #width, height: -1 });
}
