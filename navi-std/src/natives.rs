//! Loads the prelude, and gives its intrinsics their functions.

use std::sync::{Arc, LazyLock};

use navi_core::{
    Source, Type,
    host::load::{Loader, Standard},
    program::{Module, Native},
    types::{algebra, structs},
};

use crate::{
    collection, logic,
    number::{arithmetic, modulo, order, power, rounding, trigonometry},
    text,
};

pub static STANDARD: LazyLock<Arc<Module>> = LazyLock::new(|| {
    let loader = Loader {
        standard: Some(Standard { native, value: structs::builtin }),
        ..Loader::default()
    };
    let prelude = Source::new("the standard library", include_str!("prelude.navi"));
    loader.load_sources(&[prelude]).into_module().expect("the prelude is tested to load")
});

fn native(name: &str) -> Option<Native> {
    use Native::{Binary, Fold, Many, Test, TestFold, Unary};
    Some(match name {
        "number::neg" => Unary(arithmetic::negate),
        "number::add" | "add" => Fold(arithmetic::add, || 0.into()),
        "number::sub" => Binary(arithmetic::subtract),
        "number::mul" => Fold(arithmetic::multiply, || 1.into()),
        "number::div" => Binary(arithmetic::divide),
        "number::mod" => Binary(modulo::modulo),
        "number::pow" => Binary(power::power),
        "number::exp" => Unary(power::exponential),
        "number::log" => Unary(power::logarithm),
        "number::sin" => Unary(trigonometry::sine),
        "number::cos" => Unary(trigonometry::cosine),
        "number::tan" => Unary(trigonometry::tangent),
        "min" | "minimum" => Fold(order::minimum, || f64::INFINITY.into()),
        "max" | "maximum" => Fold(order::maximum, || f64::NEG_INFINITY.into()),
        "abs" => Unary(arithmetic::absolute),
        "round" => Unary(rounding::round),
        "floor" => Unary(rounding::floor),
        "ceil" => Unary(rounding::ceil),
        "number::lt" => Test(order::less),
        "number::lte" => Test(order::less_or_equal),
        "number::gt" => Test(|a, b, budget| order::less(b, a, budget)),
        "number::gte" => Test(|a, b, budget| order::less_or_equal(b, a, budget)),
        "any::eq" => Test(logic::equal),
        "any::neq" => Test(logic::not_equal),
        "bool::and" => TestFold(logic::and, || true.into()),
        "bool::or" => TestFold(logic::or, || false.into()),
        "set::equals" => Test(|a, b, budget| algebra::equals(a, b, budget).map(logic::certain)),
        "set::isSubset" => {
            Test(|a, b, budget| algebra::is_subset(a, b, budget).map(logic::certain))
        }
        "set::without" => Binary(algebra::difference),
        "string::len" => Unary(text::length),
        "string::concat" | "concat" => Many(text::concat),
        "string::indexOf" => Binary(text::index_of),
        "string::slice" => Many(|it, budget| text::slice(&it[0], &it[1], &it[2], budget)),
        "string::repeat" => Binary(text::repeat),
        "string::replace" => {
            Many(|it, budget| text::replace(&it[0], &it[1], &it[2], &it[3], budget))
        }
        "string::includes" => Test(|a, b, budget| text::search(a, b, |a, b| a.contains(b), budget)),
        "string::startsWith" => {
            Test(|a, b, budget| text::search(a, b, |a, b| a.starts_with(b), budget))
        }
        "string::endsWith" => {
            Test(|a, b, budget| text::search(a, b, |a, b| a.ends_with(b), budget))
        }
        "toString" => Unary(text::to_string),
        "number::parseInt" => Binary(text::parse_int),
        "list" => Unary(|item, _| Ok(structs::list(item.clone(), Type::uint()))),
        "dict" => Unary(|value, _| Ok(structs::dict(value.clone()))),
        "list::concat" => Fold(collection::concat, || structs::list(Type::never(), 0.into())),
        _ => return None,
    })
}
