//! Files, standard input and standard output.

use std::{
    fmt::Display,
    fs::File,
    io::{self, Read, Write},
    path::{Path, PathBuf},
};

use navi_core::{Error, ErrorKind, Source};
use navi_std::{Scope, ScopeBuilder};
use once_cell::sync::OnceCell;

use crate::{Status, frame};

/// No input is read past this, so that an endless stream is an error.
pub const MOST_BYTES: u64 = 128 << 20;

static OUTPUT_FAILURE: OnceCell<io::Error> = OnceCell::new();

/// The `--with` option that most commands share.
#[derive(clap::Args)]
pub struct Definitions {
    /// Load the definitions in FILE first; several files see each other's
    #[arg(long = "with", value_name = "FILE")]
    files: Vec<PathBuf>,
}

impl Definitions {
    pub fn builder(&self) -> Result<ScopeBuilder, Error> {
        self.files.iter().try_fold(Scope::standard().builder(), |builder, file| {
            Ok(builder.source(read_source(file)?))
        })
    }

    pub fn load(&self) -> Result<Scope, Error> {
        self.builder()?.build()
    }
}

pub fn is_stdin(path: &Path) -> bool {
    path.as_os_str() == "-"
}

pub fn name_of(path: &Path) -> String {
    if is_stdin(path) { "<stdin>".to_owned() } else { path.display().to_string() }
}

pub fn failure(action: &str, path: &Path, cause: impl Display) -> Error {
    Error::new(ErrorKind::Input, format!("cannot {action} `{}`: {cause}", name_of(path)))
}

pub fn read_bytes(path: &Path) -> Result<Vec<u8>, Error> {
    let mut bytes = Vec::new();
    let mut read = |reader: &mut dyn Read| reader.take(MOST_BYTES + 1).read_to_end(&mut bytes);
    let size = if is_stdin(path) {
        read(&mut io::stdin())
    } else {
        File::open(path).and_then(|mut it| read(&mut it))
    };
    if size.map_err(|cause| failure("read", path, cause))? as u64 > MOST_BYTES {
        return Err(Error::new(
            ErrorKind::Limit,
            format!("`{}` is over {MOST_BYTES} bytes", name_of(path)),
        ));
    }
    Ok(bytes)
}

pub fn read_source(path: &Path) -> Result<Source, Error> {
    Source::decode(&name_of(path), &read_bytes(path)?)
}

/// Writes and flushes. Returns whether anyone is still reading.
pub fn write_bytes(bytes: &[u8]) -> bool {
    let mut output = io::stdout().lock();
    let written = output.write_all(bytes).and_then(|()| output.flush());
    written.map_err(|error| OUTPUT_FAILURE.set(error)).is_ok()
}

pub fn print(line: impl Display) -> bool {
    write_bytes(format!("{line}\n").as_bytes())
}

/// A reader that has seen enough is no failure, but a full disk is.
pub fn output_status() -> Status {
    match OUTPUT_FAILURE.get().filter(|error| error.kind() != io::ErrorKind::BrokenPipe) {
        Some(cause) => frame::report(&Error::new(
            ErrorKind::Input,
            format!("cannot write the output: {cause}"),
        )),
        None => Status::Fine,
    }
}
