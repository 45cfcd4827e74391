//! A record of how an expression resolved.

use std::fmt;

use crate::{
    base::{limits::Limits, source::Location},
    error::Error,
    eval::{CheckMode, Event, Machine, Observer, Place},
    program::Module,
    types::{NEVER, Type, brief},
    unknown::Value,
};

/// Recording stops here, so that a runaway evaluation still has a trace of bearable size.
const MOST_STEPS: usize = 10_000;
const MOST_INDENTS: usize = 40;

/// The steps of one evaluation, and its result. It displays as an indented list.
///
/// ```
/// let trace = navi::Scope::standard().compile("(3 - 5) & uint", &[])?.trace(&[]);
/// assert_eq!(trace.first_never().unwrap().to_string(), "-2 & uint = never");
/// # Ok::<(), navi::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Trace {
    steps: Vec<Step>,
    is_cut_short: bool,
    first_never: Option<usize>,
    result: Result<Type, Error>,
}

/// One step of a [`Trace`].
#[derive(Clone, Debug)]
pub struct Step {
    kind: StepKind,
    label: String,
    depth: usize,
    operands: Vec<Type>,
    result: Option<Type>,
    location: Option<Location>,
}

/// What a [`Step`] did.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum StepKind {
    /// Called a function or an operator. The operands are the arguments.
    Call,
    /// Took an arm of a `match` or a branch of an `if`. The operand is the part it took.
    Arm,
    /// Evaluated a `let`, or met `never`.
    Definition,
    /// Intersected the two operands.
    Intersection,
    /// Built a struct.
    Struct,
}

impl Trace {
    /// The steps in the order in which they began, up to the first 10,000.
    pub fn steps(&self) -> &[Step] {
        &self.steps
    }

    /// The first step to give `never`.
    pub fn first_never(&self) -> Option<&Step> {
        self.first_never.map(|position| &self.steps[position])
    }

    /// What the evaluation came to.
    ///
    /// # Errors
    ///
    /// If it failed.
    pub fn result(&self) -> Result<&Type, &Error> {
        self.result.as_ref()
    }
}

impl Step {
    /// What the step did.
    pub fn kind(&self) -> StepKind {
        self.kind
    }

    /// The name of the function, definition or struct, or the pattern of the arm.
    pub fn label(&self) -> &str {
        &self.label
    }

    /// The number of steps that this one is a part of.
    pub fn depth(&self) -> usize {
        self.depth
    }

    /// What went in. See [`StepKind`].
    pub fn operands(&self) -> &[Type] {
        &self.operands
    }

    /// What came out, unless the step failed.
    pub fn result(&self) -> Option<&Type> {
        self.result.as_ref()
    }

    /// Where the step is written, if that is in a text.
    pub fn location(&self) -> Option<&Location> {
        self.location.as_ref()
    }
}

impl fmt::Display for Step {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (label, operands) = (&self.label, self.operands.iter().map(brief).collect::<Vec<_>>());
        match self.kind {
            StepKind::Call => write!(f, "{label}({})", operands.join(", ")),
            StepKind::Arm => write!(
                f,
                "arm `{}` takes {}",
                label.escape_debug().to_string().replace("\\\"", "\""),
                operands.join(", ")
            ),
            StepKind::Definition if label == "never" => return f.write_str("never"),
            StepKind::Definition => write!(f, "let {label}"),
            StepKind::Intersection => {
                let group =
                    |it: &String| if it.contains(" | ") { format!("({it})") } else { it.clone() };
                f.write_str(&operands.iter().map(group).collect::<Vec<_>>().join(" & "))
            }
            StepKind::Struct => write!(f, "{label} {{ .. }}"),
        }?;
        let joint = if self.kind == StepKind::Arm { "=>" } else { "=" };
        match &self.result {
            Some(result) => write!(f, " {joint} {}", brief(result)),
            None => f.write_str(" fails"),
        }
    }
}

impl fmt::Display for Trace {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (position, step) in self.steps.iter().enumerate() {
            write!(f, "{:indent$}{step}", "", indent = 2 * step.depth.min(MOST_INDENTS))?;
            if self.first_never == Some(position) {
                f.write_str("  <- first `never`")?;
                step.location().map_or(Ok(()), |location| write!(f, ", at {location}"))?;
            }
            f.write_str("\n")?;
        }
        if self.is_cut_short {
            writeln!(f, "(only the first {MOST_STEPS} steps are shown)")
        } else {
            Ok(())
        }
    }
}

#[derive(Default)]
struct Recorder {
    steps: Vec<Step>,
    /// The position of each open step, outermost first.
    open: Vec<usize>,
    is_cut_short: bool,
    first_never: Option<usize>,
}

impl Trace {
    /// Evaluates the expression that a module holds.
    pub(crate) fn of(module: &Module, limits: Limits, arguments: Result<&[Type], Error>) -> Self {
        let (mut recorder, mode) = (
            Recorder::default(),
            CheckMode { traces: true, repeats: true, ..CheckMode::default() },
        );
        let result = arguments.and_then(|arguments| {
            let mut machine = Machine::observed(module, limits, &mut recorder, mode);
            Ok(machine.expression(&mut arguments.iter().cloned().map(Value::from))?.set)
        });
        let Recorder { steps, is_cut_short, first_never, .. } = recorder;
        Self { steps, is_cut_short, first_never, result }
    }
}

impl Observer for Recorder {
    fn notice(&mut self, event: Event<'_>, place: Place<'_>) {
        let location = place.origin.locate(place.span);
        let (kind, label, operands, result) = match event {
            Event::Call(name, arguments) => (StepKind::Call, name.into(), arguments.to_vec(), None),
            Event::Definition(name) => (StepKind::Definition, name.into(), Vec::new(), None),
            Event::Arm(part, pattern) => {
                let written = location.as_ref().map(|it| it.source().text()[it.span()].to_owned());
                let label = written.or_else(|| Some(pattern?.short().to_string()));
                (StepKind::Arm, label.unwrap_or_else(|| "_".into()), vec![part.clone()], None)
            }
            Event::Branch(truth) => {
                (StepKind::Arm, if truth { "if" } else { "else" }.into(), vec![truth.into()], None)
            }
            Event::Intersection(operands, result) => {
                (StepKind::Intersection, "&".into(), operands.to_vec(), Some(result))
            }
            Event::Struct(name, result) => {
                (StepKind::Struct, name.into(), Vec::new(), Some(result))
            }
            Event::Never => (StepKind::Definition, "never".into(), Vec::new(), Some(&NEVER)),
            Event::Result(result) => return self.close(place.depth, result),
            Event::ArmMet { .. } | Event::Doubt(_) | Event::HoverValue(_) | Event::Assumption => {
                return;
            }
        };
        // Steps that an error ended stay without a result.
        self.open.truncate(place.depth);
        self.is_cut_short = self.steps.len() == MOST_STEPS;
        if !self.is_cut_short {
            self.open.push(self.steps.len());
            self.steps.push(Step {
                kind,
                label,
                depth: place.depth,
                operands,
                result: None,
                location,
            });
            result.inspect(|result| self.close(place.depth, result));
        }
    }
}

impl Recorder {
    fn close(&mut self, depth: usize, result: &Type) {
        let Some(&step) = self.open.get(depth) else { return };
        self.open.truncate(depth);
        self.steps[step].result = Some(result.clone());
        if result.is_never() {
            self.first_never.get_or_insert(step);
        }
    }
}
