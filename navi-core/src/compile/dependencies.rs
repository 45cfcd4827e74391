//! Which inputs each definition of a node reads, directly or through the others.

use std::mem;

use smallvec::SmallVec;

use crate::program::node_code::Inputs;

/// The definitions are vertices, numbered by their position.
#[derive(Default)]
pub struct Dependencies {
    reads: Vec<SmallVec<[u32; 4]>>,
    current: usize,
}

impl Dependencies {
    pub fn new(count: usize) -> Self {
        Self { reads: vec![SmallVec::new(); count], current: 0 }
    }

    /// What is read from now on is read by this vertex.
    pub fn start(&mut self, vertex: usize) {
        self.current = vertex;
    }

    /// Starts on a vertex that nothing can read.
    pub fn start_new(&mut self) -> usize {
        self.reads.push(SmallVec::new());
        self.current = self.reads.len() - 1;
        self.current
    }

    pub fn read(&mut self, vertex: u32) {
        let reads = &mut self.reads[self.current];
        if reads.last() != Some(&vertex) {
            reads.push(vertex);
        }
    }

    /// For each vertex, the inputs that it reads. `inputs` has the vertex of each input.
    pub fn inputs_read(&self, inputs: &[usize]) -> Vec<Inputs> {
        let mut readers = vec![SmallVec::<[u32; 4]>::new(); self.reads.len()];
        for (reader, reads) in (0..).zip(&self.reads) {
            reads.iter().for_each(|&read| readers[read as usize].push(reader));
        }
        let (mut found, mut pending) = (vec![Inputs::NONE; self.reads.len()], Vec::new());
        for (position, &input) in inputs.iter().enumerate() {
            pending.push(input as u32);
            while let Some(vertex) = pending.pop() {
                for &reader in &readers[vertex as usize] {
                    if !found[reader as usize].has(position) {
                        found[reader as usize] |= Inputs::only(position);
                        pending.push(reader);
                    }
                }
            }
        }
        found
    }

    /// The vertices that `starts` reach, each after those that it reads. What `is_end` is not entered.
    pub fn reached(&self, starts: &[usize], is_end: impl Fn(usize) -> bool) -> Vec<usize> {
        let (mut order, mut is_seen) = (Vec::new(), vec![false; self.reads.len()]);
        let mut pending: Vec<_> = starts.iter().rev().map(|&start| (start, false)).collect();
        while let Some((vertex, is_leaving)) = pending.pop() {
            if is_leaving {
                order.push(vertex);
            } else if !mem::replace(&mut is_seen[vertex], true) {
                pending.push((vertex, true));
                let reads = self.reads[vertex].iter().filter(|_| !is_end(vertex));
                pending.extend(reads.map(|&read| (read as usize, false)));
            }
        }
        order
    }
}
