//! Names the cause when a character is not Navi, since many of them look as if they were.

use super::{Dialect, Fault, Lexer};

impl Lexer<'_> {
    pub(super) fn stray_character(&mut self) {
        let (start, rest) = (self.at, &self.text[self.at..]);
        let Some(character) = rest.chars().next() else { return };
        let code = format!("U+{:04X}", u32::from(character));
        let line = rest.lines().next().unwrap_or(rest);
        // A wrongly quoted string is one mistake, not one for each quote.
        let quoted = |closers: &[char]| {
            let mut later = line.char_indices().skip(1).filter(|(_, it)| closers.contains(it));
            later.next().map_or(character.len_utf8(), |(at, closer)| at + closer.len_utf8())
        };
        let (mut length, mut is_space) = (character.len_utf8(), false);
        let (message, help) = match character {
            '“' | '”' | '„' | '‘' | '’' => {
                length = quoted(&['“', '”', '‘', '’', '"']);
                (
                    format!("found a curly quote ({code})"),
                    "write strings in straight quotes: \"text\"",
                )
            }
            // In a closure, this starts a character or a lifetime.
            '\'' if self.dialect == Dialect::Rust => {
                let inner = if rest.starts_with("'\\") {
                    rest.get(3..).and_then(|it| it.find('\'')).map(|at| at + 2)
                } else {
                    rest[1..].chars().next().map(char::len_utf8)
                };
                length =
                    inner.filter(|&it| rest[1 + it..].starts_with('\'')).map_or(1, |it| it + 2);
                ("a string needs double quotes".to_owned(), "write \"text\"")
            }
            '\'' | '`' => {
                length = quoted(&[character]);
                ("a string needs double quotes".to_owned(), "write \"text\"")
            }
            '\u{a0}' | '\u{202f}' | '\u{2007}' => {
                is_space = true;
                (format!("found a no-break space ({code})"), "replace it with an ordinary space")
            }
            '\u{200b}'..='\u{200f}' | '\u{2060}' | '\u{feff}' => {
                is_space = true;
                (format!("found an invisible character ({code})"), "delete it")
            }
            _ if character.is_whitespace() => {
                is_space = true;
                (format!("found an unusual space ({code})"), "replace it with an ordinary space")
            }
            '−' | '–' | '—' => {
                (format!("found a dash ({code})"), "write a minus sign as `-`")
            }
            _ if character.is_control() => {
                (format!("found a control character ({code})"), "delete it")
            }
            _ if character.is_alphabetic() => {
                length =
                    rest.find(|it: char| !it.is_alphanumeric() && it != '_').unwrap_or(rest.len());
                (
                    format!("`{character}` cannot be in a name"),
                    "names are ASCII letters, digits and `_`",
                )
            }
            _ => (format!("`{}` is not Navi", character.escape_debug()), "delete it"),
        };
        self.at += length;
        let fault = Fault::new(self.span_from(start), message).help(help);
        if is_space { self.output.faults.push(fault) } else { self.output.push_fault(fault) }
    }
}
