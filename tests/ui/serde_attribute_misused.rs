navi::navi! {
    mod example {
        #[serde(content = "c", rename_all = "snake")]
        enum Shape { Dot }

        #[serde(untagged)]
        struct Size { #[serde(renam = "w")] width: int }
    }
}

fn main() {}
