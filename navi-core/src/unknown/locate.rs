//! Follows the fields of a value to where two values differ, or to where an unknown is passed on.

use super::{About, Context, Namer, Relation, Term, Traits, Unknown, Value};
use crate::{
    base::{
        budget::{Budget, Metered},
        limits::Limits,
    },
    types::{
        Type, algebra,
        fields::{self, identified},
        fit,
        structs::{self, StructBox},
    },
};

impl Value {
    /// Some one value out of a set.
    pub fn one_of(set: Type, mut namer: Namer) -> Self {
        let term = namer.fresh().map_or(Term::None, Term::Unknown);
        if set.is_single() {
            set.into()
        } else {
            Self { set, about: About { traits: Traits::ONE, term } }
        }
    }

    /// What is left of `demand`, the set of the unknown `root`, if this value must lie in `taken`.
    #[must_use]
    pub fn carry_back(&self, taken: &Type, root: Unknown, mut demand: Type) -> Type {
        if let Term::Unknown(unknown) = self.about.term {
            return unknown
                .path_from(root)
                .map_or(demand.clone(), |path| within_at(&demand, &path, taken));
        }
        let (Term::Fields(terms), Some(own)) = (&self.about.term, self.set.as_one_struct()) else {
            return demand;
        };
        let Some(others @ [_, ..]) = taken.structs().boxes_of(own[0].definition()) else {
            return demand;
        };
        for position in
            identified(own).take(identified(others).len()).filter(|&it| it < terms.items.len())
        {
            let [set, taken] = [own, others]
                .map(|it| Budget::unlimited(|budget| structs::project(it, position, budget)));
            demand =
                Self { set, about: terms.items[position].clone() }.carry_back(&taken, root, demand);
        }
        demand
    }

    /// The fields that lead to where the two are never equal, and the two values there.
    pub fn first_difference(&self, other: &Self) -> (Vec<usize>, [Self; 2]) {
        let (mut context, mut path, mut pair) =
            (Context::new(Limits::default()), Vec::new(), [self.clone(), other.clone()]);
        while let Ok(Some((position, inner))) = differing_field(&mut context, &pair) {
            path.push(position);
            pair = inner;
        }
        (path, pair)
    }
}

fn differing_field(
    context: &mut Context,
    [left, right]: &[Value; 2],
) -> Metered<Option<(usize, [Value; 2])>> {
    let common =
        algebra::intersection(&right.set, &fit::whole_kinds(&left.set), &mut context.budget)?;
    let right = context.restrict(right, common)?;
    for position in fields::identified_in(&left.set).take(fields::identified_in(&right.set).len()) {
        let pair = [context.field_at(left, position)?, context.field_at(&right, position)?];
        if !context.relation(&pair[0], &pair[1])?.meets(Relation::EQUAL) {
            return Ok(Some((position, pair)));
        }
    }
    Ok(None)
}

/// The values of `set` that have a value of `within` at the end of a path of fields.
fn within_at(set: &Type, path: &[usize], within: &Type) -> Type {
    let Some((&position, rest)) = path.split_first() else { return set & within };
    let has_field = |single: &StructBox| (position < single.fields().len()).then_some(position);
    let boxes = set.structs().boxes.iter().filter(|it| has_field(it).is_some());
    let fields = boxes.map(|it| Budget::unlimited(|budget| it.field(position, budget)));
    let narrower = within_at(&fields.collect(), rest, within);
    Budget::unlimited(|budget| fields::restrict(set, &has_field, &narrower, budget))
}
