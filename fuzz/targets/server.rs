//! The language server answers about any text, at the place of its first `@`.
#![no_main]

use cargo_navi::lsp::Server;
use lsp_server::{Notification, Request};
use serde_json::json;

const FEATURES: [&str; 10] = [
    "codeAction",
    "completion",
    "definition",
    "documentSymbol",
    "hover",
    "inlayHint",
    "references",
    "rename",
    "semanticTokens/full",
    "signatureHelp",
];

libfuzzer_sys::fuzz_target!(|text: &str| {
    let is_rust = text.len().is_multiple_of(2);
    let text =
        if is_rust { format!("navi! {{ mod fuzzed {{ {text} }} }}") } else { text.to_owned() };
    // The fuzzer is to read no files.
    let text = text.replace("include", "");
    let lines: Vec<_> = text[..text.find('@').unwrap_or(text.len())].split('\n').collect();
    let position = json!({ "line": lines.len() - 1, "character": lines[lines.len() - 1].len() });
    let uri = if is_rust { "untitled:a.rs" } else { "untitled:a.navi" };
    let parameters = json!({
        "textDocument": { "uri": uri, "languageId": "", "version": 1, "text": text.replacen('@', "", 1) },
        "position": position,
        "range": { "start": { "line": 0, "character": 0 }, "end": position },
        "newName": "renamed",
    });
    let (mut server, _) = Server::new(&json!({}));
    server.notice(Notification::new("textDocument/didOpen".to_owned(), &parameters));
    assert_eq!(server.publications().len(), 1);
    for feature in FEATURES {
        server.answer(Request::new(1.into(), format!("textDocument/{feature}"), &parameters));
    }
});
