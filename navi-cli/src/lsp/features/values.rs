//! Hovers and inlay hints, which show what the checker computed.

use std::ops::Range;
use std::rc::Rc;

use lsp_types::{Hover, HoverContents, InlayHint, InlayHintKind, InlayHintLabel};

use super::markdown;
use crate::lsp::analysis::Analysis;
use crate::lsp::file::File;
use crate::lsp::index::{Mention, Sort};
use crate::lsp::workspace::Workspace;

const LONGEST_HINT: usize = 60;
const LONGEST_HEAD: usize = 2000;

pub fn hover(workspace: &mut Workspace, file: &Rc<File>, at: usize) -> Option<Hover> {
    let (analysis, offset) = workspace.analysis_at(file, at)?;
    let (span, target) = *analysis.segments_at(offset).first()?;
    let (declaration, head) = (target.declaration(), target.head());
    let mut text = format!("```navi\n{}\n```", shortened(&head, LONGEST_HEAD));
    if let Some((set, formula)) = analysis.shown(span).or_else(|| target.0.shown(declaration.span))
    {
        text += &format!("\n\nSet: `` {set} ``");
        formula.inspect(|formula| {
            text += &format!("\n\nFormula: `` {} ``", shortened(formula, LONGEST_HEAD))
        });
    }
    if let Some(outputs) = target.0.hover_values.members.get(&declaration.span) {
        text += &format!("\n\n```navi\n{}\n```", shortened(&outputs.join("\n"), LONGEST_HEAD));
    }
    if !declaration.docs.is_empty() {
        text += &format!("\n\n{}", declaration.docs);
    }
    Some(Hover {
        contents: HoverContents::Markup(markdown(text)),
        range: Some(analysis.place(span).lsp_range()),
    })
}

pub fn inlay_hints(
    workspace: &mut Workspace,
    file: &Rc<File>,
    range: Range<usize>,
) -> Vec<InlayHint> {
    let mut hints = Vec::new();
    for analysis in
        workspace.analyses(file).iter().take(if file.is_rust() { usize::MAX } else { 1 })
    {
        for mention in &analysis.index.mentions {
            let place =
                analysis.place_in(file, mention.span).filter(|it| range.contains(&it.range.start));
            let Some((place, label)) = place.and_then(|it| Some((it, label(analysis, mention)?)))
            else {
                continue;
            };
            hints.push(InlayHint {
                position: file.position(place.range.end),
                label: InlayHintLabel::String(format!(": {}", shortened(&label, LONGEST_HINT))),
                kind: Some(InlayHintKind::TYPE),
                text_edits: None,
                tooltip: None,
                padding_left: None,
                padding_right: None,
                data: None,
            });
        }
    }
    hints
}

/// For a `let` or an output, what its text does not say already. For a narrowed name, its set there.
fn label(analysis: &Analysis, mention: &Mention) -> Option<String> {
    let target = analysis.named(&mention.meaning)?;
    let declaration = target.declaration();
    if declaration.span != mention.span || !std::ptr::eq(target.0, analysis) {
        let is_narrowed = analysis.hover_values.at(mention.span)?.set != target.value()?.set;
        return analysis.shown(mention.span).filter(|_| is_narrowed).map(|shown| shown.0);
    }
    let is_computed = matches!(declaration.sort, Sort::Let | Sort::Output)
        && declaration.head.end == mention.span.end;
    let (set, formula) = is_computed.then(|| analysis.shown(mention.span))??;
    let written = analysis.text(declaration.whole).split_once('=')?.1.trim_matches([' ', ';']);
    formula.into_iter().chain([set]).find(|label| label != written)
}

fn shortened(text: &str, most: usize) -> String {
    let kept = &text[..text.floor_char_boundary(most)];
    format!("{kept}{}", if kept.len() < text.len() { "…" } else { "" })
}
