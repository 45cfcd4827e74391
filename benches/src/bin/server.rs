//! How soon the language server answers on a file of 170 nodes, beside `cargo navi check`.
//!
//! The argument is the path of a release build of `cargo-navi`.

use std::{
    env, fs,
    io::BufReader,
    process::{Command, Stdio},
    thread,
};

use lsp_server::{Message, Notification, Request};
use navi_benches::{
    reference::Outcome,
    scaling::BATCH,
    timing::{nanos, once, row},
};
use serde_json::{Value, json};

fn main() -> Outcome<()> {
    let program = env::args().nth(1).ok_or("give the path of `cargo-navi`")?;
    let (text, path) =
        (navi_benches::large_module::module(1), env::temp_dir().join("navi-benchmark.navi"));
    fs::write(&path, &text)?;

    let mut server =
        Command::new(&program).arg("lsp").stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()?;
    let (mut input, output) = server.stdin.take().zip(server.stdout.take()).ok_or("no pipes")?;
    let mut output = BufReader::new(output);
    let request =
        |method: &str, parameters: Value| Request::new(1.into(), method.into(), parameters).into();
    let notice =
        |method: &str, parameters: Value| Notification::new(method.into(), parameters).into();
    let mut exchange = |messages: &[Message]| {
        messages.iter().for_each(|it| it.write(&mut input).expect("the server reads"));
        json!(Message::read(&mut output).expect("the server answers"))
    };
    let document = json!({ "uri": "untitled:nodes.navi", "version": 1 });
    let opened =
        json!({ "uri": document["uri"], "version": 1, "languageId": "navi", "text": text });
    exchange(&[request("initialize", json!({}))]);
    exchange(&[
        notice("initialized", json!({})),
        notice("textDocument/didOpen", json!({ "textDocument": opened })),
    ]);

    let (line, last) =
        text.lines().enumerate().filter(|it| it.1.contains("output ")).last().ok_or("no output")?;
    let position = json!({ "line": line, "character": last.rfind("output ").unwrap_or(0) + 7 });
    let hover =
        [request("textDocument/hover", json!({ "textDocument": document, "position": position }))];
    let hovering = nanos(BATCH, || assert!(exchange(&hover)["result"].is_object()));
    let change = json!({ "range": { "start": position, "end": position }, "text": " " });
    let keystroke = [notice(
        "textDocument/didChange",
        json!({ "textDocument": document, "contentChanges": [change] }),
    )];
    // Both are timed one at a time and in turns, with the pause of a fast typist.
    let (mut typing, mut check) = (f64::INFINITY, f64::INFINITY);
    for _ in 0..50 {
        let checking = once(|| {
            let output =
                Command::new(&program).args(["check", "--format", "json"]).arg(&path).output();
            assert!(output.is_ok_and(|it| it.status.success()));
        });
        let answering = once(|| assert!(exchange(&keystroke)["params"]["diagnostics"].is_array()));
        check = check.min(checking.as_nanos() as f64);
        typing = typing.min(answering.as_nanos() as f64);
        thread::sleep(BATCH);
    }
    row("Findings after a keystroke, over a check", typing, check);
    row("A hover, over a check", hovering, check);
    server.kill()?;
    Ok(server.wait().map(drop)?)
}
