navi::navi! {
    mod photos {
        struct Image;
    }

    mod icons {
        struct Image;
    }

    mod both {
        use crate::photos;
        use crate::icons;
    }
}

fn main() {}
