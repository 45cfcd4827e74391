//! The connection rule: a source fits an input when each of its kinds overlaps the input.

use smallvec::{SmallVec, smallvec};

use crate::{
    base::{
        budget::{Budget, Metered},
        deep::Recursive,
    },
    types::{
        NUMBERS, Repr, STRINGS, Type, algebra,
        structs::{self, StructBox, StructSet, Structs},
    },
};

/// How well the values on a wire fit an input. A better fit is greater.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Fit {
    /// Some kind of value on the wire can never fit.
    Impossible,
    /// Some values fit and some may not. The input is narrowed to those that do.
    Possible,
    /// Every value fits.
    Certain,
}

impl Fit {
    /// Applies the connection rule to two types.
    ///
    /// Each kind in `source` must overlap `input`: its numbers, its strings, and each struct by
    /// name. `any` and complements of structs only need to overlap. Collections must have more in
    /// common than being empty.
    ///
    /// ```
    /// use navi::{Type, graph::Fit};
    ///
    /// let digit = Type::int_range(0..=9);
    /// assert_eq!(Fit::of(&digit, &Type::number()), Fit::Certain);
    /// assert_eq!(Fit::of(&digit, &Type::int_range(5..)), Fit::Possible);
    /// assert_eq!(Fit::of(&(digit | Type::string()), &Type::number()), Fit::Impossible);
    /// ```
    pub fn of(source: &Type, input: &Type) -> Self {
        Budget::unlimited(|budget| fit(source, input, budget))
    }
}

pub fn fit(source: &Type, input: &Type, budget: &mut Budget) -> Metered<Fit> {
    Ok(if !source.is_never() && algebra::is_subset(source, input, budget)? {
        Fit::Certain
    } else if can_fit(source, input, budget)? {
        Fit::Possible
    } else {
        Fit::Impossible
    })
}

/// Whether the fit is anything but impossible.
pub fn can_fit(source: &Type, input: &Type, budget: &mut Budget) -> Metered<bool> {
    if is_one_kind(source) && !source.is_loose() {
        return algebra::overlaps(source, input, budget);
    }
    Meeting { budget, open: Vec::new() }.every_kind(source, input)
}

/// Whether some kind of the source fits.
pub fn meets(source: &Type, input: &Type, budget: &mut Budget) -> Metered<bool> {
    Meeting { budget, open: Vec::new() }.some_kind(source, input)
}

/// The numbers, the strings and each struct of a type. One with a complement is a single kind.
pub fn kinds(ty: &Type) -> SmallVec<[Type; 2]> {
    if is_one_kind(ty) || ty.structs().except.is_some() {
        return smallvec![ty.clone()];
    }
    let [numbers, strings, _] = ty.by_kind();
    let structs = ty.structs().groups().map(of_boxes);
    [numbers, strings].into_iter().filter(|kind| !kind.is_never()).cloned().chain(structs).collect()
}

/// Whether a type is only numbers, only strings or only one struct.
pub fn is_one_kind(ty: &Type) -> bool {
    match ty.0 {
        Repr::Mixed(_) => false,
        Repr::Structs(_) => ty.structs().except.is_none() && ty.structs().groups().nth(1).is_none(),
        _ => true,
    }
}

/// Whether some value of one type is of the same kind as some value of the other.
pub fn share_kind(left: &Type, right: &Type) -> bool {
    let common = left.kinds() & right.kinds();
    let (own, others) = (left.structs(), right.structs());
    let has_struct_of = |outer: Structs<'_>, inner: Structs<'_>| {
        inner.boxes.iter().any(|it| outer.boxes_of(it.definition()).is_none_or(|it| !it.is_empty()))
    };
    common & (NUMBERS | STRINGS) != 0
        || (own.except.is_some() && others.except.is_some())
        || (common != 0 && (has_struct_of(own, others) || has_struct_of(others, own)))
}

/// The name of a struct of one type that the other has too, but from another definition.
pub fn namesake<'t>(left: &'t Type, right: &Type) -> Option<&'t str> {
    let others = right.structs();
    let is_twin = |own: &&StructBox| {
        let own = own.definition();
        others.boxes_of(own).is_some_and(<[_]>::is_empty)
            && others.boxes.iter().any(|it| it.definition().name() == own.name())
    };
    left.structs().boxes.iter().take(64).find(is_twin).map(|it| it.definition().name())
}

/// Every value of each kind that a type has some value of.
pub fn whole_kinds(ty: &Type) -> Type {
    let [numbers, strings, _] = ty.by_kind();
    let all_if =
        |kind: &Type, all: fn() -> Type| if kind.is_never() { Type::never() } else { all() };
    let wholes = ty.structs().groups().map(|group| group[0].definition().whole());
    let structs = match ty.structs().except {
        Some(_) => StructSet::ALL,
        None => StructSet { boxes: wholes.collect(), except: None },
    };
    Type::from_kinds(
        all_if(numbers, Type::number),
        all_if(strings, Type::string),
        structs.into_type(),
    )
}

/// The type of some boxes that stand together in another type.
pub fn of_boxes(boxes: &[StructBox]) -> Type {
    StructSet { boxes: boxes.iter().cloned().collect(), except: None }.into_type()
}

/// The `null` that a type names. It goes by name, since Navi 0.8 programs define their own.
pub fn null_in(ty: &Type) -> Option<Type> {
    let is_null = |it: &&StructBox| it.fields().is_empty() && it.definition().name() == "null";
    ty.structs().boxes.iter().find(is_null).map(|null| Type::from_box(Some(null.clone())))
}

struct Meeting<'b> {
    budget: &'b mut Budget,
    /// The pairs of items being compared. Meeting one again, in recursive types, is no objection.
    open: Vec<(Type, Type)>,
}

impl Recursive for Meeting<'_> {
    fn budget(&mut self) -> &mut Budget {
        self.budget
    }
}

impl Meeting<'_> {
    fn every_kind(&mut self, source: &Type, input: &Type) -> Metered<bool> {
        for kind in kinds(source) {
            if !self.kind(&kind, input)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn some_kind(&mut self, source: &Type, input: &Type) -> Metered<bool> {
        for kind in kinds(source) {
            if self.kind(&kind, input)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn kind(&mut self, kind: &Type, input: &Type) -> Metered<bool> {
        if !algebra::overlaps(kind, input, self.budget)? {
            return Ok(false);
        }
        let own = kind.structs();
        let Some(first) = own.boxes.first().filter(|_| kind.is_loose() && own.except.is_none())
        else {
            return Ok(true);
        };
        let definition = first.definition();
        let Some(wanted) = input.structs().boxes_of(definition) else { return Ok(true) };
        for field in 0..definition.bounds().len() {
            let found = structs::project(own.boxes, field, self.budget)?;
            let wanted = structs::project(wanted, field, self.budget)?;
            let meets = if !definition.is_collection() {
                self.nested(|meeting| meeting.some_kind(&found, &wanted))?
            } else {
                field > 0 || self.items(found, wanted)?
            };
            if !meets {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// The items of a collection are held to the rule themselves, unless it is known to be empty.
    fn items(&mut self, found: Type, wanted: Type) -> Metered<bool> {
        self.budget.spend(self.open.len())?;
        let is_same =
            |pair: &(Type, Type)| pair.0.order(&found).then_with(|| pair.1.order(&wanted)).is_eq();
        if found.is_never() || wanted.is_never() || self.open.iter().any(is_same) {
            return Ok(true);
        }
        self.open.push((found.clone(), wanted.clone()));
        let fits = self.nested(|meeting| meeting.every_kind(&found, &wanted));
        self.open.pop();
        fits
    }
}
