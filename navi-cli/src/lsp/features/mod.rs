//! The answers to a client's requests.

pub mod completion;
pub mod findings;
pub mod highlight;
pub mod navigation;
pub mod signature;
pub mod symbols;
pub mod values;

use std::rc::Rc;

use lsp_types::{Documentation, MarkupContent, MarkupKind, TextEdit, Uri, WorkspaceEdit};

use super::{file::File, workspace::Workspace};

fn markdown(value: String) -> MarkupContent {
    MarkupContent { kind: MarkupKind::Markdown, value }
}

fn documentation(docs: &str) -> Option<Documentation> {
    (!docs.is_empty()).then(|| Documentation::MarkupContent(markdown(docs.to_owned())))
}

/// The workspace as it would be after an edit.
fn with_edit(
    workspace: &Workspace,
    file: &File,
    range: std::ops::Range<usize>,
    text: &str,
) -> (Workspace, Rc<File>) {
    let mut trial = workspace.clone();
    let file = trial.set(file.edited(range, text));
    (trial, file)
}

fn workspace_edit(edits: impl IntoIterator<Item = (Uri, TextEdit)>) -> WorkspaceEdit {
    let mut whole = WorkspaceEdit::default();
    for (uri, edit) in edits {
        whole.changes.get_or_insert_default().entry(uri).or_default().push(edit);
    }
    whole
}
