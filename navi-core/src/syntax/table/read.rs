//! From constants to a tree. The macro wrote them, so they are not checked again.

use super::{Definition, Kind, Table, Tag};
use crate::base::span::Span;
use crate::syntax::tree::{
    Arm, Attribute, Class, Each, End, Expr, ExprKind, Field, Item, ItemKind, Name, Operator,
    Signature,
};
use crate::syntax::{Arena, Growing};

const INTACT: &str = "the macro wrote this table";

pub struct Reader<'a> {
    arena: &'a Arena,
    /// What is left of the table at hand, and the definitions of its blocks.
    rest: Table,
    locals: &'static [Definition],
    /// There is no text, so a span only tells one place from another.
    spans: u32,
    /// Every name that has been read, whatever it stands for.
    pub names: Vec<&'static str>,
}

impl<'a> Reader<'a> {
    pub fn new(arena: &'a Arena) -> Self {
        Self { arena, rest: &[], locals: &[], spans: 0, names: Vec::new() }
    }

    pub fn item(&mut self, of: &'static Definition) -> Item<'a> {
        let arena = self.arena;
        let [bound, value, clause] = [of.bound, of.value, of.clause]
            .map(|it| self.table(it, of.locals).map(|it| &*arena.alloc(it)));
        let needed = |expr: Option<&'a Expr<'a>>| expr.expect(INTACT);
        let kind = match of.kind {
            Kind::Let | Kind::Field | Kind::Parameter => {
                ItemKind::Let { bound, value: needed(value) }
            }
            Kind::Struct => ItemKind::Struct(self.fields(of)),
            Kind::Enum => ItemKind::Enum(self.items(of.members)),
            Kind::Function => ItemKind::Def(self.signature(of, bound), needed(value)),
            Kind::Intrinsic => ItemKind::Intrinsic(self.signature(of, bound), None),
            Kind::Assert => ItemKind::Assert(needed(value)),
            Kind::Node => ItemKind::Node(self.items(of.members)),
            Kind::Group => ItemKind::Group(self.items(of.members)),
            Kind::Member => ItemKind::Member(needed(value)),
            Kind::Input => ItemKind::Input {
                bound: needed(bound),
                conversion: (!of.conversion.is_empty())
                    .then(|| &*arena.alloc(self.mention(of.conversion))),
                default: value,
                condition: clause,
                is_variadic: of.is_variadic,
            },
            Kind::Output => ItemKind::Output {
                bound,
                value: needed(value),
                otherwise: clause,
                is_variadic: of.is_variadic,
            },
            Kind::Require => ItemKind::Require { condition: needed(value), otherwise: clause },
        };
        let (name, attributes) = (Name(of.name, self.span()), self.attributes(of));
        Item {
            docs: of.docs,
            is_unchecked: of.is_unchecked,
            attributes,
            name,
            kind,
            binding: None,
            span: name.1,
        }
    }

    /// The expression in a table, unless that is empty.
    pub fn table(&mut self, table: Table, locals: &'static [Definition]) -> Option<Expr<'a>> {
        let outer = (self.rest, self.locals);
        (self.rest, self.locals) = (table, locals);
        let expr = (!table.is_empty()).then(|| self.expr());
        (self.rest, self.locals) = outer;
        expr
    }

    fn items(&mut self, definitions: &'static [Definition]) -> &'a [Item<'a>] {
        self.arena.alloc_slice_fill_iter(definitions.iter().map(|it| self.item(it)))
    }

    fn fields(&mut self, of: &'static Definition) -> &'a [Field<'a>] {
        self.arena.alloc_slice_fill_iter(of.members.iter().map(|field| Field {
            docs: field.docs,
            attributes: self.attributes(field),
            name: Name(field.name, self.span()),
            value: self.table(field.bound, field.locals).expect(INTACT),
        }))
    }

    fn signature(
        &mut self,
        of: &'static Definition,
        returns: Option<&Expr<'a>>,
    ) -> &'a Signature<'a> {
        let parameters = self.fields(of);
        self.arena.alloc(Signature {
            parameters,
            is_variadic: of.is_variadic,
            returns: returns.copied(),
        })
    }

    fn attributes(&mut self, of: &'static Definition) -> &'a [Attribute<'a>] {
        self.arena.alloc_slice_fill_iter(of.attributes.iter().map(|it| Attribute {
            topic: it.topic,
            key: Name(it.key, self.span()),
            value: self.table(it.value, of.locals),
            is_inherited: it.is_inherited,
        }))
    }

    fn span(&mut self) -> Span {
        self.spans += 1;
        Span { start: self.spans, end: self.spans }
    }

    fn bytes(&mut self, count: usize) -> Table {
        self.rest.split_off(..count).expect(INTACT)
    }

    fn count(&mut self) -> usize {
        let length = 1 + self.rest.iter().take_while(|&&byte| byte >= 0x80).count();
        self.bytes(length).iter().rfold(0, |count, byte| count << 7 | usize::from(byte & 0x7f))
    }

    fn number(&mut self) -> f64 {
        f64::from_le_bytes(self.bytes(8).try_into().expect(INTACT))
    }

    fn text(&mut self) -> &'static str {
        let length = self.count();
        str::from_utf8(self.bytes(length)).expect(INTACT)
    }

    fn word(&mut self) -> Name<'a> {
        Name(self.text(), self.span())
    }

    fn name(&mut self) -> Name<'a> {
        let name = self.text();
        self.mention(name)
    }

    fn mention(&mut self, name: &'static str) -> Name<'a> {
        self.names.push(name);
        Name(name, self.span())
    }

    fn operator(&mut self) -> Operator {
        let operator = Operator::ALL[self.count()];
        self.names.push(operator.function());
        operator
    }

    fn all<T>(&mut self, read: fn(&mut Self) -> T) -> &'a [T] {
        let count = self.count();
        let mut all = Growing::with_capacity_in(count, self.arena);
        all.extend((0..count).map(|_| read(self)));
        all.into_bump_slice()
    }

    fn optional<T>(&mut self, read: fn(&mut Self) -> T) -> Option<T> {
        (self.count() > 0).then(|| read(self))
    }

    fn operand(&mut self) -> &'a Expr<'a> {
        self.arena.alloc(self.expr())
    }

    fn range(&mut self) -> ExprKind<'a> {
        let flags = self.count();
        let [low, high] = [1, 2].map(|bit| End { at: self.number(), open: flags & bit != 0 });
        let class = [Class::Int, Class::NonInt, Class::Real]
            .into_iter()
            .find(|&it| it as usize == flags >> 2);
        ExprKind::Range(self.arena.alloc((low, high, class.expect(INTACT))))
    }

    fn arm(&mut self) -> Arm<'a> {
        Arm {
            pattern: self.optional(Self::expr),
            binding: self.optional(Self::word),
            result: self.expr(),
            span: self.span(),
        }
    }

    fn field(&mut self) -> Field<'a> {
        Field { docs: "", attributes: &[], name: self.word(), value: self.expr() }
    }

    fn each(&mut self) -> &'a Each<'a> {
        self.arena.alloc(Each {
            name: self.word(),
            items: self.expr(),
            test: self.optional(Self::expr),
            value: self.expr(),
        })
    }

    fn expr(&mut self) -> Expr<'a> {
        let kind = match Tag::from_byte(self.bytes(1)[0]).expect(INTACT) {
            Tag::Count => ExprKind::Number(self.count() as f64),
            Tag::Number => ExprKind::Number(self.number()),
            Tag::Range => self.range(),
            Tag::String => ExprKind::String(self.text()),
            Tag::Name => ExprKind::Name(self.name().0),
            Tag::Struct => ExprKind::Struct(
                self.arena.alloc(self.name()),
                self.all(Self::expr),
                self.all(Self::field),
            ),
            Tag::Call => ExprKind::Call(self.name(), self.all(Self::expr)),
            Tag::Field => ExprKind::Field(self.operand(), self.word()),
            Tag::Unary => ExprKind::Unary(self.operator(), self.operand()),
            Tag::Chain => {
                ExprKind::Chain(self.operand(), self.all(|it| (it.operator(), it.expr())))
            }
            Tag::Match => ExprKind::Match(self.operand(), self.all(Self::arm)),
            Tag::If => ExprKind::If(self.all(|it| (it.expr(), it.expr())), self.operand()),
            Tag::Block => {
                let (first, count, locals) = (self.count(), self.count(), self.locals);
                ExprKind::Block(self.items(&locals[first..first + count]), self.operand())
            }
            Tag::List => ExprKind::List(self.all(Self::expr)),
            Tag::Spread => ExprKind::Spread(self.operand()),
            Tag::Index => ExprKind::Index(self.operand(), self.operand()),
            Tag::Each => ExprKind::Each(self.each()),
            Tag::EachWire => ExprKind::EachWire(self.operand()),
        };
        Expr(kind, self.span())
    }
}
