//! Names as people read them: their words, and which one a wrong name was meant to be.

/// Longer names are not compared, since the distance is quadratic.
const LONGEST: usize = 64;

/// The help line for `wrong`, if some candidate is close enough.
pub fn did_you_mean<'a>(wrong: &str, known: impl IntoIterator<Item = &'a str>) -> Option<String> {
    let tolerance = (wrong.len() / 3).clamp(1, 3);
    let last_segment = |name: &'a str| name.rsplit("::").next().unwrap_or(name);
    let scored = known.into_iter().filter(|&name| name != wrong).filter_map(|name| {
        // `sqrt` for `number::sqrt` is the commonest slip of all.
        let whole = distance(wrong, name, tolerance).map(|distance| 2 * distance);
        let tail = distance(wrong, last_segment(name), tolerance).map(|distance| 2 * distance + 1);
        Some((whole.into_iter().chain(tail).min()?, name))
    });
    scored.min().map(|(_, name)| format!("did you mean `{name}`?"))
}

/// Edits from one name to the other, ignoring case, with a swap of neighbours counting as one.
fn distance(a: &str, b: &str, tolerance: usize) -> Option<usize> {
    if a.len().abs_diff(b.len()) > tolerance || a.len() > LONGEST {
        return None;
    }
    let (a, b) = (a.to_ascii_lowercase().into_bytes(), b.to_ascii_lowercase().into_bytes());
    let mut rows = vec![(0..=b.len()).collect::<Vec<_>>()];
    for i in 1..=a.len() {
        let mut row = vec![i];
        for j in 1..=b.len() {
            let replace = rows[i - 1][j - 1] + usize::from(a[i - 1] != b[j - 1]);
            let is_swap = i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1];
            let swap = if is_swap { rows[i - 2][j - 2] + 1 } else { usize::MAX };
            row.push(replace.min(swap).min(rows[i - 1][j] + 1).min(row[j - 1] + 1));
        }
        rows.push(row);
    }
    // Replacing a whole name is no slip.
    Some(rows[a.len()][b.len()]).filter(|&edits| edits <= tolerance && edits < a.len().max(b.len()))
}

/// The words of a name in lower case. They end at `::`, at `_` and where a capital starts a new one.
pub fn words(name: &str) -> Vec<String> {
    let mut words = Vec::new();
    for segment in name.split([':', '_']).filter(|segment| !segment.is_empty()) {
        let (bytes, mut start) = (segment.as_bytes(), 0);
        for end in 1..=bytes.len() {
            let ends_word = match bytes[end - 1..] {
                [_] => true,
                [b'A'..=b'Z', b'A'..=b'Z', b'a'..=b'z', ..] => true,
                [last, next, ..] => !last.is_ascii_uppercase() && next.is_ascii_uppercase(),
                [] => false,
            };
            if ends_word {
                words.push(segment[start..end].to_ascii_lowercase());
                start = end;
            }
        }
    }
    words
}
