//! What a client has said that it understands. What it has not mentioned, it does not.

use serde_json::{Value, json};

pub struct Capabilities(pub Value);

impl Capabilities {
    pub fn can_watch_files(&self) -> bool {
        self.0["workspace"]["didChangeWatchedFiles"]["dynamicRegistration"] == true
    }

    /// Whether a request for code actions is for quick fixes too, in a form that the client takes.
    pub fn wants_quick_fixes(&self, request: &Value) -> bool {
        let kinds = request["context"]["only"].as_array();
        self.0["textDocument"]["codeAction"]["codeActionLiteralSupport"].is_object()
            && kinds.is_none_or(|kinds| kinds.iter().any(|it| it == "quickfix" || it == ""))
    }

    /// Makes an answer as simple as the client needs it.
    pub fn adapt(&self, feature: &str, uri: &Value, answer: &mut Value) {
        let own = &self.0["textDocument"][feature];
        match feature {
            "hover" => to_format(answer.get_mut("contents"), &own["contentFormat"]),
            "completion" => {
                for item in answer.as_array_mut().into_iter().flatten() {
                    to_format(
                        item.get_mut("documentation"),
                        &own["completionItem"]["documentationFormat"],
                    );
                    // A struct becomes a class, and a variant a value.
                    to_known_kind(
                        item,
                        &own["completionItemKind"]["valueSet"],
                        [(22, 7), (20, 12)],
                    );
                }
            }
            "signatureHelp" => {
                let formats = &own["signatureInformation"]["documentationFormat"];
                to_format(answer.pointer_mut("/signatures/0/documentation"), formats);
            }
            "documentSymbol" => {
                to_known_symbols(answer, &own["symbolKind"]["valueSet"]);
                if own["hierarchicalDocumentSymbolSupport"] != true {
                    *answer = flattened(answer, uri, &Value::Null).into();
                }
            }
            _ => {}
        }
    }
}

fn lists(values: &Value, value: &Value) -> bool {
    values.as_array().is_some_and(|it| it.contains(value))
}

fn to_format(content: Option<&mut Value>, formats: &Value) {
    if let Some(content) = content.filter(|_| !lists(formats, &"markdown".into())) {
        let lines = content["value"]
            .as_str()
            .unwrap_or_default()
            .lines()
            .filter(|it| !it.starts_with("```"));
        let text = lines.collect::<Vec<_>>().join("\n").replace(": `` ", ": ").replace(" ``", "");
        *content = json!({ "kind": "plaintext", "value": text });
    }
}

fn to_known_kind(item: &mut Value, known: &Value, substitutes: [(u64, u64); 2]) {
    let substitute =
        substitutes.into_iter().find(|it| item["kind"] == it.0 && !lists(known, &item["kind"]));
    substitute.into_iter().for_each(|it| item["kind"] = it.1.into());
}

fn to_known_symbols(symbols: &mut Value, known: &Value) {
    for symbol in symbols.as_array_mut().into_iter().flatten() {
        // A struct becomes a class, and a variant a constant.
        to_known_kind(symbol, known, [(23, 5), (22, 14)]);
        to_known_symbols(&mut symbol["children"], known);
    }
}

fn flattened(symbols: &Value, uri: &Value, container: &Value) -> Vec<Value> {
    let with_children = |symbol: &Value| {
        let location = json!({ "uri": uri, "range": symbol["range"] });
        let mut own =
            json!({ "name": symbol["name"], "kind": symbol["kind"], "location": location });
        if !container.is_null() {
            own["containerName"] = container.clone();
        }
        [own].into_iter().chain(flattened(&symbol["children"], uri, &symbol["name"]))
    };
    symbols.as_array().into_iter().flatten().flat_map(with_children).collect()
}
