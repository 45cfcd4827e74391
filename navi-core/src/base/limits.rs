//! The bounds a host puts on untrusted Navi.

/// Bounds on the work that one load or evaluation may do.
///
/// Past a limit the answer is an error of kind [`Limit`](crate::ErrorKind::Limit).
///
/// ```
/// use navi::{ErrorKind, Limits, Scope};
///
/// let mut limits = Limits::default();
/// limits.steps = 100;
/// let scope = Scope::standard().with_limits(limits);
/// let count = "def count(n: uint): uint = match n { 0 => 0, _ => count(n - 1) }; count(500)";
/// assert_eq!(scope.eval(count).unwrap_err().kind(), ErrorKind::Limit);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Limits {
    /// The most bytes in one source text.
    pub source_size: usize,
    /// How deeply expressions may nest in a source text. Raising it needs more thread stack.
    pub nesting: usize,
    /// How many calls, `let`s and nested expressions may be under evaluation at once.
    pub call_depth: usize,
    /// The most steps in one evaluation. A step is one expression, or one part in a set operation.
    pub steps: u64,
    /// The most parts in one type, counting those inside fields.
    pub type_size: usize,
    /// How deeply structs, lists and values may nest. Raising it needs more thread stack.
    pub type_depth: usize,
    /// The most bytes in a computed string. A longer one widens to `string` and is no error.
    pub string_length: usize,
    /// The most parts in the type of an output in a graph. A larger one widens and is no error.
    pub output_size: usize,
    /// The most levels in the type of an output in a graph. A deeper one widens and is no error.
    pub output_depth: usize,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            source_size: 16 << 20,
            nesting: 200,
            call_depth: 10_000,
            steps: 4_000_000,
            type_size: 1_000_000,
            type_depth: 96,
            string_length: 1 << 20,
            output_size: 256,
            output_depth: 16,
        }
    }
}
