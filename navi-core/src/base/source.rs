//! Source texts, how files become them, and places in them.

use std::{fmt, fs::File, io::Read, ops::Range, path::Path, sync::Arc};

use crate::{
    base::{id::unique_id, limits::Limits, span::Span},
    error::{Error, ErrorKind},
};

/// A text with a name for error messages. It is cheap to clone.
///
/// A plain string converts into a nameless source.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Source {
    name: Option<Arc<str>>,
    text: Arc<str>,
}

impl Source {
    /// A text with a name, which is usually a file's path.
    pub fn new(name: &str, text: &str) -> Self {
        Self { name: Some(name.into()), ..Self::from(text) }
    }

    /// Decodes UTF-8 or UTF-16, with or without a byte-order mark.
    ///
    /// ```
    /// let source = navi::Source::decode("one.navi", b"\xff\xfe1\0")?;
    /// assert_eq!(source.text(), "1");
    /// # Ok::<(), navi::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Any other encoding is an error that names the line, since guessing could change a string.
    pub fn decode(name: &str, bytes: &[u8]) -> Result<Self, Error> {
        let decoded = match bytes {
            [0xff, 0xfe, 0, 0, ..]
            | [0, 0, 0xfe, 0xff, ..]
            | [_, 0, 0, 0, ..]
            | [0, 0, 0, _, ..] => Err("is UTF-32".to_owned()),
            [0xff, 0xfe, rest @ ..] | rest @ [1..=255, 0, ..] => utf16(rest, u16::from_le_bytes),
            [0xfe, 0xff, rest @ ..] | rest @ [0, 1..=255, ..] => utf16(rest, u16::from_be_bytes),
            _ => utf8(bytes),
        };
        decoded.map(|text| Self::new(name, &text)).map_err(|fault| {
            Error::new(ErrorKind::Input, format!("`{name}` {fault}")).with_help("save it as UTF-8")
        })
    }

    /// Reads and [decodes](Self::decode) a file.
    ///
    /// # Errors
    ///
    /// If the file cannot be read or decoded, or is larger than the default [`Limits`] allow.
    pub fn read(path: impl AsRef<Path>) -> Result<Self, Error> {
        let name = path.as_ref().display().to_string();
        // UTF-16 takes twice the room. The cap also ends a read from an endless device.
        let most = 2 * Limits::default().source_size + 2;
        let mut bytes = Vec::new();
        File::open(path)
            .and_then(|file| file.take(most as u64 + 1).read_to_end(&mut bytes))
            .map_err(|error| {
                Error::new(ErrorKind::Input, format!("cannot read `{name}`: {error}"))
            })?;
        if bytes.len() > most {
            return Err(Error::new(ErrorKind::Limit, format!("`{name}` is over {most} bytes")));
        }
        Self::decode(&name, &bytes)
    }

    /// The name, if it was given one.
    pub fn name(&self) -> Option<&str> {
        self.name.as_deref()
    }

    /// The text, without a byte-order mark.
    pub fn text(&self) -> &str {
        &self.text
    }
}

fn utf8(bytes: &[u8]) -> Result<String, String> {
    str::from_utf8(bytes).map(str::to_owned).map_err(|error| {
        let (before, after) = bytes.split_at(error.valid_up_to());
        let line = 1 + before.iter().filter(|&&byte| byte == b'\n').count();
        format!(
            "is not UTF-8 or UTF-16: line {line} has the byte {:#04X}, as a legacy encoding such \
             as Windows-1252 would",
            after[0]
        )
    })
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String, String> {
    let (pairs, odd_byte) = bytes.as_chunks();
    let text: Result<String, _> = char::decode_utf16(pairs.iter().copied().map(unit)).collect();
    text.ok().filter(|_| odd_byte.is_empty()).ok_or_else(|| "is damaged UTF-16".to_owned())
}

impl From<&str> for Source {
    fn from(text: &str) -> Self {
        Self { name: None, text: text.trim_start_matches('\u{feff}').into() }
    }
}

impl From<&String> for Source {
    fn from(text: &String) -> Self {
        Self::from(text.as_str())
    }
}

impl From<String> for Source {
    fn from(text: String) -> Self {
        Self::from(text.as_str())
    }
}

/// A stretch of a [`Source`]. It displays as `name:line:column`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Location {
    source: Source,
    span: Range<usize>,
}

impl Location {
    /// The source that the stretch lies in.
    pub fn source(&self) -> &Source {
        &self.source
    }

    /// The stretch, in bytes of [`Source::text`].
    pub fn span(&self) -> Range<usize> {
        self.span.clone()
    }

    /// The line on which the stretch starts, from 1.
    pub fn line(&self) -> usize {
        let before = self.before();
        1 + before.matches(['\n', '\r']).count() - before.matches("\r\n").count()
    }

    /// The column at which the stretch starts, in characters from 1.
    pub fn column(&self) -> usize {
        1 + self.before().chars().rev().take_while(|it| !matches!(it, '\n' | '\r')).count()
    }

    fn before(&self) -> &str {
        &self.source.text[..self.span.start]
    }
}

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(name) = self.source.name() {
            write!(f, "{name}:")?;
        }
        write!(f, "{}:{}", self.line(), self.column())
    }
}

/// What the spans of one module mean. Each source has its own range of offsets; spans below the
/// first belong to whoever made the tokens.
#[derive(Clone)]
pub struct Origin {
    pub(crate) id: u64,
    sources: Vec<(u32, Source)>,
    next_offset: usize,
    /// An error inside the standard library is shown at the call instead.
    pub(crate) is_standard: bool,
}

impl Default for Origin {
    fn default() -> Self {
        Self::after_tokens(0)
    }
}

impl Origin {
    pub fn after_tokens(count: usize) -> Self {
        Self { id: unique_id(), sources: Vec::new(), next_offset: count + 1, is_standard: false }
    }

    /// The offset that the next source will get.
    pub fn next_offset(&self) -> u32 {
        self.next_offset as u32
    }

    /// Adds a source, and returns the offset of its first byte.
    pub fn add(&mut self, source: Source, limits: &Limits) -> Result<u32, Error> {
        let (start, size) = (self.next_offset, source.text.len());
        if size > limits.source_size || u32::try_from(start + size + 1).is_err() {
            let message =
                format!("the source has {size} bytes; the limit is {}", limits.source_size);
            return Err(Error::new(ErrorKind::Limit, message));
        }
        self.next_offset += size + 1;
        self.sources.push((start as u32, source));
        Ok(start as u32)
    }

    pub fn locate(&self, span: Span) -> Option<Location> {
        let (offset, source) = self.sources.iter().rfind(|entry| entry.0 <= span.start)?;
        let inside = |at: u32| source.text.floor_char_boundary(at.saturating_sub(*offset) as usize);
        Some(Location { source: source.clone(), span: inside(span.start)..inside(span.end) })
    }
}
