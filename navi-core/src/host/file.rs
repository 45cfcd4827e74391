//! How files become sources.

use std::{fs::File, io::Read, path::Path};

use crate::{
    base::{limits::Limits, source::Source},
    error::{Error, ErrorKind},
};

impl Source {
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
