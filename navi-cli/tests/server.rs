//! The language server, over its protocol.

mod client;

use client::{Client, applied};
use serde_json::{Value, json};

const NODES: &str = r#"/// A picture.
struct Image { width: int(1..), height: int(1..) }
enum Side { Left, Right { width: uint } }
def orZero(x: int | null): int = if x == null { 0 } else { x };
node Pad {
    input image: Image;
    input max: int(0..8);
    let width = image.width + max(max, 0) * 2;
    output image = Image { ...image, width };
    output side = match Side { Side::Right as right => right.width, _ => 0 };
}
"#;

fn client() -> Client {
    Client::new(&[], client::modern())
}

/// `text` with the caret of a stretch of it.
fn at(text: &str, stretch: &str) -> String {
    assert!(text.contains(&stretch.replace('‸', "")), "{stretch}");
    text.replacen(&stretch.replace('‸', ""), stretch, 1)
}

fn each(list: &Value, key: &str) -> Vec<String> {
    let text = |it: &Value| it.as_str().map_or_else(|| it.to_string(), str::to_owned);
    list.as_array().into_iter().flatten().map(|it| text(it.pointer(key).unwrap())).collect()
}

#[test]
fn findings_follow_edits_in_the_columns_that_the_client_counts() {
    for (encodings, column) in
        [(json!(null), 18), (json!(["utf-8"]), 22), (json!(["other", "utf-32"]), 17)]
    {
        let mut client = Client::new(&[], json!({ "general": { "positionEncodings": encodings } }));
        assert_eq!(
            client.capabilities["positionEncoding"],
            encodings.as_array().map_or(&json!("utf-16"), |it| it.last().unwrap()).clone()
        );
        let findings = client.open("a.navi", "\u{feff}let a = \"😀\" | 1|b;\rlet c = d;");
        let range = |line, from| json!({ "start": { "line": line, "character": from }, "end": { "line": line, "character": from + 1 } });
        assert_eq!(
            [&findings[0]["range"], &findings[1]["range"]],
            [&range(0, column), &range(1, 8)]
        );

        let changes = [
            json!({ "range": range(0, column), "text": "2" }),
            json!({ "range": range(1, 8), "text": "a" }),
        ];
        let document = json!({ "uri": client.uri("a.navi"), "version": 2 });
        client.notify(
            "textDocument/didChange",
            json!({ "textDocument": document, "contentChanges": changes }),
        );
        assert_eq!(client.findings("a.navi"), Vec::<Value>::new());
    }
}

#[test]
fn help_becomes_a_fix_only_where_it_works() {
    let mut client = client();
    for (text, expected) in [
        ("let a = ‸sqrt(4);", &["let a = number::sqrt(4);"][..]),
        (
            "struct S { width: int } let a = S.‸widht;",
            &["struct S { width: int } let a = S.width;"],
        ),
        ("let a = ‸!true;", &["let a = not true;"]),
        ("let a = 9‸..1;", &["let a = 1..9;"]),
        ("let a = 1‸\nlet b = 2;", &["let a = 1;\nlet b = 2;"]),
        (
            "/// Half.\ndef f(n: int): int = ‸n / 2;",
            &["/// Half.\n#[unchecked] def f(n: int): int = n / 2;"],
        ),
        ("let a = 5 ‸% 2;", &[]),
    ] {
        let actions = client.ask("codeAction", "a.navi", text, json!({}));
        let fixed = actions
            .as_array()
            .unwrap()
            .iter()
            .map(|it| applied(text, &it["edit"]["changes"][client.uri("a.navi")]));
        assert_eq!(fixed.collect::<Vec<_>>(), expected, "{text}");
    }
}

#[test]
fn hovers_and_hints_show_sets_and_formulas() {
    let mut client = client();
    let places = [
        "let wi‸dth",
        "output im‸age",
        "else { ‸x }",
        "if ‸x",
        "image.wi‸dth",
        ": Im‸age;",
        "m‸ax(max",
        "max(m‸ax",
        "Si‸de::Right",
    ];
    let hover = |it| {
        format!(
            "{it}\n{}",
            client.ask("hover", "a.navi", &at(NODES, it), json!({}))["contents"]["value"]
                .as_str()
                .unwrap()
        )
    };
    let hovers = places.map(hover).join("\n\n== ");
    let hints = client.ask("inlayHint", "a.navi", NODES, json!({}));
    let edit = |it: &Value| json!({ "range": { "start": it["position"], "end": it["position"] }, "newText": format!("«{}»", it["label"].as_str().unwrap()) });
    insta::assert_snapshot!(format!(
        "== {hovers}\n\n{}",
        applied(NODES, &hints.as_array().unwrap().iter().map(edit).collect())
    ));
}

#[test]
fn half_written_text_is_completed() {
    let mut client = client();
    for (added, expected) in [
        ("def f(image: Image) = image.‸", &["width", "height"][..]),
        ("def f(image: Image | Side::Right) = max(1, image.w‸\nlet b = 1;", &["width"]),
        ("def f(a: Image | null) { if a != null { a.‸", &["width", "height"]),
        ("let a = [Image][0].‸;", &["width", "height"]),
        ("let a = Side::‸", &["Left", "Right"]),
        ("let a = Image { width: 1, ‸ };", &["height"]),
        ("// Image.‸", &[]),
    ] {
        let items = client.ask("completion", "a.navi", &format!("{NODES}{added}"), json!({}));
        assert_eq!(each(&items, "/label"), expected, "{added}");
    }
    let items = client.ask(
        "completion",
        "a.navi",
        &format!("{NODES}node N {{\n    input own: int;\n    output o = ‸\n}}"),
        json!({}),
    );
    let labels = each(&items, "/label");
    assert_eq!(labels[0], "own");
    assert!(["orZero", "number::sqrt", "match"].iter().all(|it| labels.contains(&(*it).into())));
    assert!(!labels.contains(&"Pad".into()) && !labels.contains(&"image".into()));
}

#[test]
fn signatures_outlines_layout_and_colours() {
    let mut client = client();
    let help = client.ask(
        "signatureHelp",
        "a.navi",
        "def f(a: int, b: any) = a;\nlet c = f(max(1, 2), [3, ‸",
        json!({}),
    );
    assert_eq!(
        (&help["signatures"][0]["label"], &help["activeParameter"]),
        (&json!("def f(a: int, b: any)"), &json!(1))
    );

    let outline = client.ask("documentSymbol", "a.navi", NODES, json!({}));
    assert_eq!(each(&outline, "/name"), ["Image", "Side", "orZero", "Pad"]);
    assert_eq!(each(&outline[3]["children"], "/name"), ["image", "max", "width", "image", "side"]);

    assert_eq!(
        applied("let  a=1;", &client.ask("formatting", "a.navi", "let  a=1;", json!({}))),
        "let a = 1;\n"
    );
    assert_eq!(client.ask("formatting", "a.navi", "let a = (", json!({})), Value::Null);

    let data = client.ask(
        "semanticTokens/full",
        "a.navi",
        "/* a\n😀 */ node N { input node: 1; }",
        json!({}),
    )["data"]
        .take();
    let legend = &client.capabilities["semanticTokensProvider"]["legend"]["tokenTypes"];
    let token = |it: &[Value]| {
        format!(
            "{} {} {} {}",
            it[0],
            it[1],
            it[2],
            legend[it[3].as_u64().unwrap() as usize].as_str().unwrap()
        )
    };
    let expected = [
        "0 0 4 comment",
        "1 0 5 comment",
        "0 6 4 keyword",
        "0 5 1 class",
        "0 4 5 keyword",
        "0 6 4 parameter",
        "0 6 1 number",
    ];
    assert_eq!(data.as_array().unwrap().chunks(5).map(token).collect::<Vec<_>>(), expected);
}

#[test]
fn renaming_keeps_the_meaning_or_is_refused() {
    let mut client = client();
    for (place, changes) in [
        (
            "{ wi‸dth: int",
            &[
                ("{ width: int", "{ new: int"),
                ("image.width", "image.new"),
                (", width }", ", new: width }"),
            ][..],
        ),
        ("let wi‸dth", &[("let width", "let new"), (", width }", ", width: new }")]),
        ("input m‸ax", &[("input max", "input new"), ("(max,", "(new,")]),
        ("Si‸de::Right", &[("Side", "new")]),
        ("Side::Ri‸ght", &[("Right", "new")]),
    ] {
        let edit = client.ask("rename", "a.navi", &at(NODES, place), json!({ "newName": "new" }));
        let expected =
            changes.iter().fold(NODES.to_owned(), |text, (old, new)| text.replace(old, new));
        assert_eq!(applied(NODES, &edit["changes"][client.uri("a.navi")]), expected);
    }
    let text = format!("{NODES}def f(a: Image | Side::Right) = a.width;");
    for (place, name, refusal) in [
        ("let wi‸dth", "Image", "`Image` is taken already"),
        ("def or‸Zero", "min", "`min` is taken already"),
        ("{ wi‸dth: int", "height", "`height` is taken already"),
        ("{ wi‸dth: int", "new", "may read this field of another struct"),
        ("let wi‸dth", "if", "`if` is not a Navi name"),
        ("m‸ax(", "new", "`max` belongs to the standard library"),
    ] {
        let answer = client.ask("rename", "a.navi", &at(&text, place), json!({ "newName": name }));
        assert!(answer.as_str().is_some_and(|it| it.ends_with(refusal)), "{place}: {answer}");
    }
}

#[test]
fn slot_in_a_condition_is_a_name_of_its_own() {
    let mut client = client();
    let text = "let slot = 1;\nnode Pick { input at: uint; input ...all: slot if slot == at; output o = slot; }";
    let mut rename =
        |place, name| client.ask("rename", "a.navi", &at(text, place), json!({ "newName": name }));
    let edit = rename("let sl‸ot", "one");
    assert!(rename("if sl‸ot", "one").as_str().unwrap().ends_with("belongs to the language"));
    assert!(rename("input a‸t", "slot").as_str().unwrap().ends_with("is taken already"));
    assert_eq!(
        applied(text, &edit["changes"][client.uri("a.navi")]),
        text.replace("slot", "one").replace("if one", "if slot")
    );

    let hover = client.ask("hover", "a.navi", &at(text, "if sl‸ot"), json!({}));
    assert!(
        hover["contents"]["value"].as_str().unwrap().ends_with("The position of the slot, from 0.")
    );
    let items = client.ask("completion", "a.navi", "node N { input ...all: any if ‸; }", json!({}));
    assert_eq!(each(&items, "/label")[0], "slot");
}

#[test]
fn blocks_follow_use_and_include() {
    let shapes = "const C: char = '\"'; // navi! { mod no {\nnavi::navi! { pub mod shapes { #![allow(dead_code)] include \"size.navi\"; let unit = 1; } }";
    let lib = r#"navi! { mod nodes {
        use crate::sub::shapes;
        assert "\u{41}" == r"A";
        node N { input r#in: Size; output side = r#in.side; } = |it: &'_ Size| it.side()? + '}' as u32;
    } }"#;
    let size = "struct Size { side: uint | unit }";
    let decoy = "navi! { mod shapes { struct Other; } }";
    let files = [
        ("Cargo.toml", ""),
        ("src/lib.rs", lib),
        ("src/sub/mod.rs", shapes),
        ("src/sub/size.navi", size),
        ("src/other.rs", decoy),
    ];
    let mut client = Client::new(&files, client::modern());
    assert_eq!(client.open("src/lib.rs", lib), Vec::<Value>::new());
    for (place, file) in [("in.si‸de", "src/sub/size.navi"), ("sub::sha‸pes", "src/sub/mod.rs")]
    {
        assert_eq!(
            each(&client.ask("definition", "src/lib.rs", &at(lib, place), json!({})), "/uri"),
            [client.uri(file)]
        );
    }
    assert_eq!(
        client.ask("completion", "src/lib.rs", &at(lib, "it.‸side()"), json!({})),
        Value::Null
    );

    assert_eq!(client.open("src/sub/size.navi", size), Vec::<Value>::new());
    let found = client.ask(
        "references",
        "src/sub/size.navi",
        &at(size, "Si‸ze"),
        json!({ "context": { "includeDeclaration": false } }),
    );
    assert_eq!(each(&found, "/uri"), [client.uri("src/lib.rs")]);

    client.open("src/sub/size.navi", "struct Size { edge: unti }");
    let findings = client.open("src/sub/mod.rs", shapes);
    assert!(
        findings[0]["message"]
            .as_str()
            .unwrap()
            .starts_with("\"size.navi\", line 1: unknown name `unti`")
    );
    assert!(client.open("src/lib.rs", lib)[0]["message"].as_str().unwrap().contains("`side`"));

    // Without its import, a module's names would all be false findings.
    let findings = client.open(
        "src/lib.rs",
        "navi! { mod a { use b; let x = y; } mod b { use a; } mod c { use gone; let x = y; } }",
    );
    assert_eq!(each(&findings.into(), "/severity"), ["3", "3"]);
}

#[test]
fn any_half_typed_text_and_any_wrong_request_is_survived() {
    let mut client = client();
    let block = format!("navi! {{ mod m {{ {NODES} }} }}");
    let features = [
        "hover",
        "completion",
        "signatureHelp",
        "inlayHint",
        "semanticTokens/full",
        "documentSymbol",
        "codeAction",
    ];
    for (name, text) in [("a.navi", NODES), ("a.rs", &block)] {
        for (end, feature) in (0..text.len()).step_by(2).zip(features.iter().cycle()) {
            let answer = client.ask(
                feature,
                name,
                &format!("{}‸{}", &text[..end], &text[(end + end % 3 * 20).min(text.len())..]),
                json!({}),
            );
            assert!(!answer.is_string(), "{answer}");
        }
    }
    for text in [
        "(".repeat(50_000),
        format!("let a = {};", "-".repeat(50_000)),
        "def f(n: uint): uint = f(n + 1); let a = f(0);".into(),
    ] {
        assert!(!client.open("a.navi", &text).is_empty());
    }
    client.notify("textDocument/didChange", json!(5));
    assert_eq!(client.request("textDocument/hover", json!({}))["error"]["code"], -32602);
    assert_eq!(client.request("no/such", json!({}))["error"]["code"], -32601);
    client.request("shutdown", Value::Null);
    client.notify("exit", Value::Null);
    assert!(client.server.wait().unwrap().success());
}
