//! The Rust types behind ports: floats that round, rebuilt structs, foreign types and long lists.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use navi::graph::Graph;
use navi::run::{Call, FailureKind, NodeTest, Runner, Value};
use navi::{Type, Typed, TypedAs};

navi::navi! {
    mod nodes {
        struct Rgb { r: 0..1, g: 0..1 }
        struct Palette { colors: list(Rgb), name: string | null }
        struct Image { width: int(1..) }
        struct Span { seconds: 0.. }
        struct Silence;
        struct Clip { samples: list(number) }

        node Gain {
            input x: -9..9;
            input g: 0..1;
            output y = x * g;
        } = |x: f32, g: f32| x * g;
        node Sine {
            input x: float;
            output y = number::sin(x);
        } = f64::sin;
        node Less {
            input a: 0..200;
            input b: 0..200;
            output y = a - b;
        } = |a: f32, b: f32| a - b;
        node Off {
            input x: 1..9;
            output y = x * 2;
        } = |x: f64| x * 2.000_000_001;
        node Next {
            input n: uint;
            output n = n + 1;
        } = |n: u64| n + 2;
        node Dim {
            input c: Rgb = Rgb { r: 0.7, g: 0.1 };
            output c = Rgb { r: c.r * 0.3, g: c.g };
        } = |c: &Rgb| Rgb { r: c.r * 0.3, g: c.g };
        node Count {
            input p: Palette;
            output n = p.colors.length;
        } = |p: Arc<Palette>| p.colors.len();
        node Width {
            input image: Image = Image { width: 2 };
            output n = image.width;
        } = |image: &Picture| image.width;
        node Longest {
            input ...spans: Span;
            output span = Span | null;
        } = |spans: &[&Duration]| spans.iter().map(|it| **it).max();
        node Stem {
            input path: string;
            output stem = string;
        } = |path: &Path| path.with_extension("");
        node Noise {
            input count: uint;
            output samples = List { item: -1..1, length: count };
        } = |count: usize| (0..count).map(|it| (it % 3) as f32 - 1.0).collect::<Vec<_>>();
        node Louder {
            input samples: list(-1..1);
            input by: 0..2;
            output samples = list(-1..1);
        } = |samples: &[f32], by: f32| samples.iter().map(|it| it * by).collect::<Vec<_>>();
        node Crop {
            input image: Image;
            input by: int(1..);
            require by <= image.width;
            output image = Image { width: max(floor(image.width / by), 1) };
        } = |image: &Picture, by: u32| Picture::of(image.width / by);
    }
}

#[derive(Typed, Debug, PartialEq)]
#[navi(nodes::Rgb)]
struct Rgb {
    r: f32,
    g: f32,
}

#[derive(Typed)]
#[navi(nodes::Palette)]
struct Palette {
    colors: Vec<Rgb>,
    #[navi(rename = "name")]
    title: Option<PathBuf>,
}

#[derive(Typed)]
#[navi(nodes::Image)]
struct Picture {
    width: u32,
    #[navi(skip)]
    _pixels: Vec<u8>,
}

impl Picture {
    fn of(width: u32) -> Self {
        Self { width, _pixels: Vec::new() }
    }
}

#[derive(Typed)]
#[navi(nodes::Silence)]
struct Silence;

#[derive(Typed)]
#[navi(nodes::Clip)]
struct Clip<Sample> {
    samples: Vec<Sample>,
}

impl TypedAs<nodes::Span> for Duration {
    fn view(&self) -> Result<nodes::Span, navi::Error> {
        nodes::Span::builder().seconds(self.as_secs_f64()).build()
    }
}

#[test]
fn correct_float_code_passes_and_lands_on_its_type() {
    for node in [
        nodes::Gain::definition(),
        nodes::Sine::definition(),
        nodes::Less::definition(),
        nodes::Dim::definition(),
    ] {
        NodeTest::new(node).run().unwrap();
    }
    let gain = Call::new(nodes::Gain::definition()).input("x", 0.07).input("g", 0.3).run().unwrap();
    assert_eq!(gain[0].get::<f64>(), Some(0.07 * 0.3));
    let less =
        Call::new(nodes::Less::definition()).input("a", 100.001).input("b", 100).run().unwrap();
    assert_eq!(less[0].get::<f64>(), Some(100.001 - 100.0));
}

#[test]
fn more_than_rounding_and_any_wrong_integer_is_a_contradiction() {
    let off = Call::new(nodes::Off::definition()).input("x", 1.1).run();
    let next = Call::new(nodes::Next::definition()).input("n", 1u64 << 50).run();
    assert_eq!([off, next].map(|it| it.unwrap_err().kind()), [FailureKind::Contradiction; 2]);
}

#[test]
fn a_typed_struct_is_built_from_a_default_and_counts_as_its_type() {
    let dimmed = &Call::new(nodes::Dim::definition()).run().unwrap()[0];
    assert_eq!(dimmed.get::<Rgb>(), Some(&Rgb { r: 0.7 * 0.3, g: 0.1 }));
    assert_eq!(dimmed.navi_type().field("r").unwrap(), Type::from(0.7 * 0.3));

    let palette =
        nodes::scope().eval(r#"Palette { colors: [Rgb { r: 1, g: 0 }], name: "a" }"#).unwrap();
    assert_eq!(
        Call::new(nodes::Count::definition()).input("p", palette).run().unwrap()[0].get::<u8>(),
        Some(1)
    );
    let failure = Call::new(nodes::Width::definition()).run().unwrap_err();
    assert!(
        failure.message().ends_with("its field `_pixels` is skipped, so only a node can make one"),
        "{failure}"
    );
}

#[test]
fn foreign_types_paths_and_all_sorts_of_struct_flow() {
    let call = Call::new(nodes::Longest::definition())
        .input("spans", Duration::from_secs(2))
        .input("spans", Arc::new(Duration::from_secs(1)));
    assert_eq!(call.run().unwrap()[0].downcast_ref(), Some(&Duration::from_secs(2)));
    let stem =
        Call::new(nodes::Stem::definition()).input("path", Path::new("a/b.wav")).run().unwrap();
    assert_eq!(stem[0].get::<PathBuf>(), Some("a/b".into()));
    assert_eq!(Value::new(Silence).unwrap().navi_type().to_string(), "Silence");
    assert_eq!(
        Clip { samples: vec![1u8, 2] }.navi_type().unwrap().to_string(),
        "Clip { samples: [1, 2] }"
    );
}

#[test]
fn a_long_list_of_numbers_is_typed_by_its_range_and_length() {
    let mut samples = vec![0.25f32; 2_000_000];
    (samples[7], samples[8]) = (-0.5, f32::NAN);
    let ty = Clip { samples }.navi_type().unwrap().field("samples").unwrap();
    assert_eq!(ty, navi::ty!(List { item: -0.5..0.25 | nan, length: 2000000 }));

    let mut graph = Graph::new();
    let (noise, louder) = (nodes::Noise::add_to(&mut graph), nodes::Louder::add_to(&mut graph));
    graph.connect(noise.output_samples(), louder.input_samples()).unwrap();
    graph.set(noise.input_count(), 2_000_000).unwrap();
    let mut with = |by: f64| {
        graph.set(louder.input_by(), by).unwrap();
        Runner::new()
            .run(&graph)
            .get::<Vec<f32>>(louder.output_samples())
            .map(|it| it[2])
            .map_err(|it| it.kind())
    };
    assert_eq!(
        [with(0.5), with(1.000_000_2), with(1.5)],
        [Ok(0.5), Ok(1.0), Err(FailureKind::Contradiction)]
    );
}

fn crop_test() -> NodeTest {
    NodeTest::new(nodes::Crop::definition())
        .make(|image: nodes::Image| Picture::of(image.width().as_number().unwrap() as u32))
}

#[test]
fn a_node_test_gives_the_simplest_inputs_that_fail() {
    crop_test().run().unwrap();
    let wrong = crop_test()
        .function(|image: &Picture, by: u32| Picture::of(image.width.div_ceil(by)))
        .run()
        .unwrap_err();
    assert!(
        wrong.message().starts_with("with `image: Image { width: 3 }`, `by: 2`, it contradicts"),
        "{wrong}"
    );

    let panics = |image: &Picture, by: u32| {
        if image.width < 20 { Picture::of(image.width / by) } else { panic!("too wide") }
    };
    let failure = crop_test().function(panics).run().unwrap_err();
    assert_eq!(
        failure.message(),
        "with `image: Image { width: 20 }`, `by: 1`, it panicked: too wide"
    );
}

#[test]
fn a_node_test_that_tests_nothing_fails() {
    let failure =
        crop_test().function(|_: &Picture, _: u32| Err::<Picture, _>("no disk")).run().unwrap_err();
    assert!(
        failure.message().starts_with("only 0 of 300 draws")
            && failure.message().ends_with("no disk"),
        "{failure}"
    );
    assert!(
        crop_test().input("bye", 1).run().unwrap_err().message().contains("did you mean `by`?")
    );
}
