//! Reading fields, and building structs.

use smallvec::SmallVec;

use super::{Frame, Held, Run};
use crate::{
    base::few,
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
        let field = self.context.field(of, Some(position), set.clone());
        self.keep(field)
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
        let bounds = definition.bounds();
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
            if part.is_never() && part.is_exact() {
                return Some(Held::Set(&NEVER));
            }
            let part = self.within(part, &bounds[position as usize])?;
            (row[position as usize], is_exact) = (Some(part), is_exact && part.is_exact());
        }
        let (kept, count) = (base.fields(), bounds.len());
        let fields =
            few::from_fn(count, |at| row[at].map_or_else(|| kept[at].clone(), Held::to_set));
        let set = Type::from_box(StructBox::checked(definition, fields));
        self.context.budget.admit(&set).ok()?;
        if is_exact {
            return self.keep(set.into());
        }
        // A field that is given twice would count twice.
        (row.iter().flatten().count() == build.positions.len()).then_some(())?;
        let traits = row
            .iter()
            .flatten()
            .fold(Traits::SINGLE | Traits::INHABITED, |traits, it| traits.and(it.traits()));
        let value = self.context.compose(
            set,
            few::from_fn(count, |at| row[at].map_or(About::EXACT, Held::about)),
            traits,
        );
        self.keep(value)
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
                part = self.within(part, &definition.bounds()[build.positions[field] as usize])?;
            }
            parts.push(part.to_value());
        }
        self.make(|context| built(context, &whole.value(), build, &parts, &|error, _| error))
    }
}
