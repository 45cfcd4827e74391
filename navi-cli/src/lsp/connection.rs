//! One client on standard input and output, from `initialize` to `exit`.

use std::{
    io::{self, BufRead, Read},
    sync::mpsc,
    thread,
};

use lsp_server::{ErrorCode, Message, Response};
use serde_json::json;

use super::server::Server;

enum Phase {
    Starting,
    Serving(Box<Server>),
    ShutDown,
}

/// Serves one client, and returns whether it asked to shut down.
pub fn serve() -> io::Result<bool> {
    let (sender, frames) = mpsc::channel();
    thread::spawn(move || {
        let mut input = io::stdin().lock();
        while let Some(frame) = read_frame(&mut input).transpose()
            && sender.send(frame).is_ok()
        {}
    });
    let (mut phase, mut waiting) = (Phase::Starting, None);
    while let Some(frame) = waiting.take().or_else(|| frames.recv().ok()) {
        match (serde_json::from_str(&with_whole_characters(&frame?)), &mut phase) {
            (Ok(Message::Request(request)), _) => send(answer(&mut phase, request))?,
            (Ok(Message::Notification(it)), _) if it.method == "exit" => break,
            (Ok(Message::Notification(it)), Phase::Serving(server))
                if it.method == "initialized" =>
            {
                server.registration().map_or(Ok(()), send)?;
            }
            (Ok(Message::Notification(notification)), Phase::Serving(server)) => {
                server.notice(notification)
            }
            (Ok(_), _) => {}
            (Err(error), _) => eprintln!("navi: ignored a malformed message: {error}"),
        }
        // Keystrokes that come faster than a check share one.
        waiting = frames.try_recv().ok();
        if let (None, Phase::Serving(server)) = (&waiting, &mut phase) {
            server.publications().into_iter().try_for_each(send)?;
            server.tidy();
        }
    }
    Ok(matches!(phase, Phase::ShutDown))
}

fn send(message: impl Into<Message>) -> io::Result<()> {
    message.into().write(&mut io::stdout().lock())
}

fn answer(phase: &mut Phase, request: lsp_server::Request) -> Response {
    let (code, reason) = match (&mut *phase, &*request.method) {
        (Phase::Starting, "initialize") => {
            let (server, capabilities) = Server::new(&request.params);
            *phase = Phase::Serving(Box::new(server));
            let info = json!({ "name": "navi", "version": env!("CARGO_PKG_VERSION") });
            return Response::new_ok(
                request.id,
                json!({ "capabilities": capabilities, "serverInfo": info }),
            );
        }
        (Phase::Starting, _) => (ErrorCode::ServerNotInitialized, "`initialize` must come first"),
        (Phase::Serving(_), "initialize") => {
            (ErrorCode::InvalidRequest, "the server is running already")
        }
        (Phase::Serving(_), "shutdown") => {
            *phase = Phase::ShutDown;
            return Response::new_ok(request.id, ());
        }
        (Phase::Serving(server), _) => return server.answer(request),
        (Phase::ShutDown, _) => (ErrorCode::InvalidRequest, "the server has shut down"),
    };
    Response::new_err(request.id, code as i32, reason.to_owned())
}

/// The text of the next message. `lsp_server` would parse it too, and give up on half a character.
fn read_frame(input: &mut impl BufRead) -> io::Result<Option<String>> {
    let (mut length, mut line) = (None, String::new());
    while line != "\r\n" {
        line.clear();
        if input.read_line(&mut line)? == 0 {
            return Ok(None);
        }
        if let Some((_, value)) =
            line.split_once(':').filter(|it| it.0.eq_ignore_ascii_case("Content-Length"))
        {
            length = value.trim().parse().ok();
        }
    }
    let mut bytes = Vec::new();
    input
        .take(length.ok_or_else(|| io::Error::other("a message has no `Content-Length`"))?)
        .read_to_end(&mut bytes)?;
    Ok(Some(String::from_utf8_lossy(&bytes).into_owned()))
}

/// Replaces each escape of half a surrogate pair with U+FFFD, which is as wide in UTF-16.
fn with_whole_characters(json: &str) -> String {
    let unit = |text: &str| u16::from_str_radix(text.strip_prefix("\\u")?.get(..4)?, 16).ok();
    let (mut whole, mut rest) = (String::with_capacity(json.len()), json);
    while let Some(at) = rest.find('\\') {
        let (before, escape) = rest.split_at(at);
        let (length, is_half) = match (unit(escape), escape.get(6..).and_then(unit)) {
            (Some(0xd800..=0xdbff), Some(0xdc00..=0xdfff)) => (12, false),
            (Some(0xd800..=0xdfff), _) => (6, true),
            _ => (escape.ceil_char_boundary(2), false),
        };
        whole.extend([before, if is_half { "\\ufffd" } else { &escape[..length] }]);
        rest = &escape[length..];
    }
    whole + rest
}
