//! Each thread keeps spare memory and an `any` of its own, and none of that shows.

use std::{
    cell::RefCell,
    collections::HashSet,
    sync::{Arc, mpsc},
    thread,
};

use navi::{Scope, Type};

use crate::expect;

fn on_new_thread<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    thread::scope(|threads| threads.spawn(work).join().unwrap())
}

#[test]
fn a_new_box_shows_nothing_of_a_freed_one() {
    // Structs with fewer and more fields than fit inline.
    let fields = |count| (0..count).map(|at| format!("f{at}: any, ")).collect::<String>();
    let structs: String =
        (0..40).map(|at| format!("struct S{at} {{ {} }}", fields(1 + at % 6))).collect();
    let scope = expect::scope(&format!("{structs} struct Tree {{ kids: list(Tree) }}"));

    let boxes = ["1", "any", "int(0..9)", "\"a\" | S0 { f0: 2 }"]
        .into_iter()
        .flat_map(|field| (0..40).map(move |at| format!("S{at} {{ f0: {field} }}")));
    let others = ["[1, 2, 3]", "list(int)", "[]", "[\"a\"]", "Tree", "Tree { kids: [Tree] }"];
    let sources: Vec<_> = boxes.chain(others.map(String::from)).collect();
    let fresh: Vec<_> =
        sources.iter().map(|it| on_new_thread(|| scope.eval(it).unwrap())).collect();

    // The strides put each box after the same struct, and after others.
    for stride in [40, 16, 1] {
        for at in (0..stride).flat_map(|first| (first..sources.len()).step_by(stride)) {
            let (reused, fresh) = (scope.eval(&sources[at]).unwrap(), &fresh[at]);
            assert_eq!(reused.to_string(), fresh.to_string());
            assert_eq!(&reused, fresh);
            for other in [(at + 40) % 160, (at + 120) % 160].map(|it| &sources[it]) {
                let other = scope.eval(other).unwrap();
                assert_eq!(other.is_subset_of(&reused), other.is_subset_of(fresh), "{fresh}");
            }
        }
    }
}

#[test]
fn a_freed_box_keeps_no_intrinsic_alive() {
    let resource = Arc::new(7);
    let held = Arc::clone(&resource);
    let source = "struct Size { width: uint } intrinsic def stored(): uint;";
    let builder = Scope::standard().builder().source(source);
    let scope = builder.intrinsic("stored", move || *held).build().unwrap();
    assert_eq!(scope.eval("Size { width: stored() }").unwrap().to_string(), "Size { width: 7 }");
    drop(scope);
    assert_eq!(Arc::strong_count(&resource), 1);
}

#[test]
fn any_is_the_same_on_every_thread() {
    let (own, foreign) = (Type::any(), on_new_thread(Type::any));
    assert_eq!(foreign.to_string(), "any");
    assert!(own.without(&foreign).is_never());
    assert_eq!(HashSet::from([own, foreign]).len(), 1);

    let scope = expect::scope("struct Cell { value: any }");
    let whole = scope.eval("Cell").unwrap();
    assert_eq!(on_new_thread(|| scope.eval("Cell { value: any }").unwrap()), whole);
}

#[test]
fn types_work_while_a_thread_ends() {
    const SOURCE: &str = "Size { width: 1 | 3 } | \"auto\"";

    struct LastWords(Scope, mpsc::Sender<[String; 2]>);

    impl Drop for LastWords {
        fn drop(&mut self) {
            let types = [self.0.eval(SOURCE).unwrap(), Type::any()];
            self.1.send(types.map(|it| it.to_string())).unwrap();
        }
    }

    thread_local!(static LAST_WORDS: RefCell<Option<LastWords>> = const { RefCell::new(None) });

    let scope = expect::scope("struct Size { width: uint }");
    let work = || [scope.eval(SOURCE).unwrap(), Type::any()].map(|it| it.to_string());
    // In one of the two orders, the host's thread-local outlives the library's.
    for host_first in [true, false] {
        let (sender, receiver) = mpsc::channel();
        let expected = on_new_thread(|| {
            if !host_first {
                work();
            }
            LAST_WORDS.set(Some(LastWords(scope.clone(), sender)));
            work()
        });
        assert_eq!(receiver.recv().unwrap(), expected);
    }
}
