//! Nodes that run for each item of a list.

use crate::runner::{Picture, nodes};
use navi::graph::{Fit, Graph, NodeId};
use navi::run::Runner;
use navi::{Type, Typed, ty};
use std::sync::Arc;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::SeqCst;

/// Widths, and for each of them Load, Scale and Measure.
pub fn batch(count: u32) -> Result<(Graph, [NodeId; 4]), navi::Error> {
    let mut graph = Graph::new();
    let [widths, load, scale, measure] = ["Widths", "Load", "Scale", "Measure"]
        .map(|name| graph.add(nodes::scope().node(name).unwrap()));
    graph.set(widths.input("count"), count)?;
    graph.connect_each(widths.output("widths"), load.input("width"))?;
    graph.connect_each(load.output("image"), scale.input("image"))?;
    graph.connect_each(scale.output("image"), measure.input("image"))?;
    Ok((graph, [widths, load, scale, measure]))
}

#[test]
fn a_node_for_each_item_has_lists_of_that_length() -> Result<(), navi::Error> {
    let (mut graph, [widths, load, _, measure]) = batch(4)?;
    assert_eq!(graph.type_of(measure.output("width"))?, ty!(List { item: int(2..), length: 4 }));
    let other = nodes::Widths::add_to(&mut graph);
    graph.set(other.input_count(), 5)?;
    let refusal = graph.connect_each(other.output_widths(), measure.input("plus")).unwrap_err();
    assert_eq!(refusal.to_string(), "the lists that the node runs for differ in length");
    assert!(graph.connect_each(load.output("image"), measure.input("plus")).is_err());
    graph.disconnect(widths.input("count"))?;
    graph.connect_each(other.output_widths(), measure.input("plus"))?;
    assert_eq!(graph.fit(measure.input("plus"))?, Some(Fit::Possible));
    graph.connect_each(widths.output("widths"), measure.input("plus"))?;
    assert_eq!(graph.fit(measure.input("plus"))?, Some(Fit::Certain));
    Ok(())
}

#[test]
fn a_failed_item_has_its_index_and_the_others_go_on() -> Result<(), navi::Error> {
    let (mut graph, [widths, _, scale, measure]) = batch(4)?;
    let sum = nodes::Sum::add_to(&mut graph);
    graph.connect(measure.output("width"), sum.input_terms())?;
    let mut runner = Runner::new();
    let results = runner.run(&graph);
    let items = results
        .items::<i64>(measure.output("width"))?
        .into_iter()
        .map(|it| it.map_err(|failure| failure.item()));
    assert!(items.eq([Ok(2), Ok(4), Err(Some(2)), Ok(8)]));
    assert_eq!(results.failures().map(|it| it.item()).collect::<Vec<_>>(), [Some(2)]);
    assert!(
        results.get::<i64>(sum.output_sum()).is_err()
            && results.items::<Picture>(scale.output("image")).is_err()
    );
    graph.set(widths.input("count"), 2)?;
    assert_eq!(runner.run(&graph).get::<i64>(sum.output_sum())?, 6);
    assert_eq!(
        runner
            .run_for(&graph, &[scale.output("image")])
            .get::<Vec<Picture>>(scale.output("image"))?[1]
            .width,
        4
    );
    Ok(())
}

#[test]
fn a_chain_holds_only_the_item_that_it_is_at() -> Result<(), navi::Error> {
    struct Counted(Arc<()>);
    impl Typed for Counted {
        fn navi_type(&self) -> Result<Type, navi::Error> {
            nodes::Image::builder().width(1).height(1).build().map(Into::into)
        }
    }
    let (mut graph, [_, _, scale, measure]) = batch(600)?;
    graph.set_bypassed(scale, true)?;
    let (alive, most) = (Arc::new(()), Arc::new(AtomicUsize::new(0)));
    let seen = Arc::clone(&most);
    let runner =
        Runner::new().single_threaded().bind("Load", move |_: i64| Counted(Arc::clone(&alive)));
    let results = runner
        .bind("Measure", move |it: &Counted, _: i64| {
            seen.fetch_max(Arc::strong_count(&it.0), SeqCst).clamp(1, 1)
        })
        .run(&graph);
    assert_eq!(
        (results.get::<Vec<u8>>(measure.output("width"))?.len(), most.load(SeqCst)),
        (600, 2)
    );
    Ok(())
}
