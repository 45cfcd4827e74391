//! Finds the definition of each saved node, and brings the node up to date with it.

use std::borrow::Cow;
use std::sync::Arc;

use ahash::HashMap;
use navi_core::NodeDefinition;
use navi_core::internal::host::group::helper_named;
use navi_std::{Scope, limits_of, module_of};

use super::format::{Document, SavedDefinition, SavedNode};
use super::migrate::migrated;
use super::renames::Renames;
use super::save::record_of;
use super::values::Reader;
use crate::store::record::{Record, Unopened};

pub struct Prepared<'d> {
    pub saved: Cow<'d, SavedNode>,
    /// Its definition, or what makes it a placeholder.
    pub definition: Result<NodeDefinition, Arc<Unopened>>,
    /// The version of the definition that it was saved under.
    pub version: u32,
    /// Those of its inputs that only spell out an old default.
    pub old_defaults: Vec<String>,
}

impl From<&SavedDefinition> for Record {
    fn from(saved: &SavedDefinition) -> Self {
        Self {
            version: saved.version,
            defaults: saved
                .defaults
                .iter()
                .map(|(name, text)| (name.to_owned(), text.clone()))
                .collect(),
        }
    }
}

fn definition_of(name: &str, scope: &Scope, renames: &mut Renames<'_>) -> Option<NodeDefinition> {
    // Looking up a name that is not there would search for a similar one.
    let find = |name: &str| module_of(scope).describe(name).and_then(|_| scope.node(name).ok());
    if let Some((group, _)) = name.split_once('.') {
        return helper_named(&find(group)?, name);
    }
    find(name).or_else(|| {
        let renamed = |name: &str| module_of(scope).renamed(name).map(str::to_owned);
        let today = renames.follow(name, ["", ""], |it| find(it).is_some(), renamed)?;
        renames.move_ports(name, &today);
        find(&today)
    })
}

pub fn prepare<'d>(
    document: &'d Document,
    scope: &Scope,
    renames: &mut Renames<'_>,
) -> Vec<Prepared<'d>> {
    let (nothing, mut known) = (Default::default(), HashMap::default());
    let mut reader =
        Reader::new(module_of(scope), limits_of(scope), Renames::new(&document.renamed), &nothing);
    let other_versions: HashMap<_, _> =
        document.other_versions.iter().map(|it| (it.0, Record::from(&it.1))).collect();
    let prepare = |saved: &'d SavedNode| {
        let (today, usual) = &*known.entry(&saved.node).or_insert_with(|| {
            let record = document
                .definitions
                .get(&saved.node)
                .map_or(Record { version: 1, defaults: Default::default() }, Record::from);
            (definition_of(&saved.node, scope, renames).map(|it| (record_of(&it), it)), record)
        });
        let record = other_versions.get(&saved.id).unwrap_or(usual);
        let unopened = |reason| {
            (Cow::Borrowed(saved), Err(Arc::new(Unopened { record: record.clone(), reason })))
        };
        let mut old_defaults = Vec::new();
        let (saved, definition) = match today {
            None => unopened(None),
            Some((own, definition))
                if own == record
                    || (own.version == record.version && record.defaults.is_empty()) =>
            {
                (Cow::Borrowed(saved), Ok(definition.clone()))
            }
            Some((_, definition)) => match migrated(saved, record, definition, &mut reader) {
                Ok((saved, keys)) => {
                    old_defaults = keys;
                    (Cow::Owned(saved), Ok(definition.clone()))
                }
                Err(reason) => unopened(Some(reason)),
            },
        };
        Prepared { saved, definition, version: record.version, old_defaults }
    };
    document.nodes.iter().map(prepare).collect()
}
