//! Warns of a closure whose parameters have the right names in the wrong order. Only the order counts.

use navi_core::{
    ErrorKind,
    internal::{
        base::{span::Span, suggest::words},
        syntax::Fault,
    },
};
use proc_macro2::{TokenStream, TokenTree};

use crate::parse::lex::{flattened, is_mark, is_word};

/// The name of each parameter, if this is a closure. One that is a pattern has none.
fn closure_parameters(function: &TokenStream) -> Option<Vec<Option<String>>> {
    let trees = flattened(function.clone());
    let start = trees
        .iter()
        .position(|it| !is_word(it, "move") && !is_word(it, "async"))
        .filter(|&it| is_mark(&trees[it], '|'))?;
    let inside = trees[start + 1..].split(|it| is_mark(it, '|')).next()?;
    let mut depth = 0;
    let parameters = inside.split(|tree| {
        depth += i32::from(is_mark(tree, '<')) - i32::from(is_mark(tree, '>'));
        depth <= 0 && is_mark(tree, ',')
    });
    let name =
        |parameter: &[TokenTree]| match parameter.split(|it| is_mark(it, ':')).next()?.last()? {
            TokenTree::Ident(name) => Some(name.to_string().trim_start_matches("r#").to_owned()),
            _ => None,
        };
    Some(parameters.map(name).collect())
}

/// `declared` has the names of the inputs or the parameters of the definition `of`.
pub fn check(function: &TokenStream, of: &str, declared: &[&str], span: Span) -> Option<Fault> {
    let (position, (own, wanted)) =
        closure_parameters(function)?.into_iter().zip(declared).enumerate().find_map(
            |(position, (own, wanted))| {
                let (own, is_named) = (own?, |own: &str, name: &str| words(own) == words(name));
                (!is_named(&own, wanted) && declared.iter().any(|it| is_named(&own, it)))
                    .then_some((position, (own, wanted)))
            },
        )?;
    let message = format!(
        "the parameter `{own}` gets `{wanted}` of `{of}`, since it is number {}",
        position + 1
    );
    let help = format!(
        "parameters go by their order, not by their names: write `|{}|`",
        declared.join(", ")
    );
    Some(Fault { kind: ErrorKind::Doubtful, ..Fault::new(span, message).help(help) })
}
