//! Signature help. It reads tokens, since a call that is being typed has no tree.

use std::rc::Rc;

use lsp_types::{ParameterInformation, ParameterLabel, SignatureHelp, SignatureInformation};
use navi_core::internal::syntax::token::Symbol;

use super::{completion::qualifier, documentation};
use crate::lsp::{
    analysis::{Analysis, Lexeme, Target},
    file::File,
    index::Sort,
    workspace::Workspace,
};

pub fn help(workspace: &mut Workspace, file: &Rc<File>, at: usize) -> Option<SignatureHelp> {
    let (analysis, offset) = workspace.analysis_at(file, at)?;
    let (function, commas) = call_around(&analysis, offset)?;
    let (label, parameters) =
        (function.head(), function.children(Sort::Parameter).map(Target::head));
    let parameter =
        |text| ParameterInformation { label: ParameterLabel::Simple(text), documentation: None };
    let parameters: Vec<_> = parameters.map(parameter).collect();
    let last = if label.contains("...") { parameters.len().saturating_sub(1) } else { usize::MAX };
    let documentation = documentation(&function.declaration().docs);
    let signature = SignatureInformation {
        label,
        documentation,
        parameters: Some(parameters),
        active_parameter: None,
    };
    Some(SignatureHelp {
        signatures: vec![signature],
        active_signature: Some(0),
        active_parameter: Some(commas.min(last) as u32),
    })
}

/// The innermost function whose brackets are open at an offset, and the commas in them so far.
fn call_around(analysis: &Analysis, offset: u32) -> Option<(Target<'_>, usize)> {
    let (mut depth, mut commas) = (0, 0);
    for pair in analysis.tokens_before(offset).windows(2).rev() {
        let &[(name, before), (_, Lexeme::Symbol(symbol))] = pair else { continue };
        match symbol {
            _ if symbol.is_closer() => depth += 1,
            _ if depth > 0 => depth -= usize::from(symbol.closer().is_some()),
            Symbol::Comma => commas += 1,
            Symbol::Semicolon => return None,
            _ if symbol.closer().is_some() => {
                let name = qualifier(analysis, name.start).0 + analysis.text(name);
                let locals = analysis
                    .locals_at(offset)
                    .into_iter()
                    .filter(|it| *it.declaration().name == name);
                let function = locals
                    .chain(analysis.global(&name))
                    .find(|it| it.declaration().sort == Sort::Function);
                if let Some(function) =
                    function.filter(|_| symbol == Symbol::OpenParen && before == Lexeme::Word)
                {
                    return Some((function, commas));
                }
                commas = 0;
            }
            _ => {}
        }
    }
    None
}
