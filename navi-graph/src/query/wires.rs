//! Whether a wire would fit, and what an input accepts.

use navi_core::{Fit, Type};

use crate::explain::control::Control;
use crate::explain::error::Error;
use crate::explain::problem::{Problem, ProblemKind};
use crate::infer::inputs::{GraphInputs, TrialStates};
use crate::infer::trial::Reach;
use crate::port::name::{Input, Output};
use crate::store::graph::Graph;

impl Graph {
    /// Whether a wire would be certain, possible or impossible. One that makes a cycle is impossible.
    pub fn can_connect(&self, from: Output<'_>, to: Input<'_>) -> Result<Fit, Error> {
        match self.check_wire(from, to) {
            Err(
                Error::Cycle
                | Error::Mismatch(_)
                | Error::Unmet(_)
                | Error::Evaluation(_)
                | Error::Group(_),
            ) => Ok(Fit::Impossible),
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
        self.ranks_for_wire(from, to)?;
        self.check_wire_at(from, to)
    }

    /// The problems that a wire would cause, at its own input or downstream.
    ///
    /// # Errors
    ///
    /// [`Error::Cycle`].
    pub fn would_break(&self, from: Output<'_>, to: Input<'_>) -> Result<Vec<Problem>, Error> {
        let (from, to) = (self.address_to_wire_from(from)?, self.address_to_feed(to)?);
        self.ranks_for_wire(from, to)?;
        if let Err(no_slot) = self.check_slot(from) {
            return Ok(vec![self.problem(
                self.at(to.node),
                to.port_index(),
                ProblemKind::NoValue(vec![no_slot.to_string()]),
            )]);
        }
        Ok(self.new_problems(
            to,
            GraphInputs::new(self, self.at(to.node)).wire_from(from),
            Reach::Changes,
        ))
    }

    /// The type that an input asks for, given the other inputs and the requirements, and whatever its
    /// conversion takes. For a form, see [`control`](Self::control).
    pub fn accepts(&self, input: Input<'_>) -> Result<Type, Error> {
        Ok(self.form_of(self.next_address(input)?, &TrialStates::default())?.accepts)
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
