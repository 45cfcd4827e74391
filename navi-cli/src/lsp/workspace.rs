//! The texts, open or on disk, and how their modules reach one another.

use std::{
    fs,
    path::{Path, PathBuf},
    rc::Rc,
    time::SystemTime,
};

use ahash::HashMap;
use navi_core::{Error, Source};

use super::{
    analysis::Analysis,
    file::{Encoding, File},
    unit::{Unit, units},
    uri::{real, uri_of},
};
use crate::{
    blocks::blocks,
    sources::{is_rust, is_source, walk},
};

/// A search of the folders looks at no more entries than this.
const MOST_ENTRIES: usize = 100_000;
const MOST_IMPORT_DEPTH: usize = 64;

#[derive(Clone)]
pub struct Workspace {
    pub encoding: Encoding,
    pub open: HashMap<PathBuf, Rc<File>>,
    roots: Vec<PathBuf>,
    on_disk: HashMap<PathBuf, (Option<SystemTime>, Rc<File>)>,
    /// The `.navi` files under the roots, and the Rust files that have a block.
    found: Option<Vec<PathBuf>>,
    analyses: Vec<Rc<Analysis>>,
    /// Freeing these takes time, so it waits until the client has its findings.
    pub outdated: Vec<Rc<Analysis>>,
    /// The units whose imports are being followed.
    pending: Vec<Unit>,
    pub standard: Rc<Analysis>,
}

impl Workspace {
    pub fn new(roots: Vec<PathBuf>, encoding: Encoding) -> Self {
        let (open, on_disk, analyses, outdated, pending) = Default::default();
        let standard = Rc::new(Analysis::standard(encoding));
        Self { encoding, open, roots, on_disk, found: None, analyses, outdated, pending, standard }
    }

    pub fn set(&mut self, file: File) -> Rc<File> {
        let packages = file
            .path
            .ancestors()
            .skip(1)
            .filter(|it| it.is_absolute() && it.join("Cargo.toml").is_file());
        if !self.open.contains_key(&file.path)
            && !self.roots.iter().any(|it| file.path.starts_with(it))
        {
            self.roots.extend(packages.last().map(Path::to_owned));
            self.found = None;
        }
        self.outdated.extend(self.analyses.extract_if(.., |it| it.depends_on(&file.path)));
        let file = Rc::new(file);
        self.open.insert(file.path.clone(), Rc::clone(&file));
        file
    }

    /// Drops all that was read from disk.
    pub fn refresh(&mut self) {
        (self.found, self.analyses) = (None, Vec::new());
        self.on_disk.clear();
    }

    /// Refreshes if a file that an analysis rests on has been written.
    pub fn notice_writes(&mut self) {
        let is_used = |path: &Path| {
            !self.open.contains_key(path) && self.analyses.iter().any(|it| it.reads(path))
        };
        if self.on_disk.iter().any(|(path, read)| is_used(path) && modified(path) != read.0) {
            self.refresh();
        }
    }

    pub fn file(&mut self, path: &Path) -> Result<Rc<File>, Error> {
        if let Some(file) = self.open.get(path).or_else(|| self.on_disk.get(path).map(|it| &it.1)) {
            return Ok(Rc::clone(file));
        }
        let time = modified(path);
        let file = Rc::new(File::new(
            uri_of(path),
            path.to_owned(),
            Source::read(path)?.text(),
            self.encoding,
        ));
        self.on_disk.insert(path.to_owned(), (time, Rc::clone(&file)));
        Ok(file)
    }

    /// Every file with Navi in it.
    pub fn files(&mut self) -> Vec<Rc<File>> {
        let mut paths = self
            .found
            .get_or_insert_with(|| self.roots.iter().flat_map(|it| search(it)).collect())
            .clone();
        paths.extend(self.open.keys().cloned());
        paths.sort();
        paths.dedup();
        paths.iter().filter_map(|path| self.file(path).ok()).collect()
    }

    /// The analyses that cover a file. A `.navi` file belongs to the modules that include it, if any do.
    pub fn analyses(&mut self, file: &Rc<File>) -> Vec<Rc<Analysis>> {
        let mut analyses = Vec::new();
        if let Some(name) =
            file.path.file_name().and_then(|it| it.to_str()).filter(|_| !file.is_rust())
        {
            let hosts =
                self.files().into_iter().filter(|it| it.is_rust() && it.text().contains(name));
            let hosts: Vec<_> = hosts
                .flat_map(|it| units(&it))
                .filter(|it| it.body.text().contains(name))
                .collect();
            analyses.extend(
                hosts
                    .iter()
                    .filter_map(|it| self.analysis(it))
                    .filter(|it| it.offset_of(file).is_some()),
            );
        }
        if analyses.is_empty() {
            analyses.extend(units(file).iter().filter_map(|unit| self.analysis(unit)));
        }
        analyses
    }

    /// The analysis that covers a position, and the position as its spans count.
    pub fn analysis_at(&mut self, file: &Rc<File>, at: usize) -> Option<(Rc<Analysis>, u32)> {
        let covers = |it: &Rc<Analysis>| it.covers(file, at).map(|offset| (Rc::clone(it), offset));
        let known = self.analyses.iter().filter(|_| file.is_rust()).find_map(covers);
        known.or_else(|| self.analyses(file).iter().find_map(covers))
    }

    /// `None` on a cycle of imports.
    pub fn analysis(&mut self, unit: &Unit) -> Option<Rc<Analysis>> {
        if let Some(known) = self.analyses.iter().find(|it| it.unit == *unit) {
            return Some(Rc::clone(known));
        }
        if self.pending.contains(unit) || self.pending.len() > MOST_IMPORT_DEPTH {
            return None;
        }
        self.pending.push(unit.clone());
        let analysis = Rc::new(Analysis::new(unit, self));
        self.pending.pop();
        self.analyses.push(Rc::clone(&analysis));
        Some(analysis)
    }

    /// The module that a `use` means. Rust's own names are not resolved: of the modules with the last
    /// segment's name, it is the one whose file has most of the other segments in its path, or else the nearest.
    pub fn imported(&mut self, path: &str, from: &Unit) -> Option<Unit> {
        let mut segments: Vec<_> = path.split("::").map(str::trim).collect();
        let name = segments.pop()?;
        segments.retain(|it| !["", "crate", "self", "super"].contains(it));
        let named = |file: &Rc<File>| {
            units(file)
                .into_iter()
                .filter(|it| it != from && it.name.as_ref().is_some_and(|it| it.text() == name))
        };
        let beside = named(&from.body.file)
            .min_by_key(|it| it.body.range.start.abs_diff(from.body.range.start));
        if segments.is_empty() && beside.is_some() {
            return beside;
        }
        let rank = |unit: &Unit| {
            let path = unit.body.file.path.with_extension("");
            let has = |segment: &&&str| {
                path.iter().any(|it| it.to_string_lossy().replace('-', "_") == **segment)
            };
            let shared = path
                .iter()
                .zip(from.body.file.path.with_extension("").iter())
                .take_while(|it| it.0 == it.1)
                .count();
            (segments.iter().filter(has).count(), shared)
        };
        self.files().iter().filter(|it| it.text().contains(name)).flat_map(named).max_by_key(rank)
    }
}

fn modified(path: &Path) -> Option<SystemTime> {
    fs::metadata(path).and_then(|it| it.modified()).ok()
}

fn search(root: &Path) -> Vec<PathBuf> {
    let has_block = |path: &Path| Source::read(path).is_ok_and(|it| !blocks(it.text()).is_empty());
    let paths = walk(root).build().take(MOST_ENTRIES).flatten().map(ignore::DirEntry::into_path);
    paths
        .filter(|it| is_source(it) && (!is_rust(it) || has_block(it)))
        .map(|it| real(&it))
        .collect()
}
