//! Loads the prelude, and gives its intrinsics their functions.

use std::sync::Arc;

use navi_core::{
    Source, Type,
    internal::{
        compile::Standard,
        host::load::Loader,
        program::{
            Module,
            native::{
                Apply::{Binary, Fold, Many, OnValues, Unary},
                Native, Role,
            },
        },
        types::{algebra, structs},
        unknown::{Arithmetic, Case, Context, Relation, TextRole},
    },
};
use once_cell::sync::Lazy;

use crate::{
    fidelity, logic,
    number::{arithmetic, modulo, order, power, rounding, trigonometry},
    text,
};

pub static STANDARD: Lazy<Arc<Module>> = Lazy::new(|| {
    let loader = Loader {
        standard: Some(Standard { native, value: structs::builtin }),
        ..Loader::default()
    };
    let prelude = Source::new("the standard library", crate::PRELUDE);
    loader.load_sources(&[prelude]).into_module().expect("the prelude is tested to load")
});

/// Each row has the names, the function on sets, its role, and how faithful it is.
macro_rules! natives {
    ($($names:pat => $apply:expr, $role:expr, $fidelity:ident;)*) => {
        fn native(name: &str) -> Option<&'static Native> {
            use Arithmetic::*;
            use Role::{Arithmetic as Formula, Collect, Compare, Connective, Equals, IsSubset, Not, Plain, Spell, Text};
            Some(match name {
                $($names => &Native { apply: $apply, role: $role, fidelity: fidelity::$fidelity },)*
                _ => return None,
            })
        }
    };
}

natives! {
    "number::neg" => Unary(arithmetic::negate), Formula(Negate), exact;
    "number::add" | "add" => Fold(arithmetic::add, || 0.into()), Formula(Add), sum;
    "number::sub" => Binary(arithmetic::subtract), Formula(Subtract), sum;
    "number::mul" => Fold(arithmetic::multiply, || 1.into()), Formula(Multiply), product;
    "number::div" => Binary(arithmetic::divide), Formula(Divide), quotient;
    "number::mod" => Binary(modulo::modulo), Formula(Modulo), remainder;
    "number::pow" => Binary(power::power), Formula(Power), power;
    "number::exp" => Unary(power::exponential), Plain, by_member;
    "number::log" => Unary(power::logarithm), Plain, logarithm;
    "number::sin" => Unary(trigonometry::sine), Plain, by_member;
    "number::cos" => Unary(trigonometry::cosine), Plain, by_member;
    "number::tan" => Unary(trigonometry::tangent), Plain, by_member;
    "min" | "minimum" => Fold(order::minimum, || f64::INFINITY.into()), Formula(Min), exact;
    "max" | "maximum" => Fold(order::maximum, || f64::NEG_INFINITY.into()), Formula(Max), exact;
    "abs" => Unary(arithmetic::absolute), Formula(Absolute), exact;
    "round" => Unary(rounding::round), Formula(Round), exact;
    "floor" => Unary(rounding::floor), Formula(Floor), exact;
    "ceil" => Unary(rounding::ceil), Formula(Ceil), exact;

    "number::lt" => Binary(order::less), Compare(Relation::LESS), exact;
    "number::lte" => Binary(order::less_or_equal), Compare(Relation::AT_MOST), exact;
    "number::gt" => Binary(|a, b, budget| order::less(b, a, budget)), Compare(Relation::GREATER), exact;
    "number::gte" => Binary(|a, b, budget| order::less_or_equal(b, a, budget)), Compare(Relation::AT_LEAST), exact;
    "any::eq" => Binary(logic::equal), Compare(Relation::EQUAL), exact;
    "any::neq" => Binary(logic::not_equal), Compare(Relation::UNEQUAL), exact;
    "sameKind" => Binary(logic::same_kind), Compare(Relation::AKIN), exact;
    "bool::not" => Unary(logic::not), Not, exact;
    "bool::and" => Fold(logic::and, || true.into()), Connective(false), exact;
    "bool::or" => Fold(logic::or, || false.into()), Connective(true), exact;

    "set::equals" => Binary(|a, b, budget| algebra::equals(a, b, budget).map(Type::from)), Equals, exact;
    "set::isSubset" => Binary(|a, b, budget| algebra::is_subset(a, b, budget).map(Type::from)), IsSubset, exact;
    "set::without" => OnValues(|context, it| context.without(it[0], it[1])), Plain, exact;

    "string::len" => Unary(text::length), Text(TextRole::Length), exact;
    "string::concat" | "concat" => Many(text::concat), Text(TextRole::Concat), by_member;
    "string::indexOf" => Binary(text::index_of), Plain, by_member;
    "string::slice" => Many(|it, budget| text::slice(it[0], it[1], it[2], budget)), Plain, by_member;
    "string::repeat" => Binary(text::repeat), Plain, by_member;
    "string::replace" => Many(|it, budget| text::replace(it[0], it[1], it[2], it[3], budget)), Plain, by_member;
    "string::includes" => Binary(|a, b, budget| text::search(a, b, |a, b| a.contains(b), budget)), Text(TextRole::Includes), search;
    "string::startsWith" => Binary(|a, b, budget| text::search(a, b, |a, b| a.starts_with(b), budget)), Text(TextRole::StartsWith), search;
    "string::endsWith" => Binary(|a, b, budget| text::search(a, b, |a, b| a.ends_with(b), budget)), Text(TextRole::EndsWith), search;
    "string::toLower" => Unary(|it, budget| text::each(it, |it| Case::Lower.apply(it), budget)), Text(TextRole::Recase(Case::Lower)), by_member;
    "string::toUpper" => Unary(|it, budget| text::each(it, |it| Case::Upper.apply(it), budget)), Text(TextRole::Recase(Case::Upper)), by_member;
    "string::trim" => Unary(|it, budget| text::each(it, |it| it.trim().to_owned(), budget)), Plain, by_member;
    "string::split" => Binary(text::split), Plain, split;
    "toString" => Unary(text::to_string), Spell, spelling;
    "number::parseInt" => Binary(text::parse_int), Plain, by_member;

    "list" => Unary(|item, _| Ok(structs::list(item.clone(), Type::uint()))), Collect, collection;
    "dict" => Unary(|value, _| Ok(structs::dict(value.clone()))), Collect, collection;
    "list::concat" => OnValues(Context::concat), Plain, exact;
    "list::slice" => OnValues(|context, it| context.slice(it[0], it[1], it[2])), Plain, exact;
    "list::contains" => OnValues(|context, it| context.contains(it[0], it[1])), Plain, exact;
    "list::range" => OnValues(|context, it| context.range(it[0])), Plain, exact;
}
