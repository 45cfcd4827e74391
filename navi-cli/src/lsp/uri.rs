//! URIs as the client spells them, and the files that they name.

use std::path::{Path, PathBuf};

use ahash::HashMap;
use lsp_types::Uri;
use percent_encoding::{
    AsciiSet, CONTROLS, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode,
};
use serde_json::Value;

const ESCAPED: &AsciiSet =
    &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'-').remove(b'_').remove(b'~').remove(b':');

/// What no URI may have in its path, though some clients leave it as it is.
const FORBIDDEN: &AsciiSet = &CONTROLS
    .add(b' ')
    .add(b'"')
    .add(b'<')
    .add(b'>')
    .add(b'[')
    .add(b']')
    .add(b'\\')
    .add(b'^')
    .add(b'`')
    .add(b'{')
    .add(b'|')
    .add(b'}');

/// The path that a URI names. One of another scheme, as for an unsaved text, stands for itself.
pub fn path_of(uri: &Uri) -> PathBuf {
    if !uri.as_str().starts_with("file:") {
        return uri.as_str().into();
    }
    let decoded = percent_decode_str(uri.path().as_str()).decode_utf8_lossy();
    let has_drive = cfg!(windows) && decoded.as_bytes().get(2) == Some(&b':');
    real(Path::new(&decoded[usize::from(has_drive)..]))
}

/// One name for a file, however it is reached, and whether or not it has been saved yet.
pub fn real(path: &Path) -> PathBuf {
    let through = |folder: &Path| {
        let (folder, rest) = (dunce::canonicalize(folder).ok()?, path.strip_prefix(folder).ok()?);
        Some(folder.components().chain(rest.components()).collect())
    };
    path.ancestors().find_map(through).unwrap_or_else(|| path.to_owned())
}

fn escaped(path: &Path) -> Option<String> {
    let text = path.to_str()?.replace(std::path::MAIN_SEPARATOR, "/");
    Some(utf8_percent_encode(text.trim_start_matches('/'), ESCAPED).to_string())
}

pub fn uri_of(path: &Path) -> Option<Uri> {
    format!("file:///{}", escaped(path)?).parse().ok()
}

fn made_valid(uri: &str) -> String {
    let is_escape =
        |rest: &str| rest.get(..2).is_some_and(|it| it.bytes().all(|it| it.is_ascii_hexdigit()));
    let mut parts = uri.split('%');
    let first = parts.next().unwrap_or_default().to_owned();
    let text =
        parts.fold(first, |text, part| text + if is_escape(part) { "%" } else { "%25" } + part);
    utf8_percent_encode(&text, FORBIDDEN).to_string()
}

/// Replaces each URI in a message.
fn each_uri(value: &mut Value, replace: &mut dyn FnMut(&str) -> String) {
    match value {
        Value::Array(items) => items.iter_mut().for_each(|item| each_uri(item, replace)),
        Value::Object(fields) => {
            for (key, field) in fields {
                match (&**key, field) {
                    ("uri" | "rootUri", Value::String(uri)) => *uri = replace(uri),
                    ("changes", Value::Object(by_uri)) => {
                        *by_uri = std::mem::take(by_uri)
                            .into_iter()
                            .map(|(uri, edits)| (replace(&uri), edits))
                            .collect();
                    }
                    (_, field) => each_uri(field, replace),
                }
            }
        }
        _ => {}
    }
}

/// Translates between the client's URIs and valid ones.
#[derive(Default)]
pub struct Spellings {
    /// By their valid forms.
    files: HashMap<String, String>,
    /// The folders around those, by their real paths.
    folders: HashMap<PathBuf, String>,
}

impl Spellings {
    /// Makes the URIs in a message from the client valid, and remembers how they were.
    pub fn read(&mut self, message: &mut Value) {
        each_uri(message, &mut |uri| {
            let valid = made_valid(uri);
            if self.files.insert(valid.clone(), uri.to_owned()).is_none()
                && uri.starts_with("file:///")
            {
                let ends = uri
                    .match_indices('/')
                    .skip(3)
                    .map(|it| it.0)
                    .chain([uri.trim_end_matches('/').len()]);
                for folder in ends.map(|end| &uri[..end]) {
                    if let Ok(parsed) = made_valid(folder).parse() {
                        self.folders.entry(path_of(&parsed)).or_insert_with(|| folder.to_owned());
                    }
                }
            }
            valid
        });
    }

    /// Spells the URIs in a message as the client does. A file that it has not named is named from
    /// the nearest folder that it has mentioned.
    pub fn write(&self, message: &mut Value) {
        let in_folder = |uri: &str| {
            let path = path_of(&uri.parse().ok()?);
            let (folder, spelled) =
                path.ancestors().find_map(|it| self.folders.get_key_value(it))?;
            let rest = escaped(path.strip_prefix(folder).ok()?)?;
            Some(if rest.is_empty() { spelled.clone() } else { format!("{spelled}/{rest}") })
        };
        each_uri(message, &mut |uri| {
            let own = self.files.get(uri).cloned();
            own.or_else(|| in_folder(uri)).unwrap_or_else(|| uri.to_owned())
        });
    }
}
