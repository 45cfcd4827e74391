//! A struct's names, and how its `#[serde]` attributes have them written in real values.

use std::sync::Arc;

use super::interner::Interner;
use crate::{
    syntax::tree::{Attribute, Field, Item, Topic},
    types::structs::{Shape, Spelling, Tagging},
};

pub(super) fn shape_of<'a>(
    item: &Item<'_>,
    fields: &[Field<'a>],
    is_local: bool,
    interner: &mut Interner<'a>,
) -> Arc<Shape> {
    let mut attributes = item.attributes.iter().chain(fields.iter().flat_map(|it| it.attributes));
    let is_spelled = attributes.any(|it| it.topic == Topic::Serde);
    Arc::new(Shape {
        name: item.name.0.into(),
        fields: fields.iter().map(|field| interner.share(field.name.0)).collect(),
        spelling: is_spelled.then(|| Box::new(spelling(item, fields))),
        is_local,
    })
}

/// The text of a setting, which is empty for one that takes none.
fn setting<'a>(attributes: &[Attribute<'a>], key: &str, is_inherited: bool) -> Option<&'a str> {
    let is_wanted = |it: &&Attribute<'_>| {
        (it.topic, it.key.0, it.is_inherited) == (Topic::Serde, key, is_inherited)
    };
    attributes.iter().find(is_wanted).map(|it| it.text().unwrap_or_default())
}

pub fn spelling(item: &Item<'_>, fields: &[Field<'_>]) -> Spelling {
    let own = |key| setting(item.attributes, key, false);
    let of_enum = |key| setting(item.attributes, key, true);
    let (family, name) =
        item.name.0.rsplit_once("::").map_or((None, item.name.0), |it| (Some(it.0), it.1));
    let case = own("rename_all").or(of_enum("rename_all_fields"));
    let field = |field: &Field<'_>| {
        setting(field.attributes, "rename", false)
            .map_or_else(|| in_case(field.name.0, case).into(), Arc::from)
    };
    Spelling {
        family: of_enum("rename").or(family).map(Box::from),
        name: own("rename").map_or_else(|| in_case(name, of_enum("rename_all")).into(), Box::from),
        fields: fields.iter().map(field).collect(),
        tagging: match (own("tag").or(of_enum("tag")), of_enum("content")) {
            _ if own("untagged").or(of_enum("untagged")).is_some() => Tagging::Untagged,
            (Some(tag), Some(content)) => Tagging::Adjacent(tag.into(), content.into()),
            (Some(tag), None) => Tagging::Internal(tag.into()),
            (None, _) => Tagging::External,
        },
    }
}

/// As in serde, every capital starts a word: `HTTPPort` is `h_t_t_p_port`.
fn in_case(name: &str, case: Option<&str>) -> String {
    let separated = |separator: char| {
        let mut text = String::new();
        for (at, letter) in name.char_indices() {
            text.extend((at > 0 && letter.is_ascii_uppercase()).then_some(separator));
            text.push(if letter == '_' { separator } else { letter.to_ascii_lowercase() });
        }
        text
    };
    let with_first = |word: &str, change: fn(&str) -> String| {
        word.split_at_checked(1).map_or_else(String::new, |(first, rest)| change(first) + rest)
    };
    let pascal =
        || name.split('_').map(|it| with_first(it, str::to_ascii_uppercase)).collect::<String>();
    match case.unwrap_or_default() {
        "lowercase" => name.to_ascii_lowercase(),
        "UPPERCASE" => name.to_ascii_uppercase(),
        "PascalCase" => pascal(),
        "camelCase" => with_first(&pascal(), str::to_ascii_lowercase),
        "snake_case" => separated('_'),
        "SCREAMING_SNAKE_CASE" => separated('_').to_ascii_uppercase(),
        "kebab-case" => separated('-'),
        "SCREAMING-KEBAB-CASE" => separated('-').to_ascii_uppercase(),
        _ => name.to_owned(),
    }
}
