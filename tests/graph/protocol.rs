//! The protocol, as a client in another language sees it.

use std::collections::BTreeMap;

use navi::protocol::Session;
use proptest::prelude::*;
use proptest::sample::Index;
use serde_json::{Value, json};

use crate::editing::DEFINITIONS;
use crate::expect::{self, scope};

fn ask(session: &mut Session, mut request: Value) -> Value {
    request["version"] = 1.into();
    serde_json::to_value(session.answer(request)).unwrap()
}

fn edit(session: &mut Session, edit: Value) -> Value {
    ask(session, json!({ "type": "edit", "edit": edit }))
}

fn add(session: &mut Session, definition: &str) -> Value {
    edit(session, json!({ "type": "add", "definition": definition }))["patch"]["created"][0].take()
}

/// All that a client knows, from patches alone.
#[derive(Debug, Default, PartialEq)]
struct Client {
    nodes: BTreeMap<String, Value>,
    rest: BTreeMap<&'static str, Value>,
}

impl Client {
    fn apply(&mut self, reply: &Value) {
        let Some(patch) = reply.get("patch") else { return };
        let id = |it: &Value| it.as_str().unwrap().to_owned();
        self.nodes.retain(|key, _| {
            patch["isWhole"] == false && !patch["removed"].as_array().unwrap().contains(&json!(key))
        });
        self.nodes.extend(
            patch["nodes"].as_array().unwrap().iter().map(|it| (id(&it["id"]), it.clone())),
        );
        self.rest.extend(
            ["problems", "documentData", "canUndo", "canRedo"]
                .map(|key| (key, patch[key].clone()))
                .into_iter()
                .filter(|it| !it.1.is_null()),
        );
    }

    /// A request of any sort, about the nodes that it knows.
    fn request(
        &self,
        session: &mut Session,
        (action, [first, second, from, to, choice]): (u8, [Index; 5]),
    ) -> Value {
        let nodes: Vec<_> = self.nodes.values().collect();
        if action < 4 || nodes.len() < 3 {
            let definition = choice.get(&[
                "Tone", "Load", "Gain", "Trim", "Mix", "Join", "Measure", "Halves", "Fade",
                "Medley",
            ]);
            return json!({ "type": "edit", "edit": { "type": "add", "definition": definition } });
        }
        let (source, target) = (*first.get(&nodes), *second.get(&nodes));
        let pin = |ports: &Value, at: Index| {
            ports[at.index(ports.as_array().unwrap().len().max(1))]["pin"].clone()
        };
        let (output, input, name) = (
            pin(&source["outputs"], from),
            pin(&target["inputs"], to),
            format!("n{}", choice.index(3)),
        );
        let value = choice
            .get(&[json!(-20), json!(3), json!("Smooth"), json!({ "rate": 44100, "frames": 5 })])
            .clone();
        let edit = match action {
            4 => json!({ "type": "remove", "node": target["id"] }),
            5 => json!({ "type": "disconnect", "input": input }),
            6..=8 => json!({ "type": "set", "input": input, "value": value }),
            9 => {
                json!({ "type": "connect", "from": output, "to": input, "wire": choice.get(&["each", "delayed"]) })
            }
            10 => json!({ "type": "group", "nodes": [source["id"], target["id"]], "name": name }),
            11 => json!({ "type": "ungroup", "group": target["id"] }),
            12 => {
                json!({ "type": "expose", "group": target["parent"], "side": "input", "pin": input, "name": name })
            }
            13 => {
                json!({ "type": "setMuted", "node": target["id"], "muted": target["muted"] == false })
            }
            14 => {
                json!({ "type": "setBypassed", "node": target["id"], "bypassed": target["bypassed"] == false })
            }
            15 => {
                json!({ "type": "paste", "document": ask(session, json!({ "type": "copy", "nodes": [source["id"], target["id"]] }))["document"] })
            }
            16 => json!({ "type": "setDocumentData", "data": name }),
            17 => json!({ "type": "setFormula", "input": input, "formula": format!("2 * {name}") }),
            18 => {
                json!({ "type": "narrow", "output": output, "formula": choice.get(&["any", "Sound { rate: 44100 }"]) })
            }
            19 => json!({ "type": "removeSlot", "input": input }),
            20 => return json!({ "type": "name", "side": "output", "pin": output, "name": name }),
            21 => return json!({ "type": "declare", "name": name, "set": "int(1..9)" }),
            22 | 23 => return json!({ "type": "undo" }),
            24 => return json!({ "type": "redo" }),
            _ => json!({ "type": "connect", "from": output, "to": input }),
        };
        if from.index(3) == 0 {
            json!({ "type": "batch", "edits": [edit], "merge": to.index(2) == 0 })
        } else {
            json!({ "type": "edit", "edit": edit })
        }
    }
}

proptest! {
    #![proptest_config(expect::seeded(50))]

    #[test]
    fn a_client_that_applies_only_patches_equals_the_graph(steps in prop::collection::vec((0..32_u8, any::<[Index; 5]>()), 20..70)) {
        let (mut session, mut client) = (Session::new(scope(DEFINITIONS)), Client::default());
        client.apply(&ask(&mut session, json!({ "type": "everything" })));
        for step in steps {
            let (request, mut fresh) = (client.request(&mut session, step), Client::default());
            client.apply(&ask(&mut session, request.clone()));
            fresh.apply(&ask(&mut session, json!({ "type": "everything" })));
            client.nodes.values().zip(fresh.nodes.values()).for_each(|(own, real)| assert_eq!(own, real, "after {request}"));
            prop_assert_eq!(&client, &fresh);
        }
    }
}

#[test]
fn values_travel_as_plain_json() {
    let definitions = "enum Order { Lt, Gt } enum Fill { Flat { level: int }, Grain { level: int } } struct Size { width: uint, note: string | null }
        node Form { input order: Order; input size: Size; input id: uint; input orders: list(Order); input fill: Fill; input either: int | string; }";
    let mut session = Session::new(scope(definitions));
    let form = add(&mut session, "Form");
    for (position, (port, given, shown)) in [
        ("order", json!("Lt"), None),
        ("size", json!({ "width": 3 }), Some(json!({ "width": 3, "note": null }))),
        ("id", json!(u64::MAX - 1), Some(json!("18446744073709551614"))),
        ("orders", json!(["Gt", "Lt"]), None),
        ("fill", json!({ "Grain": { "level": 2 } }), None),
        ("either", json!({ "$navi": "int(1..3)" }), None),
    ]
    .into_iter()
    .enumerate()
    {
        let shown = shown.unwrap_or(given.clone());
        for value in [&given, &shown] {
            let reply = edit(
                &mut session,
                json!({ "type": "set", "input": { "node": form, "port": port }, "value": value }),
            );
            assert_eq!(reply["patch"]["nodes"][0]["inputs"][position]["value"], shown, "{reply}");
        }
    }
    let id = session.graph().value(session.graph().nodes().next().unwrap().input("id")).unwrap();
    assert_eq!(id.unwrap().as_integer(), Some((u64::MAX - 1).into()));
}

#[test]
fn a_dragged_wire_gets_fits_a_reason_and_suggestions() {
    let mut session = Session::new(scope(DEFINITIONS));
    let [tone, gain] = ["Tone", "Gain"].map(|it| add(&mut session, it));
    let from = json!({ "node": tone, "port": "sound" });
    let fits = ask(
        &mut session,
        json!({ "type": "fits", "side": "output", "pin": from, "nodes": [gain] }),
    );
    assert_eq!(
        [0, 1, 2].map(|it| fits["fits"][it][1].clone()),
        ["certain", "impossible", "impossible"]
    );
    let refusal = ask(
        &mut session,
        json!({ "type": "refusal", "from": from, "to": { "node": gain, "port": "level" } }),
    );
    assert!(refusal["reason"].as_str().unwrap().starts_with("`level` needs"), "{refusal}");
    let offered =
        ask(&mut session, json!({ "type": "suggestions", "side": "output", "pin": from }))
            .to_string();
    assert!(offered.contains(r#""definition":"Fade""#) && !offered.contains("Tone"));
    let catalogue = ask(&mut session, json!({ "type": "catalogue" }));
    let gain = catalogue["definitions"]
        .as_array()
        .unwrap()
        .iter()
        .find(|it| it["name"] == "Gain")
        .unwrap();
    assert_eq!(
        (&gain["inputs"][2]["default"], &gain["inputs"][2]["control"]["options"][1]["value"]),
        (&json!("Linear"), &json!("Smooth"))
    );
}

#[test]
fn a_bad_request_gets_an_error_and_changes_nothing() {
    let mut session = Session::new(scope(DEFINITIONS));
    add(&mut session, "Tone");
    let before = ask(&mut session, json!({ "type": "everything" }));
    let half_good = r#"[{"type": "add", "definition": "Tone"}, {"type": "remove", "node": 1}]"#;
    for (request, kind) in [
        ("{".to_owned(), "malformed"),
        ("[".repeat(100_000), "malformed"),
        (r#"{"type": "undo"}"#.to_owned(), "malformed"),
        (r#"{"version": 1, "type": "explode"}"#.to_owned(), "malformed"),
        (r#"{"version": 1, "type": "undo", "twice": true}"#.to_owned(), "malformed"),
        (r#"{"version": 2, "type": "undo"}"#.to_owned(), "version"),
        (format!(r#"{{"version": 1, "type": "undo"{}}}"#, " ".repeat(33 << 20)), "oversized"),
        (format!(r#"{{"version": 1, "type": "batch", "edits": {half_good}}}"#), "refused"),
        (r#"{"version": 1, "type": "open", "document": {"version": 9}}"#.to_owned(), "refused"),
    ] {
        let reply: Value = session.answer_json(&request).to_string().parse().unwrap();
        assert_eq!((&reply["type"], &reply["kind"]), (&json!("error"), &json!(kind)), "{reply}");
        assert_eq!(ask(&mut session, json!({ "type": "everything" })), before);
    }
}
