//! Definitions, references and renaming.

use std::rc::Rc;

use lsp_types::{Location, TextEdit, WorkspaceEdit};
use navi_core::internal::base::span::Span;
use navi_core::internal::syntax::lex::is_name;

use super::workspace_edit;
use crate::lsp::analysis::{Analysis, Target};
use crate::lsp::file::{File, Place};
use crate::lsp::index::{Meaning, Mention, Sort};
use crate::lsp::workspace::Workspace;

pub fn definition(workspace: &mut Workspace, file: &Rc<File>, at: usize) -> Option<Vec<Location>> {
    let (analysis, offset) = workspace.analysis_at(file, at)?;
    let links = analysis.links.iter().filter(|link| (link.0.start..=link.0.end).contains(&offset));
    let names = analysis.segments_at(offset).into_iter().map(|segment| segment.1.place());
    Some(
        links
            .map(|link| link.1.clone())
            .chain(names)
            .filter_map(|place| place.location())
            .collect(),
    )
}

/// Calls `visit` on each mention of a declaration, in every module that can see it.
fn each_mention(
    workspace: &mut Workspace,
    of: Target<'_>,
    visit: &mut dyn FnMut(&Analysis, &Mention, Span),
) {
    let (declared, declaration) = (of.place(), of.declaration());
    let is_local = declaration.scope.is_some() && declaration.sort != Sort::Field;
    let files = if is_local { vec![Rc::clone(&declared.file)] } else { workspace.files() };
    let mut seen = Vec::new();
    for file in files.iter().filter(|file| file.text().contains(declared.text())) {
        for analysis in workspace.analyses(file) {
            let mentions = analysis
                .index
                .mentions
                .iter()
                .filter(|it| analysis.text(it.span).contains(declared.text()));
            for mention in mentions {
                for (span, _) in
                    analysis.segments(mention).into_iter().filter(|it| it.1.place() == declared)
                {
                    let place = analysis.place_in(file, span).filter(|place| !seen.contains(place));
                    place
                        .inspect(|_| visit(&analysis, mention, span))
                        .into_iter()
                        .for_each(|it| seen.push(it));
                }
            }
        }
    }
}

pub fn references(
    workspace: &mut Workspace,
    file: &Rc<File>,
    at: usize,
    with_declaration: bool,
) -> Option<Vec<Location>> {
    let (analysis, offset) = workspace.analysis_at(file, at)?;
    let (target, mut found) = (analysis.segments_at(offset).first()?.1, Vec::new());
    each_mention(workspace, target, &mut |analysis, _, span| found.push(analysis.place(span)));
    Some(
        found
            .iter()
            .filter(|it| with_declaration || **it != target.place())
            .filter_map(Place::location)
            .collect(),
    )
}

/// Refuses where the new name could change what any name means.
pub fn rename(
    workspace: &mut Workspace,
    file: &Rc<File>,
    at: usize,
    new: &str,
) -> Result<WorkspaceEdit, String> {
    let nothing = || "there is no name here".to_owned();
    let (analysis, offset) = workspace.analysis_at(file, at).ok_or_else(nothing)?;
    let target = analysis.segments_at(offset).first().ok_or_else(nothing)?.1;
    let (old, sort) = (target.place(), target.declaration().sort);
    let may_be_path =
        matches!(sort, Sort::Let | Sort::Struct | Sort::Enum | Sort::Function | Sort::Node);
    if !(is_name(new) || (may_be_path && new.split("::").all(is_name))) {
        return Err(format!("`{new}` is not a Navi name"));
    }
    if old.file.uri.is_none() {
        return Err(format!("`{}` belongs to the standard library", old.text()));
    }
    if old.range.is_empty() {
        return Err(format!("`{}` belongs to the language", target.declaration().name));
    }
    let (mut edits, mut obstacle) = (Vec::new(), None);
    each_mention(workspace, target, &mut |analysis, mention, span| {
        let place = analysis.place(span);
        if new != old.text() && is_taken(analysis, target, new, span) {
            obstacle = Some(format!("`{new}` is taken already"));
        } else if analysis.targets(mention).len() > 1 {
            let line = place.lsp_range().start.line + 1;
            obstacle = Some(format!(
                "line {line} of `{}` may read this field of another struct",
                place.file.path.display()
            ));
        }
        edits.extend(
            place.file.uri.clone().map(|uri| (uri, replacement(analysis, mention, &place, new))),
        );
    });
    obstacle.map_or_else(|| Ok(workspace_edit(edits)), Err)
}

fn is_taken(analysis: &Analysis, target: Target<'_>, new: &str, mention: Span) -> bool {
    let declaration = target.declaration();
    if let (Sort::Field | Sort::Variant, Some(owner)) = (declaration.sort, target.parent()) {
        return owner.children(declaration.sort).any(|it| it.place().text() == new);
    }
    let is_named = |it: &Target<'_>| *it.declaration().name == *new;
    let would_hide = |scope: Span| {
        let mut inside = analysis
            .index
            .mentions
            .iter()
            .filter(|it| (scope.start..scope.end).contains(&it.span.start));
        inside.any(|it| analysis.text(it.span) == new && analysis.named(&it.meaning).is_some())
    };
    analysis.locals_at(mention.start).iter().any(is_named)
        || declaration.scope.map_or_else(|| analysis.global(new).is_some(), would_hide)
        || (declaration.sort == Sort::Parameter
            && target
                .parent()
                .is_some_and(|it| it.children(Sort::Parameter).any(|it| is_named(&it))))
}

/// `S { x }` is written out, since only one of its two names changes.
fn replacement(analysis: &Analysis, mention: &Mention, place: &Place, new: &str) -> TextEdit {
    let is_short =
        analysis.index.mentions_at(mention.span.start).filter(|it| it.span == mention.span).count()
            > 1;
    place.replaced_by(match mention.meaning {
        _ if !is_short => new.to_owned(),
        Meaning::Given(_) => format!("{new}: {}", place.text()),
        _ => format!("{}: {new}", place.text()),
    })
}
