//! `include "file.navi";`

use std::{
    collections::VecDeque,
    env, fs,
    path::{Path, PathBuf},
};

use navi_core::{
    Error, ErrorKind, Limits, Source,
    internal::{
        base::source::Origin,
        syntax::{
            self, Arena, Fault,
            tree::{Item, ItemKind, Name},
        },
    },
};
use proc_macro2::{Span, TokenStream};
use quote::quote;

const MOST_FOLDERS: usize = 10_000;

/// A module's items, with those of its files in place of each `include`.
#[derive(Default)]
pub struct Included<'a> {
    pub items: Vec<Item<'a>>,
    pub errors: Vec<Error>,
    pub warnings: Vec<Fault>,
    /// For each file, its first offset and the span of its name.
    pub offsets: Vec<(u32, Span)>,
    /// Makes rustc watch the files.
    pub dependencies: TokenStream,
    /// A file is missing, so its names are too.
    pub is_incomplete: bool,
}

/// The tree borrows from the sources, which are kept here.
pub fn read_files(
    items: &[Item<'_>],
    spans: &[Span],
    module: &str,
) -> Vec<Result<(PathBuf, Source), Error>> {
    let names = items
        .iter()
        .filter_map(|item| if let ItemKind::Include(name) = item.kind { Some(name) } else { None });
    let read = |&Name(name, span): &Name<'_>| {
        let path = folder_of(spans[span.start as usize], name, module).join(name);
        let bytes = fs::read(&path).map_err(|cause| {
            let message = format!(
                "cannot read `{name}`: {cause}\nhelp: the path is relative to this Rust file"
            );
            Error::new(ErrorKind::Input, message)
        })?;
        Ok((std::path::absolute(&path).unwrap_or(path), Source::decode(name, &bytes)?))
    };
    names.map(read).collect()
}

/// The folder of the Rust file that a token is in. An IDE may not say. Then it is searched for: a file
/// in the package that names this module and this file, and has that beside it.
fn folder_of(span: Span, name: &str, module: &str) -> PathBuf {
    let file = proc_macro::is_available().then(|| span.unwrap().local_file()).flatten();
    if let Some(folder) = file.as_deref().and_then(Path::parent) {
        return folder.to_owned();
    }
    let package = PathBuf::from(env::var_os("CARGO_MANIFEST_DIR").unwrap_or_default());
    let is_caller = |path: &PathBuf| {
        let has_both = |text: String| {
            text.contains(&format!("{name}\"")) && text.contains(&format!("mod {module}"))
        };
        path.extension().is_some_and(|it| it == "rs")
            && fs::read_to_string(path).is_ok_and(has_both)
    };
    let is_searched = |entry: &fs::DirEntry| {
        let name = entry.file_name();
        entry.file_type().is_ok_and(|it| it.is_dir())
            && name != "target"
            && !name.to_string_lossy().starts_with('.')
    };
    let mut folders = VecDeque::from([package.clone()]);
    for _ in 0..MOST_FOLDERS {
        let Some(folder) = folders.pop_front() else { break };
        let entries: Vec<_> = fs::read_dir(&folder).into_iter().flatten().flatten().collect();
        if folder.join(name).is_file() && entries.iter().any(|it| is_caller(&it.path())) {
            return folder;
        }
        folders.extend(entries.iter().filter(|it| is_searched(it)).map(fs::DirEntry::path));
    }
    package.join("src")
}

pub fn splice<'a>(
    items: &[Item<'a>],
    files: &'a [Result<(PathBuf, Source), Error>],
    spans: &[Span],
    origin: &mut Origin,
    arena: &'a Arena,
) -> Included<'a> {
    let (mut included, mut files) = (Included::default(), files.iter());
    for item in items {
        let ItemKind::Include(&Name(_, span)) = item.kind else {
            included.items.push(*item);
            continue;
        };
        let Some(file) = files.next() else { continue };
        included.offsets.push((origin.next_offset(), spans[span.start as usize]));
        let parsed = file.as_ref().map_err(Error::clone).and_then(|(path, source)| {
            let path = path.to_string_lossy();
            included.dependencies.extend(quote!(
                const _: &[u8] = ::core::include_bytes!(#path);
            ));
            syntax::parse_source(source, origin, &Limits::default(), arena, |parser| {
                included.warnings.extend(parser.take_warnings());
                parser.module()
            })
        });
        match parsed {
            Ok((parsed, errors)) => {
                included.errors.extend(errors);
                for item in parsed {
                    if let ItemKind::Use(_) | ItemKind::Include(_) = item.kind {
                        let fault = Fault::new(
                            item.name.1,
                            format!("an included file cannot have `{}`", item.name.0),
                        );
                        included
                            .errors
                            .push(fault.help("move it into the `navi!` block").into_error(origin));
                    } else {
                        included.items.push(*item);
                    }
                }
            }
            Err(error) => {
                let fault = Fault {
                    help: error.help().map(str::to_owned),
                    ..Fault::new(span, error.message())
                };
                included.errors.push(fault.into_error(origin));
                included.is_incomplete = true;
            }
        }
    }
    included
}
