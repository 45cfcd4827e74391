//! What a struct is: an identity, names, and the declared type of each field.

use std::{cmp::Ordering, sync::Arc};

use once_cell::sync::Lazy;

use super::{StructBox, StructSet};
use crate::{
    base::{id::unique_id, shared::Shared},
    types::{Measure, Type},
};

const LIST_ID: u64 = 0;
const DICT_ID: u64 = 1;
const FALSE_ID: u64 = 2;
const TRUE_ID: u64 = 3;
const ERROR_ID: u64 = 4;

/// The names in a struct definition, which are known before its field types are.
pub struct Shape {
    pub name: Box<str>,
    pub fields: Box<[Arc<str>]>,
    pub spelling: Option<Box<Spelling>>,
    /// It is defined in a node, a function or an expression, and has no name outside that.
    pub is_local: bool,
}

/// How real values write a struct that has `#[serde]` attributes.
pub struct Spelling {
    /// For a variant, its enum.
    pub family: Option<Box<str>>,
    pub name: Box<str>,
    pub fields: Box<[Arc<str>]>,
    pub tagging: Tagging,
}

/// Where a value says which variant it is. The texts are the keys of the tag and of the content.
pub enum Tagging {
    External,
    Internal(Box<str>),
    Adjacent(Box<str>, Box<str>),
    Untagged,
}

/// The enum of a variant, or else the struct itself.
pub fn family_of(name: &str) -> &str {
    name.rsplit_once("::").map_or(name, |it| it.0)
}

impl Shape {
    fn new<'a>(name: &str, fields: impl IntoIterator<Item = &'a str>) -> Arc<Self> {
        Arc::new(Self {
            name: name.into(),
            fields: fields.into_iter().map(Arc::from).collect(),
            spelling: None,
            is_local: false,
        })
    }

    pub fn position(&self, field: &str) -> Option<usize> {
        self.fields.iter().position(|name| **name == *field)
    }
}

/// Two definitions are the same struct when their ids are equal, whatever their names.
#[derive(Clone)]
pub struct Definition(Shared<Inner>);

#[repr(C)]
struct Inner {
    /// Each new record changes the reference count in front. Other threads would wait for what shared
    /// its cache line.
    _apart: [u64; 7],
    id: u64,
    shape: Arc<Shape>,
    bounds: Box<[Type]>,
    traits: u16,
    kind: u8,
    /// The number of fields and the start of the name, which settle most of the order.
    rank: u128,
}

impl Definition {
    /// No bound may be `never`.
    pub(crate) fn new(id: u64, shape: Arc<Shape>, bounds: Box<[Type]>) -> Self {
        let own = if id <= DICT_ID {
            Measure::LOOSE
        } else if shape.is_local {
            Measure::LOCAL
        } else {
            0
        };
        let traits = bounds.iter().fold(own, |traits, bound| traits | bound.measure().traits);
        let mut rank = [0; 16];
        rank[..4].copy_from_slice(&(bounds.len() as u32).to_be_bytes());
        rank[4..].iter_mut().zip(shape.name.bytes()).for_each(|(place, byte)| *place = byte);
        let (kind, rank) = (2 + (id % 62) as u8, u128::from_be_bytes(rank));
        Self(Shared::new(Inner { _apart: [0; _], id, shape, bounds, traits, kind, rank }))
    }

    pub(crate) fn id(&self) -> u64 {
        self.0.id
    }

    pub fn shape(&self) -> &Arc<Shape> {
        &self.0.shape
    }

    pub fn name(&self) -> &str {
        &self.0.shape.name
    }

    pub fn bounds(&self) -> &[Type] {
        &self.0.bounds
    }

    pub(in crate::types) fn traits(&self) -> u16 {
        self.0.traits
    }

    pub(super) fn kind(&self) -> u8 {
        self.0.kind
    }

    pub fn is_collection(&self) -> bool {
        self.0.id <= DICT_ID
    }

    pub fn is_list(&self) -> bool {
        self.0.id == LIST_ID
    }

    pub fn as_bool(&self) -> Option<bool> {
        matches!(self.0.id, FALSE_ID | TRUE_ID).then_some(self.0.id == TRUE_ID)
    }

    pub fn is_error(&self) -> bool {
        self.0.id == ERROR_ID
    }

    /// Every value of the struct.
    pub fn whole(&self) -> StructBox {
        StructBox::new(self, self.bounds().iter().cloned().collect())
    }

    /// The order of printing: by field count, then by name.
    pub(crate) fn order(&self, other: &Self) -> Ordering {
        if self == other {
            return Ordering::Equal;
        }
        (self.0.rank.cmp(&other.0.rank))
            .then_with(|| (self.name(), self.id()).cmp(&(other.name(), other.id())))
    }
}

impl PartialEq for Definition {
    fn eq(&self, other: &Self) -> bool {
        self.id() == other.id()
    }
}

/// The structs that the engine itself gives a meaning.
pub struct Builtins {
    pub list: Definition,
    pub dict: Definition,
    pub error: Definition,
    pub null: Type,
    pub true_: Type,
    pub false_: Type,
    pub bool: Type,
    pub(crate) uint: Type,
}

pub static BUILTINS: Lazy<Builtins> = Lazy::new(|| {
    let define = |id, name, fields: &[(&str, Type)]| {
        let shape = Shape::new(name, fields.iter().map(|field| field.0));
        Definition::new(id, shape, fields.iter().map(|field| field.1.clone()).collect())
    };
    let (true_, false_) = (unit(TRUE_ID, "true"), unit(FALSE_ID, "false"));
    Builtins {
        list: define(LIST_ID, "List", &[("item", Type::any()), ("length", Type::uint())]),
        dict: define(DICT_ID, "Dict", &[("value", Type::any())]),
        error: define(ERROR_ID, "Error", &[("message", Type::string())]),
        null: unit(unique_id(), "null"),
        bool: &true_ | &false_,
        true_,
        false_,
        uint: Type::uint(),
    }
});

/// The value of a standard name that the engine must agree with.
pub fn builtin(name: &str) -> Option<Type> {
    let whole = |definition: &Definition| Type::from_box(Some(definition.whole()));
    Some(match name {
        "string" => Type::string(),
        "anyStruct" => StructSet::ALL.into_type(),
        "true" => BUILTINS.true_.clone(),
        "false" => BUILTINS.false_.clone(),
        "null" => BUILTINS.null.clone(),
        "List" => whole(&BUILTINS.list),
        "Dict" => whole(&BUILTINS.dict),
        "Error" => whole(&BUILTINS.error),
        _ => return None,
    })
}

/// The answer of a test that can come out true, false, both or neither.
pub fn truth(can_be_true: bool, can_be_false: bool) -> Type {
    thread_local! {
        /// Threads that shared these would fight over their reference counts.
        static TRUTHS: [Type; 4] = {
            let (no, yes) = (unit(FALSE_ID, "false"), unit(TRUE_ID, "true"));
            [Type::never(), no.clone(), yes.clone(), no | yes]
        };
    }
    let position = 2 * usize::from(can_be_true) + usize::from(can_be_false);
    TRUTHS.try_with(|truths| truths[position].clone()).unwrap_or_else(|_| {
        [&Type::never(), &BUILTINS.false_, &BUILTINS.true_, &BUILTINS.bool][position].clone()
    })
}

fn unit(id: u64, name: &str) -> Type {
    Type::from_box(Some(Definition::new(id, Shape::new(name, []), Box::default()).whole()))
}
