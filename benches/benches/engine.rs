//! Our own side, for tuning.

use criterion::{Criterion, criterion_group, criterion_main};
use navi_benches::{
    real,
    scaling::Chains,
    workload::{SET_OPERATIONS, Workload},
};

fn engine(criterion: &mut Criterion) {
    let (workload, mut chains) = (Workload::new().unwrap(), Chains::new(100, 10).unwrap());
    criterion.bench_function("outputs", |bencher| bencher.iter(|| workload.evaluate_all()));
    for operation in SET_OPERATIONS {
        criterion.bench_function(operation, |bencher| {
            bencher.iter(|| workload.run_set_operation(operation))
        });
    }
    criterion.bench_function("load", |bencher| bencher.iter(|| workload.load()));
    criterion.bench_function("suggest", |bencher| bencher.iter(|| workload.suggest()));
    let documents = real::today::prepare(&real::today::scope().unwrap()).unwrap();
    for (name, open) in
        [("open", real::today::edit_by_edit as fn(&[_]) -> _), ("batch", real::in_a_batch)]
    {
        criterion.bench_function(name, |bencher| {
            bencher.iter(|| documents.iter().filter(|it| open(it).is_ok()).count())
        });
    }
    criterion.bench_function("edit", |bencher| bencher.iter(|| chains.edit()));
}

criterion_group!(benches, engine);
criterion_main!(benches);
