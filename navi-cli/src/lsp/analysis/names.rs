//! From a mention to its declaration, and to its value.

use navi_core::{
    Part, Type,
    internal::{
        base::span::Span,
        types::brief,
        unknown::{NamedValues, Names, Value},
    },
};

use super::Analysis;
use crate::lsp::{
    file::Place,
    index::{Declaration, Meaning, Mention, Sort},
};

/// A declaration, with the module that has it.
#[derive(Clone, Copy)]
pub struct Target<'a>(pub &'a Analysis, pub usize);

impl<'a> Target<'a> {
    pub fn declaration(self) -> &'a Declaration {
        &self.0.index.declarations[self.1]
    }

    pub fn place(self) -> Place {
        self.0.place(self.declaration().span)
    }

    pub fn parent(self) -> Option<Self> {
        self.declaration().parent.map(|parent| Self(self.0, parent))
    }

    pub fn children(self, sort: Sort) -> impl Iterator<Item = Self> {
        self.0
            .index
            .children(self.1)
            .map(move |it| Self(self.0, it))
            .filter(move |it| it.declaration().sort == sort)
    }

    fn field(self, name: &str) -> Option<Self> {
        self.children(Sort::Field).find(|it| *it.declaration().name == *name)
    }

    /// The definition as it is written, without its body.
    pub fn head(self) -> String {
        let head = self.0.place(self.declaration().head);
        let line =
            head.file.text()[..head.range.start].rsplit(['\n', '\r']).next().unwrap_or_default();
        let margin = &line[..line.len() - line.trim_start().len()];
        let lines = head.text().trim_end_matches([' ', '\t', '\n', '\r', '=', ';', '(']).lines();
        lines.map(|it| it.strip_prefix(margin).unwrap_or(it)).collect::<Vec<_>>().join("\n")
    }

    pub fn value(self) -> Option<&'a Value> {
        self.0.hover_values.at(self.declaration().span)
    }
}

impl Analysis {
    fn modules(&self) -> impl Iterator<Item = &Self> {
        [self].into_iter().chain(self.outer.iter().map(|it| &**it))
    }

    /// Every declaration here and in the modules in sight, nearest first.
    pub fn declarations(&self) -> impl Iterator<Item = Target<'_>> {
        self.modules().flat_map(|module| {
            (0..module.index.declarations.len()).map(move |it| Target(module, it))
        })
    }

    pub fn global(&self, name: &str) -> Option<Target<'_>> {
        self.modules().find_map(|module| Some(Target(module, *module.index.globals.get(name)?)))
    }

    /// The local declarations that can be used at an offset, innermost first.
    pub fn locals_at(&self, offset: u32) -> Vec<Target<'_>> {
        let all = (0..self.index.declarations.len()).map(|it| Target(self, it));
        let mut locals: Vec<_> = all
            .filter(|it| {
                it.declaration().scope.is_some_and(|it| it.start <= offset && offset <= it.end)
            })
            .collect();
        locals.sort_by_key(|it| {
            (
                it.declaration().scope.map(|it| it.end - it.start),
                it.declaration().sort == Sort::Output,
            )
        });
        locals
    }

    pub fn named(&self, meaning: &Meaning) -> Option<Target<'_>> {
        match meaning {
            Meaning::Own(position) => Some(Target(self, *position)),
            Meaning::Outer(name) => self.global(name),
            _ => None,
        }
    }

    /// The declarations of the structs in a set.
    pub fn structs_of(&self, set: &Type, offset: u32) -> Vec<Target<'_>> {
        let names = set
            .parts()
            .filter_map(|part| if let Part::Struct(it) = part { Some(it.name()) } else { None });
        let mut names: Vec<_> = names.collect();
        names.dedup();
        let is_struct =
            |it: &Target<'_>| matches!(it.declaration().sort, Sort::Struct | Sort::Variant);
        let local = |name: &str| {
            self.locals_at(offset)
                .into_iter()
                .filter(is_struct)
                .find(|it| *it.declaration().name == *name)
        };
        names
            .into_iter()
            .filter_map(|name| self.global(name).filter(is_struct).or_else(|| local(name)))
            .collect()
    }

    /// A field that is read has a declaration for each struct that it may be read from.
    pub fn targets(&self, mention: &Mention) -> Vec<Target<'_>> {
        let name = self.text(mention.span);
        match (
            &mention.meaning,
            self.hover_values.at(mention.span.front()).filter(|it| !it.set.is_never()),
        ) {
            (Meaning::Given(of), _) => {
                self.named(of).and_then(|it| it.field(name)).into_iter().collect()
            }
            (Meaning::Read, Some(of)) => self
                .structs_of(&of.set, mention.span.start)
                .into_iter()
                .filter_map(|it| it.field(name))
                .collect(),
            (Meaning::Read, None) => self
                .declarations()
                .filter(|it| {
                    it.declaration().sort == Sort::Field && *it.declaration().name == *name
                })
                .collect(),
            (meaning, _) => self.named(meaning).into_iter().collect(),
        }
    }

    /// Each name in a mention. `Filter::Smooth` names the enum and then the variant.
    pub fn segments(&self, mention: &Mention) -> Vec<(Span, Target<'_>)> {
        let (Span { start, end }, text) = (mention.span, self.text(mention.span));
        let mut segments = Vec::new();
        for target in self.targets(mention) {
            match (
                text.rsplit_once("::"),
                target.parent().filter(|_| target.declaration().sort == Sort::Variant),
            ) {
                (Some((front, back)), Some(family)) => segments.extend([
                    (Span { start, end: start + front.trim_end().len() as u32 }, family),
                    (Span { start: end - back.trim_start().len() as u32, end }, target),
                ]),
                _ => segments.push((mention.span, target)),
            }
        }
        segments
    }

    /// The name at an offset. Where it is both a field and a value, the value comes first.
    pub fn segments_at(&self, offset: u32) -> Vec<(Span, Target<'_>)> {
        let segments = self.index.mentions_at(offset).flat_map(|mention| self.segments(mention));
        let mut segments: Vec<_> =
            segments.filter(|it| it.0.start <= offset && offset <= it.0.end).collect();
        segments.sort_by_key(|it| it.1.declaration().sort == Sort::Field);
        segments
    }

    /// The names for formulas at an offset: the inputs and parameters, and then what else is local.
    pub fn names_at(&self, offset: u32) -> Names {
        let is_given = |it: &Target<'_>| {
            matches!(it.declaration().sort, Sort::Input | Sort::Parameter | Sort::Binding)
        };
        let given = self.locals_at(offset).into_iter().rev().filter(is_given);
        Names::new(NamedValues::new(
            given.filter_map(|it| Some((&*it.declaration().name, it.value()?))),
        ))
    }

    /// The set at a span, and its formula if that says more.
    pub fn shown(&self, span: Span) -> Option<(String, Option<String>)> {
        let value = self.hover_values.at(span)?;
        let formula = self.names_at(span.start).named_formula(value);
        let is_news = |formula: &String| formula.rsplit('.').next() != Some(self.text(span));
        Some((brief(&value.set), formula.filter(is_news)))
    }
}
