//! The definitions that a group is made of.

use std::sync::Arc;

use super::node_definition::{code, limits, module};
use crate::host::node_definition::NodeDefinition;
use crate::program::group_code::Member;

pub fn member_definition(group: &NodeDefinition, member: &Member) -> NodeDefinition {
    NodeDefinition::new(
        Arc::clone(member.module.as_ref().unwrap_or(module(group))),
        member.node,
        limits(group),
    )
}

/// A helper that has outlived its group is saved under its whole name, such as `Thumbnail.sharp.radius`.
pub fn helper_named(group: &NodeDefinition, name: &str) -> Option<NodeDefinition> {
    let mut members = code(group).group.as_ref()?.members.iter();
    members
        .find(|it| *it.definition(module(group)).1.name == *name)
        .map(|it| member_definition(group, it))
}
