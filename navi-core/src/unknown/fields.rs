//! The terms of a struct's fields: reading them, building from them, and making a value one unknown.

use smallvec::SmallVec;

use super::{About, Context, Term, Traits, Value, formula::Precision, refs};
use crate::{
    base::budget::Metered,
    types::{
        Type,
        fields::identified,
        fit,
        recursion::is_knot,
        structs::{self, StructBox},
    },
};

/// Whether the identified fields are all that there is to a value.
pub(super) fn is_determined_by_fields(boxes: &[StructBox]) -> bool {
    !boxes[0].definition().is_collection() || structs::common_length(boxes).is_some()
}

/// Whether each run has at most one value, since it has at most one in each field.
pub(super) fn is_single_by_fields(boxes: &[StructBox], fields: &[About]) -> bool {
    let is_single = |position: usize| {
        let first = &boxes[0].fields()[position];
        fields.get(position).is_some_and(|it| it.traits.has(Traits::SINGLE))
            || (first.is_single() && boxes[1..].iter().all(|it| it.fields()[position].is(first)))
    };
    is_determined_by_fields(boxes) && identified(boxes).all(is_single)
}

/// Whether the terms of the fields are all that can be said of the value.
fn is_described_by(terms: &[About], boxes: &[StructBox]) -> bool {
    // An unknown list of a known length is better off as one unknown, whose positions have names.
    terms.len() == identified(boxes).end
        && (is_determined_by_fields(boxes) || terms[1..].iter().any(|it| !it.term.is_none()))
}

/// Whether [`Context::one_of`] would leave it as it is. "No" may be wrong.
fn is_plainly_one(set: &Type, about: &About) -> bool {
    match &about.term {
        Term::None => about.traits == Traits::EXACT && set.is_single(),
        _ if about.traits != Traits::ONE || set.is_single() || set.is_never() => false,
        Term::Unknown(_) | Term::Text(_) => true,
        Term::Formula(formula) => formula.precision < Precision::Drifted,
        Term::Fields(_) | Term::Parts(_) | Term::Condition(_) => false,
    }
}

impl Value {
    /// What is on a wire is one value, and so is a field of it that has more than one in its `set`.
    #[inline]
    pub(crate) fn term_of_field(&self, position: usize, set: &Type) -> Option<Term> {
        let is_open =
            !self.set.as_box()?.definition().is_collection() && !set.is_single() && !set.is_never();
        match &self.about.term {
            _ if !is_open || self.about.traits != Traits::ONE => None,
            Term::Unknown(unknown) => unknown.field(position).map(Term::Unknown),
            Term::Fields(fields) => {
                let About { traits, term } = fields.items.get(position)?;
                (*traits == Traits::ONE && !term.is_none()).then(|| term.clone())
            }
            _ => None,
        }
    }
}

impl Context {
    /// A field of a value that holds one struct.
    #[inline]
    pub fn field_at(&mut self, of: &Value, position: usize) -> Metered<Value> {
        let set = structs::project(of.set.structs().boxes, position, &mut self.budget)?;
        Ok(self.field(of, Some(position), set))
    }

    /// The field whose values are `set`. It has a `position` if that is the same in all boxes.
    #[inline]
    pub fn field(&mut self, of: &Value, position: Option<usize>, set: Type) -> Value {
        if of.is_exact() || (of.has(Traits::INHABITED) && set.as_number().is_some()) {
            return set.into();
        }
        match position.and_then(|at| of.term_of_field(at, &set)) {
            Some(term) => Value { set, about: About { traits: Traits::ONE, term } },
            None => self.field_of_any(of, position, set),
        }
    }

    fn field_of_any(&mut self, of: &Value, position: Option<usize>, set: Type) -> Value {
        let boxes = of.set.structs().boxes;
        let is_collection = boxes.iter().any(|single| single.definition().is_collection());
        let is_items = is_collection && position.is_none_or(|it| it == 0);
        // Widening may have taken a position from the set and left it in the term.
        let is_in_set =
            |at| !is_collection || boxes.iter().all(|single| at < single.fields().len());
        let traits = Value::traits_from([of]);
        let (term, traits) = match (&of.about.term, position) {
            (_, _) if is_items => (Term::None, traits.without(Traits::SINGLE | Traits::INHABITED)),
            (Term::Unknown(unknown), Some(at)) => {
                (unknown.field(at).map_or(Term::None, Term::Unknown), traits)
            }
            (Term::Fields(fields), Some(at)) if at < fields.items.len() && is_in_set(at) => {
                let own = &fields.items[at];
                let is_kept = boxes.len() == 1 && of.has(Traits::INHABITED | Traits::FAITHFUL);
                if is_kept && own.traits == Traits::EXACT {
                    return set.into();
                }
                let single = Traits::SINGLE.only_if(own.traits.has(Traits::SINGLE));
                let faithful =
                    Traits::FAITHFUL.only_if(is_kept && own.traits.has(Traits::FAITHFUL));
                (own.term.clone(), traits | single | faithful)
            }
            _ => (Term::None, traits),
        };
        self.settle(set, term, traits)
    }

    /// The struct `set` with these fields, of which some are not exact.
    pub fn compose(
        &mut self,
        set: Type,
        mut fields: SmallVec<[About; 3]>,
        traits: Traits,
    ) -> Value {
        let traits = traits.without(Traits::SINGLE);
        let Some(boxes) = set.as_one_struct().filter(|it| identified(it).end == fields.len())
        else {
            return self.within(set, traits);
        };
        let is_single = is_single_by_fields(boxes, &fields);
        for field in fields.iter_mut().filter(|it| matches!(it.term, Term::Condition(_))) {
            *field = field.clone().storable();
        }
        let term = Term::fields(fields);
        self.settle(set, term, traits | Traits::FAITHFUL | Traits::SINGLE.only_if(is_single))
    }

    /// One value out of `value`, as a wire carries it: each part of it is fixed or has a term.
    pub fn one_of(&mut self, value: Value) -> Metered<Value> {
        if value.set.is_single() {
            return Ok(value.set.into());
        }
        if value.set.is_never() {
            return Ok(value);
        }
        let about = self.about_one(&value.set, &value.about)?.unwrap_or(value.about);
        Ok(Value { set: value.set, about })
    }

    /// One value out of a declared type, for an input with nothing on it.
    pub fn undecided(&mut self, mut declared: Value) -> Metered<Value> {
        if !fit::is_one_kind(&declared.set) {
            declared.about.traits = declared.about.traits | Traits::UNDECIDED;
        }
        self.one_of(declared)
    }

    /// `None` if the value is one already.
    fn about_one(&mut self, set: &Type, about: &About) -> Metered<Option<About>> {
        let is_generic = about.traits.has(Traits::UNDECIDED)
            && (!fit::is_one_kind(set) || !set.structs().is_empty());
        let traits = Traits::ONE | Traits::UNDECIDED.only_if(is_generic);
        let term = match (&about.term, set.as_one_struct()) {
            _ if set.is_single() => {
                return Ok((about.traits != Traits::EXACT).then_some(About::EXACT));
            }
            (Term::Unknown(_) | Term::Text(_), _) => None,
            (Term::Formula(formula), _) if formula.precision < Precision::Drifted => None,
            (Term::Fields(fields), Some(boxes)) if is_described_by(&fields.items, boxes) => {
                let mut changed: Option<SmallVec<_>> = None;
                for position in identified(boxes) {
                    let own = &fields.items[position];
                    let projected;
                    let set = match boxes {
                        [only] if !is_knot(&only.fields()[position]) => &only.fields()[position],
                        _ => {
                            projected = structs::project(boxes, position, &mut self.budget)?;
                            &projected
                        }
                    };
                    if !is_plainly_one(set, own)
                        && let Some(one) = self.about_one(set, own)?
                    {
                        changed.get_or_insert_with(|| fields.items.clone())[position] = one;
                    }
                }
                changed.map(Term::fields)
            }
            (Term::Parts(parts), _) => {
                let common = self.common_term(&refs(&parts.items), set, Traits::ONE)?;
                let term = if matches!(common, Term::Parts(_)) { Term::None } else { common };
                let merged = About { traits, term };
                return Ok(Some(self.about_one(set, &merged)?.unwrap_or(merged)));
            }
            _ => Some(self.namer.fresh().map_or(Term::None, Term::Unknown)),
        };
        if term.is_none() && traits == about.traits {
            return Ok(None);
        }
        let term = term.unwrap_or_else(|| about.term.clone());
        let traits = if term.is_none() { traits.without(Traits::FAITHFUL) } else { traits };
        Ok(Some(About { traits, term }))
    }
}
