//! Where exactly an offer and an input disagree.

use std::fmt;

use crate::base::budget::{Budget, Metered};
use crate::explain::phrase::{Nouns, Speaker, with_article};
use crate::types::Type;
use crate::types::fit::{can_fit, kinds, meets, namesake, of_boxes};
use crate::types::structs::{FIRST_POSITION, LENGTH, StructBox, common_length, project, structs};
use crate::unknown::{Names, Value};

/// A path into recursive types ends here.
const LONGEST_PATH: usize = 16;

/// Why something can never fit an input. It displays as a sentence, such as
/// "`mask` needs an image with 1 channel, but this has 3".
#[derive(Clone, Debug)]
pub struct Mismatch(Box<MismatchDetails>);

#[derive(Clone, Debug)]
pub(crate) struct MismatchDetails {
    pub input: Box<str>,
    pub slot: Option<usize>,
    /// The input as the sentence names it.
    pub label: String,
    pub path: Vec<PathStep>,
    pub found: Type,
    pub expected: Type,
    /// Whether there are other values at that place, which may fit.
    pub is_partial: bool,
    /// If the sets overlap and only the formulas differ: the one found and the one expected, as far
    /// as they have names in them.
    pub formulas: Option<[Option<String>; 2]>,
}

#[derive(Clone, Debug)]
pub(crate) struct PathStep {
    /// The whole struct that the field belongs to.
    pub owner: Type,
    pub struct_name: Box<str>,
    pub field: Box<str>,
    pub is_collection: bool,
    /// For a position in a list.
    pub position: Option<usize>,
    /// The lists that were found here, if they have positions.
    pub ordered: Option<Type>,
}

impl PathStep {
    /// `boxes` are what was found, and are of one struct.
    fn new(boxes: &[StructBox], field: usize) -> Self {
        let definition = boxes[0].definition();
        let name = definition.shape().fields.get(field);
        let position = name.is_none().then(|| field - FIRST_POSITION);
        Self {
            owner: of_boxes(&[definition.whole()]),
            struct_name: definition.name().into(),
            field: name
                .map_or_else(|| (field - FIRST_POSITION).to_string().into(), |it| (**it).into()),
            position,
            ordered: boxes.iter().all(|it| it.positions().is_some()).then(|| of_boxes(boxes)),
            is_collection: definition.is_collection(),
        }
    }
}

/// A port as a message names it: `image`, or `clips[2]`.
pub fn label(name: &str, slot: Option<usize>) -> String {
    slot.map_or_else(|| name.to_owned(), |slot| format!("{name}[{slot}]"))
}

impl Mismatch {
    #[doc(hidden)]
    pub fn new(
        (input, slot): (&str, Option<usize>),
        found: &Value,
        declared: &Value,
        mut names: Option<&mut Names>,
    ) -> Self {
        let mut details = MismatchDetails {
            input: input.into(),
            slot,
            label: label(input, slot),
            path: Vec::new(),
            found: found.set.clone(),
            expected: declared.set.clone(),
            is_partial: false,
            formulas: None,
        };
        if found.set.is_never()
            || !Budget::unlimited(|budget| can_fit(&found.set, &declared.set, budget))
        {
            while details.path.len() < LONGEST_PATH
                && Budget::unlimited(|budget| details.descend(budget))
            {}
            return Self(Box::new(details));
        }
        let (path, pair) = found.first_difference(declared);
        for position in path {
            let boxes = structs(&details.found).boxes;
            details.path.push(PathStep::new(boxes, position));
            details.found = Budget::unlimited(|budget| project(boxes, position, budget));
        }
        details.formulas = Some(pair.each_ref().map(|it| names.as_mut()?.named_formula(it)));
        details.expected = pair[1].set.clone();
        Self(Box::new(details))
    }

    /// The sentence for a programmer, who has the definitions in sight.
    pub(crate) fn tersely(&self) -> String {
        match (&self.0.formulas, &self.0.path[..]) {
            (Some([Some(has), Some(needs)]), [step]) if !step.is_collection => {
                format!(
                    "`{}` needs {} of `{needs}`, but this is `{has}`",
                    self.0.label,
                    with_article(&step.field)
                )
            }
            _ => self.to_string(),
        }
    }

    /// The name of the input.
    pub fn input(&self) -> &str {
        &self.0.input
    }

    /// The slot, if the input is variadic.
    pub fn slot(&self) -> Option<usize> {
        self.0.slot
    }

    /// The fields and list positions that lead to the fault, outermost first. It is empty if the whole value is at fault.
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
        let sentence = Speaker(nouns).sentence(&self.0);
        match namesake(&self.0.found, &self.0.expected) {
            Some(name) => format!(
                "{sentence}; these are two definitions of `{name}`, as from loading one text twice"
            ),
            None => sentence,
        }
    }
}

impl MismatchDetails {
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
        // Where positions matter, the length comes first, and the items as a whole last.
        let fields: Vec<_> = match common_length(own).or(common_length(wanted)) {
            Some(count) => (LENGTH..FIRST_POSITION + count).chain([0]).collect(),
            None => (0..definition.shape().fields.len()).collect(),
        };
        for index in fields {
            let (has, needs) = (project(own, index, budget)?, project(wanted, index, budget)?);
            let test = if definition.is_collection() { can_fit } else { meets };
            if !has.is_never() && !needs.is_never() && !test(&has, &needs, budget)? {
                self.path.push(PathStep::new(own, index));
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
