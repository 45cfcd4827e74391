//! Definitions as Rust constants, which is how `navi!` puts them into a program.
//!
//! A definition is a plain struct. Its expressions are rows of bytes, since a tree of constants would
//! cost rustc seconds. Reading one back gives the tree that the macro checked, without any parsing.

mod read;
mod write;

pub use read::Reader;
pub use write::Writer;

pub use super::tree::Topic;

/// An expression: the `Tag` of each operation, followed by its operands. It is empty if there is none.
pub type Table = &'static [u8];

/// A definition, or a field, parameter or port of one. What its kind lacks stays empty.
pub struct Definition {
    pub kind: Kind,
    pub name: &'static str,
    pub docs: &'static str,
    pub attributes: &'static [Attribute],
    pub is_unchecked: bool,
    pub is_variadic: bool,
    /// Its fields, variants, parameters or ports.
    pub members: &'static [Definition],
    /// The type after its `:`.
    pub bound: Table,
    /// The function after its `via`.
    pub conversion: &'static str,
    /// What follows its `=`, or the condition of a `require` or an `assert`.
    pub value: Table,
    /// What follows its `else`, or the `if` of an input.
    pub clause: Table,
    /// The definitions in the blocks of its expressions.
    pub locals: &'static [Definition],
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Let,
    Struct,
    Enum,
    Field,
    Function,
    Intrinsic,
    Parameter,
    Assert,
    Node,
    Group,
    Member,
    Input,
    Output,
    Require,
}

pub struct Attribute {
    pub topic: Topic,
    pub key: &'static str,
    pub value: Table,
    pub is_inherited: bool,
}

/// What a definition leaves out.
pub const EMPTY: Definition = Definition {
    kind: Kind::Let,
    name: "",
    docs: "",
    attributes: &[],
    is_unchecked: false,
    is_variadic: false,
    members: &[],
    bound: &[],
    conversion: "",
    value: &[],
    clause: &[],
    locals: &[],
};

macro_rules! tags {
    ($($tag:ident = $byte:literal,)*) => {
        /// Starts an operation. These are letters and marks, so that an expansion can be made out.
        #[derive(Clone, Copy)]
        enum Tag {
            $($tag = $byte as isize,)*
        }

        impl Tag {
            fn from_byte(byte: u8) -> Option<Self> {
                match byte {
                    $($byte => Some(Self::$tag),)*
                    _ => None,
                }
            }
        }
    };
}

tags! {
    Count = b'#',
    Number = b'%',
    Range = b'~',
    String = b'\'',
    Name = b'$',
    Struct = b'S',
    Call = b'(',
    Field = b'.',
    Unary = b'!',
    Chain = b'+',
    Match = b'M',
    If = b'?',
    Block = b'{',
    List = b'[',
    Spread = b'*',
    Index = b'@',
    Each = b'F',
    EachWire = b'E',
}
