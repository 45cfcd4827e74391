//! String literals, with JSON's escapes.

use super::{Dialect, Fault, Lexer, TokenKind};

impl<'a> Lexer<'a> {
    pub(super) fn string(&mut self) -> Result<TokenKind<'a>, Fault> {
        let start = self.at;
        let is_rust = self.dialect == Dialect::Rust;
        self.at += 1;
        loop {
            self.at += match self.rest() {
                [b'"', ..] => break,
                [b'\\', b'"' | b'\\', ..] => 2,
                [byte, ..] if is_rust || !matches!(byte, b'\n' | b'\r') => 1,
                _ => {
                    let has_curly_quote = self.text[start..self.at].contains(['“', '”']);
                    let help = if has_curly_quote {
                        "a curly quote does not end a string; write a straight `\"`"
                    } else {
                        "end it with `\"`, and write a line break inside it as `\\n`"
                    };
                    return Err(
                        Fault::new(self.span_from(start), "this string never ends").help(help)
                    );
                }
            };
        }
        let content = &self.text[start + 1..self.at];
        self.at += 1;
        if is_rust || !content.contains('\\') {
            return Ok(TokenKind::String(content));
        }
        match unescape(content) {
            Ok(text) => Ok(TokenKind::String(self.arena.alloc_str(&text))),
            Err(message) => Err(Fault::new(self.span_from(start), message)
                .help(r#"the escapes are \" \\ \/ \b \f \n \r \t and \u with four hex digits"#)),
        }
    }

    pub(super) fn raw_string(&mut self) -> Result<TokenKind<'a>, Fault> {
        let start = self.at;
        self.at += 1;
        self.skip_while(|byte| byte == b'#');
        let closing = format!("\"{}", &self.text[start + 1..self.at]);
        let body = self.text[self.at..].strip_prefix('"');
        let Some((content, _)) = body.and_then(|body| body.split_once(&closing)) else {
            return Err(Fault::new(self.span_from(start), "this string never ends"));
        };
        self.at += 1 + content.len() + closing.len();
        Ok(TokenKind::String(content))
    }
}

fn unescape(content: &str) -> Result<String, String> {
    // `\u` escapes are UTF-16 code units, and two of them may make one character.
    let mut units = Vec::with_capacity(content.len());
    let mut characters = content.chars();
    while let Some(mut character) = characters.next() {
        if character == '\\' {
            character = match characters.next().unwrap_or('\\') {
                'b' => '\u{8}',
                'f' => '\u{c}',
                'n' => '\n',
                'r' => '\r',
                't' => '\t',
                plain @ ('"' | '\\' | '/') => plain,
                'u' => {
                    let unit = (0..4).try_fold(0, |unit, _| {
                        Some(unit << 4 | characters.next()?.to_digit(16)? as u16)
                    });
                    units.push(unit.ok_or("`\\u` needs four hex digits")?);
                    continue;
                }
                other => return Err(format!("`\\{}` is not an escape", other.escape_debug())),
            };
        }
        units.extend_from_slice(character.encode_utf16(&mut [0; 2]));
    }
    String::from_utf16(&units).map_err(|_| "a `\\u` escape is half of a surrogate pair".to_owned())
}
