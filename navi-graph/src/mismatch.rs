//! Where exactly an offer and an input disagree.

use std::fmt;

use navi_core::{
    Type,
    base::budget::{Budget, Metered},
    types::{
        fit::{can_fit, kinds, meets, of_boxes},
        structs::{project, structs},
    },
};

use crate::phrase::{Nouns, Speaker};

/// A path into recursive types ends here.
const LONGEST_PATH: usize = 16;

/// Why something can never fit an input. It displays as a sentence, such as
/// "`mask` needs an image with 1 channel, but this has 3".
#[derive(Clone, Debug)]
pub struct Mismatch(Box<Details>);

#[derive(Clone, Debug)]
pub(crate) struct Details {
    pub input: Box<str>,
    pub path: Vec<Step>,
    pub found: Type,
    pub expected: Type,
    /// Whether there are other values at that place, which may fit.
    pub is_partial: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct Step {
    /// The whole struct that the field belongs to.
    pub owner: Type,
    pub struct_name: Box<str>,
    pub field: Box<str>,
    pub is_collection: bool,
}

impl Mismatch {
    /// `converted` is the offer after the input's conversion, and `never` if that leaves nothing.
    pub(crate) fn new(input: &str, offer: &Type, converted: &Type, declared: &Type) -> Self {
        let found = if converted.is_never() { offer } else { converted };
        let mut details = Details {
            input: input.into(),
            path: Vec::new(),
            found: found.clone(),
            expected: declared.clone(),
            is_partial: false,
        };
        while details.path.len() < LONGEST_PATH
            && Budget::unlimited(|budget| details.descend(budget))
        {}
        Self(Box::new(details))
    }

    /// The name of the input.
    pub fn input(&self) -> &str {
        &self.0.input
    }

    /// The fields that lead to the fault, outermost first. It is empty if the whole value is at fault.
    pub fn path(&self) -> impl ExactSizeIterator<Item = &str> {
        self.0.path.iter().map(|step| &*step.field)
    }

    /// The values at the end of the path that cannot fit.
    pub fn found(&self) -> &Type {
        &self.0.found
    }

    /// What the input needs at the end of the path.
    pub fn expected(&self) -> &Type {
        &self.0.expected
    }

    /// The sentence, with the host's own words where it has any.
    pub fn explain(&self, nouns: &dyn Nouns) -> String {
        Speaker(nouns).sentence(&self.0)
    }
}

impl Details {
    /// Picks the kind at fault, and then its field at fault if there is one.
    fn descend(&mut self, budget: &mut Budget) -> Metered<bool> {
        let kinds = kinds(&self.found);
        for kind in &kinds {
            if !can_fit(kind, &self.expected, budget)? {
                (self.found, self.is_partial) = (kind.clone(), self.is_partial || kinds.len() > 1);
                break;
            }
        }
        let found = structs(&self.found);
        let Some(definition) =
            found.boxes.first().filter(|_| found.except.is_none()).map(|it| it.definition())
        else {
            return Ok(false);
        };
        let Some(wanted @ [_, ..]) = structs(&self.expected).boxes_of(definition) else {
            return Ok(false);
        };
        let own = found.boxes_of(definition).unwrap_or_default();
        for (index, field) in definition.shape().fields.iter().enumerate() {
            let (has, needs) = (project(own, index, budget)?, project(wanted, index, budget)?);
            let test = if definition.is_collection() { can_fit } else { meets };
            if !has.is_never() && !needs.is_never() && !test(&has, &needs, budget)? {
                self.path.push(Step {
                    owner: of_boxes(&[definition.whole()]),
                    struct_name: definition.name().into(),
                    field: field.clone(),
                    is_collection: definition.is_collection(),
                });
                (self.found, self.expected) = (has, needs);
                return Ok(true);
            }
        }
        Ok(false)
    }
}

impl fmt::Display for Mismatch {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        struct Plain;
        impl Nouns for Plain {}
        f.write_str(&self.explain(&Plain))
    }
}
