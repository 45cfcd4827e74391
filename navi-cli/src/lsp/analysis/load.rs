//! Parses a module, follows its `use`s and `include`s, and checks it.

use std::{path::Path, rc::Rc, sync::Arc, thread};

use lsp_types::DiagnosticSeverity as Severity;
use navi_core::{
    Error, ErrorKind, Limits,
    internal::{
        base::{source::Origin, span::Span},
        check::{hover_values::HoverValues, is_undecided},
        error::raw_span,
        host::load::{Import, Loader},
        syntax::{
            Arena, Fault,
            token::TokenKind,
            tree::{Item, ItemKind, Name},
        },
    },
};
use navi_std::{PRELUDE, Scope, module_of};

use super::{Analysis, Finding, Lexeme};
use crate::lsp::{
    file::{Encoding, File, Place},
    index::Index,
    tokens::parse,
    unit::Unit,
    uri::real,
    workspace::Workspace,
};

/// An analysis in the making.
struct Loading<'w> {
    analysis: Analysis,
    workspace: &'w mut Workspace,
    origin: Origin,
    imports: Vec<Import>,
    is_mended: bool,
}

impl Analysis {
    fn empty(unit: &Unit) -> Self {
        Self {
            unit: unit.clone(),
            parts: Vec::new(),
            links: Vec::new(),
            outer: Vec::new(),
            files: [unit.body.file.path.clone()].into_iter().collect(),
            is_incomplete: false,
            module: Arc::clone(module_of(&Scope::standard())),
            findings: Vec::new(),
            tokens: Vec::new(),
            index: Index::default(),
            hover_values: HoverValues::default(),
        }
    }

    /// The standard library, which is only indexed.
    pub fn standard(encoding: Encoding) -> Self {
        let file = Rc::new(File::new(None, "".into(), PRELUDE, encoding));
        let body = Place { range: 0..file.text().len(), file };
        let index = Index::new(parse(&body, 1, &Arena::new()).items);
        Self { index, parts: vec![(1, body.clone())], ..Self::empty(&Unit { name: None, body }) }
    }

    pub fn new(unit: &Unit, workspace: &mut Workspace) -> Self {
        let (analysis, origin, imports) = (Self::empty(unit), Origin::default(), Vec::new());
        let mut loading = Loading { analysis, workspace, origin, imports, is_mended: false };
        let arena = Arena::new();
        let written = loading.parse(&unit.body, &arena);
        let (mut items, mut bodies) = (Vec::new(), Vec::new());
        for item in written {
            match item.kind {
                ItemKind::Use(path) if unit.name.is_some() => loading.import(path),
                ItemKind::Include(&name) if unit.name.is_some() => {
                    bodies.extend(loading.include(name))
                }
                _ => items.push(*item),
            }
        }
        bodies.iter().for_each(|body| items.extend(loading.parse(body, &arena)));
        loading.check(&items)
    }
}

impl Loading<'_> {
    fn report(&mut self, severity: Severity, error: Error) {
        let span = raw_span(&error).unwrap_or(Span::NONE);
        self.analysis.findings.push(Finding { severity, span, error });
    }

    fn fault(&mut self, severity: Severity, fault: Fault) {
        self.report(severity, fault.into_error(&self.origin));
    }

    fn parse<'a>(&mut self, body: &'a Place, arena: &'a Arena) -> &'a [Item<'a>] {
        let offset = self.origin.next_offset();
        self.analysis.parts.push((offset, body.clone()));
        if self.origin.add(body.file.source.clone(), &Limits::default()).is_none() {
            self.analysis.is_incomplete = true;
            self.report(Severity::ERROR, Error::new(ErrorKind::Limit, "the source is too large"));
            return &[];
        }
        let parsed = parse(body, offset, arena);
        self.is_mended |= parsed.is_mended;
        parsed.errors.into_iter().for_each(|it| self.fault(Severity::ERROR, it));
        parsed.warnings.into_iter().for_each(|it| self.fault(Severity::WARNING, it));
        let lexeme = |kind| match kind {
            TokenKind::Symbol(symbol) => Lexeme::Symbol(symbol),
            TokenKind::Word(_) => Lexeme::Word,
            TokenKind::Number(_) => Lexeme::Number,
            TokenKind::String(_) => Lexeme::String,
            TokenKind::Invalid | TokenKind::End => Lexeme::Invalid,
        };
        self.analysis.tokens.extend(parsed.tokens.iter().map(|it| (it.span, lexeme(it.kind))));
        parsed.items
    }

    fn import(&mut self, span: Span) {
        let own = &mut self.analysis;
        let (unit, label) =
            (self.workspace.imported(own.text(span), &own.unit), format!("`{}`", own.text(span)));
        let Some(import) = unit.and_then(|unit| self.workspace.analysis(&unit)) else {
            own.is_incomplete = true;
            let message =
                format!("{label} was not found in this workspace, so only syntax is checked here");
            return self.fault(
                Severity::INFORMATION,
                Fault { kind: ErrorKind::UnknownName, ..Fault::new(span, message) },
            );
        };
        own.is_incomplete |= import.is_incomplete;
        own.files.extend(import.files.iter().cloned());
        own.links.extend(import.unit.name.clone().map(|name| (span, name)));
        for outer in [&import].into_iter().chain(&import.outer).filter(|it| it.unit.name.is_some())
        {
            if !own.outer.iter().any(|known| Rc::ptr_eq(known, outer)) {
                own.outer.push(Rc::clone(outer));
            }
        }
        self.imports.push(Import { module: Arc::clone(&import.module), label, span });
    }

    fn include(&mut self, Name(name, span): Name<'_>) -> Option<Place> {
        let path =
            real(&self.analysis.unit.body.file.path.parent().unwrap_or(Path::new("")).join(name));
        self.analysis.files.insert(path.clone());
        let exists = self.workspace.open.contains_key(&path) || path.is_file();
        match exists.then(|| self.workspace.file(&path)) {
            Some(Ok(file)) => {
                self.analysis.links.push((span, Place { file: Rc::clone(&file), range: 0..0 }));
                return Some(Place { range: 0..file.text().len(), file });
            }
            Some(Err(error)) => self.fault(Severity::ERROR, Fault::new(span, error.message())),
            None => self.fault(
                Severity::ERROR,
                Fault::new(span, format!("there is no file `{name}`"))
                    .help("the path is relative to this Rust file"),
            ),
        }
        self.analysis.is_incomplete = true;
        None
    }

    fn check(mut self, items: &[Item<'_>]) -> Analysis {
        for item in
            items.iter().filter(|it| matches!(it.kind, ItemKind::Use(_) | ItemKind::Include(_)))
        {
            self.fault(
                Severity::ERROR,
                Fault::new(item.name.1, format!("`{}` only works in `navi!`", item.name.0)),
            );
        }
        let (origin, imports) = (self.origin.clone(), std::mem::take(&mut self.imports));
        let loader = Loader {
            origin,
            imports,
            is_for_hover: true,
            ..Loader::child_of(&self.analysis.module, Limits::default())
        };
        let ((compiled, checked), index) = thread::scope(|scope| {
            let indexing = thread::Builder::new().spawn_scoped(scope, || Index::new(items));
            let checked = loader.check(&|loader| loader.load(items));
            (
                checked,
                indexing.ok().and_then(|it| it.join().ok()).unwrap_or_else(|| Index::new(items)),
            )
        });
        if !self.analysis.is_incomplete && !self.is_mended {
            // In a block, an assertion that needs the host becomes a test.
            let is_block = self.analysis.unit.name.is_some();
            let is_test = |it: &&Error| is_block && is_undecided(it);
            checked.report.errors().iter().for_each(|it| self.report(Severity::ERROR, it.clone()));
            checked
                .report
                .warnings()
                .iter()
                .filter(|it| !is_test(it))
                .for_each(|it| self.report(Severity::WARNING, it.clone()));
        }
        self.analysis.outer.push(Rc::clone(&self.workspace.standard));
        Analysis {
            module: compiled.module,
            index,
            hover_values: checked.hover_values,
            ..self.analysis
        }
    }
}
