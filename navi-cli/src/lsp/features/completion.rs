//! Completion. The text is analysed with a word at the cursor, so that it parses.

use std::rc::Rc;

use ahash::HashSet;
use lsp_types::{CompletionItem, CompletionItemKind as Kind, CompletionTextEdit};
use navi_core::internal::base::span::Span;
use navi_core::internal::syntax::token::Symbol;

use super::{documentation, with_edit};
use crate::lsp::analysis::{Analysis, Lexeme, Target};
use crate::lsp::file::{File, Place};
use crate::lsp::index::{Meaning, Sort};
use crate::lsp::workspace::Workspace;

const PLACEHOLDER: &str = "__cursor";
const KEYWORDS: [&str; 22] = [
    "and",
    "as",
    "assert",
    "def",
    "each",
    "else",
    "enum",
    "for",
    "group",
    "if",
    "in",
    "input",
    "intrinsic",
    "let",
    "match",
    "node",
    "not",
    "or",
    "output",
    "require",
    "struct",
    "via",
];

pub fn complete(
    workspace: &mut Workspace,
    file: &Rc<File>,
    at: usize,
) -> Option<Vec<CompletionItem>> {
    let before =
        file.text()[..at].trim_end_matches(|it: char| it.is_ascii_alphanumeric() || it == '_');
    let typed = Place { file: Rc::clone(file), range: before.len()..at };
    let (mut trial, edited) = with_edit(workspace, file, typed.range.clone(), PLACEHOLDER);
    let (analysis, start) = trial.analysis_at(&edited, typed.range.start)?;
    // In a comment, a string or Rust code there is no such token.
    let word = analysis.tokens.iter().find(|it| it.0.start == start && it.1 == Lexeme::Word)?.0;
    let (qualifier, previous) = qualifier(&analysis, start);
    let is_read = previous == Some(Lexeme::Symbol(Symbol::Dot));
    let targets = if is_read { readable_fields(&analysis, word) } else { names(&analysis, word) };

    let is_field = is_read || targets.first().is_none_or(|it| it.declaration().sort == Sort::Field);
    let mut seen = HashSet::default();
    let offered = targets.into_iter().filter_map(|target| {
        let declaration = target.declaration();
        let label =
            declaration.name.strip_prefix(&qualifier).filter(|it| !it.contains(PLACEHOLDER))?;
        seen.insert(label).then(|| CompletionItem {
            label: label.to_owned(),
            kind: Some(kind_of(declaration.sort)),
            detail: target.head().lines().next().map(str::to_owned),
            documentation: documentation(&declaration.docs),
            ..CompletionItem::default()
        })
    });
    let keyword = |it: &&str| CompletionItem {
        label: (*it).to_owned(),
        kind: Some(Kind::KEYWORD),
        ..CompletionItem::default()
    };
    let keywords = KEYWORDS.iter().filter(|_| !is_field && qualifier.is_empty()).map(keyword);
    let placed = |(rank, item): (usize, CompletionItem)| CompletionItem {
        sort_text: Some(format!("{rank:06}")),
        text_edit: Some(CompletionTextEdit::Edit(typed.replaced_by(&item.label))),
        ..item
    };
    Some(offered.chain(keywords).enumerate().map(placed).collect())
}

/// The `a::b::` in front of an offset, and the token before that.
pub fn qualifier(analysis: &Analysis, offset: u32) -> (String, Option<Lexeme>) {
    let (mut qualifier, mut tokens) = (String::new(), analysis.tokens_before(offset));
    while let [rest @ .., (name, _), (_, Lexeme::Symbol(Symbol::PathSeparator))] = tokens {
        (qualifier, tokens) = (format!("{}::{qualifier}", analysis.text(*name)), rest);
    }
    (qualifier, tokens.last().map(|token| token.1))
}

/// The fields that every struct in the receiver has. If it was not evaluated, all fields.
fn readable_fields(analysis: &Analysis, word: Span) -> Vec<Target<'_>> {
    let Some(of) = analysis.hover_values.at(word.front()).filter(|it| !it.set.is_never()) else {
        return analysis.declarations().filter(|it| it.declaration().sort == Sort::Field).collect();
    };
    let structs = analysis.structs_of(&of.set, word.start);
    let has = |of: &Target<'_>, name: &str| {
        of.children(Sort::Field).any(|it| *it.declaration().name == *name)
    };
    // A guard may yet rule out a struct without fields, such as `null`.
    let with_fields: Vec<_> =
        structs.into_iter().filter(|it| it.children(Sort::Field).next().is_some()).collect();
    let fields = with_fields.iter().take(1).flat_map(|it| it.children(Sort::Field));
    fields.filter(|field| with_fields.iter().all(|it| has(it, &field.declaration().name))).collect()
}

/// Where a struct is being built, its fields that are not given yet. Elsewhere, the names in sight.
fn names(analysis: &Analysis, word: Span) -> Vec<Target<'_>> {
    let index = &analysis.index;
    let is_field = index
        .mentions_at(word.start)
        .any(|it| it.span == word && matches!(it.meaning, Meaning::Given(_)));
    let instance =
        index.instances.iter().rfind(|it| is_field && (it.0.start..it.0.end).contains(&word.start));
    if let Some((span, of)) = instance {
        let given = index.mentions.iter().filter(|it| {
            (span.start..span.end).contains(&it.span.start)
                && matches!(it.meaning, Meaning::Given(_))
        });
        let given: Vec<_> = given.flat_map(|it| analysis.targets(it)).map(Target::place).collect();
        return analysis
            .named(of)
            .into_iter()
            .flat_map(|it| it.children(Sort::Field))
            .filter(|it| !given.contains(&it.place()))
            .collect();
    }
    let is_usable =
        |it: &Target<'_>| it.declaration().scope.is_none() && it.declaration().sort != Sort::Node;
    analysis
        .locals_at(word.start)
        .into_iter()
        .chain(analysis.declarations().filter(is_usable))
        .collect()
}

fn kind_of(sort: Sort) -> Kind {
    match sort {
        Sort::Struct => Kind::STRUCT,
        Sort::Enum => Kind::ENUM,
        Sort::Variant => Kind::ENUM_MEMBER,
        Sort::Field => Kind::FIELD,
        Sort::Function => Kind::FUNCTION,
        _ => Kind::VARIABLE,
    }
}
