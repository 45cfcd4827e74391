//! `cargo navi fmt`: finds the files, and replaces them safely.

use std::{
    env, fs,
    io::Write,
    path::{Path, PathBuf},
};

use cargo_navi::{
    format,
    sources::{is_rust, is_source, walk},
};
use navi_core::{Error, Source};

use crate::{Status, frame, io};

#[derive(clap::Args)]
pub struct Options {
    /// Files or folders; without any, the package that the current folder is in
    #[arg(value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// Change nothing, but list the files that would change
    #[arg(long)]
    check: bool,
}

pub fn run(options: &Options) -> Status {
    let roots = if options.paths.is_empty() { vec![package_root()] } else { options.paths.clone() };
    let outcomes = roots
        .iter()
        .flat_map(|root| files_under(root))
        .map(|file| format_file(&file?, options.check));
    outcomes
        .map(|outcome| outcome.unwrap_or_else(|error| frame::report(&error)))
        .fold(Status::Fine, Status::max)
}

/// The nearest folder with a manifest, as a relative path, or else the current one.
fn package_root() -> PathBuf {
    let here = env::current_dir().unwrap_or_default();
    match here.ancestors().position(|folder| folder.join("Cargo.toml").is_file()) {
        None | Some(0) => PathBuf::from("."),
        Some(levels) => std::iter::repeat_n("..", levels).collect(),
    }
}

/// A file itself, or the sources in a folder that are not hidden, ignored by git, or built.
fn files_under(root: &Path) -> Vec<Result<PathBuf, Error>> {
    if !root.is_dir() {
        return vec![Ok(root.to_owned())];
    }
    let paths = walk(root).sort_by_file_name(Ord::cmp).build().map(|entry| {
        entry.map(ignore::DirEntry::into_path).map_err(|it| io::failure("read", root, it))
    });
    paths.filter(|path| path.as_deref().map_or(true, is_source)).collect()
}

fn format_file(path: &Path, only_checks: bool) -> Result<Status, Error> {
    let bytes = io::read_bytes(path)?;
    let source = Source::decode(&io::name_of(path), &bytes)?;
    let formatted =
        if is_rust(path) { format::rust_file(&source) } else { format::navi_file(&source) }?;
    let is_changed = formatted != source.text();
    if only_checks && is_changed {
        io::print(io::name_of(path));
        return Ok(Status::Mistakes);
    }
    if io::is_stdin(path) && !only_checks {
        io::write_bytes(&encode_like(&bytes, &formatted));
    } else if is_changed {
        replace(path, &encode_like(&bytes, &formatted))
            .map_err(|cause| io::failure("write", path, cause))?;
    }
    Ok(Status::Fine)
}

/// Keeps the encoding and the byte-order mark that the file was saved with.
fn encode_like(original: &[u8], text: &str) -> Vec<u8> {
    let has_mark = matches!(original, [0xef, 0xbb, 0xbf, ..] | [0xff, 0xfe, ..] | [0xfe, 0xff, ..]);
    let text = format!("{}{text}", if has_mark { "\u{feff}" } else { "" });
    match original {
        [0xff, 0xfe, ..] | [_, 0, ..] => text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        [0xfe, 0xff, ..] | [0, ..] => text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        _ => text.into_bytes(),
    }
}

/// Renames a finished copy over the file, so that a crash leaves the old one or the new one.
///
/// That would cut the file's other links, or change its owner. Then the file is written in place,
/// and the copy stays beside it until that has worked.
fn replace(path: &Path, bytes: &[u8]) -> std::io::Result<()> {
    let target = fs::canonicalize(path)?;
    let metadata = fs::metadata(&target)?;
    if metadata.permissions().readonly() {
        return Err(std::io::ErrorKind::PermissionDenied.into());
    }
    let mut copy = tempfile::NamedTempFile::new_in(target.parent().unwrap_or(&target))?;
    copy.write_all(bytes)?;
    let can_stand_in = takes_identity(copy.as_file(), &metadata);
    copy.as_file().set_permissions(metadata.permissions())?;
    copy.as_file().sync_all()?;
    if can_stand_in {
        return copy.persist(&target).map(drop).map_err(Into::into);
    }
    let mut file = fs::OpenOptions::new().write(true).open(&target)?;
    let written = file.write_all(bytes).and_then(|()| file.set_len(bytes.len() as u64));
    written.and_then(|()| file.sync_all()).or_else(|cause| {
        let (_, kept) = copy.keep()?;
        Err(std::io::Error::other(format!("{cause}; the whole text is in `{}`", kept.display())))
    })
}

/// Gives the copy the original's owner. Returns whether nothing else tells the two apart.
#[cfg(unix)]
fn takes_identity(copy: &fs::File, original: &fs::Metadata) -> bool {
    use std::os::unix::fs::{MetadataExt, fchown};
    original.nlink() == 1 && fchown(copy, Some(original.uid()), Some(original.gid())).is_ok()
}

#[cfg(not(unix))]
fn takes_identity(_: &fs::File, _: &fs::Metadata) -> bool {
    false
}
