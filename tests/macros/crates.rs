//! Builds three crates that import from one another.

use std::fs;
use std::path::Path;
use std::process::Command;

fn write(root: &Path, path: &str, text: impl AsRef<[u8]>) {
    let path = root.join(path);
    fs::create_dir_all(path.parent().unwrap()).unwrap();
    fs::write(path, text).unwrap();
}

fn cargo(root: &Path, arguments: &str) -> (bool, String) {
    let target = Path::new(env!("CARGO_TARGET_TMPDIR")).join("crates");
    let run = Command::new(env!("CARGO"))
        .args(arguments.split(' '))
        .current_dir(root)
        .env("CARGO_TARGET_DIR", target)
        .output()
        .unwrap();
    (run.status.success(), String::from_utf8_lossy(&[run.stdout, run.stderr].concat()).into_owned())
}

#[test]
fn the_last_crate_needs_no_dependency_on_the_first() {
    let (folder, navi) = (tempfile::tempdir().unwrap(), concat!(env!("CARGO_MANIFEST_DIR"), "/.."));
    let root = folder.path();
    let manifest = |name, dependencies: &str| {
        format!("[package]\nname = '{name}'\nedition = '2021'\n[dependencies]\n{dependencies}")
    };
    write(root, "Cargo.toml", "[workspace]\nmembers = ['first', 'middle', 'last']\nresolver = '3'");
    write(root, "Cargo.lock", include_str!("../../Cargo.lock"));

    // The first has the dependency under another name, and the others only through a re-export.
    write(
        root,
        "first/Cargo.toml",
        manifest("first", &format!("renamed = {{ package = 'navi-types', path = '{navi}' }}")),
    );
    write(
        root,
        "first/src/lib.rs",
        "//! Strict.\n#![forbid(unsafe_code, unreachable_pub)] #![no_implicit_prelude] #![deny(warnings, missing_docs)] pub use ::renamed as types; pub mod deep;",
    );
    write(
        root,
        "first/src/deep/mod.rs",
        r#"//! Has every sort of binding.
        ::renamed::navi! { /** Indented.

              Not code.
           */ pub mod shapes {
            include "size.navi";
            struct Unit; enum Plain { A } enum Rich { B { b: 1 } } /**
     * One.
     *
     *     assert_eq!(1, 1);
     */ let one = 1;
 /** Two.

          This is not Rust.
       */ let two = 2; def same(a: any) = a;
            node Pass { input a: any; output a = a; }
        } }"#,
    );
    write(root, "first/src/deep/size.navi", "struct Size { side: int(1..9) }");
    write(root, "middle/Cargo.toml", manifest("middle", "first = { path = '../first' }"));
    write(
        root,
        "middle/src/lib.rs",
        "pub use first::types; types::navi! { pub mod shapes { use first::deep::shapes; def square(side: int(1..9)) = Size { side }; } }",
    );
    write(root, "last/Cargo.toml", manifest("last", "middle = { path = '../middle' }"));
    write(
        root,
        "last/src/main.rs",
        r#"
        middle::types::navi! {
            mod app {
                use middle::shapes;
                let largest = set::without(Size, square(int(1..8)));
                intrinsic def same(n: int): int = |n: i64| n;
                assert same(1) == 2;
            }
        }
        fn main() { println!("{}", app::largest().unwrap()); }"#,
    );
    assert_eq!(cargo(root, "run --quiet --offline"), (true, "Size { side: 9 }\n".to_owned()));

    let (passed, output) = cargo(root, "test --offline --package last");
    assert!(!passed && output.contains("its operands are `1` and `2`"), "{output}");

    let (passed, output) = cargo(root, "test --offline --package first --doc");
    assert!(passed && output.contains("1 passed"), "{output}");

    // Editing the file rebuilds all three, in whichever way it is saved.
    let utf16 = "\u{feff}struct Size {\r\n\tside: int(1..10)\r\n}"
        .encode_utf16()
        .flat_map(u16::to_le_bytes);
    write(root, "first/src/deep/size.navi", utf16.collect::<Vec<_>>());
    assert_eq!(
        cargo(root, "run --quiet --offline"),
        (true, "Size { side: int(9..10) }\n".to_owned())
    );
}

#[test]
fn numbers_validate_with_arbitrary_precision() {
    let (folder, navi) = (tempfile::tempdir().unwrap(), concat!(env!("CARGO_MANIFEST_DIR"), "/.."));
    let dependencies = format!(
        "navi-types = {{ path = '{navi}', features = ['serde'] }}\nserde_json = {{ version = '1', features = ['arbitrary_precision'] }}"
    );
    write(
        folder.path(),
        "Cargo.toml",
        format!("[package]\nname = 'precise'\nedition = '2024'\n[dependencies]\n{dependencies}"),
    );
    write(folder.path(), "Cargo.lock", include_str!("../../Cargo.lock"));
    write(
        folder.path(),
        "src/main.rs",
        r#"fn main() {
        let json: serde_json::Value = "[0.5, 100000000000000000001]".parse().unwrap();
        print!("{}", navi::ty!(list(..1e20)).validate(&json).unwrap_err()[0]);
    }"#,
    );
    let refusal = "at `[1]`: expected -inf..100000000000000000000, found 100000000000000000001";
    assert_eq!(cargo(folder.path(), "run --quiet --offline"), (true, refusal.to_owned()));
}

#[test]
fn the_features_of_a_build_script_do_not_reach_the_program() {
    let (folder, navi) = (tempfile::tempdir().unwrap(), concat!(env!("CARGO_MANIFEST_DIR"), "/.."));
    let dependency =
        |features| format!("navi-types = {{ path = '{navi}', features = [{features}] }}");
    let (plain, full) = (dependency(""), dependency("'serde', 'run'"));
    write(
        folder.path(),
        "Cargo.toml",
        format!(
            "[package]\nname = 'plain'\nedition = '2024'\n[dependencies]\n{plain}\n[build-dependencies]\n{full}"
        ),
    );
    write(folder.path(), "Cargo.lock", include_str!("../../Cargo.lock"));
    write(folder.path(), "build.rs", "fn main() {}");
    write(
        folder.path(),
        "src/lib.rs",
        "navi::navi! { pub mod a { enum E { A } struct U; } pub mod b { use super::a; enum F { B } } }",
    );
    assert_eq!(cargo(folder.path(), "check --quiet --offline"), (true, String::new()));
}
