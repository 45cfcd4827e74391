//! The language server keeps to the protocol, and never loses a client's text.

mod client;

use std::io::Write;

use client::{Client, applied, modern};
use serde_json::{Value, json};

fn open_as(client: &mut Client, name: &str, language: &str, text: &str) {
    let document =
        json!({ "uri": client.uri(name), "languageId": language, "version": 1, "text": text });
    client.notify("textDocument/didOpen", json!({ "textDocument": document }));
}

fn insertion(client: &Client, name: &str, text: &str) -> Value {
    let start = json!({ "line": 0, "character": 0 });
    let change = json!({ "range": { "start": start, "end": start }, "text": text });
    json!({ "textDocument": { "uri": client.uri(name), "version": 2 }, "contentChanges": [change] })
}

fn formatted(client: &mut Client, name: &str, text: &str) -> String {
    let parameters = json!({ "textDocument": { "uri": client.uri(name) } });
    applied(text, &client.request("textDocument/formatting", parameters)["result"])
}

#[cfg(unix)]
#[test]
fn a_document_is_its_uri_whatever_happens_on_disk() {
    let host = "navi! { mod a { include \"new.navi\"; let c = a; } }";
    let mut client = Client::new(&[("real/host.rs", host)], modern());
    std::os::unix::fs::symlink("real", client.folder.path().join("link")).unwrap();
    open_as(&mut client, "link/new.navi", "navi", "let a=1;");
    client.write("real/new.navi", "let a=1;");
    client.notify("textDocument/didChange", insertion(&client, "link/new.navi", "let b=2;"));
    open_as(&mut client, "real/new.navi", "navi", "let other=3;");
    assert_eq!(
        formatted(&mut client, "link/new.navi", "let b=2;let a=1;"),
        "let b = 2;\nlet a = 1;\n"
    );
    assert_eq!(formatted(&mut client, "real/new.navi", "let other=3;"), "let other = 3;\n");
}

#[test]
fn a_rename_finds_every_block_and_answers_with_the_uris_of_the_client() {
    let user = "navi!(mod b { use a; let two = one; });\nnavi![mod c { use a; let three = one; }];";
    let mut client = Client::new(&[("[id]/user.rs", user)], modern());
    let answer = client.ask(
        "rename",
        "[id]/a.rs",
        "navi! { mod a { let o‸ne = 1; } }",
        json!({ "newName": "unit" }),
    );
    assert!(answer["changes"][client.uri("[id]/a.rs")].is_array(), "{answer}");
    assert_eq!(
        applied(user, &answer["changes"][client.uri("[id]/user.rs")]),
        user.replace("one", "unit")
    );
    let text = "navi!(mod b {let a=1;});";
    open_as(&mut client, "unnamed", "rust", text);
    assert_eq!(
        formatted(&mut client, "unnamed", text),
        "navi!(\n    mod b {\n        let a = 1;\n    }\n);"
    );
}

#[test]
fn half_a_character_and_late_requests_do_not_end_the_server() {
    let mut client = Client::new(&[], modern());
    client.open("a.navi", "let a = b;");
    let change = json!({ "method": "textDocument/didChange", "params": insertion(&client, "a.navi", "/*HALF*/") });
    let text = change.to_string().replace("HALF", "\\ud83d");
    write!(client.server.stdin.as_mut().unwrap(), "Content-Length: {}\r\n\r\n{text}", text.len())
        .unwrap();
    assert_eq!(client.findings("a.navi")[0]["range"]["start"]["character"], 13);
    assert!(client.request("shutdown", Value::Null)["error"].is_null());
    assert_eq!(client.request("textDocument/hover", json!({}))["error"]["code"], -32600);
    client.notify("exit", Value::Null);
    assert!(client.server.wait().unwrap().success());
}

#[test]
fn a_client_gets_only_what_it_understands_and_asks_for() {
    let mut plain = Client::new(
        &[],
        json!({ "workspace": { "didChangeWatchedFiles": { "dynamicRegistration": true } } }),
    );
    let watchers =
        plain.receive()["params"]["registrations"][0]["registerOptions"]["watchers"].take();
    assert_eq!(watchers, json!([{ "globPattern": "**/*.rs" }, { "globPattern": "**/*.navi" }]));
    let hover = plain.ask("hover", "a.navi", "let ‸a = 1 + 1;", json!({}));
    assert!(
        hover["contents"]["kind"] == "plaintext" && !hover.to_string().contains('`'),
        "{hover}"
    );
    let symbols = plain.ask("documentSymbol", "a.navi", "struct S { n: int }", json!({}));
    assert_eq!((&symbols[0]["kind"], &symbols[1]["containerName"]), (&json!(5), &json!("S")));

    let fixes = |client: &mut Client, only: &str| {
        let actions = client.ask(
            "codeAction",
            "a.navi",
            "let a = ‸numbr;",
            json!({ "context": { "only": [only] } }),
        );
        actions.as_array().unwrap().len()
    };
    let mut client = Client::new(&[], modern());
    assert_eq!(
        [
            fixes(&mut client, "quickfix"),
            fixes(&mut client, "refactor"),
            fixes(&mut plain, "quickfix")
        ],
        [1, 0, 0]
    );
}
