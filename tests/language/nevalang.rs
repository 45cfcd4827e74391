//! The typing rules of Nevalang, restated in Navi. There, "compatible" is our subset.

use navi::{ErrorKind, Scope, graph::Fit, ty};

use crate::expect::{fails, prints, scope, subsets};

#[test]
fn a_type_argument_must_meet_its_constraint() {
    let generic = scope(
        "struct Keyed { key: any, counts: Dict } def keyed(key: any, count: int | float) = Keyed { key, counts: dict(count) };",
    );
    prints(&generic, &[("keyed(maybe(float), int).counts.value", "int(-inf..inf)")]);
    fails(&generic, ErrorKind::ArgumentType, &["keyed(int, string)", "keyed(int, int | string)"]);
    fails(&generic, ErrorKind::ArgumentCount, &["keyed(int)", "keyed(int, int, int)"]);
    fails(&generic, ErrorKind::Duplicate, &["def twice(t: any, t: any) = t; 1"]);
}

#[test]
fn anything_fits_any_but_any_fits_nothing_narrower() {
    subsets(&Scope::standard(), true, &[("int", "any"), ("list(dict(maybe(bool)))", "any")]);
    subsets(&Scope::standard(), false, &[("any", "int")]);
    // By design, a graph only refuses what is certainly wrong, so this wire is allowed.
    assert_eq!(Fit::of(&ty!(any), &ty!(int)), Fit::Possible);
}

#[test]
fn a_union_fits_a_larger_union() {
    subsets(
        &Scope::standard(),
        true,
        &[("int", "int | float"), ("int | bool", "int | bool | string")],
    );
    subsets(&Scope::standard(), false, &[("int | string", "int")]);
    assert_eq!(Fit::of(&ty!(int | string), &ty!(int)), Fit::Impossible);
}

#[test]
fn an_enum_fits_one_with_more_members() {
    let suits = scope(
        "enum Suit { Club, Heart, Spade } let Black = Suit::Club | Suit::Spade; enum Other { Club }",
    );
    subsets(&suits, true, &[("Black", "Suit")]);
    // By design, a member belongs to its own enum. In Nevalang the same spelling is enough.
    subsets(&suits, false, &[("Suit", "Black"), ("Other", "Suit")]);
    fails(&suits, ErrorKind::NonExhaustive, &["match Suit { Black => 1 }"]);
    prints(&suits, &[("match Suit { Black => 1, _ => 2 }", "int(1..2)")]);
}

#[test]
fn a_maybe_must_be_unwrapped() {
    let scope = Scope::standard();
    subsets(&scope, true, &[("maybe(int)", "maybe(int | string)")]);
    subsets(&scope, false, &[("maybe(int)", "int"), ("int", "maybe(int)")]);
    fails(
        &scope,
        ErrorKind::FieldAccess,
        &["maybe(int).value", "list::get(list(int), 0).value", "dict::get(dict(int), \"k\").value"],
    );
    prints(&scope, &[("match maybe(5) { Some as some => some.value, None => 0 }", "0 | 5")]);
}

#[test]
fn base_types_fit_only_themselves() {
    subsets(
        &Scope::standard(),
        false,
        &[("bool", "int"), ("string", "int"), ("float", "int"), ("int", "string")],
    );
    // By design, integers are among the floats. Nevalang keeps the two apart.
    subsets(&Scope::standard(), true, &[("int", "float")]);
}

#[test]
fn collections_fit_when_their_arguments_do() {
    subsets(
        &Scope::standard(),
        true,
        &[("list(int)", "list(int | string)"), ("dict(list(1))", "dict(list(int))")],
    );
    subsets(
        &Scope::standard(),
        false,
        &[("list(int | string)", "list(int)"), ("dict(int)", "list(int)")],
    );
    // By design, keys are always strings.
    fails(&Scope::standard(), ErrorKind::ArgumentCount, &["dict(int, int)"]);
}

#[test]
fn only_collections_may_recur() {
    subsets(
        &scope("let L = list(L); let D = dict(D);"),
        true,
        &[("list(list(never))", "L"), ("dict(D)", "D")],
    );
    // By design, `maybe` is an ordinary struct, and does not carry a recursion.
    fails(&Scope::standard(), ErrorKind::Cycle, &["let T = T; T", "let M = maybe(M); M"]);
}
