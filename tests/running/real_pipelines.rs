//! Random pipelines run on real pixels, and every result lies in the type that was predicted for it.

use std::{cell::RefCell, collections::BTreeSet};

use imaging::{Picture, nodes};
use navi::{
    Type, Typed,
    graph::{Graph, NodeId},
    run::{FailureKind, Runner, Value},
};
use proptest::{prelude::*, sample::Index, test_runner::TestRunner};

use crate::expect;

/// A pipeline does not go on from a picture, a batch or a number that is larger than this.
const MODEST: &str = "let image = Image { width: int(1..40), height: int(1..40) };
    image | List { item: image, length: int(0..6) } | -40..40 | string | Model";

/// The path says what to load.
fn load(path: &str) -> Result<Picture, String> {
    let sizes: Vec<u8> =
        path.split(' ').map(str::parse).collect::<Result<_, _>>().map_err(|_| "no such file")?;
    let [width, height, channels] = sizes[..] else { return Err("no such file".into()) };
    Ok(Picture::filled(width.into(), height.into(), channels.into()).unwrap())
}

#[test]
fn every_real_result_lies_in_its_predicted_type() {
    let (scope, ran) = (nodes::scope(), RefCell::new(BTreeSet::new()));
    let (definitions, modest) = (scope.nodes(), scope.eval(MODEST).unwrap());
    let settings = r#"0 | 1 | 3 | 4 | 0.5 | 7.5 | 30 | -45 | "text" | bool | ResizeMode | Side | Direction | Operation"#;
    let settings: Vec<_> =
        settings.split(" | ").flat_map(|it| single_values(&scope.eval(it).unwrap())).collect();
    let steps = prop::collection::vec(
        (any::<Index>(), any::<[(Index, u8); 5]>(), (1..20_u32, 1..20_u32, 1..=4_usize)),
        60,
    );
    let outcome = TestRunner::new(expect::seeded(40)).run(&steps, |steps| {
        let (mut graph, mut runner, mut sources) =
            (Graph::new(), Runner::new().bind("Load", load), Vec::new());
        for (step, (choice, picks, (width, height, channels))) in steps.into_iter().enumerate() {
            let definition = if step < 3 {
                scope.node("Load").unwrap()
            } else {
                choice.get(&definitions).clone()
            };
            let node = graph.add(definition.clone());
            for (port, (pick, coin)) in definition.inputs().iter().zip(picks) {
                let input = node.input(port.name());
                let wires = sources.iter().map(|(from, name): &(NodeId, String)| from.output(name));
                let wires: Vec<_> =
                    wires.filter(|&from| graph.check_wire(from, input).is_ok()).collect();
                let values: Vec<_> = settings
                    .iter()
                    .filter(|&it| graph.accepts(input).unwrap().overlaps(it))
                    .collect();
                if !wires.is_empty() && (values.is_empty() || coin % 2 == 0) {
                    graph.connect(*pick.get(&wires), input).unwrap();
                } else if !values.is_empty() {
                    _ = graph.set(input, *pick.get(&values));
                }
            }
            // The graph knows all of a loaded picture, a part of it, or nothing.
            if definition.name() == "Load" {
                let path = format!("{width} {height} {channels}");
                let exact = load(&path).unwrap().navi_type().unwrap();
                let around = exact
                    .with_field("width", Type::int_range(i64::from(width)..=i64::from(width * 2)))
                    .unwrap();
                graph.set(node.input("path"), path).unwrap();
                graph
                    .narrow(node.output("image"), &[exact, around, Type::any()][step % 3])
                    .unwrap();
            }
            let outputs: Vec<_> =
                definition.outputs().iter().map(|port| node.output(port.name())).collect();
            let results = runner.run_for(&graph, &outputs);
            for output in outputs {
                match results.get::<Value>(output) {
                    Ok(value) => {
                        let (real, predicted) = (value.navi_type(), graph.type_of(output).unwrap());
                        prop_assert!(
                            real.is_subset_of(&predicted),
                            "{definition:?}: {real} is not in {predicted}"
                        );
                        sources.extend(
                            real.is_subset_of(&modest).then(|| (node, output.name().to_owned())),
                        );
                        ran.borrow_mut().insert(definition.name().to_owned());
                    }
                    // The definition has ruled out all that a function could trip over.
                    Err(failure) => prop_assert!(
                        matches!(failure.kind(), FailureKind::Refused | FailureKind::MissingInput),
                        "{failure}"
                    ),
                }
            }
        }
        Ok(())
    });
    outcome.map_err(|error| error.to_string().chars().take(400).collect::<String>()).unwrap();
    assert_eq!(ran.into_inner(), definitions.iter().map(|it| it.name().to_owned()).collect());
}

fn single_values(ty: &Type) -> Vec<Type> {
    ty.parts()
        .map(|part| if let navi::Part::Struct(unit) = part { unit.to_type() } else { ty.clone() })
        .collect()
}
