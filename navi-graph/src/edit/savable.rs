//! Refuses at the edit what no document could give back.

use navi_core::{Type, internal::host::local_structs::nameless_struct};

use crate::{
    explain::error::Error,
    port::{address::PortAddress, name::Input},
    store::graph::Graph,
};

impl Graph {
    /// For a value on a port of this node, or on none.
    pub(crate) fn check_savable(&self, value: &Type, node: Option<u32>) -> Result<(), Error> {
        match nameless_struct(value, node.map(|it| &self.at(it).definition)) {
            Some(name) => Err(Error::Name(format!(
                "`{name}` could not be saved, since it has no name here; define it at the top of a module"
            ))),
            None => Ok(()),
        }
    }

    /// Where a value for this input goes.
    pub(crate) fn address_to_set(
        &self,
        input: Input<'_>,
        value: &Type,
    ) -> Result<PortAddress, Error> {
        let address = self.address_to_feed(input)?;
        self.check_savable(value, Some(address.node)).map(|()| address)
    }
}
