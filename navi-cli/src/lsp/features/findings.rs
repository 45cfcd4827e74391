//! Diagnostics, and their help as quick fixes.

use std::{ops::Range, rc::Rc};

use lsp_types::{CodeAction, CodeActionKind, CodeActionOrCommand, Diagnostic, NumberOrString};
use navi_core::internal::base::span::Span;

use super::{with_edit, workspace_edit};
use crate::lsp::{
    analysis::{Analysis, Finding},
    file::{File, Place},
    index::Sort,
    workspace::Workspace,
};

/// Each fix is tried out, which costs a check.
const MOST_FIXED: usize = 4;

pub fn diagnostics(workspace: &mut Workspace, file: &Rc<File>) -> Vec<Diagnostic> {
    let analyses = workspace.analyses(file);
    let hosts = if file.is_rust() { analyses.len() } else { 1 };
    let of = |it: &Rc<Analysis>| {
        it.findings.iter().filter_map(|finding| diagnostic(it, finding, file)).collect::<Vec<_>>()
    };
    analyses.iter().take(hosts).flat_map(of).collect()
}

/// A finding in an included file also shows on the `include`.
fn diagnostic(analysis: &Analysis, finding: &Finding, file: &File) -> Option<Diagnostic> {
    let (error, place) = (&finding.error, analysis.place(finding.span));
    let mut message = error.message().to_owned();
    error
        .help()
        .into_iter()
        .flat_map(str::lines)
        .for_each(|help| message += &format!("\nhelp: {help}"));
    let shown = analysis.place_in(file, finding.span).or_else(|| {
        let (span, _) = analysis.links.iter().find(|link| link.1.file.path == place.file.path)?;
        message = format!(
            "{}, line {}: {message}",
            analysis.text(*span),
            place.lsp_range().start.line + 1
        );
        analysis.place_in(file, *span)
    })?;
    Some(Diagnostic {
        range: shown.lsp_range(),
        severity: Some(finding.severity),
        code: Some(NumberOrString::String(error.kind().to_string())),
        source: Some("navi".to_owned()),
        message,
        ..Diagnostic::default()
    })
}

pub fn quick_fixes(
    workspace: &mut Workspace,
    file: &Rc<File>,
    range: Range<usize>,
) -> Option<Vec<CodeActionOrCommand>> {
    let (analysis, _) = workspace
        .analysis_at(file, range.start)
        .or_else(|| workspace.analysis_at(file, range.end))?;
    let touches = |it: Place| it.range.start <= range.end && range.start <= it.range.end;
    let findings =
        analysis.findings.iter().filter(|it| analysis.place_in(file, it.span).is_some_and(touches));
    let (before, mut actions) = (diagnostics(workspace, file), Vec::new());
    for finding in findings.take(MOST_FIXED) {
        let has_it = |it: &Diagnostic| it.message.starts_with(finding.error.message());
        let count = |all: &[Diagnostic]| all.iter().filter(|it| has_it(it)).count();
        for (title, span, text) in proposals(&analysis, finding) {
            let Some(place) = analysis.place_in(file, span) else { continue };
            let (mut trial, edited) = with_edit(workspace, file, place.range.clone(), &text);
            let after = diagnostics(&mut trial, &edited);
            if after.len() <= before.len() && count(&after) < count(&before) {
                actions.push(CodeActionOrCommand::CodeAction(CodeAction {
                    title,
                    kind: Some(CodeActionKind::QUICKFIX),
                    diagnostics: diagnostic(&analysis, finding, file).map(|it| vec![it]),
                    edit: Some(workspace_edit([(file.uri.clone()?, place.replaced_by(text))])),
                    ..CodeAction::default()
                }));
            }
        }
    }
    Some(actions)
}

/// The edits that a finding's help spells out, each with a title.
fn proposals(analysis: &Analysis, finding: &Finding) -> Vec<(String, Span, String)> {
    let (span, at) = (finding.span, |start| Span { start, end: start });
    let mut proposals = Vec::new();
    for help in finding.error.help().into_iter().flat_map(str::lines) {
        let quoted = help.split('`').skip(1).step_by(2);
        if help.starts_with("did you mean") || help.starts_with("write `") {
            // A help with names of its own, as `number::mod(a, b)`, is a pattern and no replacement.
            let literal = quoted.filter(|text| !text.contains(' '));
            proposals.extend(
                literal.map(|text| (format!("Write `{text}`"), span, spaced(analysis, span, text))),
            );
        } else if help.starts_with("delete it") {
            proposals.push(("Delete it".to_owned(), span, String::new()));
        } else if help.ends_with("with `;`") {
            proposals.push(("Add `;`".to_owned(), at(span.end), ";".to_owned()));
        } else if help.contains("put `#[unchecked]`") {
            let name = quoted.clone().next().unwrap_or_default();
            let owner = analysis.index.declarations.iter().rfind(|it| {
                matches!(it.sort, Sort::Function | Sort::Node)
                    && *it.name == *name
                    && (it.whole.start..it.whole.end).contains(&span.start)
            });
            let title = format!("Check `{name}` only when it runs");
            proposals
                .extend(owner.map(|it| (title, at(it.whole.start), "#[unchecked] ".to_owned())));
        }
    }
    proposals
}

/// A word in place of a mark, as `not` for `!`, must not run into its neighbours.
fn spaced(analysis: &Analysis, span: Span, text: &str) -> String {
    let (place, is_letter) = (analysis.place(span), |it: char| it.is_alphanumeric() || it == '_');
    let gap = |touches: bool| if touches { " " } else { "" };
    let before =
        gap(text.starts_with(is_letter)
            && place.file.text()[..place.range.start].ends_with(is_letter));
    let after =
        gap(text.ends_with(is_letter)
            && place.file.text()[place.range.end..].starts_with(is_letter));
    format!("{before}{text}{after}")
}
