//! A client of the language server, in a folder of its own.

#![allow(dead_code, reason = "each test file uses some of this")]

use std::{
    fs,
    io::BufReader,
    process::{Child, ChildStdout, Command, Stdio},
};

use lsp_server::{Message, Notification, Request};
use serde_json::{Value, json};
use tempfile::TempDir;

pub struct Client {
    pub server: Child,
    output: BufReader<ChildStdout>,
    pub folder: TempDir,
    pub capabilities: Value,
}

/// The capabilities of today's text editors.
pub fn modern() -> Value {
    let (markdown, kinds) = (["markdown"], json!({ "valueSet": Vec::from_iter(1..=26) }));
    json!({ "textDocument": {
        "codeAction": { "codeActionLiteralSupport": { "codeActionKind": { "valueSet": ["quickfix"] } } },
        "completion": { "completionItem": { "documentationFormat": markdown }, "completionItemKind": kinds },
        "documentSymbol": { "hierarchicalDocumentSymbolSupport": true, "symbolKind": kinds },
        "hover": { "contentFormat": markdown },
        "signatureHelp": { "signatureInformation": { "documentationFormat": markdown } },
    } })
}

impl Client {
    pub fn new(files: &[(&str, &str)], capabilities: Value) -> Self {
        let folder = tempfile::Builder::new().prefix("navi é ").tempdir().unwrap();
        let mut command = Command::new(env!("CARGO_BIN_EXE_cargo-navi"));
        let mut server =
            command.arg("lsp").stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let output = BufReader::new(server.stdout.take().unwrap());
        let mut client = Self { server, output, folder, capabilities: Value::Null };
        files.iter().for_each(|(name, text)| client.write(name, text));
        let parameters = json!({ "rootUri": client.uri(""), "capabilities": capabilities });
        client.capabilities =
            client.request("initialize", parameters)["result"]["capabilities"].take();
        client.notify("initialized", json!({}));
        client
    }

    pub fn write(&self, name: &str, text: &str) {
        let path = self.folder.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text).unwrap();
    }

    pub fn uri(&self, name: &str) -> String {
        let path = self.folder.path().canonicalize().unwrap().join(name);
        format!("file://{}", path.display()).replace(' ', "%20").replace('é', "%C3%A9")
    }

    pub fn notify(&mut self, method: &str, parameters: Value) {
        let message = Message::from(Notification::new(method.into(), parameters));
        message.write(self.server.stdin.as_mut().unwrap()).unwrap();
    }

    pub fn receive(&mut self) -> Value {
        json!(Message::read(&mut self.output).unwrap().expect("the server is alive"))
    }

    pub fn request(&mut self, method: &str, parameters: Value) -> Value {
        let message = Message::from(Request::new(1.into(), method.into(), parameters));
        message.write(self.server.stdin.as_mut().unwrap()).unwrap();
        std::iter::repeat_with(|| self.receive()).find(|it| it["id"] == 1).unwrap()
    }

    /// The next diagnostics that are published for a file.
    pub fn findings(&mut self, name: &str) -> Vec<Value> {
        let uri = self.uri(name);
        let found = std::iter::repeat_with(|| self.receive()).find(|it| it["params"]["uri"] == uri);
        found.unwrap()["params"]["diagnostics"].as_array().unwrap().clone()
    }

    /// Opens the text without its caret.
    pub fn open(&mut self, name: &str, text: &str) -> Vec<Value> {
        // What has been published so far is passed over.
        self.request("$/flush", json!({}));
        let document = json!({ "uri": self.uri(name), "languageId": "", "version": 1, "text": text.replace('‸', "") });
        self.notify("textDocument/didOpen", json!({ "textDocument": document }));
        self.findings(name)
    }

    /// Opens the text, and asks about the place of its caret, or else about all of it.
    pub fn ask(&mut self, feature: &str, name: &str, text: &str, mut parameters: Value) -> Value {
        self.open(name, text);
        let before: Vec<_> = text.split('‸').next().unwrap().split('\n').collect();
        let position = json!({ "line": before.len() - 1, "character": before[before.len() - 1].encode_utf16().count() });
        let start = if text.contains('‸') {
            position.clone()
        } else {
            json!({ "line": 0, "character": 0 })
        };
        parameters["textDocument"] = json!({ "uri": self.uri(name) });
        parameters["range"] = json!({ "start": start, "end": position });
        parameters["position"] = position;
        let mut answer = self.request(&format!("textDocument/{feature}"), parameters);
        if answer["error"].is_null() {
            answer["result"].take()
        } else {
            answer["error"]["message"].take()
        }
    }
}

impl Drop for Client {
    fn drop(&mut self) {
        _ = self.server.kill();
        _ = self.server.wait();
    }
}

/// ASCII text after these edits.
pub fn applied(text: &str, edits: &Value) -> String {
    let mut text = text.replace('‸', "");
    let offset = |at: &Value| {
        let lines = text.split_inclusive('\n').take(at["line"].as_u64().unwrap() as usize);
        lines.map(str::len).sum::<usize>() + at["character"].as_u64().unwrap() as usize
    };
    let edits = edits.as_array().unwrap_or_else(|| panic!("no edits for {text}")).iter();
    let mut edits: Vec<_> = edits
        .map(|it| {
            (
                offset(&it["range"]["start"]),
                offset(&it["range"]["end"]),
                it["newText"].as_str().unwrap(),
            )
        })
        .collect();
    edits.sort();
    edits.into_iter().rev().for_each(|(start, end, new)| text.replace_range(start..end, new));
    text
}
