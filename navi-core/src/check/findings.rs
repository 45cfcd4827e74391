//! Gathers what a survey finds, and puts it in order for a reader.

use ahash::{HashMap, HashSet};

use crate::{
    base::{sort, span::Span, suggest::did_you_mean},
    compile::Compiled,
    error::{Error, ErrorKind, raw_span},
    eval::{Event, Observer, Place},
    program::{Module, code::Function},
    unknown::{About, Traits, Value},
};

/// What the check of one definition found.
#[derive(Default)]
pub struct CheckLog {
    /// Takes every set for exact, as version 0.1 did.
    pub trusts_sets: bool,
    pub errors: Vec<Error>,
    pub doubts: Vec<Error>,
    /// Whether each arm that the checked code met was ever taken.
    pub arms: HashMap<Span, bool>,
    /// Whether a host function was taken for its declared result.
    pub has_assumed: bool,
    /// Each with the id of the origin that its span belongs to.
    pub hover_values: Vec<(u64, Span, Value)>,
}

impl Observer for CheckLog {
    fn notice(&mut self, event: Event<'_>, place: Place<'_>) {
        match event {
            Event::ArmMet { is_taken } => *self.arms.entry(place.span).or_default() |= is_taken,
            Event::Doubt(doubt) => self.doubts.push(doubt.at(place.origin, place.span)),
            Event::HoverValue(value) => {
                self.hover_values.push((place.origin.id, place.span, value.clone()))
            }
            Event::Assumption => self.has_assumed = true,
            _ => {}
        }
    }

    fn revise(&mut self, value: &mut Value) {
        // Only what came after version 0.1, such as `for`, makes unknowns here.
        if self.trusts_sets && !value.has(Traits::VARIES) && !value.has(Traits::SPOILED) {
            value.about = About::EXACT;
        }
    }

    fn recover(
        &mut self,
        mut error: Error,
        checked_function: Option<&Function>,
    ) -> Result<(), Error> {
        if let Some(function) = checked_function {
            mention_unchecked(&mut error, "def", &function.name);
        }
        self.errors.push(error);
        Ok(())
    }
}

/// Where code was never reached, a field can still be known to be wrong: no struct has it.
pub fn unknown_fields(compiled: &Compiled) -> Vec<Error> {
    let module = &compiled.module;
    let modules = module.outer.compiled_modules().chain([module]);
    let known: HashSet<&str> = modules
        .flat_map(|it| &it.shapes)
        .flat_map(|shape| &shape.fields)
        .map(|name| &**name)
        .collect();
    let has_broken_struct =
        compiled.findings.errors.iter().any(|error| error.kind() == ErrorKind::Syntax);
    let unknown = compiled
        .findings
        .field_uses
        .iter()
        .filter(|it| !has_broken_struct && !known.contains(&*it.0));
    let error = |(name, span): &(Box<str>, Span)| {
        Error::new(ErrorKind::FieldAccess, format!("no struct has a field `{name}`"))
            .with_optional_help(did_you_mean(name, known.iter().copied()))
            .at(&module.origin, *span)
    };
    unknown.take(100).map(error).collect()
}

/// Points out the way out, for an error that may be due to the width of the declared types.
pub fn mention_unchecked(error: &mut Error, keyword: &str, name: &str) {
    let may_be_spurious = match (error.found(), error.expected()) {
        (Some(found), Some(expected)) => found.overlaps(expected),
        _ => error.kind() == ErrorKind::NonExhaustive || error.kind() == ErrorKind::ReturnType,
    };
    if may_be_spurious && !error.help().is_some_and(|help| help.contains("#[unchecked]")) {
        let advice =
            format!("to check `{name}` only when it runs, put `#[unchecked]` on the `{keyword}`");
        error.0.help =
            Some(error.help().map_or_else(|| advice.clone(), |help| format!("{help}\n{advice}")));
    }
}

pub fn in_source_order(errors: &mut [Error]) {
    sort::by(errors, |a, b| raw_span(a).cmp(&raw_span(b)));
}

/// Drops echoes and repeats, and moves an error inside a call to the call, in source order.
pub fn tidy(module: &Module, mut errors: Vec<Error>) -> Vec<Error> {
    errors.retain(|error| !error.0.is_echo);
    // An error that a definition's own check found comes first, and its callers' are repeats.
    sort::by(&mut errors, |a, b| b.0.calls.is_empty().cmp(&a.0.calls.is_empty()));
    let (mut sites, mut cycles) = (HashSet::default(), HashSet::default());
    errors.retain(|error| match (&error.0.cycle, &error.0.site) {
        (Some(cycle), _) => cycles.insert(cycle.names.iter().min().cloned()),
        (None, Some(site)) => {
            sites.insert((site.origin, site.span, error.kind() == ErrorKind::Duplicate))
        }
        (None, None) => true,
    });
    for error in errors.iter_mut().filter(|error| error.0.cycle.is_none()) {
        let is_own = |site: &crate::error::Site| site.origin == module.origin.id;
        let outermost = error.0.calls.iter().rposition(|call| call.1.as_ref().is_some_and(is_own));
        if let Some((name, site)) = outermost.map(|position| error.0.calls[position].clone()) {
            if !error.message().contains(&format!("`{name}`")) {
                error.0.message = format!("in `{name}`: {}", error.message());
            }
            error.0.site = site;
            error.0.calls.clear();
        }
    }
    in_source_order(&mut errors);
    errors
}
