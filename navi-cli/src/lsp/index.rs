//! Where each name of a module is declared and where it is mentioned.

use std::ptr;

use ahash::HashMap;
use navi_core::internal::base::span::Span;
use navi_core::internal::syntax::tree::{Expr, ExprKind, Field, Item, ItemKind, Name};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Sort {
    Let,
    Struct,
    Enum,
    Variant,
    Field,
    Function,
    Parameter,
    Node,
    Input,
    Output,
    /// Made by `as` or `for`, or the `slot` of a condition.
    Binding,
}

pub struct Declaration {
    pub name: Box<str>,
    pub sort: Sort,
    pub span: Span,
    pub whole: Span,
    /// The part of it that a hover repeats.
    pub head: Span,
    pub docs: Box<str>,
    /// Where a local name can be used. A field has an empty one.
    pub scope: Option<Span>,
    pub parent: Option<usize>,
}

#[derive(Clone)]
pub enum Meaning {
    Own(usize),
    /// A name of an import or of the standard library, or a wrong one.
    Outer(Box<str>),
    /// A field that is given to the struct of this mention.
    Given(Box<Meaning>),
    /// A field that is read. Only the checker knows of which struct.
    Read,
}

pub struct Mention {
    pub span: Span,
    pub meaning: Meaning,
}

#[derive(Default)]
pub struct Index {
    pub declarations: Vec<Declaration>,
    /// In order of their spans, with each declaration's own. In `S { x }`, `x` has two.
    pub mentions: Vec<Mention>,
    pub globals: HashMap<Box<str>, usize>,
    /// Each struct that is built with braces.
    pub instances: Vec<(Span, Meaning)>,
}

#[derive(Default)]
struct Walk<'a> {
    index: Index,
    /// The declarations of each name, innermost last.
    visible: HashMap<&'a str, Vec<usize>>,
    bound: Vec<&'a str>,
    parent: Option<usize>,
    /// The port that is being defined, in which its own name means something further out.
    port: Option<usize>,
}

impl Index {
    pub fn new(items: &[Item<'_>]) -> Self {
        let mut walk = Walk::default();
        walk.items(items, None);
        walk.index.mentions.sort_by_key(|mention| mention.span);
        walk.index
    }

    /// The mentions that touch an offset.
    pub fn mentions_at(&self, offset: u32) -> impl Iterator<Item = &Mention> {
        let first = self.mentions.partition_point(|it| it.span.end < offset);
        self.mentions[first..].iter().take_while(move |it| it.span.start <= offset)
    }

    /// The positions of the declarations directly in one.
    pub fn children(&self, parent: usize) -> impl Iterator<Item = usize> {
        (parent..self.declarations.len())
            .filter(move |&it| self.declarations[it].parent == Some(parent))
    }
}

impl<'a> Walk<'a> {
    fn declare(
        &mut self,
        name: Name<'a>,
        sort: Sort,
        whole: Span,
        scope: Option<Span>,
        docs: &str,
    ) -> usize {
        let (position, parent) = (self.index.declarations.len(), self.parent);
        let (Name(name, span), docs) = (name, docs.into());
        let declaration =
            Declaration { name: name.into(), sort, span, whole, head: whole, docs, scope, parent };
        self.index.declarations.push(declaration);
        self.index.mentions.push(Mention { span, meaning: Meaning::Own(position) });
        position
    }

    fn bind(&mut self, name: &'a str, declaration: usize) {
        self.visible.entry(name).or_default().push(declaration);
        self.bound.push(name);
    }

    fn in_scope(&mut self, inside: impl FnOnce(&mut Self)) {
        let outer = self.bound.len();
        inside(self);
        for name in self.bound.drain(outer..) {
            self.visible.entry(name).or_default().pop();
        }
    }

    fn declare_item(&mut self, item: &Item<'a>, sort: Sort, scope: Option<Span>) -> usize {
        let position = self.declare(item.name, sort, item.span, scope, item.docs);
        let end = match item.kind {
            ItemKind::Def(_, body) => body.1.start,
            ItemKind::Intrinsic(_, Some(function)) => function.start,
            ItemKind::Node(_)
            | ItemKind::Group(_)
            | ItemKind::Let { bound: None, .. }
            | ItemKind::Output { bound: None, .. } => item.name.1.end,
            ItemKind::Let { bound: Some(bound), .. }
            | ItemKind::Output { bound: Some(bound), .. } => bound.1.end,
            _ => item.span.end,
        };
        self.index.declarations[position].head.end = end;
        if scope.is_none() {
            self.index.globals.entry(item.name.0.into()).or_insert(position);
        }
        position
    }

    fn items(&mut self, items: &[Item<'a>], scope: Option<Span>) {
        let (outer, mut declared) = ((self.parent, self.port), Vec::new());
        for item in items {
            let position = sort_of(item).map(|sort| self.declare_item(item, sort, scope));
            declared.push((item, position));
            if let ItemKind::Enum(variants) = item.kind {
                self.parent = position;
                declared.extend(
                    variants
                        .iter()
                        .map(|it| (it, Some(self.declare_item(it, Sort::Variant, scope)))),
                );
                self.parent = outer.0;
            }
        }
        // An output gives way to any other definition of its name, and a later one to an earlier one.
        for wants_outputs in [true, false] {
            for &(item, position) in declared.iter().rev() {
                let is_output = matches!(item.kind, ItemKind::Output { .. });
                position
                    .filter(|_| is_output == wants_outputs)
                    .inspect(|&it| self.bind(item.name.0, it));
            }
        }
        for (item, position) in declared {
            let is_port = matches!(item.kind, ItemKind::Input { .. } | ItemKind::Output { .. });
            (self.parent, self.port) =
                (position.or(outer.0), if is_port { position } else { outer.1 });
            self.item(item);
        }
        (self.parent, self.port) = outer;
    }

    fn item(&mut self, item: &Item<'a>) {
        let values =
            item.attributes.iter().filter(|it| !it.is_inherited).filter_map(|it| it.value.as_ref());
        values.for_each(|value| self.expr(value));
        match item.kind {
            ItemKind::Enum(_) => return,
            ItemKind::Node(items) | ItemKind::Group(items) => {
                return self.in_scope(|walk| walk.items(items, Some(item.span)));
            }
            ItemKind::Struct(fields) => {
                fields.iter().for_each(|it| _ = self.part(it, Sort::Field, Span::NONE))
            }
            ItemKind::Input { conversion: Some(&name), .. } => _ = self.mention(name, true),
            ItemKind::Def(signature, _) | ItemKind::Intrinsic(signature, _) => {
                signature
                    .parameters
                    .iter()
                    .map(|it| &it.value)
                    .chain(&signature.returns)
                    .for_each(|it| self.expr(it));
                return self.in_scope(|walk| {
                    let body =
                        if let ItemKind::Def(_, body) = item.kind { Some(body) } else { None };
                    let scope = body.map_or(Span::NONE, |body| body.1);
                    for parameter in signature.parameters {
                        let position = walk.part(parameter, Sort::Parameter, scope);
                        walk.bind(parameter.name.0, position);
                    }
                    body.inspect(|body| walk.expr(body));
                });
            }
            _ => {}
        }
        item.for_each_expr(&mut |expr| match item.kind {
            ItemKind::Input { condition: Some(condition), is_variadic: true, .. }
                if ptr::eq(expr, condition) =>
            {
                self.slot_condition(item, condition)
            }
            _ => self.expr(expr),
        });
    }

    /// No text declares `slot`, so its span is empty.
    fn slot_condition(&mut self, input: &Item<'a>, condition: &Expr<'a>) {
        let position = self.index.declarations.len();
        self.index.declarations.push(Declaration {
            name: "slot".into(),
            sort: Sort::Binding,
            span: Span { end: input.name.1.start, ..input.name.1 },
            whole: input.span,
            head: input.span,
            docs: "The position of the slot, from 0.".into(),
            scope: Some(condition.1),
            parent: self.parent,
        });
        self.in_scope(|walk| {
            walk.bind("slot", position);
            walk.expr(condition);
        });
    }

    fn part(&mut self, field: &Field<'a>, sort: Sort, scope: Span) -> usize {
        self.declare(field.name, sort, field.name.1.to(field.value.1), Some(scope), field.docs)
    }

    /// A call finds a function even where a port or a `let` of the node has its name.
    fn mention(&mut self, Name(name, span): Name<'a>, is_call: bool) -> Meaning {
        let declarations = &self.index.declarations;
        let is_node_value = |it: &Declaration| {
            it.sort != Sort::Function
                && it.parent.is_some_and(|node| declarations[node].sort == Sort::Node)
        };
        let suits =
            |&&it: &&usize| Some(it) != self.port && !(is_call && is_node_value(&declarations[it]));
        let found = self.visible.get(name).and_then(|all| all.iter().rfind(suits));
        let meaning = found.map_or_else(|| Meaning::Outer(name.into()), |&it| Meaning::Own(it));
        self.index.mentions.push(Mention { span, meaning: meaning.clone() });
        meaning
    }

    fn with_binding(&mut self, name: Option<Name<'a>>, scope: Span, inside: &[Option<&Expr<'a>>]) {
        self.in_scope(|walk| {
            if let Some(name) = name {
                let position = walk.declare(name, Sort::Binding, name.1, Some(scope), "");
                walk.bind(name.0, position);
            }
            inside.iter().flatten().for_each(|expr| walk.expr(expr));
        });
    }

    fn expr(&mut self, expr: &Expr<'a>) {
        match expr.0 {
            ExprKind::Name(name) => _ = self.mention(Name(name, expr.1), false),
            ExprKind::Call(name, _) => _ = self.mention(name, true),
            ExprKind::Field(_, name) => {
                self.index.mentions.push(Mention { span: name.1, meaning: Meaning::Read })
            }
            ExprKind::Struct(&name, _, fields) => {
                let of = self.mention(name, false);
                let given = |it: &Field<'_>| Mention {
                    span: it.name.1,
                    meaning: Meaning::Given(Box::new(of.clone())),
                };
                self.index.mentions.extend(fields.iter().map(given));
                self.index.instances.push((expr.1, of));
            }
            ExprKind::Block(items, result) => {
                return self.in_scope(|walk| {
                    walk.items(items, Some(expr.1));
                    walk.expr(result);
                });
            }
            ExprKind::Each(each) => {
                self.expr(&each.items);
                return self.with_binding(
                    Some(each.name),
                    expr.1,
                    &[each.test.as_ref(), Some(&each.value)],
                );
            }
            ExprKind::Match(subject, arms) => {
                self.expr(subject);
                for arm in arms {
                    arm.pattern.inspect(|pattern| self.expr(pattern));
                    self.with_binding(arm.binding, arm.result.1, &[Some(&arm.result)]);
                }
                return;
            }
            _ => {}
        }
        expr.for_each_operand(&mut |operand| self.expr(operand));
    }
}

fn sort_of(item: &Item<'_>) -> Option<Sort> {
    Some(match item.kind {
        ItemKind::Let { .. } | ItemKind::Member(_) | ItemKind::Invalid => Sort::Let,
        ItemKind::Struct(_) => Sort::Struct,
        ItemKind::Enum(_) => Sort::Enum,
        ItemKind::Def(..) | ItemKind::Intrinsic(..) => Sort::Function,
        ItemKind::Node(_) | ItemKind::Group(_) => Sort::Node,
        ItemKind::Input { .. } => Sort::Input,
        ItemKind::Output { .. } => Sort::Output,
        _ => return None,
    })
}
