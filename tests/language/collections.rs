//! Lists, dictionaries and recursive types.

use navi::{ErrorKind, Scope};
use proptest::{prelude::*, sample::select};

use crate::{
    expect,
    expect::{fails, prints, scope, subsets},
    model::{Set, Value, compare, formulas, pairs},
};

navi::navi! {
    mod recursive {
        let Json = null | bool | number | string | list(Json) | dict(Json);
        struct Tree { value: int, children: list(Tree) }
        struct Folder { entries: dict(Entry) }
        let Entry = string | Folder;
        let Small = Tree { value: int(0..9), children: list(Small) };

        assert set::isSubset(list(list(1)), Json);
        assert set::equals(Tree.children.item, Tree);
    }
}

#[test]
fn a_union_of_lists_is_less_than_a_list_of_the_union() {
    let scope = Scope::standard();
    subsets(
        &scope,
        false,
        &[
            ("list(1 | 2)", "list(1) | list(2)"),
            ("dict(1 | 2)", "dict(1) | dict(2)"),
            ("list(1)", "dict(1)"),
        ],
    );
    subsets(
        &scope,
        true,
        &[
            ("List { item: 1 | 2, length: int(0..1) }", "list(1) | list(2)"),
            ("List { item: 1 | 2 | 3, length: 2 }", "list(1 | 2) | list(2 | 3) | list(1 | 3)"),
            ("list(list(1)) | dict(2)", "anyStruct"),
        ],
    );
    prints(
        &scope,
        &[
            ("list(1) & list(2)", "List { item: never, length: 0 }"),
            ("List { item: never, length: 1 }", "never"),
            (
                "List { item: 1, length: 1 } | List { item: 2, length: 1 }",
                "List { item: int(1..2), length: 1 }",
            ),
            ("set::without(list(1), list(never))", "List { item: 1, length: int(1..inf) }"),
            ("set::without(any, List) | List", "any"),
            ("list(never) == list(never)", "true"),
        ],
    );
}

#[test]
fn a_match_on_lists_is_exhaustive_even_where_the_rest_cannot_be_written() {
    let arms = "list(1 | 2) => 1, list(2 | 3) => 2, list(1 | 3) => 3";
    prints(
        &Scope::standard(),
        &[(&format!("match List {{ item: int(1..3), length: 2 }} {{ {arms} }}"), "int(1..3)")],
    );
    fails(
        &Scope::standard(),
        ErrorKind::NonExhaustive,
        &[&format!("match List {{ item: int(1..3), length: 3 }} {{ {arms} }}")],
    );
}

#[test]
fn list_functions_track_lengths() {
    prints(
        &scope("let three = List { item: 7, length: 3 };"),
        &[
            ("list::len(list::concat(three, three, List { length: int(0..1) }))", "int(6..7)"),
            ("list::get(three, 2)", "Some { value: 7 }"),
            ("list::get(three, -1 | 3)", "None"),
            ("list::get(list(7), 0)", "None | Some { value: 7 }"),
            ("list::slice(three, 1 | -1, inf)", "List { item: 7, length: int(1..2) }"),
            ("dict::get(dict(7), \"key\")", "None | Some { value: 7 }"),
            ("dict::get(dict(never), \"key\")", "None"),
        ],
    );
}

#[test]
fn recursive_types_compare_and_print() {
    let scope = recursive::scope();
    prints(
        &scope,
        &[
            (
                "Tree",
                "Tree { value: int(-inf..inf), children: List { item: Tree, length: int(0..inf) } }",
            ),
            ("Folder.entries.value", "string | Folder { entries: Dict { value: Entry } }"),
            ("Small.children.item.children.item.value", "int(0..9)"),
            ("let A = 1 | list(A); let B = 1 | list(1 | list(B)); set::equals(A, B)", "true"),
            ("let A = 1 | 2 | list(A); let B = 2 | 3 | list(B); (A & B & List).item & number", "2"),
            (
                "def nest(t: any) { let N = t | list(N); N } set::isSubset(nest(1), nest(2))",
                "false",
            ),
            ("enum E { Leaf, Many { parts: list(E) } } set::equals(E::Many.parts.item, E)", "true"),
        ],
    );
    subsets(&scope, true, &[("Small", "Tree"), ("dict(list(Json))", "Json")]);
    subsets(&scope, false, &[("Tree", "Small"), ("list(Tree)", "Json")]);
    for name in ["Json", "Tree", "Entry", "Small", "set::without(any, Small)"] {
        let ty = scope.eval(name).unwrap();
        assert_eq!(scope.eval(ty.to_string()).unwrap(), ty);
    }
}

#[test]
fn a_recursive_type_outlives_its_scope() {
    let nested = scope("let Nested = 1 | list(Nested);").eval("Nested & List").unwrap();
    assert!(nested.validate(&[[[1]]]).is_ok());
    assert!(nested.validate(&[[[2]]]).is_err());
}

#[test]
fn any_other_cycle_is_an_error() {
    fails(
        &Scope::standard(),
        ErrorKind::Cycle,
        &[
            "struct Link { next: Link | null } Link",
            "let A = maybe(A); A",
            "let A = List { item: A, length: 1 }; A",
            "let A = List { length: A.length }; A",
            "let A = list(set::without(any, A)); A",
            "def list(item: any) = item; let A = list(A); A",
        ],
    );
    fails(
        &recursive::scope(),
        ErrorKind::FieldType,
        &["let Bad = Tree { children: list(Bad | 1) }; Bad"],
    );
}

fn collections(item: BoxedStrategy<Set>, longest: usize) -> BoxedStrategy<Set> {
    let list = (item.clone(), 0..=longest, prop::option::of(0..=longest));
    let list = list.prop_map(|(item, least, most)| {
        Set::List(item.into(), least, most.map(|it| it.max(least)))
    });
    prop_oneof![4 => list, 1 => item.prop_map(|item| Set::Dict(item.into()))].boxed()
}

fn digits(count: u8) -> BoxedStrategy<Set> {
    formulas((0..count).prop_map(|it| Set::number(it.into())), &['|', '|', '|', '&'])
}

/// A list and a dictionary for each selection of up to `longest` items, whose order never matters.
fn collections_of(items: &[Value], longest: usize) -> Vec<Value> {
    let mut selections = vec![Vec::new()];
    for item in items {
        let longer = |it: &Vec<Value>| {
            (1..=longest - it.len())
                .map(|count| [it.clone(), vec![item.clone(); count]].concat())
                .collect::<Vec<_>>()
        };
        selections.extend(selections.iter().flat_map(longer).collect::<Vec<_>>());
    }
    selections.sort_by_key(Vec::len);
    selections
        .into_iter()
        .flat_map(|it| [Value::Dict(it.iter().cloned().enumerate().collect()), Value::List(it)])
        .collect()
}

fn digit_values(count: u8) -> Vec<Value> {
    (0..count).map(|it| Value::Number(it.into())).collect()
}

/// Every list of up to `longest` of these items.
fn sequences(items: &[Value], longest: usize) -> Vec<Value> {
    let longer = |lists: &Vec<Vec<Value>>| {
        let each = |list: &Vec<Value>| {
            items
                .iter()
                .map(|it| [&list[..], std::slice::from_ref(it)].concat())
                .collect::<Vec<_>>()
        };
        Some(lists.iter().flat_map(each).collect())
    };
    std::iter::successors(Some(vec![Vec::new()]), longer)
        .take(longest + 1)
        .flatten()
        .map(Value::List)
        .collect()
}

/// Lists with and without positions.
fn lists(item: BoxedStrategy<Set>, longest: usize) -> BoxedStrategy<Set> {
    let ordered = prop::collection::vec(item.clone(), 0..=longest).prop_map(Set::Ordered);
    formulas(prop_oneof![3 => ordered, 2 => collections(item, longest)], &['|', '|', '&'])
}

fn recursive_definition() -> impl Strategy<Value = Set> {
    let item = formulas(
        select(vec![Set::Named(0), Set::Named(1), Set::number(0.0), Set::number(1.0)]),
        &['|', '|', '&'],
    );
    let collection = (item, any::<bool>()).prop_map(|(item, is_list)| {
        if is_list { Set::List(item.into(), 0, None) } else { Set::Dict(item.into()) }
    });
    let both = |a, b| Set::Combined('|', [a, b].into());
    (digits(2), collection.clone(), collection).prop_map(move |(base, a, b)| both(base, both(a, b)))
}

proptest! {
    #![proptest_config(expect::seeded(200))]

    #[test]
    fn collections_follow_the_model(sets in prop::array::uniform2(formulas(collections(digits(3), 3), &['|', '|', '&']))) {
        compare(&Scope::standard(), &sets, &[], &collections_of(&digit_values(3), 4), false)?;
    }

    #[test]
    fn ordered_lists_follow_the_model(sets in prop::array::uniform2(lists(digits(3), 3))) {
        let universe = [sequences(&digit_values(3), 3), collections_of(&digit_values(3), 4)].concat();
        compare(&Scope::standard(), &sets, &[], &universe, false)?;
    }

    #[test]
    fn pairs_of_ordered_lists_follow_the_model(
        sets in prop::array::uniform2(formulas(prop::collection::vec(lists(digits(2), 1), 2).prop_map(Set::Ordered), &['|', '|', '&']))
    ) {
        compare(&Scope::standard(), &sets, &[], &sequences(&collections_of(&digit_values(2), 2), 2), false)?;
    }

    #[test]
    fn structs_of_collections_follow_the_model(
        sets in prop::array::uniform2(formulas(prop::array::uniform2(prop_oneof![collections(digits(2), 1), digits(2)]).prop_map(|it| Set::Pair(it.into())), &['|', '|', '&']))
    ) {
        let fields = [digit_values(2), collections_of(&digit_values(2), 2)].concat();
        compare(&scope("struct Pair { a: any, b: any }"), &sets, &[], &pairs(&fields), false)?;
    }

}

proptest! {
    #![proptest_config(expect::seeded(40))]

    #[test]
    fn recursive_types_follow_the_model(definitions in [recursive_definition(), recursive_definition()]) {
        let scope = scope(&format!("let T0 = {}; let T1 = {};", definitions[0], definitions[1]));
        // All that matters of an item is which definitions have it, so one value stands for each answer.
        let (mut items, mut answers) = (digit_values(2), Vec::new());
        for _ in 0..4 {
            for value in collections_of(&items, 4) {
                let answer = definitions.each_ref().map(|it| it.has(&value, &definitions));
                if !answers.contains(&answer) {
                    answers.push(answer);
                    items.push(value);
                }
            }
        }
        let universe = [collections_of(&items, 2), items].concat();
        let ends = scope.eval("T0 | T1");
        prop_assume!(ends.as_ref().err().is_none_or(|error| error.kind() != ErrorKind::Cycle));
        compare(&scope, &[Set::Named(0), Set::Named(1)], &definitions, &universe, false)?;
    }
}
