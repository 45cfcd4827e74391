//! Functions on sets of strings. Lengths and positions count code points.
//!
//! Finite sets go member by member. Where there would be too many results, or too long a one, the
//! answer widens to `string`.

use std::sync::Arc;

use navi_core::{
    Type,
    internal::{
        base::budget::{Budget, Metered},
        types::{
            NumberText, algebra,
            number::{self, is_whole},
            strings::{self, strings},
            structs,
            structs::truth,
        },
    },
};
use smallvec::SmallVec;

use crate::number::{SMALL_RUN, order};

/// The most strings that one call of `slice`, `repeat` or `replace` lists.
const MOST_RESULTS: usize = 1024;
/// The longest list that `split` writes out.
const MOST_PARTS: usize = 4096;
const MAX_EXACT_INTEGER: f64 = 9_007_199_254_740_992.0;

type Results = SmallVec<[Type; 2]>;

fn finite(ty: &Type) -> Option<&[Arc<str>]> {
    Some(strings(ty)).filter(|set| !set.inverted).map(|set| set.listed)
}

/// The members of a set of numbers whose runs have at most `run` each.
fn members(ty: &Type, run: usize) -> Option<Vec<f64>> {
    let (intervals, specials) = number::intervals(ty);
    let mut members: Vec<_> = specials.values().collect();
    for interval in intervals {
        members.extend(interval.members(run)?);
        if members.len() > MOST_RESULTS * SMALL_RUN {
            return None;
        }
    }
    Some(members)
}

/// The members of a set of integers after they are clamped to `low..high`.
fn clamped(ty: &Type, low: f64, high: f64, budget: &mut Budget) -> Metered<Option<Vec<f64>>> {
    let raised = order::maximum(ty, &low.into(), budget)?;
    Ok(members(&order::minimum(&raised, &high.into(), budget)?, MOST_RESULTS))
}

fn read(text: &str, budget: &mut Budget) -> Metered<()> {
    budget.spend(strings::size_of(text))
}

/// Makes a string of this many bytes, unless that is too long.
fn build<T: Into<Type>>(
    bytes: usize,
    budget: &mut Budget,
    make: impl FnOnce() -> T,
) -> Metered<Type> {
    if bytes > budget.limits.string_length {
        return Ok(Type::string());
    }
    budget.spend(4 + bytes / 16)?;
    Ok(make().into())
}

pub fn length(ty: &Type, budget: &mut Budget) -> Metered<Type> {
    let Some(texts) = finite(ty) else {
        return Ok(Type::int_range(i64::from(!strings(ty).contains(""))..));
    };
    budget.spend(algebra::size(ty))?;
    let lengths: Results = texts.iter().map(|text| text.chars().count().into()).collect();
    algebra::union_all(&lengths, budget)
}

pub fn concat(operands: &[&Type], budget: &mut Budget) -> Metered<Type> {
    if operands.iter().any(|it| it.is_never()) {
        return Ok(Type::never());
    }
    let mut choices = SmallVec::<[_; 8]>::new();
    if operands.iter().try_for_each(|it| finite(it).map(|texts| choices.push(texts))).is_none() {
        return Ok(if let &[only] = operands { only.clone() } else { Type::string() });
    }
    // Equal beginnings are merged before they multiply.
    if choices.len() > 2 && choices.iter().filter(|texts| texts.len() > 1).count() > 2 {
        let append = |left, right: &&Type| concat(&[&left, right], budget);
        return operands[1..].iter().try_fold(operands[0].clone(), append);
    }
    let count = choices.iter().fold(1_usize, |count, texts| count.saturating_mul(texts.len()));
    budget.spend(count.saturating_mul(4 + choices.len()))?;
    let mut text = String::with_capacity(64);
    let mut joined = |mut combination: usize| {
        text.clear();
        for texts in &choices {
            let (rest, at) = match texts.len() {
                1 => (combination, 0),
                count => (combination / count, combination % count),
            };
            if text.len() + texts[at].len() > budget.limits.string_length {
                return Ok(Type::string());
            }
            text.push_str(&texts[at]);
            combination = rest;
        }
        build(text.len(), budget, || &*text)
    };
    if count == 1 {
        return joined(0);
    }
    let mut results = SmallVec::<[_; 4]>::new();
    (0..count).try_for_each(|it| joined(it).map(|text| results.push(text)))?;
    algebra::union_all(&results, budget)
}

/// The result of a function on each string.
pub fn each(ty: &Type, change: fn(&str) -> String, budget: &mut Budget) -> Metered<Type> {
    let Some(texts) = finite(ty) else { return Ok(Type::string()) };
    let mut results = Results::new();
    for changed in texts.iter().map(|text| change(text)) {
        results.push(build(changed.len(), budget, || &*changed)?);
    }
    algebra::union_all(&results, budget)
}

pub fn split(ty: &Type, separator: &Type, budget: &mut Budget) -> Metered<Type> {
    if ty.is_never() || separator.is_never() {
        return Ok(Type::never());
    }
    let any_parts = || {
        structs::list(
            Type::string(),
            Type::int_range(i64::from(!strings(separator).contains(""))..),
        )
    };
    let Some((texts, separators)) =
        finite(ty).zip(finite(separator)).filter(|it| it.0.len() * it.1.len() <= SMALL_RUN)
    else {
        return Ok(any_parts());
    };
    let mut results = Results::new();
    for (text, separator) in
        texts.iter().flat_map(|text| separators.iter().map(move |it| (text, &**it)))
    {
        budget.spend(1 + text.len() / 4)?;
        let parts = text.split(separator).filter(|it| !separator.is_empty() || !it.is_empty());
        let parts: Vec<_> = parts.take(MOST_PARTS + 1).collect();
        if parts.len() > MOST_PARTS {
            return Ok(any_parts());
        }
        results.push(parts.into());
    }
    algebra::union_all(&results, budget)
}

/// `includes`, `startsWith` or `endsWith`.
pub fn search(
    ty: &Type,
    needle: &Type,
    finds: fn(&str, &str) -> bool,
    budget: &mut Budget,
) -> Metered<Type> {
    let (mut can_find, mut can_miss) = (false, false);
    match (finite(ty), finite(needle)) {
        (Some([]), _) | (_, Some([])) => {}
        (Some(texts), Some(needles)) => {
            for (text, needle) in
                texts.iter().flat_map(|text| needles.iter().map(move |it| (text, it)))
            {
                read(text, budget)?;
                *(if finds(text, needle) { &mut can_find } else { &mut can_miss }) = true;
            }
        }
        _ => {
            can_find = ty.as_str() != Some("") || strings(needle).contains("");
            can_miss = needle.as_str() != Some("");
        }
    }
    Ok(truth(can_find, can_miss))
}

pub fn index_of(ty: &Type, needle: &Type, budget: &mut Budget) -> Metered<Type> {
    let mut results = Results::new();
    match (finite(ty), finite(needle)) {
        (_, Some([])) => {}
        (None, _) if needle.as_str() == Some("") => results.push(0.into()),
        (None, _) => results.extend([Type::uint(), f64::NAN.into()]),
        (Some(texts), needles) => {
            for text in texts {
                read(text, budget)?;
                for needle in needles.unwrap_or_default() {
                    read(text, budget)?;
                    let position = text.find(&**needle).map(|at| text[..at].chars().count() as f64);
                    results.push(position.unwrap_or(f64::NAN).into());
                }
                if needles.is_none() {
                    let positions = text.chars().count().max(strings(needle).contains("").into());
                    results.extend([Type::int_range(0..positions as i64), f64::NAN.into()]);
                }
            }
        }
    }
    algebra::union_all(&results, budget)
}

pub fn slice(ty: &Type, start: &Type, length: &Type, budget: &mut Budget) -> Metered<Type> {
    if [ty, start, length].into_iter().any(Type::is_never) {
        return Ok(Type::never());
    }
    let Some(texts) = finite(ty) else {
        return Ok(match (start.as_number(), length.as_number()) {
            (_, Some(0.0)) => "".into(),
            (Some(0.0), Some(f64::INFINITY)) => ty.clone(),
            _ => Type::string(),
        });
    };
    let mut results = Results::new();
    for text in texts {
        budget.spend(1 + text.len() / 4)?;
        let offsets: Vec<_> = text.char_indices().map(|it| it.0).chain([text.len()]).collect();
        let count = (offsets.len() - 1) as f64;
        let both = clamped(start, -count, count, budget)?.zip(clamped(length, 0.0, count, budget)?);
        let Some((starts, lengths)) = both.filter(|it| it.0.len() * it.1.len() <= MOST_RESULTS)
        else {
            return Ok(Type::string());
        };
        for (start, length) in
            starts.iter().flat_map(|start| lengths.iter().map(move |it| (*start, *it)))
        {
            let start = if start < 0.0 { start + count } else { start };
            let part =
                &text[offsets[start as usize]..offsets[(start + length).min(count) as usize]];
            results.push(build(part.len(), budget, || part.to_owned())?);
        }
    }
    algebra::union_all(&results, budget)
}

pub fn repeat(ty: &Type, count: &Type, budget: &mut Budget) -> Metered<Type> {
    if ty.is_never() || count.is_never() {
        return Ok(Type::never());
    }
    if ty.as_str() == Some("") || count.is_subset_of(&Type::int_range(0..=1)) {
        let none = if number::contains(count, 0.0) { "".into() } else { Type::never() };
        return algebra::union(
            if count.as_number() == Some(0.0) { &none } else { ty },
            &none,
            budget,
        );
    }
    let Some((texts, counts)) = finite(ty).zip(members(count, SMALL_RUN)) else {
        return Ok(Type::string());
    };
    let mut results = Results::new();
    for (text, count) in
        texts.iter().flat_map(|text| counts.iter().map(move |it| (text, *it as usize)))
    {
        let count = if text.is_empty() { 0 } else { count };
        results.push(build(text.len().saturating_mul(count), budget, || text.repeat(count))?);
    }
    algebra::union_all(&results, budget)
}

pub fn replace(
    ty: &Type,
    old: &Type,
    new: &Type,
    count: &Type,
    budget: &mut Budget,
) -> Metered<Type> {
    if [ty, old, new, count].into_iter().any(Type::is_never) {
        return Ok(Type::never());
    }
    if count.as_number() == Some(0.0)
        || search(ty, old, |a, b| a.contains(b), budget)?.as_bool() == Some(false)
    {
        return Ok(ty.clone());
    }
    let (Some(texts), Some(olds), Some(news)) = (finite(ty), finite(old), finite(new)) else {
        return Ok(Type::string());
    };
    let mut results = Results::new();
    for (text, old) in texts.iter().flat_map(|text| olds.iter().map(move |old| (text, old))) {
        budget.spend(1 + text.len() / 4)?;
        let occurrences = text.matches(&**old).count();
        let Some(counts) = clamped(count, 0.0, occurrences as f64, budget)? else {
            return Ok(Type::string());
        };
        for (new, count) in
            news.iter().flat_map(|new| counts.iter().map(move |it| (new, *it as usize)))
        {
            let bytes =
                (text.len() - count * old.len()).saturating_add(count.saturating_mul(new.len()));
            budget.spend(count)?;
            results.push(build(bytes, budget, || text.replacen(&**old, new, count))?);
        }
    }
    algebra::union_all(&results, budget)
}

/// Hosts print fractions in different ways, so only integers have a known spelling.
pub fn to_string(ty: &Type, budget: &mut Budget) -> Metered<Type> {
    let is_exact = |value: &f64| is_whole(*value) && value.abs() <= MAX_EXACT_INTEGER;
    let Some(integers) = members(ty, SMALL_RUN).filter(|members| members.iter().all(is_exact))
    else {
        return Ok(Type::string());
    };
    let mut results: Results =
        integers.into_iter().map(|it| NumberText(it).to_string().into()).collect();
    if !strings(ty).is_empty() {
        results.push(algebra::intersection(ty, &Type::string(), budget)?);
    }
    algebra::union_all(&results, budget)
}

pub fn parse_int(ty: &Type, base: &Type, budget: &mut Budget) -> Metered<Type> {
    let Some((texts, bases)) = finite(ty).zip(members(base, SMALL_RUN)) else {
        let is_empty = ty.is_never() || base.is_never();
        return Ok(if is_empty { Type::never() } else { Type::int() | Type::from(f64::NAN) });
    };
    let mut results = Results::new();
    for (text, base) in
        texts.iter().flat_map(|text| bases.iter().map(move |base| (text, *base as u32)))
    {
        budget.spend(1 + text.len() / 4)?;
        results
            .push(parse_digits(text, base).filter(|it| it.is_finite()).unwrap_or(f64::NAN).into());
    }
    algebra::union_all(&results, budget)
}

fn parse_digits(text: &str, base: u32) -> Option<f64> {
    let text = text.trim().to_ascii_lowercase();
    let sign = if text.starts_with('-') { -1.0 } else { 1.0 };
    let unsigned = text.strip_prefix(['-', '+']).unwrap_or(&text);
    let prefix = [(2, "0b"), (8, "0o"), (16, "0x")].into_iter().find(|it| it.0 == base);
    let digits = prefix.and_then(|it| unsigned.strip_prefix(it.1)).unwrap_or(unsigned);
    let rough = digits
        .chars()
        .try_fold(0.0, |value, it| Some(value * f64::from(base) + f64::from(it.to_digit(base)?)))?;
    // Digit by digit, rounding errors add up past 2^53.
    let exact = if base == 10 {
        digits.parse().ok()
    } else {
        u128::from_str_radix(digits, base).ok().map(|it| it as f64)
    };
    (!digits.is_empty()).then(|| sign * exact.unwrap_or(rough))
}
