//! A module with as many definitions as a real editor has, or a multiple of that.

use std::fmt::Write;

const CONVERSIONS: &str = "
def whole(value: number) = int & round(value);
def asText(value: string | number) = match value { string => value, _ => toString(value) };
def asDirectory(value: string) = Directory { path: value };
";

/// The name and the text of each definition. There are 170 for each of `times`.
fn definitions(times: usize) -> Vec<(String, String)> {
    let mut all = Vec::new();
    for part in include_str!("nodes.navi").split("\n\n// ").skip(1) {
        let (count, text) = part.split_once('\n').expect("a node follows its count");
        let sort = &text["node ".len()..text.find('@').expect("a name ends in `@`")];
        for copy in 1..=times * count.parse::<usize>().expect("a count is a number") {
            all.push((format!("{sort}{copy}"), text.replace('@', &copy.to_string())));
        }
    }
    all
}

pub fn module(times: usize) -> String {
    let mut text = format!("{}{CONVERSIONS}", include_str!("../shared.navi"));
    definitions(times).iter().for_each(|it| _ = writeln!(text, "{}", it.1));
    text
}
