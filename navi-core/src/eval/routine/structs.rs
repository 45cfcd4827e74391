//! Reading fields, and building structs.

use smallvec::SmallVec;

use super::{Frame, Held, Run};
use crate::{
    base::{budget::Metered, few},
    eval::structs::{built, field_of_any, position_in},
    program::{
        instruction::FieldName,
        routine::{Instance, Op},
    },
    types::{NEVER, Repr, Type, structs::StructBox},
    unknown::{About, Traits, Value},
};

/// A struct with more fields is built as the machine does it.
const FEW_FIELDS: usize = 6;

impl<'v> Run<'_, 'v> {
    #[inline(never)]
    pub(super) fn field(
        &mut self,
        of: &'v Op,
        name: &FieldName,
        frame: &Frame<'_, 'v>,
    ) -> Option<Held<'v>> {
        let of = self.eval(of, frame)?;
        if let Some(single) = of.stored()?.as_box()
            && let Some(position) = position_in(single.definition(), name)
            && (!single.definition().is_collection() || (position > 0 && !of.stored()?.is_untied()))
        {
            return self.field_at(of, single, position);
        }
        self.field_of_any(of, &name.name)
    }

    #[inline(never)]
    fn field_of_any(&mut self, of: Held<'v>, name: &str) -> Option<Held<'v>> {
        self.make(|context| field_of_any(context, &of.value(), name))
    }

    /// A field that is stored in the value's one box.
    #[inline(always)]
    pub(super) fn field_at(
        &mut self,
        of: Held<'v>,
        single: &'v StructBox,
        position: usize,
    ) -> Option<Held<'v>> {
        let set = single.fields().get(position).filter(|it| !matches!(it.0, Repr::Deferred(_)))?;
        match of.inexact() {
            Some(of) if !(of.has(Traits::INHABITED) && set.as_number().is_some()) => {
                self.unknown_field(of, position, set)
            }
            _ => Some(set.into()),
        }
    }

    #[inline(never)]
    fn unknown_field(&mut self, of: &Value, position: usize, set: &Type) -> Option<Held<'v>> {
        match of.term_of_field(position, set) {
            Some(term) => self.keep(|| {
                let set = Held::Set(set).to_numbers().unwrap_or_else(|| set.clone());
                Value { set, about: About { traits: Traits::ONE, term } }
            }),
            None => {
                self.make(|context| Metered::Ok(context.field(of, Some(position), set.clone())))
            }
        }
    }

    #[inline(never)]
    pub(super) fn build(
        &mut self,
        instance: &'v Instance,
        frame: &Frame<'_, 'v>,
    ) -> Option<Held<'v>> {
        let Instance { whole, parts, build } = instance;
        let whole = self.eval(whole, frame).filter(|it| it.is_exact())?;
        let mut base = whole.stored()?.as_box()?;
        let (definition, mut given) = (base.definition(), parts.iter());
        let bounds = definition.ready_bounds();
        if bounds.len() > FEW_FIELDS || definition.is_collection() || build.spreads > 1 {
            return self.build_any(instance, whole, None, frame);
        }
        if build.spreads == 1 {
            let spread = self.eval(given.next()?, frame)?;
            let own =
                spread.stored().and_then(Type::as_box).filter(|it| it.definition() == definition);
            match own.filter(|_| spread.is_exact()) {
                Some(own) => base = own,
                None => return self.build_any(instance, whole, Some(spread), frame),
            }
        }

        let (mut row, mut is_exact) = ([None; FEW_FIELDS], true);
        for (op, &position) in given.zip(&build.positions) {
            let part = self.eval(op, frame)?;
            let part = match &bounds[position as usize] {
                bound if part.is_plainly_in(bound) => part,
                _ if part.is_never() && part.is_exact() => return Some(Held::Set(&NEVER)),
                bound => self.tightened_within(part, &bound.set)?,
            };
            (row[position as usize], is_exact) = (Some(part), is_exact && part.is_exact());
        }
        let single = match (&row, base.fields()) {
            ([a, b, c, ..], [x, y, z])
                if let Some(a) = a.unwrap_or(Held::Set(x)).to_numbers()
                    && let Some(b) = b.unwrap_or(Held::Set(y)).to_numbers()
                    && let Some(c) = c.unwrap_or(Held::Set(z)).to_numbers() =>
            {
                StructBox::checked(definition, [a, b, c].into())
            }
            _ => overlaid(base, &row),
        };
        if !is_exact {
            return self.compose(
                Type::from_box(single),
                &row[..bounds.len()],
                build.positions.len(),
            );
        }
        let made = self.keep(|| Type::from_box(single).into())?;
        self.admitted(made)
    }

    /// `row` has the fields that were given, which are `given` in number and not all exact.
    #[inline(never)]
    fn compose(&mut self, set: Type, row: &[Option<Held<'v>>], given: usize) -> Option<Held<'v>> {
        let (mut traits, mut count) = (Traits::SINGLE | Traits::INHABITED, 0);
        row.iter().flatten().for_each(|it| (traits, count) = (traits.and(it.traits()), count + 1));
        self.context.budget.admit(&set).ok()?;
        // A field that is given twice would count twice.
        (count == given).then_some(())?;
        let fields = few::from_fn(
            row.len(),
            #[inline(always)]
            |at| if let Some(held) = row[at] { held.about() } else { About::EXACT },
        );
        self.make(|context| Metered::Ok(context.compose(set, fields, traits)))
    }

    /// `first` is the first part, if that has been evaluated.
    #[inline(never)]
    fn build_any(
        &mut self,
        instance: &'v Instance,
        whole: Held<'v>,
        mut first: Option<Held<'v>>,
        frame: &Frame<'_, 'v>,
    ) -> Option<Held<'v>> {
        let (build, definition) = (&instance.build, whole.stored()?.as_box()?.definition());
        let mut parts = SmallVec::<[Value; 4]>::new();
        for (at, op) in instance.parts.iter().enumerate() {
            let (mut part, field) =
                (first.take().or_else(|| self.eval(op, frame))?, at.checked_sub(build.spreads));
            if part.is_never()
                && part.is_exact()
                && (field.is_none() || !definition.is_collection())
            {
                return Some(Held::Set(&NEVER));
            }
            if let Some(field) = field {
                part =
                    self.within(part, &definition.ready_bounds()[build.positions[field] as usize])?;
            }
            parts.push(part.to_value());
        }
        self.make(|context| built(context, &whole.value(), build, &parts, &|error, _| error))
    }
}

/// The box with the fields that `row` has in place of its own.
#[inline(never)]
fn overlaid(base: &StructBox, row: &[Option<Held<'_>>]) -> Option<StructBox> {
    let kept = base.fields();
    let fields = few::from_fn(kept.len(), |at| row[at].unwrap_or(Held::Set(&kept[at])).to_set());
    StructBox::checked(base.definition(), fields)
}
