//! `include "file.navi";`

use std::{
    env,
    path::{Path, PathBuf},
};

use navi_core::{
    Error, ErrorKind, Limits, Source,
    base::source::Origin,
    syntax::{
        self, Arena, Fault,
        tree::{Item, ItemKind, Name},
    },
};
use proc_macro2::{Span, TokenStream};
use quote::quote;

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
pub fn read_files(items: &[Item<'_>], spans: &[Span]) -> Vec<Result<(PathBuf, Source), Error>> {
    let names = items
        .iter()
        .filter_map(|item| if let ItemKind::Include(name) = item.kind { Some(name) } else { None });
    let read = |&Name(name, span): &Name<'_>| {
        let path = folder_of(spans[span.start as usize]).join(name);
        let bytes = std::fs::read(&path).map_err(|cause| {
            let message = format!(
                "cannot read `{name}`: {cause}\nhelp: the path is relative to this Rust file"
            );
            Error::new(ErrorKind::Input, message)
        })?;
        Ok((std::path::absolute(&path).unwrap_or(path), Source::decode(name, &bytes)?))
    };
    names.map(read).collect()
}

/// The folder of the Rust file that a token is in. An IDE may not say, and then `src` is the best guess.
fn folder_of(span: Span) -> PathBuf {
    let file = proc_macro::is_available().then(|| span.unwrap().local_file()).flatten();
    let guess = || Path::new(&env::var_os("CARGO_MANIFEST_DIR").unwrap_or_default()).join("src");
    file.as_deref().and_then(Path::parent).map_or_else(guess, Path::to_owned)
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
