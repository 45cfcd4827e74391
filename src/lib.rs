#![doc = include_str!("../docs/tour.md")]

mod features;
mod macros;

#[cfg(feature = "serde")]
pub use navi_core::Violation;
pub use navi_core::{
    Error, ErrorKind, Expression, Function, Instance, IntrinsicFn, Limits, Location, NumberRange,
    Part, Report, Source, Step, StepKind, Trace, Type,
};
#[cfg(feature = "run")]
pub use navi_macros::Typed;
#[cfg(feature = "run")]
pub use navi_run::{Typed, TypedAs};
pub use navi_std::{Scope, ScopeBuilder};

#[doc = include_str!("../docs/node-editors.md")]
pub mod graph {
    #[cfg(feature = "serde")]
    pub use navi_graph::Document;
    pub use navi_graph::{
        Batch, Changes, Choice, Conflict, Control, Error, Fit, Graph, Input, Mismatch,
        NodeDefinition, NodeId, Nouns, Output, Port, PortDefinition, Problem, ProblemKind,
        Suggestion,
    };
}

#[cfg(feature = "run")]
#[doc = include_str!("../docs/running.md")]
pub mod run {
    pub use navi_run::{
        Call, Canceller, Event, Failure, FailureKind, Items, NodeFn, NodeTest, Progress, Results,
        Runner, State, Value,
    };
}

#[cfg(feature = "protocol")]
#[doc = include_str!("../docs/protocol.md")]
pub mod protocol {
    pub use navi_protocol::{Reply, Session, TYPESCRIPT};
}

/// What the macros' code refers to. It may change in any release.
#[doc(hidden)]
pub mod __private {
    pub use navi_core::internal::host::declared;
    pub use navi_core::internal::host::intrinsic::Late;
    pub use navi_core::internal::syntax::table;
    pub use navi_macros::expand;
    #[cfg(feature = "run")]
    pub use navi_run::bind;
    pub use navi_std::generated::{Definitions, OnceCell, constant, evaluate, field, with_rest};
    #[cfg(feature = "serde")]
    pub use serde;

    pub use crate::{Error, Expression, Function, Scope, ScopeBuilder, Type, graph};
}

/// The examples in the manual are tests too.
#[cfg(doctest)]
mod manual {
    #[cfg(feature = "run")]
    #[doc = include_str!("../README.md")]
    struct Readme;

    #[doc = include_str!("../docs/unknowns.md")]
    struct Unknowns;

    #[doc = include_str!("../docs/limits.md")]
    struct Limits;

    #[cfg(feature = "serde")]
    #[doc = include_str!("../docs/real-values.md")]
    struct RealValues;
}
