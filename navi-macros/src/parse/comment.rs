//! Documentation comments, as rustdoc reads them.

/// The lines of a `/** */` comment, without its frame of stars and its margin.
pub fn block_lines(text: &str) -> Vec<&str> {
    let mut lines: Vec<_> = text.lines().collect();
    let is_frame = |line: &&str| line.trim().chars().all(|it| it == '*');
    lines.pop_if(|last| is_frame(last));
    let starts_inline = !lines.first().is_none_or(is_frame);
    let first = (!lines.is_empty()).then(|| lines.remove(0).trim_start()).filter(|_| starts_inline);
    if lines.iter().all(|line| line.trim_start().starts_with('*') || line.trim().is_empty()) {
        lines.iter_mut().for_each(|line| *line = line.trim_start().get(1..).unwrap_or_default());
    }
    first.into_iter().chain(unindented(&lines)).collect()
}

/// The lines without the margin that they share. Markdown would take it for a block of code.
pub fn unindented<'a>(lines: &[&'a str]) -> Vec<&'a str> {
    let margin = |line: &&str| line.len() - line.trim_start_matches([' ', '\t']).len();
    let shared = lines.iter().filter(|line| !line.trim().is_empty()).map(margin).min();
    lines.iter().map(|line| line.get(shared.unwrap_or(0)..).unwrap_or_default()).collect()
}
