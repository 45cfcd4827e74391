//! The protocol: the handshake, the open documents, and which feature answers which request.

use std::{error::Error, rc::Rc};

use lsp_server::{Connection, ErrorCode, Message, Notification, Request, Response};
use lsp_types::{
    self as lsp, TextDocumentIdentifier, TextDocumentPositionParams, TextEdit,
    notification::{self, Notification as _},
};
use serde_json::{Value, from_value, json};

use super::{
    features::{completion, findings, highlight, navigation, signature, symbols, values},
    file::{Encoding, File, path_of},
    workspace::Workspace,
};
use crate::format;

type Refusal = (ErrorCode, String);

pub struct Server {
    workspace: Workspace,
    /// The diagnostics may have changed since they were published.
    is_stale: bool,
    closed: Vec<lsp::Uri>,
}

/// Serves one client on standard input and output, and returns whether it asked to shut down.
pub fn serve() -> Result<bool, Box<dyn Error>> {
    let (connection, _threads) = Connection::stdio();
    let (id, parameters) = connection.initialize_start()?;
    let (mut server, capabilities) = Server::new(&parameters);
    let info = json!({ "name": "navi", "version": env!("CARGO_PKG_VERSION") });
    connection
        .initialize_finish(id, json!({ "capabilities": capabilities, "serverInfo": info }))?;
    for message in &connection.receiver {
        match message {
            Message::Request(request) if connection.handle_shutdown(&request)? => return Ok(true),
            Message::Request(request) => connection.sender.send(server.answer(request).into())?,
            Message::Notification(it) if it.method == notification::Exit::METHOD => break,
            Message::Notification(notification) => server.notice(notification),
            Message::Response(_) => {}
        }
        // Keystrokes that come faster than a check share one.
        if connection.receiver.is_empty() {
            for publication in server.publications() {
                connection.sender.send(publication.into())?;
            }
            server.workspace.outdated.clear();
        }
    }
    Ok(false)
}

impl Server {
    /// A server for the parameters of `initialize`, and its capabilities.
    pub fn new(parameters: &Value) -> (Self, Value) {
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
                is_stale: false,
                closed: Vec::new(),
            },
            capabilities,
        )
    }

    /// The protocol has no way to refuse a notification, so a malformed one is logged.
    pub fn notice(&mut self, Notification { method, params }: Notification) {
        if let Err(error) = self.apply(&method, params) {
            eprintln!("navi: ignored a malformed `{method}`: {error}");
        }
    }

    fn apply(&mut self, method: &str, parameters: Value) -> serde_json::Result<()> {
        let (encoding, workspace) = (self.workspace.encoding, &mut self.workspace);
        let whole =
            |uri: &lsp::Uri, text: &str| File::new(Some(uri.clone()), path_of(uri), text, encoding);
        match method {
            "textDocument/didOpen" => {
                let document =
                    from_value::<lsp::DidOpenTextDocumentParams>(parameters)?.text_document;
                workspace.set(whole(&document.uri, &document.text));
            }
            "textDocument/didChange" => {
                let changed: lsp::DidChangeTextDocumentParams = from_value(parameters)?;
                let uri = changed.text_document.uri;
                for change in changed.content_changes {
                    let edited = match (change.range, workspace.open.get(&path_of(&uri))) {
                        (Some(range), Some(file)) => file.edited(file.offsets(range), &change.text),
                        (Some(_), None) => continue,
                        (None, _) => whole(&uri, &change.text),
                    };
                    workspace.set(edited);
                }
            }
            "textDocument/didClose" => {
                let uri =
                    from_value::<lsp::DidCloseTextDocumentParams>(parameters)?.text_document.uri;
                workspace.open.remove(&path_of(&uri));
                workspace.refresh();
                self.closed.push(uri);
            }
            "textDocument/didSave" | "workspace/didChangeWatchedFiles" => workspace.refresh(),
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
            let parameters = lsp::PublishDiagnosticsParams::new(uri, diagnostics, None);
            Notification::new(notification::PublishDiagnostics::METHOD.to_owned(), parameters)
        };
        all.into_iter().map(publication).collect()
    }

    pub fn answer(&mut self, Request { id, method, params }: Request) -> Response {
        match self.result(&method, &params) {
            Ok(result) => Response::new_ok(id, result),
            Err((code, message)) => Response::new_err(id, code as i32, message),
        }
    }

    fn result(&mut self, method: &str, parameters: &Value) -> Result<Value, Refusal> {
        let unknown = || (ErrorCode::MethodNotFound, format!("there is no method `{method}`"));
        let invalid = |error: serde_json::Error| (ErrorCode::InvalidParams, error.to_string());
        let feature = method.strip_prefix("textDocument/").ok_or_else(unknown)?;
        let document: TextDocumentIdentifier =
            from_value(parameters["textDocument"].clone()).map_err(invalid)?;
        let workspace = &mut self.workspace;
        // Edits must be made for the texts as they are now.
        if feature == "rename" {
            workspace.refresh()
        } else {
            workspace.notice_writes()
        }
        let file = &workspace
            .file(&path_of(&document.uri))
            .map_err(|it| (ErrorCode::RequestFailed, it.to_string()))?;
        let at = || {
            from_value(parameters.clone())
                .map(|it: TextDocumentPositionParams| file.offset(it.position))
                .map_err(invalid)
        };
        let range =
            || from_value(parameters["range"].clone()).map(|it| file.offsets(it)).map_err(invalid);
        Ok(match feature {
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
        })
    }
}

/// A text with a syntax error is left as it is.
fn formatted(file: &Rc<File>) -> Option<Vec<TextEdit>> {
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
