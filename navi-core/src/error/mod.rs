//! Errors as data. Code frames are drawn elsewhere.

pub(crate) mod chain;
pub(crate) mod field;
pub(crate) mod misfit;

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use crate::base::budget::Exceeded;
use crate::base::limits::Limits;
use crate::base::source::{Location, Origin};
use crate::base::span::Span;
use crate::types::Type;

macro_rules! kinds {
    ($($(#[$doc:meta])* $kind:ident = $name:literal,)*) => {
        /// What went wrong. It displays as its name in the batch protocol, such as `unknown-name`.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum ErrorKind {
            $($(#[$doc])* $kind,)*
        }

        impl fmt::Display for ErrorKind {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.pad(match self {
                    $(Self::$kind => $name,)*
                })
            }
        }
    };
}

kinds! {
    /// The text is not Navi.
    Syntax = "syntax",
    /// Nothing has this name.
    UnknownName = "unknown-name",
    /// The name is a function where a type is due, or the like.
    WrongKind = "wrong-kind",
    /// One name is given twice.
    Duplicate = "duplicate",
    /// A struct is given a field that it does not have.
    UnknownField = "unknown-field",
    /// A field's value is outside its declared type, or that type is `never`.
    FieldType = "field-type",
    /// A field is read from values that do not all have it.
    FieldAccess = "field-access",
    /// What follows `...` does not fit the struct.
    Spread = "spread",
    /// A call has too few or too many arguments.
    ArgumentCount = "argument-count",
    /// An argument is outside its parameter's type.
    ArgumentType = "argument-type",
    /// A function's result is outside its declared type.
    ReturnType = "return-type",
    /// The value of a `let`, or of a node's port, is outside its declared type.
    VariableType = "variable-type",
    /// A `match` has no arm for some values.
    NonExhaustive = "non-exhaustive",
    /// A definition needs itself.
    Cycle = "cycle",
    /// One of the [`Limits`] was passed.
    Limit = "limit",
    /// A host function is missing, does not fit its declaration, failed or panicked.
    Intrinsic = "intrinsic",
    /// An `assert` is not exactly `true`.
    Assertion = "assertion",
    /// A `match` arm can never be taken. This is only ever a warning.
    UnreachableArm = "unreachable-arm",
    /// A file or a request cannot be read or decoded.
    Input = "input",
    /// A real value has no type, or a type is not the one that a Rust binding stands for.
    Value = "value",
    /// A graph refused an edit or a question.
    Graph = "graph",
    /// A check passes on the sets, but not for each of their values. This is only ever a warning.
    Doubtful = "doubtful",
    /// An input is read while its condition is false.
    Inactive = "inactive",
    /// A node failed in a run.
    Run = "run",
}

/// A mistake in Navi source, or a failed evaluation.
///
/// ```
/// let error = navi::Scope::standard().eval("1 + flor(2.5)").unwrap_err();
/// assert_eq!(error.kind(), navi::ErrorKind::UnknownName);
/// assert_eq!(error.span(), Some(4..8));
/// assert_eq!(error.help(), Some("did you mean `floor`?"));
/// ```
#[derive(Clone)]
pub struct Error(pub(crate) Box<Details>);

#[derive(Clone)]
pub(crate) struct Details {
    pub kind: ErrorKind,
    pub message: String,
    pub help: Option<String>,
    pub site: Option<Site>,
    pub found: Option<Type>,
    pub expected: Option<Type>,
    /// Innermost first.
    pub calls: Vec<(Arc<str>, Option<Site>)>,
    pub cycle: Option<Cycle>,
    /// A limit whose figure is yet to be put in the message.
    pub exceeded: Option<Exceeded>,
    /// Follows from an error that is reported elsewhere.
    pub is_echo: bool,
}

/// A span, and the module whose span it is.
#[derive(Clone)]
pub(crate) struct Site {
    pub origin: u64,
    pub span: Span,
    pub location: Option<Location>,
}

/// A cycle's path is gathered while the error travels back to the definition that began it.
#[derive(Clone)]
pub(crate) struct Cycle {
    pub start: Option<usize>,
    pub names: Vec<Arc<str>>,
}

impl Site {
    pub fn new(origin: &Origin, span: Span) -> Self {
        Self {
            origin: origin.id,
            span,
            location: origin.locate(span).filter(|_| !origin.is_standard),
        }
    }
}

impl Error {
    /// An error with no location, such as a host may return from an intrinsic.
    #[cold]
    pub fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        Self(Box::new(Details {
            kind,
            message: message.into(),
            help: None,
            site: None,
            found: None,
            expected: None,
            calls: Vec::new(),
            cycle: None,
            exceeded: None,
            is_echo: false,
        }))
    }

    /// What went wrong.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// One sentence on what was found and what was needed. After a check, a second line may give a case
    /// that fails.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// What to do about it, if there is an obvious remedy.
    pub fn help(&self) -> Option<&str> {
        self.0.help.as_deref()
    }

    /// Where it went wrong. Definitions from `navi!` have no text at run time, so for a fault
    /// inside one this is the nearest call that has.
    pub fn location(&self) -> Option<&Location> {
        let calls = self.0.calls.iter().filter_map(|call| call.1.as_ref());
        self.0.site.iter().chain(calls).find_map(|site| site.location.as_ref())
    }

    /// The bytes of the [`location`](Self::location).
    pub fn span(&self) -> Option<Range<usize>> {
        self.location().map(Location::span)
    }

    /// The type at fault. For a `match`, the values that no arm takes.
    pub fn found(&self) -> Option<&Type> {
        self.0.found.as_ref()
    }

    /// The type that was needed.
    pub fn expected(&self) -> Option<&Type> {
        self.0.expected.as_ref()
    }

    /// The definitions that were being evaluated, innermost first, and where each was asked for.
    pub fn calls(&self) -> impl Iterator<Item = (&str, Option<&Location>)> {
        let calls = self.0.calls.iter();
        calls.map(|(name, site)| (&**name, site.as_ref().and_then(|site| site.location.as_ref())))
    }

    /// The example is the second line of the message.
    pub(crate) fn add_example(&mut self, example: &str) {
        self.0.message += &format!("\nfor example, {example}");
    }

    pub(crate) fn has_example(&self) -> bool {
        self.0.message.contains("\nfor example")
    }

    pub(crate) fn with_help(mut self, help: impl Into<String>) -> Self {
        self.0.help = Some(help.into());
        self
    }

    pub(crate) fn with_optional_help(mut self, help: Option<String>) -> Self {
        self.0.help = help.or(self.0.help.take());
        self
    }

    pub(crate) fn with_types(mut self, found: &Type, expected: Option<&Type>) -> Self {
        self.0.found = Some(found.clone());
        self.0.expected = expected.cloned();
        self
    }

    /// Places the error, unless it has a place already.
    #[cold]
    pub(crate) fn at(mut self, origin: &Origin, span: Span) -> Self {
        if self.0.site.is_none() && span != Span::NONE {
            self.0.site = Some(Site::new(origin, span));
        }
        self
    }

    /// Restates a limit error with the limits that were in force.
    pub(crate) fn under(mut self, limits: &Limits) -> Self {
        if let Some(exceeded) = self.0.exceeded.take() {
            self.0.message = limit_error(exceeded, limits).0.message;
        }
        self
    }

    pub(crate) fn echo(kind: ErrorKind, message: &str) -> Self {
        let mut error = Self::new(kind, message);
        error.0.is_echo = true;
        error
    }
}

#[doc(hidden)]
impl From<Exceeded> for Error {
    #[cold]
    fn from(exceeded: Exceeded) -> Self {
        let mut error = limit_error(exceeded, &Limits::default());
        error.0.exceeded = Some(exceeded);
        error
    }
}

/// The error for a limit, with the figure that was in force.
#[cold]
pub fn limit_error(exceeded: Exceeded, limits: &Limits) -> Error {
    let message = match exceeded {
        Exceeded::Steps => format!("evaluation takes more than {} steps", limits.steps),
        Exceeded::CallDepth => format!("evaluation goes over {} levels deep", limits.call_depth),
        Exceeded::Stack => "this is nested too deeply for a target without threads".to_owned(),
        Exceeded::TypeSize => format!("a type has more than {} parts", limits.type_size),
        Exceeded::TypeDepth => format!("a type is nested over {} deep", limits.type_depth),
    };
    Error::new(ErrorKind::Limit, message)
}

/// The span of an error within the module that it was found in.
pub fn raw_span(error: &Error) -> Option<Span> {
    error.0.site.as_ref().map(|site| site.span)
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(location) = self.location() {
            write!(f, "{location}: ")?;
        }
        f.write_str(&self.message().replace("\nfor example", "; for example"))?;
        self.help().map_or(Ok(()), |help| write!(f, "; {help}"))
    }
}

/// Readable, because `fn main() -> Result<(), Error>` and `unwrap` print this form.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "[{}] {self}", self.kind())?;
        self.calls().take(8).try_for_each(|(name, _)| write!(f, "\n    in `{name}`"))
    }
}

impl std::error::Error for Error {}
