//! Whether a wire would fit, and what an input accepts.

use navi_core::{Fit, Type};

use crate::{
    explain::{control::Control, error::Error, problem::Problem},
    infer::inputs::{TrialStates, carried},
    port::name::{Input, Output},
    store::graph::Graph,
};

impl Graph {
    /// Whether a wire would be certain, possible or impossible. One that makes a cycle is impossible.
    pub fn can_connect(&self, from: Output<'_>, to: Input<'_>) -> Result<Fit, Error> {
        match self.check_wire(from, to) {
            Err(Error::Cycle | Error::Mismatch(_) | Error::Unmet(_) | Error::Evaluation(_)) => {
                Ok(Fit::Impossible)
            }
            answer => answer,
        }
    }

    /// Whether a wire would be certain or possible.
    ///
    /// # Errors
    ///
    /// The reason for which [`connect`](Self::connect) would refuse it.
    pub fn check_wire(&self, from: Output<'_>, to: Input<'_>) -> Result<Fit, Error> {
        let (from, to) = (self.address_to_wire_from(from)?, self.address_to_feed(to)?);
        self.ranks_for_wire(from.node, to.node)?;
        self.check_wire_at(from, to)
    }

    /// The problems that a wire would cause, at its own input or downstream.
    ///
    /// # Errors
    ///
    /// [`Error::Cycle`].
    pub fn would_break(&self, from: Output<'_>, to: Input<'_>) -> Result<Vec<Problem>, Error> {
        let (from, to) = (self.address_to_wire_from(from)?, self.address_to_feed(to)?);
        self.ranks_for_wire(from.node, to.node)?;
        Ok(self.new_problems(to, carried(&self.output_at(from).value)))
    }

    /// The type that an input asks for, given the other inputs and the requirements, and whatever its
    /// conversion takes. For a form, see [`control`](Self::control).
    pub fn accepts(&self, input: Input<'_>) -> Result<Type, Error> {
        Ok(self.form_of(self.address_to_feed(input)?, &TrialStates::default())?.accepts)
    }

    /// What to draw for an input now. It follows the input's type after any conversion, given the
    /// other inputs and the requirements. The `null` of an optional input is left out.
    pub fn control(&self, input: Input<'_>) -> Result<Control, Error> {
        let address = self.input_address(input)?;
        let node = self.at(address.node);
        if node.input_source(address).far_end().is_some() || node.is_stray(address.port_index()) {
            return Ok(Control::Pin);
        }
        Ok(node.control(address.port as usize, &self.form_of(address, &TrialStates::default())?))
    }
}
