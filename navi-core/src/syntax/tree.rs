//! The syntax tree. It borrows everything, so the parser builds it in an arena.

use super::token::Symbol;
use crate::base::span::Span;
pub use crate::types::number::{Class, End};

#[derive(Clone, Copy, Debug)]
pub struct Name<'a>(pub &'a str, pub Span);

#[derive(Clone, Copy, Debug)]
pub struct Expr<'a>(pub ExprKind<'a>, pub Span);

#[derive(Clone, Copy, Debug)]

pub enum ExprKind<'a> {
    /// Stands for something that did not parse.
    Invalid,
    Number(f64),
    Range(&'a (End, End, Class)),
    String(&'a str),
    Name(&'a str),
    /// A struct's name, its spreads and its fields.
    Struct(&'a Name<'a>, &'a [Expr<'a>], &'a [Field<'a>]),
    Call(Name<'a>, &'a [Expr<'a>]),
    Field(&'a Expr<'a>, Name<'a>),
    Unary(Operator, &'a Expr<'a>),
    /// Operators of one precedence. It is flat, so that a long sum is no deep tree.
    Chain(&'a Expr<'a>, &'a [(Operator, Expr<'a>)]),
    Match(&'a Expr<'a>, &'a [Arm<'a>]),
    /// Each condition with its result, and the result of the last `else`.
    If(&'a [(Expr<'a>, Expr<'a>)], &'a Expr<'a>),
    Block(&'a [Item<'a>], &'a Expr<'a>),
    List(&'a [Expr<'a>]),
    /// Only ever an item of a list or an argument of a call.
    Spread(&'a Expr<'a>),
    Index(&'a Expr<'a>, &'a Expr<'a>),
    Each(&'a Each<'a>),
    /// `each list`, which only ever feeds a member of a group.
    EachWire(&'a Expr<'a>),
}

/// `[for name in items if test => value]`.
#[derive(Clone, Copy, Debug)]
pub struct Each<'a> {
    pub name: Name<'a>,
    pub items: Expr<'a>,
    pub test: Option<Expr<'a>>,
    pub value: Expr<'a>,
}

/// A field of a struct or of its definition, or a parameter.
#[derive(Clone, Copy, Debug)]
pub struct Field<'a> {
    pub docs: &'a str,
    pub attributes: &'a [Attribute<'a>],
    pub name: Name<'a>,
    pub value: Expr<'a>,
}

#[derive(Clone, Copy, Debug)]
pub struct Arm<'a> {
    /// `None` is `_`.
    pub pattern: Option<Expr<'a>>,
    pub binding: Option<Name<'a>>,
    pub result: Expr<'a>,
    /// The span of the pattern or of the `_`.
    pub span: Span,
}

#[derive(Clone, Copy, Debug)]
pub struct Item<'a> {
    pub docs: &'a str,
    pub is_unchecked: bool,
    pub attributes: &'a [Attribute<'a>],
    /// For an item without a name, its keyword.
    pub name: Name<'a>,
    pub kind: ItemKind<'a>,
    /// For a node, the span of the Rust function after `=`.
    pub binding: Option<Span>,
    pub span: Span,
}

/// One setting in `#[meta(..)]` or `#[serde(..)]`, one ending in `#[file(..)]`, or all of any other attribute.
#[derive(Clone, Copy, Debug)]
pub struct Attribute<'a> {
    pub topic: Topic,
    pub key: Name<'a>,
    pub value: Option<Expr<'a>>,
    /// It is written on the enum that this variant belongs to.
    pub is_inherited: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Topic {
    Meta,
    Serde,
    Was,
    Bypass,
    File,
    Version,
    /// `#[was(version = 1, value = ..)]`. Its value is the list of the two.
    Migration,
}

/// The values of serde's `rename_all`.
pub const CASES: [&str; 8] = [
    "lowercase",
    "UPPERCASE",
    "PascalCase",
    "camelCase",
    "snake_case",
    "SCREAMING_SNAKE_CASE",
    "kebab-case",
    "SCREAMING-KEBAB-CASE",
];

impl<'a> Attribute<'a> {
    pub fn new(topic: Topic, key: Name<'a>, value: Option<Expr<'a>>) -> Self {
        Self { topic, key, value, is_inherited: false }
    }

    /// The version and the value of a [`Topic::Migration`].
    pub fn migration(&self) -> Option<(u32, &'a Expr<'a>)> {
        match (self.topic, self.value?.0) {
            (Topic::Migration, ExprKind::List([Expr(ExprKind::Number(version), _), value])) => {
                Some((*version as u32, value))
            }
            _ => None,
        }
    }

    pub fn text(&self) -> Option<&'a str> {
        if let ExprKind::String(text) = self.value?.0 { Some(text) } else { None }
    }
}

#[derive(Clone, Copy, Debug)]
pub enum ItemKind<'a> {
    /// A definition of which only the name parsed.
    Invalid,
    Let {
        bound: Option<&'a Expr<'a>>,
        value: &'a Expr<'a>,
    },
    Struct(&'a [Field<'a>]),
    /// The variants, as structs under their full names.
    Enum(&'a [Item<'a>]),
    Def(&'a Signature<'a>, &'a Expr<'a>),
    /// With the span of the Rust function after `=`.
    Intrinsic(&'a Signature<'a>, Option<Span>),
    Assert(&'a Expr<'a>),
    Node(&'a [Item<'a>]),
    Group(&'a [Item<'a>]),
    /// A node in a group. It is written as a struct is, and always has that kind.
    Member(&'a Expr<'a>),
    Input {
        bound: &'a Expr<'a>,
        conversion: Option<&'a Name<'a>>,
        default: Option<&'a Expr<'a>>,
        /// Whether it has any number of slots. The bound is that of each.
        is_variadic: bool,
        /// While it is false, the input is off.
        condition: Option<&'a Expr<'a>>,
    },
    Output {
        bound: Option<&'a Expr<'a>>,
        value: &'a Expr<'a>,
        otherwise: Option<&'a Expr<'a>>,
        /// Whether it has a slot for each position of its value.
        is_variadic: bool,
    },
    Require {
        condition: &'a Expr<'a>,
        otherwise: Option<&'a Expr<'a>>,
    },
    /// The span of a Rust path.
    Use(Span),
    Include(&'a Name<'a>),
}

#[derive(Clone, Copy, Debug)]
pub struct Signature<'a> {
    pub parameters: &'a [Field<'a>],
    /// Whether the last parameter takes any number of arguments.
    pub is_variadic: bool,
    pub returns: Option<Expr<'a>>,
}

/// How tightly an operator binds, loosest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Precedence {
    Or,
    And,
    Not,
    Comparison,
    Union,
    Intersection,
    Sum,
    Product,
    Negation,
    Power,
    Atom,
}

impl Precedence {
    /// The precedence of the operands of an infix operator of this one.
    pub fn next(self) -> Self {
        match self {
            Self::Or => Self::And,
            Self::And => Self::Not,
            Self::Not => Self::Comparison,
            Self::Comparison => Self::Union,
            Self::Union => Self::Intersection,
            Self::Intersection => Self::Sum,
            Self::Sum => Self::Product,
            Self::Product => Self::Negation,
            Self::Negation => Self::Power,
            Self::Power | Self::Atom => Self::Atom,
        }
    }
}

macro_rules! operators {
    ($($operator:ident: $symbol:ident, $precedence:ident, $function:literal;)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Operator {
            $($operator,)*
        }

        impl Operator {
            pub const ALL: &[Self] = &[$(Self::$operator,)*];

            pub fn symbol(self) -> Symbol {
                match self { $(Self::$operator => Symbol::$symbol,)* }
            }

            pub fn precedence(self) -> Precedence {
                match self { $(Self::$operator => Precedence::$precedence,)* }
            }

            /// The function that the operator calls. It is empty for `|` and `&`.
            pub fn function(self) -> &'static str {
                match self { $(Self::$operator => $function,)* }
            }
        }
    };
}

operators! {
    Or: Or, Or, "bool::or";
    And: And, And, "bool::and";
    Not: Not, Not, "bool::not";
    Equal: Equal, Comparison, "any::eq";
    NotEqual: NotEqual, Comparison, "any::neq";
    Less: Less, Comparison, "number::lt";
    LessEqual: LessEqual, Comparison, "number::lte";
    Greater: Greater, Comparison, "number::gt";
    GreaterEqual: GreaterEqual, Comparison, "number::gte";
    Union: Pipe, Union, "";
    Intersection: Ampersand, Intersection, "";
    Add: Plus, Sum, "number::add";
    Subtract: Minus, Sum, "number::sub";
    Multiply: Star, Product, "number::mul";
    Divide: Slash, Product, "number::div";
    Negate: Minus, Negation, "number::neg";
    Power: Power, Power, "number::pow";
}

impl Operator {
    /// The operator that a symbol is between two operands. Likely slips count as what they mean.
    pub fn infix(symbol: Symbol) -> Option<Self> {
        Some(match symbol {
            Symbol::Or | Symbol::DoublePipe => Self::Or,
            Symbol::And | Symbol::DoubleAmpersand => Self::And,
            Symbol::Equal => Self::Equal,
            Symbol::NotEqual => Self::NotEqual,
            Symbol::Less => Self::Less,
            Symbol::LessEqual => Self::LessEqual,
            Symbol::Greater => Self::Greater,
            Symbol::GreaterEqual => Self::GreaterEqual,
            Symbol::Pipe => Self::Union,
            Symbol::Ampersand => Self::Intersection,
            Symbol::Plus => Self::Add,
            Symbol::Minus => Self::Subtract,
            Symbol::Star => Self::Multiply,
            Symbol::Slash | Symbol::Percent => Self::Divide,
            Symbol::Power | Symbol::Caret => Self::Power,
            _ => return None,
        })
    }
}

impl<'a> Expr<'a> {
    /// Where the value comes from: for a block, its last expression.
    pub fn result_span(&self) -> Span {
        if let ExprKind::Block(_, result) = self.0 { result.result_span() } else { self.1 }
    }

    /// Calls `visit` on each expression directly inside this one, but not on those in items.
    pub fn for_each_operand(&self, visit: &mut dyn FnMut(&'a Expr<'a>)) {
        match self.0 {
            ExprKind::Struct(_, spreads, fields) => {
                spreads.iter().chain(fields.iter().map(|field| &field.value)).for_each(visit);
            }
            ExprKind::Call(_, operands) | ExprKind::List(operands) => {
                operands.iter().for_each(visit)
            }
            ExprKind::Index(list, index) => [list, index].into_iter().for_each(visit),
            ExprKind::Each(each) => {
                [&each.items].into_iter().chain(&each.test).chain([&each.value]).for_each(visit);
            }
            ExprKind::Field(operand, _)
            | ExprKind::Unary(_, operand)
            | ExprKind::Spread(operand)
            | ExprKind::EachWire(operand)
            | ExprKind::Block(_, operand) => {
                visit(operand);
            }
            ExprKind::Chain(first, rest) => {
                visit(first);
                rest.iter().for_each(|link| visit(&link.1));
            }
            ExprKind::Match(subject, arms) => {
                visit(subject);
                arms.iter().flat_map(|arm| arm.pattern.iter().chain([&arm.result])).for_each(visit);
            }
            ExprKind::If(branches, otherwise) => {
                branches.iter().flat_map(|it| [&it.0, &it.1]).chain([otherwise]).for_each(visit);
            }
            _ => {}
        }
    }
}

impl<'a> Item<'a> {
    /// An item without documentation or attributes.
    pub fn bare(name: Name<'a>, kind: ItemKind<'a>) -> Self {
        Self {
            docs: "",
            is_unchecked: false,
            attributes: &[],
            name,
            kind,
            binding: None,
            span: name.1,
        }
    }

    /// The item itself, and then its variants if it is an enum.
    pub fn with_variants(&'a self) -> impl Iterator<Item = &'a Item<'a>> {
        let variants = if let ItemKind::Enum(variants) = self.kind { variants } else { &[] };
        [self].into_iter().chain(variants)
    }

    /// Calls `visit` on each expression that is written directly in this item or in its variants.
    pub fn for_each_expr(&self, visit: &mut dyn FnMut(&'a Expr<'a>)) {
        let parts = match self.kind {
            ItemKind::Let { bound, value } => [bound, Some(value), None],
            ItemKind::Output { bound, value, otherwise, .. } => [bound, Some(value), otherwise],
            ItemKind::Input { bound, default, condition, .. } => [Some(bound), default, condition],
            ItemKind::Require { condition, otherwise } => [Some(condition), otherwise, None],
            ItemKind::Assert(expr) | ItemKind::Member(expr) => return visit(expr),
            ItemKind::Struct(fields) => return fields.iter().for_each(|field| visit(&field.value)),
            ItemKind::Enum(variants) => {
                return variants.iter().for_each(|it| it.for_each_expr(visit));
            }
            ItemKind::Def(signature, _) | ItemKind::Intrinsic(signature, _) => {
                signature.parameters.iter().for_each(|parameter| visit(&parameter.value));
                let body = if let ItemKind::Def(_, body) = self.kind { Some(body) } else { None };
                [signature.returns.as_ref(), body, None]
            }
            ItemKind::Invalid
            | ItemKind::Node(_)
            | ItemKind::Group(_)
            | ItemKind::Use(_)
            | ItemKind::Include(_) => {
                return;
            }
        };
        parts.into_iter().flatten().for_each(visit);
    }

    pub fn defines_name(&self) -> bool {
        !matches!(
            self.kind,
            ItemKind::Assert(_)
                | ItemKind::Require { .. }
                | ItemKind::Use(_)
                | ItemKind::Include(_)
        )
    }
}
