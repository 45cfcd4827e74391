//! Our own side, for tuning.

use criterion::{Criterion, criterion_group, criterion_main};
use navi_benches::{
    scaling::Chains,
    whole_graphs::{
        sketch::{Random, Sketch},
        workloads,
    },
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
    let sketches = Sketch::all(&mut Random(7));
    for (name, mut work) in workloads::all(&workloads::load(), &sketches) {
        criterion.bench_function(name, |bencher| bencher.iter(|| work(&mut Vec::new())));
    }
    criterion.bench_function("edit", |bencher| bencher.iter(|| chains.edit()));
}

criterion_group!(benches, engine);
criterion_main!(benches);
