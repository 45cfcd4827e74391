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
    unknown::{About, Term, Traits, Value},
};

/// A struct with more fields is built as the machine does it.
const FEW_FIELDS: usize = 6;

impl<'v> Run<'_, 'v> {
    #[inline]
    pub(super) fn field(
        &mut self,
        of: &'v Op,
        name: &FieldName,
        frame: &Frame<'_, 'v>,
    ) -> Option<Held<'v>> {
        let of = self.eval_likely_slot(of, frame)?;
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
        let place = self.blank()?;
        Held::Set(set).put_set(&mut place.set);
        match of.term_of_field(position, set) {
            Some(term) => few::fill(&mut place.about, About { traits: Traits::ONE, term }),
            None => self.context.settle_field(of, Some(position), place),
        }
        Some(Held::from(&*place))
    }

    #[inline]
    pub(super) fn build(
        &mut self,
        instance: &'v Instance,
        frame: &Frame<'_, 'v>,
    ) -> Option<Held<'v>> {
        let Instance { whole, parts, build } = instance;
        let whole = match whole {
            Op::Fixed(whole) => Held::Exact(whole),
            _ => self.eval(whole, frame).filter(|it| it.is_exact())?,
        };
        let (mut base, mut given) = (whole.stored()?.as_box()?, &parts[..]);
        let definition = base.definition();
        if base.fields().len() > FEW_FIELDS || definition.is_collection() || build.spreads > 1 {
            return self.build_any(instance, whole, None, frame);
        }
        if build.spreads == 1 {
            let spread = self.eval_likely_slot(given.split_off_first()?, frame)?;
            let own =
                spread.stored().and_then(Type::as_box).filter(|it| it.definition() == definition);
            match own.filter(|_| spread.is_exact()) {
                Some(own) => base = own,
                None => return self.build_any(instance, whole, Some(spread), frame),
            }
        }
        self.overlay(base, given, &build.positions, frame)
    }

    /// An exact box of a few fields, with those at `positions` given anew.
    #[inline(never)]
    pub(super) fn overlay(
        &mut self,
        base: &'v StructBox,
        given: &'v [Op],
        positions: &[u32],
        frame: &Frame<'_, 'v>,
    ) -> Option<Held<'v>> {
        let bounds = base.definition().ready_bounds();
        let (mut row, mut is_exact) = ([None; FEW_FIELDS], true);
        for (op, &position) in given.iter().zip(positions) {
            let part = self.eval(op, frame)?;
            let part = match &bounds[position as usize] {
                bound if part.is_plainly_in(bound) => part,
                _ if part.is_never() => return part.is_exact().then_some(Held::Set(&NEVER)),
                bound => self.tightened_within(part, &bound.set).filter(|it| !it.is_never())?,
            };
            (row[position as usize], is_exact) = (Some(part), is_exact && part.is_exact());
        }
        let kept = base.fields();
        let single = base.refilled(
            #[inline(always)]
            |at, field| row[at].unwrap_or(Held::Set(&kept[at])).put_set(field),
        );
        if !is_exact {
            return self.compose(Type(Repr::Box(single)), &row[..bounds.len()], positions.len());
        }
        let made = self.keep(|| Type(Repr::Box(single)).into())?;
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
        if traits == Traits::VARIES | Traits::SINGLE | Traits::INHABITED
            && let Some(term) = one_by_fields(&set, row)
        {
            return self.keep(|| Value { set, about: About { traits: Traits::ONE, term } });
        }
        let fields = few::from_fn(row.len(), |at| row[at].map_or(About::EXACT, Held::about));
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

/// The term of a struct that is not fixed, if each of its fields is plainly one number or unknown.
#[inline(always)]
fn one_by_fields(set: &Type, row: &[Option<Held<'_>>]) -> Option<Term> {
    let is_plain = |(held, field): (&Option<Held<'_>>, &Type)| match held {
        Some(Held::Inexact(value)) => {
            value.has(Traits::SINGLE)
                && matches!(value.about.term, Term::Unknown(_) | Term::Formula(_))
        }
        Some(_) => true,
        None => field.is_single(),
    };
    (!set.is_single() && row.iter().zip(set.as_box()?.fields()).all(is_plain)).then(|| {
        Term::flat_fields(row.len(), |at, about| {
            if let Some(Held::Inexact(value)) = row[at] {
                few::fill(about, value.about.clone());
            }
        })
    })
}

/// The box of an exact value that leaves each field of `instance` as it is declared. Intersecting the
/// two is then the same as giving it those fields.
#[inline]
pub(super) fn leaves_open<'v>(held: Held<'v>, instance: &Instance) -> Option<&'v StructBox> {
    let (Op::Fixed(whole), 0) = (&instance.whole, instance.build.spreads) else { return None };
    let (own, whole) = (held.stored().filter(|_| held.is_exact())?.as_box()?, whole.set.as_box()?);
    let is_open = |&at: &u32| own.fields()[at as usize].is(&whole.fields()[at as usize]);
    (own.definition() == whole.definition()
        && whole.measure().depth == 1
        && whole.fields().len() <= FEW_FIELDS
        && instance.build.positions.iter().all(is_open))
    .then_some(own)
}
