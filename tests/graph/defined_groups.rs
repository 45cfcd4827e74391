//! Groups that are written in Navi.

use navi::graph::{Error, Fit, Graph, NodeId};
use navi::{ErrorKind, Scope, ty};

use crate::editing::DEFINITIONS;
use crate::expect::scope;

const TABLES: &str = r#"
struct Table { columns: list(string) }
node Sheet { input ...columns: string; output table = Table { columns }; }
node Sum { input table: Table; input column: table.columns.item; output total = number; }
group Revenue { input table: Table; node sum = Sum { table, column: "price" }; output total = sum.total; }
"#;

fn names(graph: &Graph, nodes: impl IntoIterator<Item = NodeId>) -> Vec<&str> {
    nodes.into_iter().map(|it| graph.definition(it).unwrap().name()).collect()
}

#[test]
fn it_is_one_node_that_types_formulas_and_demands_pass_through() -> Result<(), navi::Error> {
    let (scope, mut graph) = (scope(DEFINITIONS), Graph::new());
    let (load, fade) = (graph.add(scope.node("Load")?), graph.add(scope.node("Fade")?));
    assert_eq!(graph.missing_inputs().collect::<Vec<_>>(), [fade.input("sound")]);
    graph.connect(load.output("sound"), fade.input("sound"))?;
    graph.name(load.output("sound"), "take")?;
    assert_eq!(graph.formula(fade.output("frames"))?, "take.frames - 4");
    assert_eq!(graph.demand(load.output("sound"))?, scope.eval("Sound { frames: int(4..) }")?);
    assert_eq!(names(&graph, graph.order()), ["Load", "Fade"]);
    assert_eq!(graph.definition(fade)?, &scope.node("Fade")?);
    let members = graph.members(fade)?.unwrap();
    assert_eq!(names(&graph, members.clone()), ["Trim", "Gain", "Mix"]);
    assert_eq!(graph.source(members[0].input("sound"))?, Some(load.output("sound")));
    assert_eq!(graph.can_connect(fade.output("frames"), fade.input("by"))?, Fit::Impossible);
    Ok(())
}

#[test]
fn a_wire_that_would_break_a_member_is_refused_at_the_port() -> Result<(), navi::Error> {
    let (scope, mut graph) = (scope(TABLES), Graph::new());
    let (sheet, revenue) = (graph.add(scope.node("Sheet")?), graph.add(scope.node("Revenue")?));
    graph.set(sheet.input("columns"), "name")?;
    let refusal =
        graph.connect(sheet.output("table"), revenue.input("table")).unwrap_err().to_string();
    assert!(
        refusal.starts_with("Revenue > Sum: `column`") && refusal.contains("price"),
        "{refusal}"
    );
    graph.force_connect(sheet.output("table"), revenue.input("table"))?;
    assert_eq!(graph.problems().map(|it| it.path()).collect::<Vec<_>>(), [[revenue]]);
    assert_eq!(graph.can_connect(sheet.output("table"), revenue.input("table"))?, Fit::Impossible);
    graph.set(sheet.input("columns"), "price")?;
    assert_eq!(graph.problems().count(), 0);
    graph.force_set(revenue.input("table"), 1)?;
    assert_eq!(
        graph.problems().map(|it| it.port()).collect::<Vec<_>>(),
        [revenue.input("table").into()]
    );
    Ok(())
}

#[test]
fn its_inside_can_only_be_edited_after_ungrouping() -> Result<(), navi::Error> {
    let (scope, mut graph) = (scope(DEFINITIONS), Graph::new());
    let [tone, fade, measure] =
        ["Tone", "Fade", "Measure"].map(|it| graph.add(scope.node(it).unwrap()));
    graph.connect(tone.output("sound"), fade.input("sound"))?;
    graph.connect(fade.output("sound"), measure.input("sound"))?;
    let trim = graph.members(fade)?.unwrap()[0];
    for refused in [
        graph.set(trim.input("by"), 1),
        graph.remove(trim),
        graph.move_into(tone, Some(fade)),
        graph.disconnect(trim.input("sound")),
    ] {
        assert!(matches!(refused, Err(Error::Group(text)) if text.contains("ungroup it")));
    }
    graph.ungroup(fade)?;
    assert_eq!(
        names(&graph, graph.order()).into_iter().filter(|it| !it.contains('.')).collect::<Vec<_>>(),
        ["Tone", "Trim", "Gain", "Mix", "Measure"]
    );
    assert_eq!(
        (graph.value(trim.input("by"))?, graph.source(trim.input("sound"))?),
        (Some(ty!(4)), Some(tone.output("sound")))
    );
    graph.set(trim.input("by"), 1)?;
    let opened = Graph::open(&graph.to_document(), &scope)?;
    assert_eq!((opened.type_of(measure.output("frames"))?, opened.problems().count()), (ty!(9), 0));
    Ok(())
}

#[test]
fn a_document_names_it_so_a_changed_definition_reaches_every_use() -> Result<(), navi::Error> {
    let (first, mut graph) = (scope(DEFINITIONS), Graph::new());
    let [tone, fade] = ["Tone", "Fade"].map(|it| graph.add(first.node(it).unwrap()));
    graph.connect(tone.output("sound"), fade.input("sound"))?;
    graph.set(fade.input("by"), 3)?;
    assert!(!serde_json::to_string(&graph.to_document()).unwrap().contains("Trim"));
    graph.reload(&scope(&DEFINITIONS.replace("by * 2", "by * 3")))?;
    assert_eq!(graph.type_of(fade.output("frames"))?, ty!(1));
    graph.reload(&scope(&DEFINITIONS.replace("input by: int(0..8) = 2;", "let by = 0;")))?;
    assert_eq!(
        graph.problems().map(ToString::to_string).collect::<Vec<_>>(),
        ["`Fade` no longer has an input `by`"]
    );
    graph.reload(&first)?;
    assert_eq!(graph.type_of(fade.output("frames"))?, ty!(4));
    Ok(())
}

#[test]
fn it_takes_slots_and_runs_for_each_item() -> Result<(), navi::Error> {
    let (scope, mut graph) = (scope(DEFINITIONS), Graph::new());
    let [tone, medley, load, fade] =
        ["Tone", "Medley", "Load", "Fade"].map(|it| graph.add(scope.node(it).unwrap()));
    (0..3)
        .try_for_each(|_| graph.connect(tone.output("sound"), medley.input("clips")).map(drop))?;
    assert_eq!(graph.type_of(medley.output("sound"))?.field("frames")?, ty!(26));
    graph.narrow(
        load.output("takes"),
        scope.eval("List { item: Sound { frames: 9 }, length: 2 }")?,
    )?;
    graph.connect_each(load.output("takes"), fade.input("sound"))?;
    assert_eq!(graph.type_of(fade.output("frames"))?, ty!([5, 5]));
    graph.connect(tone.output("sound"), fade.input("sound"))?;
    assert_eq!(graph.type_of(fade.output("frames"))?, ty!(6));
    Ok(())
}

fn nested(levels: usize, copies: usize) -> String {
    let level = |level: usize| {
        let members: String = (0..copies)
            .map(|it| {
                format!(
                    "node m{} = G{} {{ n: {} }};",
                    it + 1,
                    level - 1,
                    if it == 0 { "n".to_owned() } else { format!("m{it}.n") }
                )
            })
            .collect();
        format!("group G{level} {{ input n: int; {members} output n = m{copies}.n; }}\n")
    };
    format!(
        "node G0 {{ input n: int; output n = n + 1; }}\n{}",
        (1..=levels).map(level).collect::<String>()
    )
}

#[test]
fn large_and_deep_groups_work_and_those_that_double_meet_a_limit() -> Result<(), navi::Error> {
    for (levels, copies) in [(1, 1000), (64, 1)] {
        let (scope, mut graph) = (scope(&nested(levels, copies)), Graph::new());
        let group = graph.add(scope.node(&format!("G{levels}"))?);
        graph.set(group.input("n"), 0)?;
        assert_eq!(
            Graph::open(&graph.to_document(), &scope)?.type_of(group.output("n"))?,
            copies.into()
        );
    }
    for (levels, copies, limit) in [(65, 1, "at most 64 deep"), (60, 2, "the limit is 100000")] {
        let error = Scope::standard().load(nested(levels, copies)).unwrap_err();
        assert!(error.kind() == ErrorKind::Limit && error.message().contains(limit), "{error}");
    }
    Ok(())
}

#[test]
fn it_is_bypassed_as_one_node_is() -> Result<(), navi::Error> {
    let scope = scope(
        r#"node Next { input n: int; output n = n + 1; }
        group Both {
            input label: string = "a"; input a: int = 1; input b: int = 7;
            node next = Next { n: a };
            #[bypass = "b"] output chosen = next.n;
            output computed = next.n + string::len(label);
        }"#,
    );
    let mut graph = Graph::new();
    let both = graph.add(scope.node("Both")?);
    graph.set_bypassed(both, true)?;
    graph.set(both.input("b"), 8)?;
    assert_eq!(
        (graph.type_of(both.output("chosen"))?, graph.type_of(both.output("computed"))?),
        (ty!(8), ty!(1))
    );
    Ok(())
}
