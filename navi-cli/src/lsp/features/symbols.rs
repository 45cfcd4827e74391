//! The outline of a file.

use std::rc::Rc;

use lsp_types::{DocumentSymbol, SymbolKind as Kind};

use crate::lsp::{
    analysis::Analysis,
    file::{File, Place},
    index::Sort,
    workspace::Workspace,
};

pub fn outline(workspace: &mut Workspace, file: &Rc<File>) -> Vec<DocumentSymbol> {
    let analyses = workspace.analyses(file);
    if !file.is_rust() {
        return analyses.first().map_or_else(Vec::new, |analysis| definitions(analysis, file));
    }
    let module = |analysis: &Rc<Analysis>| {
        let name = analysis.unit.name.as_ref()?;
        let whole = Place { range: name.range.start..analysis.unit.body.range.end, ..name.clone() };
        Some(symbol(name, &whole, Kind::MODULE, definitions(analysis, file)))
    };
    analyses.iter().filter_map(module).collect()
}

/// A declaration comes after its parent, so the tree is built from the end.
fn definitions(analysis: &Analysis, file: &File) -> Vec<DocumentSymbol> {
    let declarations = &analysis.index.declarations;
    let (mut children, mut top) = (vec![Vec::new(); declarations.len()], Vec::new());
    for declaration in declarations.iter().rev() {
        let own = children.pop().unwrap_or_default();
        let kind = match declaration.sort {
            Sort::Parameter | Sort::Binding => continue,
            Sort::Let => Kind::VARIABLE,
            Sort::Struct => Kind::STRUCT,
            Sort::Enum => Kind::ENUM,
            Sort::Variant => Kind::ENUM_MEMBER,
            Sort::Field => Kind::FIELD,
            Sort::Function => Kind::FUNCTION,
            Sort::Node => Kind::CLASS,
            Sort::Input | Sort::Output => Kind::PROPERTY,
        };
        let Some(name) =
            analysis.place_in(file, declaration.span).filter(|it| !it.range.is_empty())
        else {
            continue;
        };
        let siblings = declaration.parent.map_or(&mut top, |parent| &mut children[parent]);
        siblings.push(symbol(
            &name,
            &analysis.place(declaration.whole),
            kind,
            own.into_iter().rev().collect(),
        ));
    }
    top.into_iter().rev().collect()
}

#[expect(deprecated, reason = "the protocol's struct still has the field")]
fn symbol(
    name: &Place,
    whole: &Place,
    kind: Kind,
    children: Vec<DocumentSymbol>,
) -> DocumentSymbol {
    DocumentSymbol {
        name: name.text().to_owned(),
        detail: None,
        kind,
        tags: None,
        deprecated: None,
        range: whole.lsp_range(),
        selection_range: name.lsp_range(),
        children: Some(children),
    }
}
