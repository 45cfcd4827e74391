//! The binary, as a user runs it.

use std::{
    fs,
    io::{BufRead, BufReader, Write},
    process::{Command, Stdio},
};

use tempfile::TempDir;

struct Folder(TempDir);

impl Folder {
    fn with(files: &[(&str, &[u8])]) -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        files
            .iter()
            .for_each(|(name, bytes)| fs::write(folder.0.path().join(name), bytes).unwrap());
        folder
    }

    fn start(&self, arguments: &[&str]) -> std::process::Child {
        let mut command = Command::new(env!("CARGO_BIN_EXE_cargo-navi"));
        command.args(arguments).current_dir(self.0.path()).env("NO_COLOR", "1");
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap()
    }

    /// The exit status, and all that was printed.
    fn run(&self, arguments: &[&str], input: &[u8]) -> (i32, String) {
        let mut child = self.start(arguments);
        child.stdin.take().unwrap().write_all(input).unwrap();
        let output = child.wait_with_output().unwrap();
        (
            output.status.code().unwrap(),
            String::from_utf8([output.stdout, output.stderr].concat()).unwrap(),
        )
    }

    fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.0.path().join(name)).unwrap()
    }
}

fn utf16(text: &str, unit: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(unit).collect()
}

#[test]
fn eval_prints_a_type_or_a_frame() {
    let folder = Folder::with(&[("a.navi", b"let a = b + 1;"), ("b.navi", b"let b = 1;")]);
    assert_eq!(
        folder.run(&["navi", "eval", "-a", "--with", "a.navi", "--with", "b.navi"], b""),
        (0, "-2\n".into())
    );
    assert_eq!(folder.run(&["eval", "-"], b"1 | 2"), (0, "int(1..2)\n".into()));
    assert_eq!(folder.run(&["eval", "1", "--with", "none.navi"], b"").0, 2);
    assert_eq!(folder.run(&["eval", "--bacth"], b"").0, 2);
    let (status, frame) = folder.run(&["eval", "--trace", "\"日本\u{1b}\" |\tabs(\"é\")"], b"");
    assert_eq!(status, 1);
    insta::assert_snapshot!(frame);
}

#[test]
fn batch_answers_each_line_at_once_and_survives_bad_ones() {
    let mut child = Folder::with(&[]).start(&["eval", "--batch"]);
    let (mut input, mut answers) =
        (child.stdin.take().unwrap(), BufReader::new(child.stdout.take().unwrap()).lines());
    for (line, answer) in [
        (&b"{\"source\": \"1 + 1\"}\r\n"[..], r#"{"type":"2"}"#),
        (b"\xff not json\n", r#"{"error":{"kind":"input","#),
        (b"{\"source\": 1}\n", r#"{"error":{"kind":"input","#),
        (b"{\"source\": \"x\"}\n", r#"{"error":{"kind":"unknown-name","#),
    ] {
        input.write_all(line).unwrap();
        assert!(answers.next().unwrap().unwrap().starts_with(answer));
    }
    // Once no one reads, it stops quietly. One line may not show that, since a process that another
    // test is just starting holds a copy of the pipe for a moment.
    drop(answers);
    assert!((0..100_000).any(|_| input.write_all(b"{\"source\": \"1\"}\n").is_err()));
    let output = child.wait_with_output().unwrap();
    assert!(output.status.success() && output.stderr.is_empty());
}

#[test]
fn files_read_alike_however_they_are_saved() {
    let (clean, json) = ("struct S {\n    a: \"é\" }\nlet x: 1 = 2;\n", "{\n\"a\": \"ü\"}\n");
    let saved = |text: &str| {
        let (marked, windows) =
            (format!("\u{feff}{text}"), text.replace('\n', "\r\n").replace("    ", "\t"));
        let wide = [
            utf16(&marked, u16::to_le_bytes),
            utf16(&marked, u16::to_be_bytes),
            utf16(text, u16::to_le_bytes),
        ];
        [text, &marked, &windows, text.trim_end()]
            .map(|it| it.as_bytes().to_vec())
            .into_iter()
            .chain(wide)
    };
    for (navi, json) in saved(clean).zip(saved(json)) {
        let folder = Folder::with(&[("a.navi", &navi), ("a.json", &json)]);
        let (status, report) = folder.run(&["check", "--format", "json", "a.navi"], b"");
        assert!(
            status == 1 && report.contains(r#""file":"a.navi","line":3,"column":12"#),
            "{report}"
        );
        let failure = "a.json: at `a`: expected \"é\", found \"ü\"\n";
        assert_eq!(
            folder.run(&["validate", "--with", "a.navi", "--type", "S", "a.json"], b""),
            (1, failure.into())
        );
    }
}

#[test]
fn look_alikes_and_other_encodings_are_named() {
    let folder = Folder::with(&[]);
    for command in [&["check", "-"][..], &["validate", "--type", "any", "-"]] {
        for (input, cause) in [
            (&b"\"caf\xe9\""[..], "line 1 has the byte 0xE9"),
            ("“a”".as_bytes(), "curly quote"),
            ("\u{a0}1".as_bytes(), "no-break space"),
        ] {
            let (status, output) = folder.run(command, input);
            assert!(status != 0 && output.contains(cause), "{output}");
        }
    }
}

#[test]
fn validate_never_rounds_an_integer() {
    for (ty, json, status) in [
        ("..9007199254740992", "9007199254740993", 1),
        ("..1e20", "100000000000000000001", 1),
        ("list(int)", "[9007199254740993, 100000000000000000001]", 0),
        ("[1e20, -9007199254740992]", "[100000000000000000000, -9007199254740992]", 0),
    ] {
        assert_eq!(
            Folder::with(&[]).run(&["validate", "--type", ty, "-"], json.as_bytes()).0,
            status,
            "{json}"
        );
    }
}

#[test]
fn validate_judges_each_line_of_a_large_union_by_itself() {
    let structs: String = (0..9).map(|it| format!("S{it} {{ f{it}: {it} }},")).collect();
    let line = |at: usize| format!("{{\"f{}\": {}}}\n", at % 9, if at == 70 { 0 } else { at % 9 });
    let folder = Folder::with(&[("a.navi", format!("enum All {{ {structs} }}").as_bytes())]);
    let lines: String = (1..100).map(line).collect();
    assert_eq!(
        folder.run(&["validate", "--with", "a.navi", "--type", "All", "-"], lines.as_bytes()),
        (1, "<stdin>:70: at `f7`: expected 7, found 0\n".into())
    );
}

#[test]
fn validate_reads_json_lines_and_names_real_causes() {
    let run = |json: &str| {
        Folder::with(&[]).run(&["validate", "--type", "dict(int)", "-"], json.as_bytes())
    };
    assert_eq!(
        run("{}\r\n\r\n{\"a\":\n0.5}\n{}"),
        (1, "<stdin>:3: at `a`: expected int, found 0.5\n".into())
    );
    assert!(
        run(&"1\n".repeat(1200))
            .1
            .ends_with("<stdin>:1000: expected dict(int), found 1\n<stdin>: and 200 more\n")
    );
    let deep = format!("{{\"a\": 1, \"a\": {}{}}}", "[".repeat(999), "]".repeat(999));
    for (json, cause) in [
        (&*deep, "this key once more"),
        ("1e400", "beyond the greatest number"),
        ("{} {}", "a second value"),
        (" ", "no value"),
    ] {
        let (status, output) = run(json);
        assert!(status == 1 && output.contains(cause), "{output}");
    }
}

#[test]
fn fmt_keeps_endings_tabs_and_encodings() {
    let rust = "fn a() {\n\tnavi! {mod m{#[doc = \"A.\"] let a=\"x\n    y\"; intrinsic def f(node:string):int=|node: &'static str| node.find(['\"', '\\'']).map(|it| it + 0x1);}}\n}\n";
    let folder =
        Folder::with(&[("a.rs", rust.as_bytes()), ("b.navi", b"let  a=1;\r// b\rlet b=2;\r")]);
    assert_eq!(folder.run(&["fmt", "."], b""), (0, String::new()));
    let tidy = "fn a() {\n\tnavi! {\n\t\tmod m {\n\t\t\t#[doc = \"A.\"]\n\t\t\tlet a = \"x\n    y\";\n\t\t\tintrinsic def f(";
    let formatted = String::from_utf8(folder.read("a.rs")).unwrap();
    assert!(
        formatted.starts_with(tidy) && formatted.ends_with("0x1);\n\t\t}\n\t}\n}\n"),
        "{formatted}"
    );
    assert_eq!(folder.read("b.navi"), b"let a = 1;\r// b\rlet b = 2;\r");
    let mut child = folder.start(&["fmt", "-"]);
    child.stdin.take().unwrap().write_all(&utf16("\u{feff}let  a=1;", u16::to_be_bytes)).unwrap();
    assert_eq!(
        child.wait_with_output().unwrap().stdout,
        utf16("\u{feff}let a = 1;\n", u16::to_be_bytes)
    );
}

#[cfg(unix)]
#[test]
fn fmt_keeps_links_and_owners() {
    use std::os::unix::fs::{MetadataExt, chown};
    let folder = Folder::with(&[("a.navi", b"let     a=1;"), ("c.navi", b"let  c=1;")]);
    let path = |name| folder.0.path().join(name);
    fs::hard_link(path("a.navi"), path("b.txt")).unwrap();
    // Only root can give a file away.
    _ = chown(path("c.navi"), Some(1234), Some(1234));
    let owner = || fs::metadata(path("c.navi")).map(|it| (it.uid(), it.gid())).unwrap();
    let before = owner();
    assert_eq!(folder.run(&["fmt", "."], b"").0, 0);
    assert_eq!((folder.read("b.txt"), owner()), (b"let a = 1;\n".to_vec(), before));
    assert_eq!(fs::read_dir(folder.0.path()).unwrap().count(), 3);
}

#[test]
fn fmt_lays_out_a_file() {
    let messy = r#"// Head.


        struct Size{width:int(1 ..),height : uint,} enum Fit{
        Cover,Contain}   // Two ways.
        #[unchecked]def f(a:int,/* why */b:-1 .. ! 1)->{a}
        def pick(size:Size):int{let n=-size.width- -1;match n{0=>1,_ as m=>if m>1{m}else{0}}}
        let long="aaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaa"|"bbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbb"|concat("ccccccccccccccccccccccccc","d");
        node N{input a:int via round=1;output b=a else"no";}assert -1<0;
def l(...r:int)=[for x in[1,... r]if x>0=>r [ -1 ]];node V{input ... v:[any,... list(..5)];}"#;
    let folder = Folder::with(&[]);
    let (status, once) = folder.run(&["fmt", "-"], messy.replace("->", "").as_bytes());
    assert_eq!(folder.run(&["fmt", "-"], once.as_bytes()), (status, once.clone()));
    insta::assert_snapshot!(once);
}

#[test]
fn fmt_touches_only_what_it_understands() {
    let rust = "fn  a( ){let s=\"navi!{ x }\";}\r\nnavi::navi!{pub mod m{intrinsic def f():int=|| 1+1;}}\r\n//  end";
    let broken = b"let  a = ;";
    let wide = utf16("\u{feff}let  a=1;", u16::to_le_bytes);
    let folder = Folder::with(&[
        ("Cargo.toml", b""),
        ("a.rs", rust.as_bytes()),
        ("b.navi", broken),
        ("c.navi", &wide),
    ]);
    let (status, listed) = folder.run(&["fmt", "--check"], b"");
    assert!(status == 1 && listed.contains("a.rs\n") && folder.read("a.rs") == rust.as_bytes());
    assert_eq!(folder.run(&["fmt"], b"").0, 1);
    let block = "{\r\n    pub mod m {\r\n        intrinsic def f(): int = || 1+1;\r\n    }\r\n}";
    assert_eq!(
        String::from_utf8(folder.read("a.rs")).unwrap(),
        rust.replace("{pub mod m{intrinsic def f():int=|| 1+1;}}", block)
    );
    assert_eq!(
        (folder.read("b.navi"), folder.read("c.navi")),
        (broken.to_vec(), utf16("\u{feff}let a = 1;\n", u16::to_le_bytes))
    );
    assert_eq!(folder.run(&["fmt", "--check", "a.rs", "c.navi"], b""), (0, String::new()));
}

#[test]
fn the_repl_keeps_definitions_and_goes_on_after_errors() {
    let input =
        "let a = 1\n/// Adds.\ndef f(n: int) {\n n + a\n}\nnope\nlet b = 2; f(b)\nb\n:doc f\n";
    let (status, output) = Folder::with(&[]).run(&["repl"], input.as_bytes());
    assert!(
        status == 0
            && output.starts_with("3\n2\n/// Adds.\ndef f(n: int) {")
            && output.contains("unknown name `nope`"),
        "{output}"
    );
}

#[test]
fn fmt_knows_what_is_rust_in_a_block() {
    let (odd, inner) = (
        b"navi! { mod a {} : :{} }",
        b"navi! { #[cfg(test)] pub(crate) mod a { #![allow(x)]\n\n\n let b=1; } }",
    );
    let folder = Folder::with(&[("odd.rs", odd), ("inner.rs", inner)]);
    assert_eq!((folder.run(&["fmt", "."], b"").0, folder.read("odd.rs")), (1, odd.to_vec()));
    let tidy = "navi! {\n    #[cfg(test)]\n    pub(crate) mod a {\n        #![allow(x)]\n\n        let b = 1;\n    }\n}";
    assert_eq!(String::from_utf8(folder.read("inner.rs")).unwrap(), tidy);
}

#[test]
fn fmt_measures_only_the_first_line_of_what_spans_several() {
    let long = "word ".repeat(15);
    let tidy = format!(
        r#"navi! {{
    mod a {{
        intrinsic def same(n: int): int = |n: f64| {{
            // {long}
            n
        }};
        def text(n: int): string = "one
            {long}";
        def noted(n: int): int = /* one
            {long} */ n;
    }}
}}"#
    );
    for tidy in [tidy.replace('\n', "\r\n"), tidy] {
        let folder = Folder::with(&[("a.rs", tidy.replace("(n: int)", "( n:int )").as_bytes())]);
        assert_eq!(folder.run(&["fmt", "."], b"").0, 0);
        assert_eq!(String::from_utf8(folder.read("a.rs")).unwrap(), tidy);
    }
}

#[test]
fn fmt_makes_mixed_line_endings_alike_in_one_run() {
    assert_eq!(Folder::with(&[]).run(&["fmt", "-"], b"/*\n\r\r\n*/"), (0, "/*\n\n*/\n".into()));
}

#[test]
fn graph_prints_types_and_problems_from_any_encoding() {
    let definitions = b"node Next { input n: int; output n = n + 1; }";
    let document = r#"{ "version": 1, "nodes": [
        { "id": "1-1", "node": "Next", "inputs": { "n": { "value": "1" } } },
        { "id": "2-1", "node": "Next", "inputs": { "n": { "wire": "1-1.n" } } },
        { "id": "3-1", "node": "é\"]\\\u001b\n", "inputs": { "x": { "each": "2-1.n" } } }
    ], "groups": [{ "id": "4-1", "name": "a \"b\"", "members": ["2-1"] }] }"#;
    let run = |document: &[u8], flags: &[&str]| {
        let folder = Folder::with(&[("a.navi", definitions), ("a.json", document)]);
        folder.run(&[&["graph", "a.json", "--with", "a.navi"], flags].concat(), b"")
    };
    let ((status, text), (_, drawing)) =
        (run(document.as_bytes(), &[]), run(document.as_bytes(), &["--dot"]));
    insta::assert_snapshot!(format!("{status}\n{text}{drawing}"));
    let marked = format!("\u{feff}{}", document.replace("\n ", "\r\n "));
    for saved in [
        marked.clone().into_bytes(),
        utf16(&marked, u16::to_le_bytes),
        utf16(document, u16::to_be_bytes),
    ] {
        assert_eq!(run(&saved, &[]), (status, text.clone()));
    }
    assert_eq!(run(br#"{ "version": 1, "nodes": [] }"#, &[]), (0, String::new()));
    for (document, reason) in [(&br#"{ "version": 9 }"#[..], "newer release"), (b"{", "not JSON")] {
        let (status, output) = run(document, &[]);
        assert!(status == 2 && output.contains(reason), "{output}");
        assert_eq!(output.matches(".json").count(), 1, "{output}");
    }
}

#[test]
fn a_document_cannot_steer_the_terminal() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("graph.json");
    for node in [
        r#""id": "2-5f0c1a7be3d94e21", "node": "A\u001b\u202e""#,
        r#""id": "2-5f0c1a7be3d94e21", "A\u001b\u202e": 1"#,
    ] {
        std::fs::write(&path, format!(r#"{{ "version": 1, "nodes": [{{ {node} }}] }}"#)).unwrap();
        let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_cargo-navi"));
        let output = command.arg("graph").arg(&path).output().unwrap();
        let shown = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
        assert!(shown.contains(r"A\u{1b}\u{202e}") && !shown.contains('\u{202e}'), "{shown}");
    }
}
