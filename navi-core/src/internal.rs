//! All that the sibling crates may use beside the public API. It may change in any release.

pub mod base {
    pub mod budget {
        pub use crate::base::budget::{Budget, Metered};
    }
    pub mod choices {
        pub use crate::base::choices::{Choices, Search};
    }
    pub mod sort {
        pub use crate::base::sort::by;
    }
    pub mod source {
        pub use crate::base::source::Origin;
    }
    pub mod span {
        pub use crate::base::span::Span;
    }
    pub mod suggest {
        pub use crate::base::suggest::{did_you_mean, words};
    }
}

pub mod check {
    pub use crate::check::{check, in_source_order, is_undecided, run_assertion, signature};
    pub mod hover_values {
        pub use crate::check::hover_values::HoverValues;
    }
}

pub mod compile {
    pub use crate::compile::Standard;
    pub mod spelling {
        pub use crate::compile::spelling::spelling;
    }
}

pub mod error {
    pub use crate::error::raw_span;
}

pub mod explain {
    pub use crate::explain::mismatch::{Mismatch, label};
    pub use crate::explain::phrase::Nouns;
}

pub mod host {
    pub mod group {
        pub use crate::host::group::{helper_named, member_definition};
    }
    pub use crate::host::{declared, local_structs};
    pub mod expression {
        pub use crate::host::expression::on_values;
    }
    pub mod fields {
        pub use crate::host::fields::require_within;
    }
    pub mod intrinsic {
        pub use crate::host::intrinsic::{Intrinsic, Late, panic_text};
    }
    pub mod load {
        pub use crate::host::load::{Import, Loader};
    }
    pub mod node_definition {
        pub use crate::host::node_definition::{
            binding, code, converts_to_text, has_conversion, has_slots, identity, is_tied, limits,
            module, overlay, port_counts, requirement, with_overlay,
        };
    }
    pub mod placed {
        pub use crate::host::placed::{Edited, Placed, UniformInputs, open_signature};
    }
    pub mod port {
        pub use crate::host::port::{
            file_endings, fixed_default, former_names, migrations, variants_of, version,
            written_values,
        };
    }
    pub mod port_overlay {
        pub use crate::host::port_overlay::{
            Opaque, PortOverlay, aliased_port, blank, handover, slot_picker, stray_port,
        };
    }
}

pub mod infer {
    pub use crate::infer::draw::{Drawn, draw};
    pub use crate::infer::lists::{Lists, OutputSlots};
    pub use crate::infer::{Fault, InputValue, NodeInputs, PortIndex, Update};
}

pub mod program {
    pub use crate::program::Module;
    pub mod native {
        pub use crate::program::native::{Apply, Fidelity, Native, Role};
    }
    pub mod group_code {
        pub use crate::program::group_code::{
            GroupCode, Helper, MOST_GROUP_LEVELS, Outlet, Source,
        };
    }
    pub mod node_code {
        pub use crate::program::node_code::{
            AcceptedType, Activity, Binding, Inputs, NodeState, PortState,
        };
    }
}

#[cfg(feature = "serde")]
pub mod real_value {
    pub use crate::real_value::{MOST_VIOLATIONS, type_of, validate};
    pub mod json {
        pub use crate::real_value::json::validator;
    }
}

pub mod syntax {
    pub use crate::syntax::{Arena, Fault, parse_source};
    pub mod lex {
        pub use crate::syntax::lex::{
            Dialect, MOST_FAULTS, comment_length, is_name, lex, number, rounding,
        };
    }
    pub mod parse {
        pub use crate::syntax::parse::Parser;
    }
    pub mod table {
        pub use crate::syntax::table::{
            Attribute, Definition, EMPTY, Kind, Reader, Table, Topic, Writer,
        };
    }
    pub mod token {
        pub use crate::syntax::token::{Symbol, Token, TokenKind, Tokens};
    }
    pub mod tree {
        pub use crate::syntax::tree::{
            Attribute, Expr, ExprKind, Field, Item, ItemKind, Name, Operator, Precedence, Signature,
        };
    }
}

pub mod types {
    pub use crate::types::{NumberText, brief};
    pub mod algebra {
        pub use crate::types::algebra::{
            equals, intersection, is_single_value, is_stored_alike, is_subset, kind_bits, overlaps,
            size, union, union_all,
        };
    }
    pub mod fields {
        pub use crate::types::fields::{identified_in, restrict, split_errors};
    }
    pub mod fit {
        pub use crate::types::fit::{
            can_fit, is_one_kind, kinds, meets, namesake, null_in, of_boxes, share_kind,
        };
    }
    pub mod number {
        pub use crate::types::number::{
            Class, End, Interval, Intervals, Specials, as_interval, as_run, ceil, contains, ends,
            floor, from_intervals, integer_ends, intervals, is_whole, small_run,
        };
        pub mod integer {
            pub use crate::types::number::integer::{as_integer, enclosed_named, enclosing};
        }
    }
    pub mod sample {
        pub use crate::types::sample::{Reach, sample};
    }
    pub mod split {
        pub use crate::types::split::cases;
    }
    pub mod strings {
        pub use crate::types::strings::{size_of, strings};
    }
    pub mod structs {
        pub use crate::types::structs::{
            FIRST_POSITION, LENGTH, Spelling, StructBox, Tagging, builtin, common_length, dict,
            family_of, list, project, structs, truth,
        };
    }
}

pub mod unknown {
    pub use crate::unknown::{
        Arithmetic, Case, Context, NamedValues, Namer, Names, Relation, Term, TextRole, Traits,
        Unknown, Value,
    };
}
