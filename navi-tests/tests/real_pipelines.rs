//! Random pipelines run on real pixels, and every result lies in its predicted type.

#[path = "../../examples/imaging/src/catalogue.rs"]
mod catalogue;
mod expect;
#[path = "../../examples/imaging/src/picture.rs"]
mod picture;
#[path = "../../examples/imaging/src/run.rs"]
mod run;

use std::{cell::RefCell, collections::BTreeSet};

use catalogue::nodes;
use navi::{Type, graph::Graph};
use picture::Picture;
use proptest::{prelude::*, sample::Index, test_runner::TestRunner};

/// A pipeline does not go on from a picture, a batch or a number that is larger than this.
const MODEST: &str = "let image = Image { width: int(1..40), height: int(1..40) };
    image | List { item: image, length: int(0..6) } | -40..40 | string | Model";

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
        let (mut graph, mut results, mut sources) = (Graph::new(), run::Results::new(), Vec::new());
        for (step, (choice, picks, (width, height, channels))) in steps.into_iter().enumerate() {
            let definition = if step < 3 {
                scope.node("Load").unwrap()
            } else {
                choice.get(&definitions).clone()
            };
            let (node, picture) =
                (graph.add(definition.clone()), Picture::filled(width, height, channels));
            for (port, (pick, coin)) in definition.inputs().iter().zip(picks) {
                let input = node.input(port.name());
                let wires = sources
                    .iter()
                    .map(|(from, name): &(navi::graph::NodeId, String)| from.output(name));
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
            if definition.name() == "Load" && step % 3 < 2 {
                let exact = scope.type_of(&picture).unwrap();
                let around = exact
                    .with_field("width", Type::int_range(i64::from(width)..=i64::from(width * 2)))
                    .unwrap();
                graph
                    .narrow(node.output("image"), if step % 3 == 0 { exact } else { around })
                    .unwrap();
            }
            let Some(values) = run::run(&graph, node, &results, &|_| Some(picture.clone())) else {
                continue;
            };
            for (port, value) in definition.outputs().iter().zip(&values) {
                let checked = graph.check_output(node.output(port.name()), value);
                prop_assert!(checked.is_ok(), "{definition:?}: {checked:?}");
                sources.extend(modest.validate(value).map(|()| (node, port.name().to_owned())));
            }
            ran.borrow_mut().insert(definition.name().to_owned());
            results.insert(node, values);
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
