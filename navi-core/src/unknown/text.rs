//! Strings that are joined from known and unknown pieces, and what follows from the known ones.

use std::sync::Arc;

use smallvec::SmallVec;

use super::{Arithmetic, Context, Relation, Term, Traits, Unknown, Value};
use crate::{
    base::{budget::Metered, shared::Shared},
    types::{Type, algebra, number, structs::truth},
};

/// A formula has at most so many pieces, and so many bytes in each known one.
const MOST_PIECES: usize = 32;
const MOST_BYTES: usize = 1024;
/// Pieces out of a few strings are tried one by one, in up to this many combinations.
const MOST_SPELLINGS: usize = 32;
/// The length of an unknown string is named as if it were this field of it.
pub(super) const LENGTH_FIELD: usize = 63;

/// Two pieces or more, of which no two known ones touch, or else one whose case was changed.
#[derive(Clone, Debug, PartialEq)]
pub struct Text(pub(super) Vec<TextPiece>);

#[derive(Clone, Debug, PartialEq)]
pub(super) enum TextPiece {
    Known(Arc<str>),
    Open {
        unknown: Unknown,
        set: Type,
        /// What it was before its case was changed. That is only for printing: the case of a Greek sigma
        /// depends on the pieces beside it.
        origin: Option<(Case, Unknown)>,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Case {
    Lower,
    Upper,
}

/// What a function on strings means for formulas.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum TextRole {
    Concat,
    Length,
    Includes,
    StartsWith,
    EndsWith,
    Recase(Case),
}

/// One place in a string. An open one without an unknown is equal to no other.
#[derive(Clone, Copy)]
enum Letter {
    Known(char),
    Open(Option<Unknown>),
}

type Spelling = Vec<Letter>;

impl Case {
    pub fn apply(self, text: &str) -> String {
        if self == Self::Lower { text.to_lowercase() } else { text.to_uppercase() }
    }
}

impl Text {
    pub(super) fn unknowns(&mut self) -> impl Iterator<Item = &mut Unknown> {
        let own = self.0.iter_mut().filter_map(|piece| match piece {
            TextPiece::Known(_) => None,
            TextPiece::Open { unknown, origin, .. } => {
                Some([unknown].into_iter().chain(origin.as_mut().map(|it| &mut it.1)))
            }
        });
        own.flatten()
    }
}

fn pieces_of(value: &Value) -> Option<Vec<TextPiece>> {
    match (&value.about.term, value.set.as_str()) {
        (_, Some(text)) => {
            Some(vec![TextPiece::Known(text.into())]).filter(|_| text.len() <= MOST_BYTES)
        }
        (&Term::Unknown(unknown), _) => {
            Some(vec![TextPiece::Open { unknown, set: value.set.clone(), origin: None }])
        }
        (Term::Text(text), _) => Some(text.0.clone()),
        _ => None,
    }
}

fn joined(pieces: impl Iterator<Item = TextPiece>) -> Option<Term> {
    let mut all: Vec<TextPiece> = Vec::new();
    for piece in pieces {
        match (all.last_mut(), &piece) {
            (_, TextPiece::Known(text)) if text.is_empty() => {}
            (Some(TextPiece::Known(last)), TextPiece::Known(text)) => {
                *last = format!("{last}{text}").into()
            }
            _ => all.push(piece),
        }
    }
    let is_short =
        |it: &TextPiece| !matches!(it, TextPiece::Known(text) if text.len() > MOST_BYTES);
    match all[..] {
        [TextPiece::Open { unknown, origin: None, .. }] => Some(Term::Unknown(unknown)),
        _ => (all.len() <= MOST_PIECES && all.iter().all(is_short))
            .then(|| Term::Text(Shared::new(Text(all)))),
    }
}

fn letters(text: &str) -> Spelling {
    text.chars().map(Letter::Known).collect()
}

fn few_strings(set: &Type) -> Option<Vec<Spelling>> {
    let strings = set.strings();
    let is_few = !strings.inverted
        && strings.listed.len() <= MOST_SPELLINGS
        && strings.listed.iter().all(|it| it.len() <= MOST_BYTES);
    is_few.then(|| strings.listed.iter().map(|it| letters(it)).collect())
}

/// Each string of a value is spelled in one of these ways. `expands` writes out the pieces that have few.
fn spellings(value: &Value, expands: bool) -> Vec<Spelling> {
    let Some(pieces) = pieces_of(value) else {
        return few_strings(&value.set).unwrap_or_else(|| vec![vec![Letter::Open(None)]]);
    };
    pieces.iter().fold(vec![Spelling::new()], |starts, piece| {
        let ends = match piece {
            TextPiece::Known(text) => vec![letters(text)],
            TextPiece::Open { unknown, set, .. } => few_strings(set)
                .filter(|it| expands && starts.len() * it.len() <= MOST_SPELLINGS)
                .unwrap_or_else(|| vec![vec![Letter::Open(Some(*unknown))]]),
        };
        starts
            .iter()
            .flat_map(|start| ends.iter().map(move |end| [&start[..], end].concat()))
            .collect()
    })
}

fn is_same(a: Letter, b: Letter) -> bool {
    match (a, b) {
        (Letter::Known(a), Letter::Known(b)) => a == b,
        (Letter::Open(Some(a)), Letter::Open(Some(b))) => a == b,
        _ => false,
    }
}

fn has_known(letters: &[Letter]) -> bool {
    letters.iter().any(|it| matches!(it, Letter::Known(_)))
}

fn reversed(letters: &[Letter]) -> Spelling {
    letters.iter().rev().copied().collect()
}

/// `None` where the open places decide.
fn starts_with(text: &[Letter], start: &[Letter]) -> Option<bool> {
    let shared = text.iter().zip(start).take_while(|(a, b)| is_same(**a, **b)).count();
    match (&text[shared..], &start[shared..]) {
        (_, []) => Some(true),
        ([Letter::Known(_), ..], [Letter::Known(_), ..]) => Some(false),
        ([], rest) if has_known(rest) => Some(false),
        _ => None,
    }
}

fn ends_with(text: &[Letter], end: &[Letter]) -> Option<bool> {
    starts_with(&reversed(text), &reversed(end))
}

fn includes(text: &[Letter], part: &[Letter]) -> Option<bool> {
    let answers: Vec<_> = (0..=text.len()).map(|at| starts_with(&text[at..], part)).collect();
    if answers.contains(&Some(true)) {
        Some(true)
    } else {
        answers.iter().all(Option::is_some).then_some(false)
    }
}

fn equals(a: &[Letter], b: &[Letter]) -> Option<bool> {
    let answers = [starts_with(a, b), starts_with(b, a), ends_with(a, b), ends_with(b, a)];
    if answers.contains(&Some(false)) {
        Some(false)
    } else {
        answers.iter().all(Option::is_some).then_some(true)
    }
}

impl Context {
    /// The result of a function on strings, of which `set` is the result on their sets.
    pub fn on_text(
        &mut self,
        role: TextRole,
        operands: &[&Value],
        set: Type,
        traits: Traits,
    ) -> Metered<Value> {
        let is_one_unknown = traits.has(Traits::SINGLE | Traits::VARIES);
        let test = match role {
            _ if set.is_single()
                || set.is_never()
                || operands.iter().all(|it| it.about.term.is_none()) =>
            {
                return Ok(self.within(set, traits));
            }
            TextRole::Includes => includes,
            TextRole::StartsWith => starts_with,
            TextRole::EndsWith => ends_with,
            TextRole::Length if is_one_unknown => {
                return self.text_length(operands[0], set, traits);
            }
            _ => {
                let term = is_one_unknown.then(|| self.text_term(role, operands)).flatten();
                return Ok(self.settle(set, term.unwrap_or(Term::None), traits));
            }
        };
        let known = self.decide([operands[0], operands[1]], test);
        Ok(self.within(known.map_or(set, |it| truth(it, !it)), traits))
    }

    fn text_term(&mut self, role: TextRole, operands: &[&Value]) -> Option<Term> {
        let pieces =
            operands.iter().map(|it| pieces_of(it)).collect::<Option<SmallVec<[_; 4]>>>()?;
        let pieces = pieces.into_iter().flatten();
        let TextRole::Recase(case) = role else { return joined(pieces) };
        let recased = pieces.map(|piece| match piece {
            TextPiece::Known(text) => {
                (!text.contains('Σ')).then(|| TextPiece::Known(case.apply(&text).into()))
            }
            TextPiece::Open { unknown, set, origin } => {
                let listed = Some(set.strings()).filter(|it| {
                    !it.inverted
                        && it.listed.len() <= MOST_SPELLINGS
                        && !it.listed.iter().any(|it| it.contains('Σ'))
                });
                let set = listed.map_or_else(Type::string, |it| {
                    it.listed.iter().map(|text| case.apply(text)).collect()
                });
                Some(TextPiece::Open {
                    unknown: self.namer.fresh()?,
                    set,
                    origin: origin.is_none().then_some((case, unknown)),
                })
            }
        });
        joined(recased.collect::<Option<Vec<_>>>()?.into_iter())
    }

    /// The sum of the lengths of the pieces.
    fn text_length(&mut self, text: &Value, set: Type, traits: Traits) -> Metered<Value> {
        let Some(pieces) = pieces_of(text) else { return Ok(self.within(set, traits)) };
        let mut sum = Value::from(Type::from(0));
        for piece in &pieces {
            let length = match piece {
                TextPiece::Known(text) => Type::from(text.chars().count()).into(),
                TextPiece::Open { unknown, set, .. } => {
                    let strings = set.strings();
                    let lengths = match strings.inverted {
                        true => Type::int_range(i64::from(!strings.contains(""))..),
                        false => strings.listed.iter().map(|it| it.chars().count()).collect(),
                    };
                    self.settle(
                        lengths,
                        unknown.field(LENGTH_FIELD).map_or(Term::None, Term::Unknown),
                        Traits::ONE,
                    )
                }
            };
            let [(low, high), (least, most)] = [&sum, &length]
                .map(|it| number::integer_ends(&it.set).unwrap_or((0.0, f64::INFINITY)));
            let sums = Type::int() & Type::range(low + least..=high + most);
            sum = self.calculated(Arithmetic::Add, &[&sum, &length], sums, Traits::ONE)?;
        }
        let set = algebra::intersection(&set, &sum.set, &mut self.budget)?;
        Ok(self.settle(set, sum.about.term, traits))
    }

    /// The answer of a test, if it is the same in every run.
    fn decide(
        &mut self,
        pair: [&Value; 2],
        test: fn(&[Letter], &[Letter]) -> Option<bool>,
    ) -> Option<bool> {
        [false, true].into_iter().find_map(|expands| {
            let [left, right] = pair.map(|it| spellings(it, expands));
            let [own, other] =
                [&left, &right].map(|all| all.iter().map(|it| it.len() + 1).sum::<usize>());
            self.can_afford(own * other / 8).then_some(())?;
            let mut answers = left.iter().flat_map(|a| right.iter().map(move |b| test(a, b)));
            let first = answers.next()??;
            answers.all(|it| it == Some(first)).then_some(first)
        })
    }

    /// How two values compare, if one of them is a formula for a string.
    pub(super) fn relation_of_texts(&mut self, left: &Value, right: &Value) -> Option<Relation> {
        [left, right].iter().any(|it| matches!(it.about.term, Term::Text(_))).then_some(())?;
        // Only strings are spelled, and the other may be something else too.
        let are_strings = left.set.is_only_strings() && right.set.is_only_strings();
        match self.decide([left, right], equals)? {
            true => are_strings.then_some(Relation::EQUAL),
            false => Some(Relation::UNEQUAL),
        }
    }
}
