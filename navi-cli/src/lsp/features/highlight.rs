//! Semantic highlighting.

use std::collections::BTreeMap;
use std::rc::Rc;

use lsp_types::{Position, SemanticToken, SemanticTokenType as Class};
use navi_core::internal::syntax::lex::{Dialect, comment_length};

use crate::lsp::analysis::{Analysis, Lexeme};
use crate::lsp::file::File;
use crate::lsp::index::{Meaning, Sort};
use crate::lsp::workspace::Workspace;

pub const CLASSES: [Class; 13] = [
    Class::KEYWORD,
    Class::NUMBER,
    Class::STRING,
    Class::COMMENT,
    Class::STRUCT,
    Class::ENUM,
    Class::ENUM_MEMBER,
    Class::PROPERTY,
    Class::FUNCTION,
    Class::PARAMETER,
    Class::CLASS,
    Class::TYPE,
    Class::VARIABLE,
];

/// These are only keywords where they are no names.
const SOFT_KEYWORDS: [&str; 12] = [
    "assert", "each", "for", "group", "in", "include", "input", "node", "output", "require", "use",
    "via",
];

/// The end and the class of what starts at each offset of the file.
type Stretches = BTreeMap<usize, (usize, Class)>;

pub fn tokens(workspace: &mut Workspace, file: &Rc<File>) -> Vec<SemanticToken> {
    let (analyses, mut stretches) = (workspace.analyses(file), Stretches::new());
    analyses.iter().for_each(|analysis| classify(analysis, file, &mut stretches));
    if !file.is_rust() {
        comments(analyses.first(), file, &mut stretches);
    }
    let (mut tokens, mut last) = (Vec::new(), Position::default());
    for (mut start, (end, class)) in stretches {
        let token_type = CLASSES.iter().position(|it| *it == class).unwrap_or_default() as u32;
        // A token cannot span lines.
        for line in file.text()[start..end].split(['\n', '\r']) {
            let range = file.range(&(start..start + line.len()));
            let (delta_line, length) =
                (range.start.line - last.line, range.end.character - range.start.character);
            if length > 0 {
                let delta_start =
                    range.start.character - if delta_line == 0 { last.character } else { 0 };
                tokens.push(SemanticToken {
                    delta_line,
                    delta_start,
                    length,
                    token_type,
                    token_modifiers_bitset: 0,
                });
                last = range.start;
            }
            start += line.len() + 1;
        }
    }
    tokens
}

fn classify(analysis: &Analysis, file: &File, stretches: &mut Stretches) {
    for &(span, lexeme) in &analysis.tokens {
        let Some(place) = analysis.place_in(file, span) else { continue };
        let mention =
            analysis.index.mentions_at(span.start).filter(|it| it.span.end >= span.end).last();
        let class = match (lexeme, mention) {
            (Lexeme::Word, Some(mention))
                if matches!(mention.meaning, Meaning::Read | Meaning::Given(_)) =>
            {
                Class::PROPERTY
            }
            (Lexeme::Word, Some(mention)) => {
                let Some((_, target)) =
                    analysis.segments(mention).into_iter().find(|it| it.0.end >= span.end)
                else {
                    continue;
                };
                match target.declaration().sort {
                    Sort::Struct => Class::STRUCT,
                    Sort::Enum => Class::ENUM,
                    Sort::Variant => Class::ENUM_MEMBER,
                    Sort::Field => Class::PROPERTY,
                    Sort::Function => Class::FUNCTION,
                    Sort::Parameter | Sort::Input => Class::PARAMETER,
                    Sort::Node => Class::CLASS,
                    Sort::Let if target.declaration().scope.is_none() => Class::TYPE,
                    Sort::Let | Sort::Output | Sort::Binding => Class::VARIABLE,
                }
            }
            (Lexeme::Word, None) if place.text() == "int" => Class::TYPE,
            (Lexeme::Word, None) if SOFT_KEYWORDS.contains(&place.text()) => Class::KEYWORD,
            (Lexeme::Symbol(symbol), _) if symbol.is_word() => Class::KEYWORD,
            (Lexeme::Number, _) => Class::NUMBER,
            (Lexeme::String, _) => Class::STRING,
            _ => continue,
        };
        stretches.insert(place.range.start, (place.range.end, class));
    }
}

/// Comments lie between the tokens. Those in a Rust file are left to Rust's highlighting.
fn comments(analysis: Option<&Rc<Analysis>>, file: &File, stretches: &mut Stretches) {
    let tokens = analysis
        .into_iter()
        .flat_map(|it| it.tokens.iter().filter_map(|token| it.place_in(file, token.0)));
    let (text, mut at) = (file.text(), 0);
    for token in tokens.map(|place| place.range).chain(std::iter::once(text.len()..text.len())) {
        while let Some(start) =
            text.get(at..token.start).and_then(|gap| gap.find('/')).map(|it| at + it)
        {
            at = start
                + comment_length(&text[start..token.start], Dialect::Text)
                    .unwrap_or(token.start - start);
            stretches.insert(start, (at, Class::COMMENT));
        }
        at = token.end;
    }
}
