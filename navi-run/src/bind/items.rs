//! Streams, as a node's function sees them.

use std::{
    any::{Any, type_name},
    fmt::{self, Display},
    sync::{Arc, Mutex},
};

use navi_core::{
    Error, Type,
    internal::types::{algebra, brief, structs},
};

use super::{
    argument::{Argument, Frame},
    output::{IntoValue, one},
    value::{Content, Value},
};
use crate::{
    failure::{Failure, FailureKind, Reason},
    lock::lock,
};

/// The types of the items so far are united up to this size.
const LARGEST_UNION: usize = 64;

type Source<T> = Box<dyn Iterator<Item = Result<T, Failure>> + Send>;

/// A list that is made or read one item at a time, so that it need never be in memory as a whole.
///
/// A function returns one for a list output, and takes one for a list input. An item is an `Err` if making
/// it failed, upstream or here, and the reader decides between `?` and skipping it.
///
/// ```
/// use navi::run::{Call, Items};
///
/// navi::navi! {
///     mod nodes {
///         node Evens { input all: list(uint); output evens = list(uint); }
///             = |all: Items<u32>| Items::new(all.flatten().filter(|it| it % 2 == 0));
///     }
/// }
///
/// fn main() -> Result<(), navi::Error> {
///     let outputs = Call::new(nodes::Evens::definition()).input("all", vec![1, 2, 4]).run()?;
///     assert_eq!(outputs[0].get::<Vec<u32>>(), Some(vec![2, 4]));
///     Ok(())
/// }
/// ```
pub struct Items<T>(Source<T>);

impl<T: 'static> Items<T> {
    /// The items of an iterator.
    pub fn new(items: impl IntoIterator<Item = T, IntoIter: Send + 'static>) -> Self {
        Self(Box::new(items.into_iter().map(Ok)))
    }

    /// The same for items that can fail. An `Err` is a failure of that item alone, and a [`Failure`] from
    /// upstream is passed on as it is.
    pub fn try_new<E: Display + 'static>(
        items: impl IntoIterator<Item = Result<T, E>, IntoIter: Send + 'static>,
    ) -> Self {
        let failure = |error: E| {
            let own = || Failure::without_node(FailureKind::Failed.because(format!("{error:#}")));
            (&error as &dyn Any).downcast_ref().cloned().unwrap_or_else(own)
        };
        Self(Box::new(items.into_iter().map(move |item| item.map_err(failure))))
    }
}

impl<T> Iterator for Items<T> {
    type Item = Result<T, Failure>;

    fn next(&mut self) -> Option<Self::Item> {
        self.0.next()
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        self.0.size_hint()
    }
}

impl<T> fmt::Debug for Items<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Items").finish_non_exhaustive()
    }
}

/// A stream in a [`Value`], which can be read once.
pub(crate) struct Flow {
    source: Mutex<Option<Source<Value>>>,
    pub seen: Arc<Mutex<Seen>>,
}

/// What has passed through a stream.
pub(crate) struct Seen {
    pub count: usize,
    /// Holds each item, unless that has become too large.
    items: Option<Type>,
    pub has_gaps: bool,
    pub is_over: bool,
    /// Why its reader must fail, whatever that makes of the item in question.
    pub verdict: Option<Reason>,
}

impl Default for Seen {
    fn default() -> Self {
        Self {
            count: 0,
            items: Some(Type::never()),
            has_gaps: false,
            is_over: false,
            verdict: None,
        }
    }
}

impl Seen {
    pub fn add(&mut self, item: Option<&Result<Value, Failure>>) {
        match item {
            Some(Ok(value)) => {
                self.items = self
                    .items
                    .take()
                    .map(|it| it | value.navi_type())
                    .filter(|it| algebra::size(it) <= LARGEST_UNION)
            }
            Some(Err(_)) => self.has_gaps = true,
            None => self.is_over = true,
        }
        self.count += usize::from(item.is_some());
    }

    /// The type of the whole list, once it is known.
    pub fn list(&self) -> Option<Type> {
        (self.is_over && !self.has_gaps)
            .then(|| structs::list(self.items.clone().unwrap_or_else(Type::any), self.count.into()))
    }

    pub fn refuse(&mut self, reason: Reason) -> Failure {
        self.verdict.get_or_insert(reason.clone());
        Failure::without_node(reason)
    }
}

impl Value {
    pub(crate) fn stream(
        ty: Type,
        items: impl Iterator<Item = Result<Self, Failure>> + Send + 'static,
        seen: Arc<Mutex<Seen>>,
    ) -> Self {
        Self::of(
            ty,
            Content::Stream(Arc::new(Flow { source: Mutex::new(Some(Box::new(items))), seen })),
        )
    }

    pub(crate) fn is_stream(&self) -> bool {
        matches!(self.content, Content::Stream(_))
    }

    /// The items of a list, or those of a stream that has not been read yet.
    pub(crate) fn take_items(&self) -> Option<Source<Self>> {
        if let Content::Stream(flow) = &self.content {
            return lock(&flow.source).take();
        }
        let list = self.clone();
        Some(Box::new((0..self.item_count()?).filter_map(move |at| list.item(at))))
    }
}

impl<T: IntoValue<Way> + 'static, Way: 'static> IntoValue<(Way,)> for Items<T> {
    const IS_STREAM: bool = true;

    fn into_value(self) -> Result<Value, Error> {
        let values = self.map(|item| one(item?).map_err(Failure::without_node));
        Ok(Value::stream(Type::list(Type::any())?, values, Arc::default()))
    }

    fn into_list(streams: Vec<Self>) -> Result<Value, Error> {
        let list = |items: Self| T::into_list(items.collect::<Result<_, _>>()?);
        streams.into_iter().map(list).collect::<Result<_, _>>().map(Value::list)
    }
}

impl<T: for<'a> Argument<Way, Item<'a> = T> + 'static, Way: 'static> Argument<Way> for Items<T> {
    type Item<'a> = Self;
    const IS_COARSE: bool = T::IS_COARSE;
    const IS_STREAM: bool = true;

    fn read(list: &Value, _: &Frame<'_>) -> Option<Self> {
        let seen = if let Content::Stream(flow) = &list.content {
            Arc::clone(&flow.seen)
        } else {
            Arc::default()
        };
        let read = move |item: Result<Value, Failure>| {
            let value = item?;
            let value = T::rebuilt(&value).ok().flatten().unwrap_or(value);
            T::read(&value, &Frame::without_host()).ok_or_else(|| {
                let message = format!(
                    "its function takes items as `{}`, which cannot be `{}`",
                    type_name::<T>(),
                    brief(value.navi_type())
                );
                lock(&seen).refuse(FailureKind::Binding.because(message))
            })
        };
        Some(Self(Box::new(list.take_items()?.map(read))))
    }
}
