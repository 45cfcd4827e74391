//! Types as text: the exact form, which evaluates back to the set, and a short form for people.

use std::fmt::{self, Display, Formatter, Write};

use super::{
    Part, Repr, Type,
    number::{Class, Interval, integer::name_of_enclosed, is_whole},
    structs::{BUILTINS, StructBox},
};

/// The significant digits of a fraction in the short form.
const SHORT_DIGITS: usize = 12;
/// The most characters of a type in a message.
const BRIEF_LENGTH: usize = 200;

impl Display for Type {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        Printed { ty: self, short: false, digits: Digits::All }.fmt(f)
    }
}

impl fmt::Debug for Type {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        Display::fmt(self, f)
    }
}

impl Type {
    /// A form for labels and messages: it uses names like `uint` and `bool`, leaves out fields that
    /// are as declared, and rounds away float noise. Store the [`Display`] form instead.
    ///
    /// ```
    /// let scope = navi::Scope::standard().load("struct Size { width: number, height: uint }")?;
    /// let size = scope.eval("Size { width: 0.1 + 0.2 }")?;
    /// assert_eq!(size.short().to_string(), "Size { width: 0.3 }");
    /// # Ok::<(), navi::Error>(())
    /// ```
    pub fn short(&self) -> impl Display {
        Printed { ty: self, short: true, digits: Digits::Few }
    }

    /// The short form with exact numbers, which evaluates back to the set.
    #[doc(hidden)]
    pub fn concise(&self) -> impl Display {
        Printed { ty: self, short: true, digits: Digits::All }
    }

    /// The concise form, with a name for each integer that a range was made to enclose.
    #[doc(hidden)]
    pub fn for_document(&self) -> impl Display {
        Printed { ty: self, short: true, digits: Digits::Enclosed }
    }
}

/// The short form for a message, cut off if it is long. It is exact where rounding could mislead.
pub fn brief(ty: &Type) -> String {
    struct Capped(String);
    impl Write for Capped {
        fn write_str(&mut self, text: &str) -> fmt::Result {
            let room = BRIEF_LENGTH.saturating_sub(self.0.len());
            self.0.push_str(&text[..text.floor_char_boundary(room)]);
            if text.len() > room { Err(fmt::Error) } else { Ok(()) }
        }
    }
    let mut capped = Capped(String::new());
    let digits = if ty.as_number().is_some() { Digits::All } else { Digits::Few };
    if (Printed { ty, short: true, digits }).write(&mut capped).is_err() {
        capped.0.push_str("...");
    }
    capped.0
}

#[derive(Clone, Copy)]
struct Printed<'a> {
    ty: &'a Type,
    short: bool,
    digits: Digits,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Digits {
    Few,
    All,
    /// Also those that `f64` cannot hold.
    Enclosed,
}

impl Display for Printed<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        if f.width().is_none() {
            return self.write(f);
        }
        let mut text = String::new();
        self.write(&mut text)?;
        f.pad(&text)
    }
}

fn separated<T>(
    out: &mut dyn Write,
    items: impl IntoIterator<Item = T>,
    separator: &str,
    mut write: impl FnMut(&mut dyn Write, T) -> fmt::Result,
) -> fmt::Result {
    for (index, item) in items.into_iter().enumerate() {
        out.write_str(if index == 0 { "" } else { separator })?;
        write(out, item)?;
    }
    Ok(())
}

impl Printed<'_> {
    fn of(self, ty: &Type) -> Printed<'_> {
        Printed { ty, short: self.short, digits: self.digits }
    }

    fn write(self, out: &mut dyn Write) -> fmt::Result {
        if let Repr::Deferred(deferred) = &self.ty.0 {
            let plain = (!deferred.plain.is_any()).then(|| self.of(&deferred.plain).to_string());
            let operands: Vec<&str> =
                deferred.knots.iter().map(|knot| &*knot.label).chain(plain.as_deref()).collect();
            return separated(out, &operands, " & ", |out, operand| {
                let needs_group = operands.len() > 1 && operand.contains(' ');
                if needs_group { write!(out, "({operand})") } else { out.write_str(operand) }
            });
        }
        if let Some(name) =
            (self.digits == Digits::Enclosed).then(|| name_of_enclosed(self.ty)).flatten()
        {
            return out.write_str(&name);
        }
        if self.ty.is_never() || self.ty.is_any() {
            return out.write_str(if self.ty.is_never() { "never" } else { "any" });
        }
        let has_all_numbers =
            Type::number().numbers().lines().is_subset_of(self.ty.numbers().lines());
        let has_bool = self.short && self.ty.structs().except.is_none() && {
            let boxes = self.ty.structs().boxes;
            let has =
                |unit: &StructBox| boxes.iter().any(|it| it.definition() == unit.definition());
            BUILTINS.bool.structs().boxes.iter().all(has)
        };
        let is = |part: &Part<'_>, truth| {
            has_bool && matches!(part, Part::Struct(it) if it.to_type().as_bool() == Some(truth))
        };
        let parts = self.ty.parts().filter(|part| {
            !(is(part, true) || (has_all_numbers && matches!(part, Part::Number(_))))
        });
        separated(out, parts, " | ", |out, part| match part {
            Part::Range(_) if has_all_numbers => out.write_str("number"),
            _ if is(&part, false) => out.write_str("bool"),
            _ => self.write_part(out, part),
        })
    }

    fn write_part(self, out: &mut dyn Write, part: Part<'_>) -> fmt::Result {
        match part {
            Part::Number(value) => write!(out, "{}", self.number(value)),
            Part::Range(range) => self.write_range(out, range.0),
            Part::String(text) => write!(out, "{}", StringText(text)),
            Part::StringsExcept(texts) if texts.is_empty() => out.write_str("string"),
            Part::StringsExcept(texts) => {
                out.write_str("invStrSet(")?;
                separated(out, texts, " | ", |out, text| write!(out, "{}", StringText(text)))?;
                out.write_char(')')
            }
            Part::Struct(instance) => self.write_box(out, instance.0),
            Part::StructsExcept(names) if names.is_empty() => out.write_str("anyStruct"),
            Part::StructsExcept(names) => write!(out, "notStructs({})", names.join(" | ")),
        }
    }

    fn number(self, value: f64) -> NumberText {
        if self.digits != Digits::Few || is_whole(value) {
            return NumberText(value);
        }
        NumberText(format!("{value:.*e}", SHORT_DIGITS - 1).parse().unwrap_or(value))
    }

    fn write_range(self, out: &mut dyn Write, range: Interval) -> fmt::Result {
        let (low, high) = (self.number(range.low), self.number(range.high));
        let is_endless = self.short && range.high == f64::INFINITY && range.high_open;
        match range.class {
            Class::Int if is_endless && range.low == 0.0 => out.write_str("uint"),
            Class::Int if is_endless && range.low.is_infinite() => out.write_str("int"),
            Class::Int if is_endless => write!(out, "int({low}..)"),
            Class::Int => write!(out, "int({low}..{high})"),
            Class::NonInt => write!(out, "nonInt({low}..{high})"),
            Class::Real if self.short && range == Interval::ALL => out.write_str("float"),
            Class::Real => {
                let mark = |open| if open { "!" } else { "" };
                write!(out, "{low}{}..{}{high}", mark(range.low_open), mark(range.high_open))
            }
        }
    }

    fn write_box(self, out: &mut dyn Write, single: &StructBox) -> fmt::Result {
        let definition = single.definition();
        if let Some(items) = single.positions() {
            out.write_char('[')?;
            separated(out, items, ", ", |out, item| self.of(item).write(out))?;
            return out.write_char(']');
        }
        if self.short && definition.is_collection() {
            let (item, lengths) = single.item_and_lengths();
            if *lengths == BUILTINS.uint || item.is_never() {
                out.write_str(if definition.is_list() { "list(" } else { "dict(" })?;
                self.of(item).write(out)?;
                return out.write_char(')');
            }
        }
        out.write_str(definition.name())?;
        let fields = definition.shape().fields.iter().zip(single.fields()).zip(definition.bounds());
        let mut shown =
            fields.filter(|((_, field), bound)| !self.short || field != bound).peekable();
        if shown.peek().is_none() {
            return Ok(());
        }
        out.write_str(" { ")?;
        separated(out, shown, ", ", |out, ((name, field), _)| {
            write!(out, "{name}: ")?;
            self.of(field).write(out)
        })?;
        out.write_str(" }")
    }
}

/// A number as Navi writes it, which for a finite one is as JavaScript does.
pub struct NumberText(pub f64);

impl Display for NumberText {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self.0 {
            value if value.is_nan() => f.write_str("nan"),
            value if value.is_infinite() => f.write_str(if value < 0.0 { "-inf" } else { "inf" }),
            value => f.write_str(ryu_js::Buffer::new().format_finite(value)),
        }
    }
}

/// A string literal. Whatever could steer a terminal or reorder its text is escaped.
pub struct StringText<'a>(pub &'a str);

impl Display for StringText<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.write_char('"')?;
        for character in self.0.chars() {
            match character {
                '"' | '\\' => write!(f, "\\{character}"),
                '\u{8}' => f.write_str("\\b"),
                '\u{c}' => f.write_str("\\f"),
                '\n' => f.write_str("\\n"),
                '\r' => f.write_str("\\r"),
                '\t' => f.write_str("\\t"),
                '\0'..='\u{1f}'
                | '\u{7f}'..='\u{9f}'
                | '\u{202a}'..='\u{202e}'
                | '\u{2066}'..='\u{2069}' => write!(f, "\\u{:04x}", u32::from(character)),
                _ => f.write_char(character),
            }?;
        }
        f.write_char('"')
    }
}
