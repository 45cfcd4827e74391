//! The flat token sequence that both lexers make.

use super::{Arena, Fault, Growing};
use crate::base::span::Span;

macro_rules! symbols {
    (words { $($word:ident = $word_text:literal,)* } marks { $($mark:ident = $mark_text:literal,)* }) => {
        /// A reserved word or a punctuation mark.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Symbol {
            $($word,)*
            $($mark,)*
        }

        impl Symbol {

            pub fn text(self) -> &'static str {
                match self {
                    $(Self::$word => $word_text,)*
                    $(Self::$mark => $mark_text,)*
                }
            }

            fn from_word(word: &str) -> Option<Self> {
                match word {
                    $($word_text => Some(Self::$word),)*
                    _ => None,
                }
            }

            pub fn is_word(self) -> bool {
                matches!(self, $(Self::$word)|*)
            }
        }
    };
}

symbols! {
    words {
        And = "and", As = "as", Def = "def", Else = "else", Enum = "enum", If = "if",
        Intrinsic = "intrinsic", Let = "let", Match = "match", Not = "not", Or = "or",
        Struct = "struct", Underscore = "_",
    }
    marks {
        OpenParen = "(", CloseParen = ")", OpenBrace = "{", CloseBrace = "}", OpenBracket = "[",
        CloseBracket = "]", Comma = ",", Semicolon = ";", Colon = ":", PathSeparator = "::",
        Dot = ".", Dots = "..", Spread = "...", Bang = "!", Assign = "=", Arrow = "=>", Hash = "#",
        Equal = "==", NotEqual = "!=", Less = "<", LessEqual = "<=", Greater = ">",
        GreaterEqual = ">=", Pipe = "|", Ampersand = "&", Plus = "+", Minus = "-", Star = "*",
        Slash = "/", Power = "**",
        // The rest are not Navi. They are lexed so that the parser can say what to write instead.
        // `DotsBeforeAssign` is the `..` of `..=`.
        DotsBeforeAssign = "..", ThinArrow = "->", DoubleAmpersand = "&&", DoublePipe = "||",
        Percent = "%", Caret = "^",
    }
}

impl Symbol {
    /// The longest punctuation mark that `bytes` starts with.
    pub const fn from_prefix(bytes: &[u8]) -> Option<Self> {
        Some(match bytes {
            [b'.', b'.', b'.', ..] => Self::Spread,
            [b'.', b'.', b'=', b'=' | b'>', ..] => Self::Dots,
            [b'.', b'.', b'=', ..] => Self::DotsBeforeAssign,
            [b'.', b'.', ..] => Self::Dots,
            // An open end before `=>` or `==`, as in `0..!=> x`.
            [b'!', b'=', b'>' | b'=', ..] => Self::Bang,
            [b':', b':', ..] => Self::PathSeparator,
            [b'=', b'>', ..] => Self::Arrow,
            [b'=', b'=', ..] => Self::Equal,
            [b'!', b'=', ..] => Self::NotEqual,
            [b'<', b'=', ..] => Self::LessEqual,
            [b'>', b'=', ..] => Self::GreaterEqual,
            [b'*', b'*', ..] => Self::Power,
            [b'-', b'>', ..] => Self::ThinArrow,
            [b'&', b'&', ..] => Self::DoubleAmpersand,
            [b'|', b'|', ..] => Self::DoublePipe,
            [b'(', ..] => Self::OpenParen,
            [b')', ..] => Self::CloseParen,
            [b'{', ..] => Self::OpenBrace,
            [b'}', ..] => Self::CloseBrace,
            [b'[', ..] => Self::OpenBracket,
            [b']', ..] => Self::CloseBracket,
            [b',', ..] => Self::Comma,
            [b';', ..] => Self::Semicolon,
            [b':', ..] => Self::Colon,
            [b'.', ..] => Self::Dot,
            [b'!', ..] => Self::Bang,
            [b'=', ..] => Self::Assign,
            [b'#', ..] => Self::Hash,
            [b'<', ..] => Self::Less,
            [b'>', ..] => Self::Greater,
            [b'|', ..] => Self::Pipe,
            [b'&', ..] => Self::Ampersand,
            [b'+', ..] => Self::Plus,
            [b'-', ..] => Self::Minus,
            [b'*', ..] => Self::Star,
            [b'/', ..] => Self::Slash,
            [b'%', ..] => Self::Percent,
            [b'^', ..] => Self::Caret,
            _ => return None,
        })
    }

    /// The mark that closes this one.
    pub fn closer(self) -> Option<Self> {
        match self {
            Self::OpenParen => Some(Self::CloseParen),
            Self::OpenBrace => Some(Self::CloseBrace),
            Self::OpenBracket => Some(Self::CloseBracket),
            _ => None,
        }
    }

    pub(super) fn is_bracket(self) -> bool {
        (Self::OpenParen as u8..=Self::CloseBracket as u8).contains(&(self as u8))
    }

    pub fn is_closer(self) -> bool {
        matches!(self, Self::CloseParen | Self::CloseBrace | Self::CloseBracket)
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]

pub enum TokenKind<'a> {
    Symbol(Symbol),
    Word(&'a str),
    Number(f64),
    String(&'a str),
    /// Something that the lexer has already reported.
    Invalid,
    End,
}

impl<'a> TokenKind<'a> {
    pub fn from_word(word: &'a str) -> Self {
        match word {
            "inf" => Self::Number(f64::INFINITY),
            "nan" => Self::Number(f64::NAN),
            _ => Symbol::from_word(word).map_or(Self::Word(word), Self::Symbol),
        }
    }

    pub fn is(self, symbol: Symbol) -> bool {
        matches!(self, Self::Symbol(own) if own == symbol)
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Token<'a> {
    pub kind: TokenKind<'a>,
    pub span: Span,
}

pub struct Tokens<'a> {
    /// The last one is `End`.
    pub tokens: Growing<'a, Token<'a>>,
    /// Each line of documentation, with the position of the token that follows it.
    pub docs: Vec<(usize, &'a str)>,
    pub faults: Vec<Fault>,
    pub warnings: Vec<Fault>,
}

impl<'a> Tokens<'a> {
    pub fn with_room(count: usize, arena: &'a Arena) -> Self {
        Self {
            tokens: Growing::with_capacity_in(count, arena),
            docs: Vec::new(),
            faults: Vec::new(),
            warnings: Vec::new(),
        }
    }

    pub fn push(&mut self, kind: TokenKind<'a>, span: Span) {
        self.tokens.push(Token { kind, span });
    }

    pub fn push_fault(&mut self, fault: Fault) {
        self.push(TokenKind::Invalid, fault.span);
        self.faults.push(fault);
    }

    pub fn push_doc(&mut self, line: &'a str) {
        self.docs.push((self.tokens.len(), line));
    }
}
