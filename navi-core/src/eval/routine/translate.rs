//! Makes a routine out of flat code, by following what that does to the stack.

use std::{mem, sync::Arc};

use super::MOST_LEVELS;
use crate::{
    program::{
        Module,
        code::{Code, Function, Implementation, LocalSort},
        instruction::{Callee, Define, FieldName, Guard, Instruction, Operand, Target},
        node::Inputs,
        routine::{
            Arm, Connective, Each, If, Instance, Match, Meet, Op, Routine, Standard, Statement,
        },
    },
    types::{Measure, Type, bound::Bound, structs::StructBox},
};

/// Longer code is left to the machine.
const MOST_INSTRUCTIONS: usize = 4096;

/// Why there is no routine.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Refusal {
    /// The machine has yet to compute something that it needs.
    Early,
    Unsupported,
}

type Translated<T> = Result<T, Refusal>;

/// The code from `entry` to its `Return`.
pub fn of_code(module: &Module, entry: u32) -> Translated<Routine> {
    let code = &module.code;
    let mut translator = Translator {
        module,
        code,
        next: entry as usize,
        size: 0,
        level: 0,
        deepest: 0,
        stack: Vec::new(),
        lazy: Vec::new(),
        kept: Vec::new(),
    };
    let body = translator.value()?;
    let (depth, size) = (translator.deepest as u32, translator.size as u32);
    Ok(Routine { body, depth, size, parameters: Box::default(), returns: None })
}

pub fn of_function(module: &Module, function: &Function) -> Translated<Routine> {
    if function.is_variadic || !matches!(function.implementation, Implementation::Navi) {
        return Err(Refusal::Unsupported);
    }
    let parameters = function.parameters.iter().map(|it| declared(&module.code, it.bound));
    let parameters = parameters.collect::<Translated<_>>()?;
    let returns = function.returns.map(|it| declared(&module.code, it)).transpose()?;
    let mut routine = of_code(module, function.body)?;
    (routine.parameters, routine.returns) = (parameters, returns);
    Ok(routine)
}

/// A declared type that is always the same, and exact.
fn declared(code: &Code, bound: Operand) -> Translated<Arc<Bound>> {
    match code.known(bound) {
        Some(known) if known.is_exact() => Ok(code.bounds.of(&known.set)),
        None if bound.is_constant() => Err(Refusal::Early),
        _ => Err(Refusal::Unsupported),
    }
}

fn fixed(op: &Op) -> Translated<Type> {
    match op {
        Op::Number(number) => Ok(Type::from(*number)),
        Op::Fixed(value) => Ok(value.set.clone()),
        Op::Constant(_) => Err(Refusal::Early),
        _ => Err(Refusal::Unsupported),
    }
}

fn intersection(code: &Code, operands: [Op; 2]) -> Op {
    let (operand, value, is_bound_first) = match operands {
        [operand, Op::Fixed(value)] => (operand, value, false),
        [Op::Fixed(value), operand] => (operand, value, true),
        _ => return Op::Intersect(operands.into()),
    };
    let bound = code.bounds.of(&value.set);
    if struct_built(&operand).is_some_and(|whole| bound.has_box(whole)) {
        return operand;
    }
    Op::Meet(Meet { operand, bound, is_bound_first }.into())
}

/// The struct of which the operation makes a value, if that is always the same.
fn struct_built(op: &Op) -> Option<&StructBox> {
    let Op::Build(instance) = op else { return None };
    let Op::Fixed(whole) = &instance.whole else { return None };
    whole.set.as_box().filter(|it| !it.measure().has(Measure::LOOSE))
}

fn without_errors(op: Op) -> Op {
    let is_error = |it: &StructBox| it.definition().is_error();
    let may_fail = match &op {
        Op::Meet(meet) => {
            let structs = meet.bound.set.structs();
            structs.except.is_some() || structs.boxes.iter().any(is_error)
        }
        Op::Intersect(operands) => operands.iter().all(|it| struct_built(it).is_none_or(is_error)),
        _ => struct_built(&op).is_none_or(is_error),
    };
    if may_fail { Op::SplitErrors(op.into()) } else { op }
}

struct Translator<'a> {
    module: &'a Module,
    code: &'a Code,
    next: usize,
    size: usize,
    /// The number of stretches around the next instruction.
    level: usize,
    /// The depth of the deepest operand that has been taken for the operation in the making.
    deepest: usize,
    /// Each with its depth.
    stack: Vec<(Op, usize)>,
    /// The slots of `let`s, each with its local.
    lazy: Vec<(u32, u32)>,
    /// What has been stored in a slot, and is yet to be used.
    kept: Vec<(u32, (Op, usize))>,
}

impl<'a> Translator<'a> {
    fn advance(&mut self) -> &'a Instruction {
        (self.next, self.size) = (self.next + 1, self.size + 1);
        &self.code.instructions[self.next - 1]
    }

    fn value(&mut self) -> Translated<Op> {
        self.stretch()?.0.ok_or(Refusal::Unsupported)
    }

    /// The code up to the instruction that uses its value, and that instruction. The facts are the
    /// same all along a stretch, so its statements can go in front.
    fn stretch(&mut self) -> Translated<(Option<Op>, &'a Instruction)> {
        let (outer, mut statements, mut subjects) = (mem::take(&mut self.deepest), Vec::new(), 0);
        self.level += 1;
        let (result, last) = loop {
            if self.level > MOST_LEVELS || self.size > MOST_INSTRUCTIONS {
                return Err(Refusal::Unsupported);
            }
            let instruction = self.advance();
            match *instruction {
                Instruction::Return(result) | Instruction::Test { condition: result, .. } => {
                    break (Some(result), instruction);
                }
                Instruction::Arm { pattern, .. } => break (pattern, instruction),
                Instruction::Leave { .. }
                | Instruction::Repeat { .. }
                | Instruction::Connect { .. } => break (Some(Operand::Stack), instruction),
                Instruction::Block { facts, skip } => {
                    statements.push(Statement::KeepFacts(facts));
                    self.next += skip as usize;
                }
                Instruction::Narrow { subject, slot, ref guard } => {
                    self.load_inputs(guard, &mut statements);
                    let (subject, guard) = (self.take(subject), (**guard).clone());
                    statements.push(Statement::Narrow { subject, slot, guard });
                    subjects = subjects.max(mem::take(&mut self.deepest));
                }
                Instruction::Survey { skip } => self.next += skip as usize,
                Instruction::Force { slot, local } => self.lazy.push((slot, local)),
                Instruction::Store(slot) => self.kept.extend(self.stack.pop().map(|it| (slot, it))),
                Instruction::Nothing
                | Instruction::Show(_)
                | Instruction::Else
                | Instruction::Part { value: Operand::Stack, .. }
                | Instruction::Need { .. }
                | Instruction::Global { .. } => {}
                _ => {
                    let op = self.operation(instruction)?;
                    let depth = mem::take(&mut self.deepest) + 1;
                    if depth > MOST_LEVELS {
                        return Err(Refusal::Unsupported);
                    }
                    self.stack.push((op, depth));
                }
            }
        };
        let mut result = result.map(|it| self.take(it));
        if !statements.is_empty() {
            result = result.map(|it| Op::After(Box::new((statements.into(), it))));
            self.deepest = self.deepest.max(subjects) + 1;
        }
        (self.deepest, self.level) = (self.deepest.max(outer), self.level - 1);
        Ok((result, last))
    }

    fn take(&mut self, operand: Operand) -> Op {
        let (op, depth) = match operand {
            Operand::Stack => self.stack.pop().expect("compiled code finds its operands"),
            Operand::Constant(index) => {
                let exact = self.code.known(operand).filter(|it| it.is_exact());
                let known = exact.map(|it| {
                    it.set.as_number().map_or_else(|| Op::Fixed(Box::new(it.clone())), Op::Number)
                });
                (known.unwrap_or(Op::Constant(index)), 0)
            }
            Operand::Slot(slot) => {
                if let Some(at) = self.kept.iter().position(|it| it.0 == slot) {
                    let (op, depth) = self.kept.swap_remove(at).1;
                    (Op::Keep(slot, Box::new(op)), depth + 1)
                } else if let Some(&(_, local)) = self.lazy.iter().rfind(|it| it.0 == slot) {
                    (self.local(0, slot, local), 1)
                } else {
                    (Op::Slot(slot), 0)
                }
            }
        };
        self.deepest = self.deepest.max(depth);
        op
    }

    fn local(&self, hops: u32, slot: u32, local: u32) -> Op {
        match self.code.locals[local as usize].sort {
            LocalSort::Input { position } => {
                Op::Input { hops, slot, position, only: Inputs::only(position as usize) }
            }
            _ => Op::Lazy { hops, slot, local },
        }
    }

    /// A guard may compare with an input that its condition has not got to.
    fn load_inputs(&self, guard: &Guard, statements: &mut Vec<Statement>) {
        match *guard {
            Guard::Compare { other: Operand::Slot(slot), .. } => {
                let forced = self.lazy.iter().rfind(|it| it.0 == slot);
                if let Some(input @ Op::Input { .. }) = forced.map(|it| self.local(0, slot, it.1)) {
                    statements.push(Statement::Load(input));
                }
            }
            Guard::Compare { .. } => {}
            Guard::All(ref guards) | Guard::Any(ref guards) => {
                guards.iter().for_each(|it| self.load_inputs(it, statements))
            }
        }
    }

    fn take_pair(&mut self, left: Operand, right: Operand) -> [Op; 2] {
        let right = self.take(right);
        [self.take(left), right]
    }

    fn take_last(&mut self, count: usize) -> Box<[Op]> {
        let mut ops: Box<[_]> = (0..count).map(|_| self.take(Operand::Stack)).collect();
        ops.reverse();
        ops
    }

    fn standard(&self, callee: Callee) -> Translated<Standard> {
        let Callee::Global(target) = callee else { return Err(Refusal::Unsupported) };
        let Target { module, index } = target;
        match self.module.used(module).code.functions[index as usize].implementation {
            Implementation::Native(native) => Ok(Standard { native, target }),
            _ => Err(Refusal::Unsupported),
        }
    }

    fn operation(&mut self, instruction: &Instruction) -> Translated<Op> {
        Ok(match *instruction {
            Instruction::Push(operand) | Instruction::Part { value: operand, .. } => {
                self.take(operand)
            }
            Instruction::Outer { hops, slot, local: Some(local) } => self.local(hops, slot, local),
            Instruction::Outer { hops, slot, local: None } => Op::Outer { hops, slot },
            Instruction::Union(count) => Op::Union(self.take_last(count as usize)),
            Instruction::Intersect(left, right) => {
                intersection(self.code, self.take_pair(left, right))
            }
            Instruction::Check { bound, .. } => {
                let bound = declared(self.code, bound)?;
                Op::Check((self.take(Operand::Stack), bound).into())
            }
            Instruction::SplitErrors { .. } => without_errors(self.take(Operand::Stack)),
            Instruction::Field(of, name) => {
                let name = Arc::clone(&self.code.field_names[name as usize].name);
                Op::Field((self.take(of), FieldName::new(name)).into())
            }
            Instruction::Build { build, parts } => {
                let (build, parts) =
                    (self.code.builds[build as usize].clone(), self.take_last(parts as usize));
                Op::Build(Instance { whole: self.take(build.whole), parts, build }.into())
            }
            Instruction::Define(ref define) => self.local_struct(define)?,
            Instruction::List { count, ref spreads } => {
                let pieces = self.take_last(count as usize).into_iter().zip(0..);
                Op::List(
                    pieces.map(|(piece, at)| (piece, spreads.binary_search(&at).is_ok())).collect(),
                )
            }
            Instruction::Index(list, index) => Op::Index(self.take_pair(list, index).into()),
            Instruction::Each(items) => self.each(items)?,
            Instruction::Unary { function, operand, .. } => {
                Op::Unary((self.standard(Callee::Global(function))?, self.take(operand)).into())
            }
            Instruction::Binary { function, left, right, .. } => Op::Binary(
                (self.standard(Callee::Global(function))?, self.take_pair(left, right)).into(),
            ),
            Instruction::Call { callee, count } => {
                let arguments = self.take_last(count as usize);
                match self.standard(callee) {
                    Ok(function) => Op::Standard((function, arguments).into()),
                    Err(_) => Op::Call((callee, arguments).into()),
                }
            }
            Instruction::CallWithList { callee, count: 1 } => {
                Op::Spread((self.standard(callee)?, self.take(Operand::Stack)).into())
            }
            Instruction::Match { subject, .. } => self.arms(subject)?,
            Instruction::If => self.branches()?,
            Instruction::Shortcut { .. } => self.connective()?,
            _ => return Err(Refusal::Unsupported),
        })
    }

    /// A struct whose field types are fixed is the same one each time.
    fn local_struct(&mut self, define: &Define) -> Translated<Op> {
        let bounds: Vec<_> = self
            .take_last(define.shape.fields.len())
            .iter()
            .map(fixed)
            .collect::<Translated<_>>()?;
        let first =
            define.first.as_ref().ok_or(Refusal::Unsupported)?.get().ok_or(Refusal::Early)?;
        if Type::order_all(first.bounds(), &bounds).is_ne() {
            return Err(Refusal::Unsupported);
        }
        Ok(Op::Fixed(Box::new(Type::from_box(Some(first.whole())).into())))
    }

    fn each(&mut self, items: Operand) -> Translated<Op> {
        let (items, before) = (self.take(items), self.size);
        let &Instruction::Next { item: slot, slots_end, .. } = self.advance() else {
            return Err(Refusal::Unsupported);
        };
        let body = self.value()?;
        let is_filtered = matches!(self.advance(), Instruction::Collect { is_filtered: true });
        Ok(Op::Each(
            Each { items, slot, slots_end, body, size: self.size - before, is_filtered }.into(),
        ))
    }

    fn arms(&mut self, subject: Operand) -> Translated<Op> {
        let (subject, mut arms) = (self.take(subject), Vec::new());
        while !matches!(self.code.instructions[self.next], Instruction::Join) {
            let (pattern, &Instruction::Arm { part, .. }) = self.stretch()? else {
                return Err(Refusal::Unsupported);
            };
            arms.push(Arm { pattern, fixed: Default::default(), part, result: self.value()? });
        }
        self.advance();

        Ok(Op::Match(Match { subject, arms: arms.into(), takes_wholes: false.into() }.into()))
    }

    fn branches(&mut self) -> Translated<Op> {
        let mut branches = Vec::new();
        loop {
            match self.stretch()? {
                (Some(condition), Instruction::Test { .. }) => {
                    branches.push([condition, self.value()?])
                }
                (Some(otherwise), _) => {
                    self.advance();
                    return Ok(Op::If(If { branches: branches.into(), otherwise }.into()));
                }
                _ => return Err(Refusal::Unsupported),
            }
        }
    }

    fn connective(&mut self) -> Translated<Op> {
        let left = self.take(Operand::Stack);
        let (Some(right), &Instruction::Connect { decisive, function, .. }) = self.stretch()?
        else {
            return Err(Refusal::Unsupported);
        };
        let function = self.standard(Callee::Global(function))?;
        Ok(Op::Connect(Connective { function, decisive, operands: [left, right] }.into()))
    }
}
