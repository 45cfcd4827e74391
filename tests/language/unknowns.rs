//! One unknown value against a set of values: guards, requirements, formulas and demands.

use navi::{
    ErrorKind, Scope, Type,
    graph::{Error, Fit, Graph, NodeId},
};

use crate::expect::{fails, prints, scope};

const NODES: &str = r#"
    struct Image { width: int(1..), height: int(1..) }
    struct Vec3;
    node Load { output image = Image; }
    node Int { output n = int(0..9); }
    node Anything { output value = any; }
    node Text { input text: string; }
    node Double { input image: Image; output image = Image { width: image.width * 2, height: image.height * 2 }; }
    node Crop {
        input image: Image;
        output image = Image { width: (image.width - 80) & int(1..), height: (image.height - 80) & int(1..) };
    }
    node Small { input image: Image { width: int(1..1024) }; }
    node Tiny { input image: Image { width: int(1..50) }; }
    node Blend {
        input a: Image;
        input b: Image;
        require a.width == b.width and a.height == b.height else "The sizes differ";
        output image = a;
    }
    node Mask { input image: Image; input mask: Image { width: image.width } | null; output image = image; }
    node Encode {
        input image: Image;
        require number::mod(image.width, 2) == 0 else concat("The width ", toString(image.width), " is odd");
        output half: int = image.width / 2;
    }
    node Select { input yes: any; input no: any; require sameKind(yes, no) else "The kinds differ"; output value = yes | no; }
    node Same { input a: int; input b: int; output verdict = match a { b => "same", _ => "differ" }; }
    node Other { input a: int; input b: set::without(int, a); }
    node Equal { input a: Image; input b: Image; output verdict = set::equals(a.width, b.width); }
    node Even { input w: int(1..32768) * 2; }
    node Root { input n: number via number::sqrt; }
    node Generic { input v: number | Vec3; output o = v; }
    node Vector { input v: Vec3; }
    node Share { input n: int(1..); input t: int(1..); output share = (n * t * 2048) / (n * t * 64); output rest = n - n; }
    def gcd(a: uint, b: uint): uint = if b == 0 { a } else { gcd(b, number::mod(a, b)) };
    node Gcd { input a: uint; input b: uint; output n = gcd(a, b); }
"#;

struct Bench(Scope, Graph);

impl Bench {
    fn new() -> Self {
        Self(scope(NODES), Graph::new())
    }

    /// Adds a node, with these nodes' first outputs on its first inputs.
    fn add(&mut self, name: &str, sources: &[NodeId]) -> NodeId {
        let definition = self.0.node(name).unwrap();
        let node = self.1.add(definition.clone());
        for (source, input) in sources.iter().zip(definition.inputs()) {
            let output = self.1.definition(*source).unwrap().outputs()[0].name().to_owned();
            self.1.connect(source.output(&output), node.input(input.name())).unwrap();
        }
        node
    }

    fn set(&mut self, node: NodeId, input: &str, value: &str) -> Result<Fit, String> {
        self.1.set(node.input(input), self.0.eval(value).unwrap()).map_err(|it| it.to_string())?;
        Ok(self.1.fit(node.input(input)).unwrap().unwrap())
    }

    fn short(&self, node: NodeId, output: &str) -> String {
        self.1.type_of(node.output(output)).unwrap().short().to_string()
    }
}

#[test]
fn guards_narrow_names_and_paths() {
    prints(
        &scope("struct Box { side: uint | null }"),
        &[
            ("def f(x: int | null) = if null != x { x } else { 9 }; f(2 | null)", "2 | 9"),
            ("def f(x: int) = if x < 0 or x > 5 { x } else { never }; f(int(-1..6))", "-1 | 6"),
            ("def f(x: number) = if x >= 0 { 1 } else { x }; f(nan | -2 | 7)", "-2 | 1 | nan"),
            ("def f(b: Box) = b.side == null or b.side > 3; f(Box { side: null | 4 })", "true"),
            (
                "def f(b: Box) = match b.side { null => 0, _ => b.side }; f(Box { side: 4 | null })",
                "0 | 4",
            ),
            (
                "def f(l: List) = if list::len(l) > 1 { l.length } else { 2 }; f(List)",
                "int(2..inf)",
            ),
            (
                "def f(l: List) = if l.item == 1 { l.item } else { never }; f(list(1 | 2))",
                "int(1..2)",
            ),
            (
                "struct S { n: int } let s = S { n: 1 | 2 }; match s.n { 1 => never, _ => s.n }",
                "int(1..2)",
            ),
            ("let x = null; x != null and x > 0", "false"),
        ],
    );
}

#[test]
fn a_function_that_holds_for_single_values_takes_sets() {
    let proven = scope(
        "def gap(w: uint, h: uint): uint = if w > h { w - h } else { h - w }; def bad(w: uint, h: uint): uint = w - h;",
    );
    prints(
        &proven,
        &[
            ("gap(uint, uint)", "int(0..inf)"),
            ("let digit = int(0..9); digit - digit", "int(-9..9)"),
        ],
    );
    fails(&proven, ErrorKind::ReturnType, &["bad(uint, uint)"]);
}

#[test]
fn correct_code_passes_the_checker_and_new_findings_are_warnings() {
    let correct = Scope::standard().check(
        "def area(w: int(1..), h: int(1..)): uint = w * h - w;
        def apart(a: float, b: float): 0.. = if a > b { a - b } else { b - a };
        def later(a: uint, b: uint): uint { let d = a - b; let fits = a >= b; if fits { d } else { 0 } }
        def chain(a: int, b: int, c: int): uint = if a >= b and b >= c { a - c } else { 0 };
        def tiles(n: uint): int(0..15) = n - floor(n / 16) * 16;
        def inverse(a: int, b: int): float = if a != b { 1 / (a - b) } else { 0 };",
    );
    assert!(correct.errors().is_empty() && correct.warnings().is_empty(), "{correct:?}");
    for suspect in [
        "def f(a: int, b: int) = match a { b => 1 };",
        "node N { input a: int; output b: a = a + 1; }",
        "def f(x: 1 | 2) = if x == 1 { x } else { never }; assert set::equals(f(1 | 2), 1 | 2);",
        "intrinsic def h(): bool; def f(c: bool) = c or h(); assert not f(true);",
        "let big = 12345678901234567891;",
    ] {
        let report = Scope::standard().check(suspect);
        assert_eq!(
            (report.errors().len(), report.warnings().len()),
            (0, 1),
            "{suspect}: {report:?}"
        );
    }
    assert_eq!(Scope::standard().check("def f(a: int(1..)): int = a / 49 * 49;").errors().len(), 1);
    assert_eq!(
        Scope::standard().check("node N { input a: int; require a + 1; }").errors().len(),
        1
    );
}

#[test]
fn an_approximation_is_never_a_promise() {
    let mut bench = Bench::new();
    let [same, other, equal, even, root, gcd] =
        ["Same", "Other", "Equal", "Even", "Root", "Gcd"].map(|it| bench.add(it, &[]));
    assert_eq!(bench.short(same, "verdict"), r#""differ" | "same""#);
    bench.set(other, "a", "int(0..9)").unwrap();
    assert_eq!(
        [bench.set(other, "b", "3"), bench.set(other, "b", "20")],
        [Ok(Fit::Possible), Ok(Fit::Certain)]
    );
    bench.set(equal, "a", "Image { width: 5 }").unwrap();
    assert_eq!(bench.short(equal, "verdict"), "bool");
    assert_eq!(bench.set(even, "w", "1365"), Ok(Fit::Possible));
    assert_eq!(
        [bench.set(root, "n", "-5..5"), bench.set(root, "n", "0..5")],
        [Ok(Fit::Possible), Ok(Fit::Certain)]
    );
    assert_eq!((bench.short(gcd, "n"), bench.1.problems().count()), ("uint".into(), 0));
}

#[test]
fn a_generic_input_with_nothing_on_it_is_undecided() {
    let mut bench = Bench::new();
    let (generic, vector) = (bench.add("Generic", &[]), bench.add("Vector", &[]));
    assert_eq!(bench.1.can_connect(generic.output("o"), vector.input("v")).unwrap(), Fit::Possible);
    let definitions = [bench.0.node("Vector").unwrap(), bench.0.node("Generic").unwrap()];
    assert_eq!(bench.1.takers(generic.output("o"), &definitions).unwrap().len(), 2);
    assert_eq!(bench.1.feeders(vector.input("v"), &definitions).unwrap().len(), 1);
    bench.set(generic, "v", "number | Vec3").unwrap();
    assert_eq!(
        bench.1.can_connect(generic.output("o"), vector.input("v")).unwrap(),
        Fit::Impossible
    );
}

#[test]
fn identity_flows_through_wires_and_formulas() {
    let mut bench = Bench::new();
    let (n, share) = (bench.add("Int", &[]), bench.add("Share", &[]));
    let same = bench.add("Same", &[n, n]);
    assert_eq!(
        [bench.short(same, "verdict"), bench.short(share, "share"), bench.short(share, "rest")],
        [r#""same""#, "32", "0"]
    );

    let load = bench.add("Load", &[]);
    let double = bench.add("Double", &[load]);
    let (blend, mask) = (bench.add("Blend", &[load]), bench.add("Mask", &[load]));
    let graph = &mut bench.1;
    assert_eq!(
        graph.formula(double.output("image")).unwrap(),
        "Image { width: int(2..), height: int(2..) }"
    );
    graph.name(load.output("image"), "photo").unwrap();
    assert!(matches!(graph.name(double.output("image"), "photo"), Err(Error::Name(_))));
    let doubled = "Image { width: 2 * photo.width, height: 2 * photo.height }";
    assert_eq!(graph.formula(double.output("image")).unwrap(), doubled);
    for input in [blend.input("b"), mask.input("mask")] {
        assert_eq!(graph.can_connect(load.output("image"), input).unwrap(), Fit::Certain);
        assert_eq!(graph.can_connect(double.output("image"), input).unwrap(), Fit::Impossible);
    }
    let mut refusal = |input| graph.connect(double.output("image"), input).unwrap_err().to_string();
    assert_eq!(
        refusal(blend.input("b")),
        format!("The sizes differ (`a` is `photo`, and `b` is `{doubled}`)")
    );
    assert_eq!(
        refusal(mask.input("mask")),
        "`mask` needs an image whose width is `photo.width`, but this has `2 * photo.width`"
    );

    graph.declare("side", Type::int_range(1..)).unwrap();
    graph.narrow_formula(load.output("image"), "Image { width: side, height: side }").unwrap();
    assert_eq!(
        graph
            .set_formula(blend.input("b"), "Image { width: side + 1 }")
            .map(drop)
            .unwrap_err()
            .to_string()[..16],
        *"The sizes differ"
    );
}

#[test]
fn a_requirement_has_no_direction() {
    for (first, second) in [("a", "b"), ("b", "a")] {
        let mut bench = Bench::new();
        let blend = bench.add("Blend", &[]);
        assert_eq!(bench.set(blend, first, "Image { width: 4, height: 4 }"), Ok(Fit::Possible));
        assert_eq!(bench.short(blend, "image"), "Image { width: 4, height: 4 }");
        assert_eq!(bench.set(blend, second, "Image { width: 5 }"), Err("The sizes differ".into()));
        bench
            .1
            .force_set(blend.input(second), bench.0.eval("Image { width: 5 }").unwrap())
            .unwrap();
        assert_eq!(
            bench.1.problems().map(ToString::to_string).collect::<Vec<_>>(),
            ["The sizes differ"]
        );
        assert_eq!(bench.1.fit(blend.input(first)).unwrap(), Some(Fit::Impossible));
        assert_eq!(bench.set(blend, second, "Image { width: 4, height: 4 }"), Ok(Fit::Certain));
        assert_eq!(
            (bench.1.fit(blend.input(first)).unwrap(), bench.1.problems().count()),
            (Some(Fit::Certain), 0)
        );
    }
}

#[test]
fn requirements_are_computed_and_assumed() {
    let mut bench = Bench::new();
    let load = bench.add("Load", &[]);
    let double = bench.add("Double", &[load]);
    let (encode, select) = (bench.add("Encode", &[double]), bench.add("Select", &[load]));
    assert_eq!(bench.1.fit(encode.input("image")).unwrap(), Some(Fit::Certain));
    assert_eq!(
        (bench.set(encode, "image", "Image"), bench.short(encode, "half")),
        (Ok(Fit::Possible), "int(1..)".into())
    );
    assert_eq!(bench.set(encode, "image", "Image { width: 7 }"), Err("The width 7 is odd".into()));
    assert_eq!(
        (bench.short(select, "value"), bench.set(select, "no", "1")),
        ("Image".into(), Err("The kinds differ".into()))
    );
    assert_eq!(Scope::standard().check(NODES).errors().len(), 0);
}

#[test]
fn demands_flow_backwards() {
    let mut bench = Bench::new();
    let demand = |bench: &Bench, node: NodeId| {
        bench.1.demand(node.output("image")).unwrap().short().to_string()
    };
    let [cropped, doubled, anything] = ["Load", "Load", "Anything"].map(|it| bench.add(it, &[]));
    let (_, double) = (bench.add("Crop", &[cropped]), bench.add("Double", &[doubled]));
    bench.add("Small", &[double]);
    assert_eq!(demand(&bench, cropped), "Image { width: int(81..), height: int(81..) }");
    assert_eq!(demand(&bench, doubled), "Image { width: int(1..512) }");
    assert!(bench.1.conflicts().is_empty());

    for (name, source) in [("Tiny", cropped), ("Text", anything), ("Small", anything)] {
        bench.add(name, &[source]);
    }
    assert_eq!(
        bench.1.conflicts().iter().map(ToString::to_string).collect::<Vec<_>>(),
        [
            "no value of `Load.image` suits `Crop.image` and `Tiny.image`",
            "no value of `Anything.value` suits `Text.text` and `Small.image`"
        ]
    );
    assert_eq!(bench.1.problems().count(), 0);
}

#[test]
fn a_pattern_that_is_empty_in_some_runs_does_not_always_match() -> Result<(), Error> {
    let scope = crate::expect::scope(
        r#"struct Cell { n: int }
        node Test {
            input x: int(0..1);
            output plain = match 1 { x & 1 => "yes", _ => "no" };
            output field = match (Cell { n: 1 }) { Cell { n: x & 1 } => "yes", _ => "no" };
            output whole = match (Cell { n: 1 }) { Cell { n: x } & Cell { n: 1 } => "yes", _ => "no" };
            output length = match [7] { List { length: x & 1 } => "yes", _ => "no" };
            output left = set::without(1, x & 1);
        }
        node Fit { input x: int(0..1); input y: x & 1; }"#,
    );
    let mut graph = Graph::new();
    let [test, fit] = ["Test", "Fit"].map(|name| graph.add(scope.node(name).unwrap()));
    for output in ["plain", "field", "whole", "length"] {
        assert_eq!(graph.type_of(test.output(output))?.to_string(), r#""no" | "yes""#, "{output}");
    }
    assert_eq!(graph.type_of(test.output("left"))?.as_number(), Some(1.0));
    graph.set(fit.input("y"), 1)?;
    assert_eq!(graph.fit(fit.input("y"))?, Some(Fit::Possible));
    Ok(())
}
