//! Where the macros meet the rest of Rust: other macros, hygiene and lints.

#![forbid(unreachable_pub, unused_imports, unused_macros)]
#![deny(warnings)]

use navi::{Type, graph::Graph, navi, ty};

fn as_declared(n: i64) -> i64 {
    n + 1
}

fn function(n: i64) -> i64 {
    n + 2
}

navi! {
    pub mod bound {
        intrinsic def length(node: string): uint = |node: &str| node.len();
        intrinsic def orZero(
            n: int | null,
        ): int = |n: Option<i64>| if let Some(n) = n { n * 2 } else { 0 };
        intrinsic def plusOne(n: int): int = as_declared;
        intrinsic def plusTwo(n: int): int = function;
        let turn = 0..3.1416;
    }

    #[deprecated]
    pub mod old {
        let one = 1;
    }

    #[cfg_attr(all(), cfg(any()))]
    pub mod absent {
        use super::nowhere;
    }

    #[cfg_attr(all(), deprecated, doc = "Conditionally old.")]
    pub mod conditional {
        use super::bound;
    }

    pub mod bare {
        #![no_implicit_prelude]
        struct Size { side: int }
        struct Unit;
        enum Side { Left }
        def all(a: int, b: int, c: int, d: int, e: int, f: int, g: int, ...h: int) = [a, ...h];

        node Clamp {
            input x: int = 9;
            input min: int = 0;
            input max: int = 5;
            output error = if min > max { error("reversed") } else { min(max(x, min), max) };
        }
    }
}

#[test]
fn intrinsics_are_bound_to_the_users_own_functions() -> Result<(), navi::Error> {
    let results =
        [bound::length("abc")?, bound::or_zero(2)?, bound::plus_one(4)?, bound::plus_two(4)?];
    assert_eq!(results, [3, 4, 5, 6].map(Type::from));
    Ok(())
}

#[test]
fn self_is_the_type_around_the_call() {
    struct Host;
    impl Host {
        fn link(n: i64) -> i64 {
            -n
        }

        fn results() -> [Result<Type, navi::Error>; 2] {
            let early = own::negated(1);
            navi! {
                mod own {
                    intrinsic def negated(n: int): int = Self::link;
                }
            }
            [early, own::negated(1)]
        }
    }
    let [early, late] = Host::results();
    assert!(early.unwrap_err().message().contains("once its `navi!` call has run"));
    assert_eq!(late.unwrap(), ty!(-1));
}

#[test]
fn fragments_mean_what_they_would_written_out() -> Result<(), navi::Error> {
    macro_rules! power {
        () => {
            ty!(2 * *3)
        };
    }
    macro_rules! either { ($v:ident) => {{ let x = 1; ty!(#x | #$v) }}; }
    macro_rules! run {
        ($range:expr) => {
            ty!(int($range))
        };
    }
    macro_rules! twice { ($v:expr, $w:expr) => { ty!(#$v * 2 | $w * 2) }; }
    macro_rules! module { ($($item:item)*) => { navi! { mod made { $($item)* } } }; }
    module! { use super::bound; /** A pair. */ struct Pair { a: int, b: turn } enum Two { A, B } }
    let x = 2;
    assert_eq!((power!(), either!(x)?, run!(1..5)), (ty!(8), ty!(int(1..2)), ty!(int(1..5))));
    assert_eq!(twice!(x + 1, 4 + 1)?, ty!(6 | 10));
    assert_eq!((made::Pair::builder().build()?.b(), made::Two::ALL.len()), (bound::turn()?, 2));
    Ok(())
}

#[test]
fn a_call_finds_the_function_behind_a_port() -> Result<(), navi::Error> {
    let mut graph = Graph::new();
    let clamp = bare::Clamp::add_to(&mut graph);
    assert_eq!(graph.type_of(clamp.output_error())?, ty!(5));
    graph.set(clamp.input_min(), 7)?;
    assert_eq!(graph.problems().next().unwrap().to_string(), "reversed");
    Ok(())
}
