//! The protocol: the open documents, and which feature answers which request.

use std::{path::PathBuf, rc::Rc};

use ahash::HashMap;

use lsp_server::{ErrorCode, Notification, Request, Response};
use lsp_types::{
    self as lsp, TextDocumentIdentifier, TextDocumentPositionParams, TextEdit,
    notification::{self, Notification as _},
};
use serde_json::{Value, from_value, json};

use super::{
    client::Capabilities,
    features::{completion, findings, highlight, navigation, signature, symbols, values},
    file::{Encoding, File},
    uri::{Spellings, path_of},
    workspace::Workspace,
};
use crate::{format, sources::is_rust};

type Refusal = (ErrorCode, String);

pub struct Server {
    workspace: Workspace,
    client: Capabilities,
    spellings: Spellings,
    /// Where each open document is in the workspace. That stays the same, whatever happens on disk.
    documents: HashMap<String, PathBuf>,
    /// The diagnostics may have changed since they were published.
    is_stale: bool,
    closed: Vec<lsp::Uri>,
}

impl Server {
    /// A server for the parameters of `initialize`, and its capabilities.
    pub fn new(parameters: &Value) -> (Self, Value) {
        let (mut spellings, mut parameters) = (Spellings::default(), parameters.clone());
        spellings.read(&mut parameters);
        let offered = parameters["capabilities"]["general"]["positionEncodings"].as_array();
        let known = |name: &Value| match name.as_str()? {
            "utf-8" => Some(("utf-8", Encoding::Utf8)),
            "utf-16" => Some(("utf-16", Encoding::Utf16)),
            "utf-32" => Some(("utf-32", Encoding::Utf32)),
            _ => None,
        };
        let (name, encoding) =
            offered.into_iter().flatten().find_map(known).unwrap_or(("utf-16", Encoding::Utf16));
        let folders =
            parameters["workspaceFolders"].as_array().into_iter().flatten().map(|it| &it["uri"]);
        let mut roots: Vec<_> = folders
            .chain([&parameters["rootUri"]])
            .filter_map(|it| Some(path_of(&it.as_str()?.parse().ok()?)))
            .collect();
        roots.sort();
        roots.dedup();
        let capabilities = json!({
            "positionEncoding": name,
            "textDocumentSync": { "openClose": true, "change": lsp::TextDocumentSyncKind::INCREMENTAL, "save": true },
            "codeActionProvider": { "codeActionKinds": ["quickfix"] },
            "completionProvider": { "triggerCharacters": [".", ":"] },
            "definitionProvider": true,
            "documentFormattingProvider": true,
            "documentSymbolProvider": true,
            "hoverProvider": true,
            "inlayHintProvider": true,
            "referencesProvider": true,
            "renameProvider": true,
            "semanticTokensProvider": { "full": true, "legend": { "tokenTypes": highlight::CLASSES, "tokenModifiers": [] } },
            "signatureHelpProvider": { "triggerCharacters": ["(", ","] },
        });
        (
            Self {
                workspace: Workspace::new(roots, encoding),
                client: Capabilities(parameters["capabilities"].take()),
                spellings,
                documents: HashMap::default(),
                is_stale: false,
                closed: Vec::new(),
            },
            capabilities,
        )
    }

    /// The request that has the client watch the files, if it can.
    pub(super) fn registration(&self) -> Option<Request> {
        let watchers = ["**/*.rs", "**/*.navi"].map(|it| json!({ "globPattern": it }));
        let watching = json!({ "id": "files", "method": "workspace/didChangeWatchedFiles", "registerOptions": { "watchers": watchers } });
        let parameters = json!({ "registrations": [watching] });
        self.client.can_watch_files().then(|| {
            Request::new("watch".to_owned().into(), "client/registerCapability".into(), parameters)
        })
    }

    /// Frees what is outdated, once the client has its findings.
    pub(super) fn tidy(&mut self) {
        self.workspace.outdated.clear();
    }

    fn place_of(&self, uri: &lsp::Uri) -> PathBuf {
        self.documents.get(uri.as_str()).cloned().unwrap_or_else(|| path_of(uri))
    }

    /// One file can be open under two URIs, each with a text of its own. The second is put beside it.
    fn open(&mut self, document: lsp::TextDocumentItem) {
        let (mut path, uri) = (self.place_of(&document.uri), document.uri);
        let is_rust = match &*document.language_id {
            "rust" => true,
            "navi" => false,
            _ => is_rust(&path),
        };
        while self.workspace.open.get(&path).is_some_and(|it| it.uri.as_ref() != Some(&uri)) {
            path.as_mut_os_string().push(" (again)");
        }
        self.documents.insert(uri.as_str().to_owned(), path.clone());
        let file = File::new(Some(uri), path, &document.text, self.workspace.encoding);
        self.workspace.set(file.taken_for_rust(is_rust));
    }

    /// The protocol has no way to refuse a notification, so a malformed one is logged.
    pub fn notice(&mut self, Notification { method, mut params }: Notification) {
        self.spellings.read(&mut params);
        if let Err(error) = self.apply(&method, params) {
            eprintln!("navi: ignored a malformed `{method}`: {error}");
        }
    }

    fn apply(&mut self, method: &str, parameters: Value) -> serde_json::Result<()> {
        match method {
            "textDocument/didOpen" => {
                self.open(from_value::<lsp::DidOpenTextDocumentParams>(parameters)?.text_document)
            }
            "textDocument/didChange" => {
                let changed: lsp::DidChangeTextDocumentParams = from_value(parameters)?;
                let uri = changed.text_document.uri;
                for change in changed.content_changes {
                    let path = self.documents.get(uri.as_str());
                    match (change.range, path.and_then(|it| self.workspace.open.get(it))) {
                        (Some(range), Some(file)) => {
                            _ = self.workspace.set(file.edited(file.offsets(range), &change.text))
                        }
                        (None, Some(file)) => _ = self.workspace.set(file.with_text(&change.text)),
                        (Some(_), None) => {}
                        (None, None) => self.open(lsp::TextDocumentItem::new(
                            uri.clone(),
                            String::new(),
                            0,
                            change.text,
                        )),
                    }
                }
            }
            "textDocument/didClose" => {
                let uri =
                    from_value::<lsp::DidCloseTextDocumentParams>(parameters)?.text_document.uri;
                self.documents.remove(uri.as_str()).map(|path| self.workspace.open.remove(&path));
                self.workspace.refresh();
                self.closed.push(uri);
            }
            "textDocument/didSave" | "workspace/didChangeWatchedFiles" => self.workspace.refresh(),
            _ => return Ok(()),
        }
        self.is_stale = true;
        Ok(())
    }

    /// The diagnostics of every open file, if any text has changed.
    pub fn publications(&mut self) -> Vec<Notification> {
        if !std::mem::take(&mut self.is_stale) {
            return Vec::new();
        }
        self.workspace.notice_writes();
        let mut all: Vec<_> = self.closed.drain(..).map(|uri| (uri, Vec::new())).collect();
        for file in self.workspace.open.values().cloned().collect::<Vec<_>>() {
            all.extend(
                file.uri
                    .clone()
                    .map(|uri| (uri, findings::diagnostics(&mut self.workspace, &file))),
            );
        }
        let publication = |(uri, diagnostics)| {
            let mut parameters = json!(lsp::PublishDiagnosticsParams::new(uri, diagnostics, None));
            self.spellings.write(&mut parameters);
            Notification::new(notification::PublishDiagnostics::METHOD.to_owned(), parameters)
        };
        all.into_iter().map(publication).collect()
    }

    pub fn answer(&mut self, Request { id, method, mut params }: Request) -> Response {
        self.spellings.read(&mut params);
        match self.result(&method, &params) {
            Ok(mut result) => {
                self.spellings.write(&mut result);
                Response::new_ok(id, result)
            }
            Err((code, message)) => Response::new_err(id, code as i32, message),
        }
    }

    fn result(&mut self, method: &str, parameters: &Value) -> Result<Value, Refusal> {
        let unknown = || (ErrorCode::MethodNotFound, format!("there is no method `{method}`"));
        let invalid = |error: serde_json::Error| (ErrorCode::InvalidParams, error.to_string());
        let feature = method.strip_prefix("textDocument/").ok_or_else(unknown)?;
        let document: TextDocumentIdentifier =
            from_value(parameters["textDocument"].clone()).map_err(invalid)?;
        let (path, workspace) = (self.place_of(&document.uri), &mut self.workspace);
        // Edits must be made for the texts as they are now.
        if feature == "rename" {
            workspace.refresh()
        } else {
            workspace.notice_writes()
        }
        let file =
            &workspace.file(&path).map_err(|it| (ErrorCode::RequestFailed, it.to_string()))?;
        let at = || {
            from_value(parameters.clone())
                .map(|it: TextDocumentPositionParams| file.offset(it.position))
                .map_err(invalid)
        };
        let range =
            || from_value(parameters["range"].clone()).map(|it| file.offsets(it)).map_err(invalid);
        let mut answer = match feature {
            "codeAction" if !self.client.wants_quick_fixes(parameters) => json!([]),
            "codeAction" => json!(findings::quick_fixes(workspace, file, range()?)),
            "completion" => json!(completion::complete(workspace, file, at()?)),
            "definition" => json!(navigation::definition(workspace, file, at()?)),
            "documentSymbol" => json!(symbols::outline(workspace, file)),
            "formatting" => json!(formatted(file)),
            "hover" => json!(values::hover(workspace, file, at()?)),
            "inlayHint" => json!(values::inlay_hints(workspace, file, range()?)),
            "references" => {
                let with_declaration = parameters["context"]["includeDeclaration"] == true;
                json!(navigation::references(workspace, file, at()?, with_declaration))
            }
            "rename" => {
                let name: String = from_value(parameters["newName"].clone()).map_err(invalid)?;
                json!(
                    navigation::rename(workspace, file, at()?, &name)
                        .map_err(|it| (ErrorCode::RequestFailed, it))?
                )
            }
            "semanticTokens/full" => json!(lsp::SemanticTokens {
                result_id: None,
                data: highlight::tokens(workspace, file)
            }),
            "signatureHelp" => json!(signature::help(workspace, file, at()?)),
            _ => return Err(unknown()),
        };
        self.client.adapt(feature, &parameters["textDocument"]["uri"], &mut answer);
        Ok(answer)
    }
}

/// A text with a syntax error is left as it is. So is one in which a character may have been replaced.
fn formatted(file: &Rc<File>) -> Option<Vec<TextEdit>> {
    if file.text().contains(char::REPLACEMENT_CHARACTER) {
        return None;
    }
    let text = if file.is_rust() {
        format::rust_file(&file.source)
    } else {
        format::navi_file(&file.source)
    }
    .ok()?;
    let is_changed = text != file.text();
    Some(
        is_changed
            .then(|| TextEdit::new(file.range(&(0..file.text().len())), text))
            .into_iter()
            .collect(),
    )
}
