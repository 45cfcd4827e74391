navi::navi! {
    mod example {
        def total(items: list(number)) = items.length;
        let count = total(list(string));
    }
}

fn main() {}
