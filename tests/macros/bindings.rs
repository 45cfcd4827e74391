//! Definitions as Rust items, and the macro's manners under strict lints.
#![forbid(unsafe_code)]
#![deny(warnings, missing_docs, clippy::pedantic)]

use navi::{ErrorKind, Type, navi, ty};

navi! {
    pub mod base {
        //! An inner comment is the module's own.
        struct Image { width: int(1..), type: string, builder: bool }
        enum Fit { Cover, fit_width }
        enum Fill { Empty, Solid { level: 0..1 } }
        enum Nothing {}
        struct Result { ok: bool }
        struct Some;
        let maxHTTPSize = 4096;
        let scope = 1;
        def image::widen(image: Image, byHowMuch: uint) = Image {
            ...image,
            width: image.width + byHowMuch,
        };
        intrinsic def total(
            first: number,
            ...others: number,
        ): number = |first: f64, others: Vec<f64>| first + others.iter().sum::<f64>();
    }

    mod left {
        use super::base;
        let icon = Image { width: 16 };
    }

    pub(crate) mod right {
        use crate::base;
        let banner = Image { width: 900 };
    }

    mod diamond {
        use crate::left;
        use crate::right;
        assert set::equals((icon | banner).width, 16 | 900);
    }

    #[cfg(any())]
    mod absent {
        use crate::nowhere;
        let broken = missing;
    }
}

macro_rules! define_double {
    ($name:ident, $value:expr, $negative:literal) => {
        navi! {
            /// Made by a macro.
            pub mod $name {
                let double = $value * 2 + $negative;
            }
        }
    };
}

define_double!(first, 1 + 2, -1);
define_double!(second, 1 + 2, -1);

/// The same public module a second time.
pub mod again {
    use navi::navi;
    define_double!(first, 1 + 2, -1);
}

#[test]
fn a_struct_has_a_builder_and_a_view() {
    let image = base::Image::builder().width(3).type_("png").builder_(true).build().unwrap();
    let wider = base::Image::try_from(base::image_widen(&image, 2).unwrap()).unwrap();
    assert_eq!((wider.width(), wider.type_()), (Type::from(5), Type::from("png")));
    assert_eq!(base::Image::builder().width(0).build().unwrap_err().kind(), ErrorKind::FieldType);
    assert_eq!(base::Image::try_from(Type::from(1)).unwrap_err().kind(), ErrorKind::Value);
}

#[test]
fn an_enum_converts_both_ways() {
    assert_eq!(Type::from(base::Fit::FitWidth).to_string(), "Fit::fit_width");
    assert_eq!(
        base::Fit::try_from(base::scope().eval("Fit::Cover").unwrap()).unwrap(),
        base::Fit::Cover
    );
    assert!(base::Fit::try_from(Type::from_iter(base::Fit::ALL)).is_err());
    let solid = base::FillSolid::builder().build().unwrap();
    assert_eq!(Type::from(solid) | Type::from(base::FillEmpty), base::fill().unwrap());
}

#[test]
fn names_follow_one_rule() {
    assert_eq!(
        (base::max_http_size().unwrap(), base::scope_().unwrap()),
        (Type::from(4096), Type::from(1))
    );
    assert_eq!(base::total(1, [2, 3]).unwrap(), Type::from(6));
}

#[test]
fn a_struct_has_one_identity_along_every_import() {
    let both = diamond::scope().eval("icon | banner").unwrap();
    assert_eq!(base::Image::try_from(both).unwrap().width().to_string(), "16 | 900");
    let joined = navi::Scope::standard()
        .builder()
        .import(&left::scope())
        .import(&right::scope())
        .build()
        .unwrap();
    assert_eq!(joined.eval("icon & Image").unwrap(), left::icon().unwrap());
}

#[test]
fn the_macro_works_inside_a_macro() {
    assert_eq!(
        [first::double(), second::double(), again::first::double()].map(Result::unwrap),
        [5, 5, 5].map(Type::from)
    );
}

#[test]
fn the_macro_works_inside_a_function() {
    fn local(n: i64) -> i64 {
        n + 1
    }
    navi! {
        pub mod inner {
            intrinsic def next(n: int): int = local;
        }
        mod outer {
            use inner;
            let two = next(1);
        }
    }
    assert_eq!(outer::two().unwrap(), Type::from(2));
}

#[test]
fn ty_splices_rust_values() {
    assert_eq!(ty!(int(0..10) | "auto"), Type::int_range(0..=10) | Type::from("auto"));
    let (width, format) = (ty!(2 | 4), String::from("png"));
    let image = ty!(in base, Image { width: #width * 2, type: #format }).unwrap();
    assert_eq!(image.short().to_string(), r#"Image { width: 4 | 8, type: "png" }"#);
    assert_eq!(ty!(abs(#format)).unwrap_err().kind(), ErrorKind::ArgumentType);
}

navi::navi! {
    mod documented {
        /// Two
        /// lines.
        node Ordered {
            /// The lower "end".
            input low: int;
            input high: int;
            require low <= high;
        }
    }
}

#[test]
fn comments_and_requirements_reach_run_time() {
    let (definition, mut graph) = (documented::Ordered::definition(), navi::graph::Graph::new());
    assert_eq!(
        (definition.docs(), definition.inputs()[0].docs()),
        ("Two\nlines.", "The lower \"end\".")
    );
    let node = documented::Ordered::add_to(&mut graph);
    graph.set(node.input_low(), 2).unwrap();
    assert_eq!(
        graph.set(node.input_high(), 1).unwrap_err().to_string(),
        "`low <= high` does not hold"
    );
}
