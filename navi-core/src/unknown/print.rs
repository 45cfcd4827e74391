//! Values as Navi text, in the names that the host gave to unknowns.

use std::{cell::RefCell, collections::BTreeSet, sync::Arc};

use ahash::HashMap;

use super::{
    Context, Relation, Term, Unknown, Value,
    formula::Formula,
    polynomial::{Atom, Compound, Core, Polynomial},
    text::{Case, LENGTH_FIELD, TextPiece},
};
use crate::{
    base::{budget::Budget, limits::Limits, sort},
    types::{
        Type,
        fields::identified,
        structs::{self, FIRST_POSITION, StructBox},
    },
};

/// Each named value, and each field of one, with the text that stands for it.
#[derive(Debug)]
pub struct NamedValues {
    all: Vec<(String, Value)>,
    /// The positions of those that mention a part of each unknown, or no unknown at all.
    by_root: HashMap<Option<Unknown>, Vec<usize>>,
}

/// Writes formulas in some names.
pub struct Names {
    values: Arc<NamedValues>,
    /// The positions of those that can occur in the formula at hand.
    related: Vec<usize>,
    context: Context,
}

/// Text, and whether a name occurs in it.
struct Text(String, bool);

/// Structs with the same fields are one value, whether or not they were made together.
fn is_same(context: &mut Context, named: &Value, value: &Value) -> bool {
    named.has_term_of(value)
        || (matches!((&named.about.term, &value.about.term), (Term::Fields(_), Term::Fields(_)))
            && context.relation(named, value) == Ok(Relation::EQUAL))
}

fn unlimited() -> Context {
    let mut context = Context::new(Limits::default());
    context.budget = Budget::without_limits();
    context
}

fn field(context: &mut Context, of: &Value, position: usize) -> Value {
    context.field_at(of, position).unwrap_or_else(|_| Type::any().into())
}

fn roots(value: &Value) -> BTreeSet<Unknown> {
    let roots = RefCell::new(BTreeSet::new());
    value.about.term.mentions(&|unknown| {
        roots.borrow_mut().insert(unknown.root());
        false
    });
    roots.into_inner()
}

impl NamedValues {
    pub fn new<'v>(named: impl IntoIterator<Item = (&'v str, &'v Value)>) -> Arc<Self> {
        let mut all: Vec<_> =
            named.into_iter().map(|(name, value)| (name.to_owned(), value.clone())).collect();
        let (mut by_root, mut context, mut next) =
            (HashMap::<_, Vec<_>>::default(), unlimited(), 0);
        while let Some((name, value)) = all.get(next).cloned() {
            let boxes =
                value.set.as_one_struct().filter(|_| matches!(value.about.term, Term::Fields(_)));
            for position in boxes.into_iter().flat_map(identified) {
                let name = name.clone() + &accessor(&value.set.structs().boxes[0], position);
                all.push((name, field(&mut context, &value, position)));
            }
            let roots = roots(&value);
            let none = (roots.is_empty() && !value.about.term.is_none()).then_some(None);
            roots
                .into_iter()
                .map(Some)
                .chain(none)
                .for_each(|root| by_root.entry(root).or_default().push(next));
            next += 1;
        }
        Arc::new(Self { all, by_root })
    }
}

impl Names {
    pub fn new(values: Arc<NamedValues>) -> Self {
        Self { values, related: Vec::new(), context: unlimited() }
    }

    /// The value's formula. Whatever has no name in it is written as its set.
    pub fn formula(&mut self, value: &Value) -> String {
        self.whole(value).0
    }

    /// The formula, if it says more than the set does.
    pub fn named_formula(&mut self, value: &Value) -> Option<String> {
        let Text(text, is_named) = self.whole(value);
        is_named.then_some(text)
    }

    fn whole(&mut self, value: &Value) -> Text {
        let roots = roots(value).into_iter().map(Some).chain([None]);
        self.related =
            roots.filter_map(|root| self.values.by_root.get(&root)).flatten().copied().collect();
        self.related.sort_unstable();
        self.related.dedup();
        self.value(value)
    }

    fn known(&self) -> impl Iterator<Item = &(String, Value)> {
        self.related.iter().map(|&position| &self.values.all[position])
    }

    fn value(&mut self, value: &Value) -> Text {
        let (context, mut known) =
            (&mut self.context, self.related.iter().map(|&it| &self.values.all[it]));
        if let Some((name, _)) = known.find(|it| is_same(context, &it.1, value)) {
            return Text(name.clone(), true);
        }
        let text = match &value.about.term {
            Term::Unknown(unknown) => self.unknown(*unknown),
            Term::Formula(formula) => self.quotient(formula),
            Term::Text(text) => self.joined(&text.0),
            Term::Fields(_) => self.instance(value),
            _ => None,
        };
        text.map_or_else(|| Text(value.set.concise().to_string(), false), |text| Text(text, true))
    }

    fn instance(&mut self, value: &Value) -> Option<String> {
        let boxes = value.set.as_one_struct()?;
        if let Some(length) = structs::common_length(boxes) {
            let (items, named): (Vec<_>, Vec<_>) = (0..length)
                .map(|position| {
                    let item = field(&mut self.context, value, FIRST_POSITION + position);
                    let Text(text, is_named) = self.value(&item);
                    (text, is_named)
                })
                .unzip();
            return named.contains(&true).then(|| format!("[{}]", items.join(", ")));
        }
        let (definition, mut fields, mut is_named) = (boxes[0].definition(), Vec::new(), false);
        for (position, name) in definition.shape().fields.iter().enumerate() {
            let field = field(&mut self.context, value, position);
            let Text(text, has_name) = self.value(&field);
            is_named |= has_name;
            if has_name || field.set != definition.bounds()[position] {
                fields.push(format!("{name}: {text}"));
            }
        }
        is_named.then(|| format!("{} {{ {} }}", definition.name(), fields.join(", ")))
    }

    fn unknown(&self, unknown: Unknown) -> Option<String> {
        self.known().find_map(|(name, value)| {
            let Term::Unknown(outer) = value.about.term else { return None };
            let (mut text, mut set) = (name.clone(), value.set.clone());
            for position in unknown.path_from(outer)? {
                if position == LENGTH_FIELD && set.is_subset_of(&Type::string()) {
                    return Some(format!("string::len({text})"));
                }
                let has_field =
                    |it: &&StructBox| position < it.fields().len() || it.definition().is_list();
                let boxes: Vec<_> = set.structs().boxes.iter().filter(has_field).cloned().collect();
                let step = accessor(boxes.first()?, position);
                boxes.iter().all(|it| accessor(it, position) == step).then_some(())?;
                text += &step;
                set = Budget::unlimited(|budget| structs::project(&boxes, position, budget));
            }
            Some(text)
        })
    }

    fn joined(&self, pieces: &[TextPiece]) -> Option<String> {
        let mut is_named = false;
        let texts = pieces.iter().map(|piece| match piece {
            TextPiece::Known(text) => Type::from(&**text).to_string(),
            TextPiece::Open { unknown, set, origin } => {
                let recased = |(case, origin): (Case, Unknown)| {
                    Some(format!("string::to{case:?}({})", self.unknown(origin)?))
                };
                let name = self.unknown(*unknown).or_else(|| recased((*origin)?));
                is_named |= name.is_some();
                name.unwrap_or_else(|| set.concise().to_string())
            }
        });
        let text = texts.collect::<Vec<_>>().join(", ");
        is_named.then(|| if pieces.len() == 1 { text } else { format!("string::concat({text})") })
    }

    fn quotient(&self, formula: &Formula) -> Option<String> {
        let Text(text, is_named) = self.over(&formula.numerator, formula.denominator);
        is_named.then_some(text)
    }

    fn over(&self, dividend: &Polynomial, divisor: i64) -> Text {
        let (Text(text, is_named), count) = self.sum(dividend);
        let text = match (divisor, count) {
            (1, _) => text,
            (_, 1) => format!("{text} / {divisor}"),
            _ => format!("({text}) / {divisor}"),
        };
        Text(text, is_named)
    }

    /// The text, and the number of summands in it.
    fn sum(&self, polynomial: &Polynomial) -> (Text, usize) {
        let (mut summands, rest) = self.named_part(polynomial);
        let mut is_named = !summands.is_empty();
        for term in &rest.terms {
            let factors = term.factors.iter().map(|atom| self.atom(atom));
            let mut factors: Vec<_> =
                factors.inspect(|it| is_named |= it.1).map(|it| it.0).collect();
            sort::by(&mut factors, Ord::cmp);
            summands.push((term.coefficient, factors.join(" * ")));
        }
        sort::by(&mut summands, |a, b| (a.0 < 0, &a.1).cmp(&(b.0 < 0, &b.1)));
        if rest.constant != 0 || summands.is_empty() {
            let leads = rest.constant > 0 && summands.first().is_some_and(|it| it.0 < 0);
            summands.insert(if leads { 0 } else { summands.len() }, (rest.constant, String::new()));
        }
        let mut text = String::new();
        for (coefficient, factors) in &summands {
            text += match (text.is_empty(), *coefficient < 0) {
                (true, true) => "-",
                (true, false) => "",
                (false, true) => " - ",
                (false, false) => " + ",
            };
            text += &match (coefficient.abs(), factors.as_str()) {
                (size, "") => size.to_string(),
                (1, _) => factors.clone(),
                (size, _) => format!("{size} * {factors}"),
            };
        }
        (Text(text, is_named), summands.len())
    }

    /// Takes out multiples of named formulas, where that leaves fewer unknowns without a name.
    fn named_part(&self, polynomial: &Polynomial) -> (Vec<(i64, String)>, Polynomial) {
        let (mut summands, mut rest) = (Vec::new(), polynomial.clone());
        let unnamed = |it: &Polynomial| it.atoms().filter(|atom| !self.atom(atom).1).count();
        for (name, value) in self.known() {
            let Term::Formula(named) = &value.about.term else { continue };
            let Some(leading) = named.numerator.terms.last().filter(|_| named.is_whole()) else {
                continue;
            };
            let Some(own) = rest.terms.iter().find(|it| it.order(leading).is_eq()) else {
                continue;
            };
            let factor = own.coefficient / leading.coefficient;
            let reduced = rest.clone().plus(-factor, &named.numerator);
            if let Some(reduced) = reduced.filter(|it| unnamed(it) < unnamed(&rest)) {
                summands.push((factor, name.clone()));
                rest = reduced;
            }
        }
        (summands, rest)
    }

    fn atom(&self, atom: &Atom) -> Text {
        let text = match &atom.core {
            Core::Unknown(unknown) => self.unknown(*unknown),
            Core::Call(call) if call.function == Compound::Floor => {
                let Text(text, is_named) = self.over(&call.operands[0], call.operands[1].constant);
                is_named.then(|| format!("floor({text})"))
            }
            Core::Call(call) => {
                let mut operands = call.operands.each_ref().map(|it| self.sum(it).0);
                sort_operands(&mut operands);
                let ([a, b], name) =
                    (operands, if call.function == Compound::Min { "min" } else { "max" });
                a.1.then(|| format!("{name}({}, {})", a.0, b.0))
            }
        };
        text.map_or_else(
            || Text(atom.extent.to_type().concise().to_string(), false),
            |it| Text(it, true),
        )
    }
}

/// Named operands come first, and the order does not depend on how the graph was built.
fn sort_operands(operands: &mut [Text; 2]) {
    if (!operands[1].1, &operands[1].0) < (!operands[0].1, &operands[0].0) {
        operands.reverse();
    }
}

fn accessor(single: &StructBox, position: usize) -> String {
    match single.definition().shape().fields.get(position) {
        Some(name) => format!(".{name}"),
        None => format!("[{}]", position - FIRST_POSITION),
    }
}
