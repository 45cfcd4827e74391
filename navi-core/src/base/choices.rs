//! Goes through the ways to make a row of choices, such as which value to try for each parameter.
//!
//! The option 0 is always the simplest. So small rows come first, and lowering a choice simplifies a case.

use std::collections::VecDeque;

/// Only so many of the first choices are gone through in order.
const MOST_VARIED: usize = 64;

/// One way to answer each question.
#[derive(Clone, Default)]
pub struct Choices {
    /// The answers to the first questions. The others get 0, or a random one.
    given: Vec<usize>,
    random: Option<u64>,
    /// Each answer so far, with the number of its options.
    made: Vec<(usize, usize)>,
}

impl Choices {
    /// One of `count` options, of which there must be some.
    pub fn pick(&mut self, count: usize) -> usize {
        let given = self.given.get(self.made.len()).copied();
        let answer = given.or_else(|| {
            let bits = split_mix(self.random.as_mut()?);
            let most = [4, 24, 24, 2000][bits as usize % 4];
            Some((bits >> 32) as usize % count.min(most))
        });
        self.made.push_mut((answer.unwrap_or(0).min(count - 1), count)).0
    }

    /// The same answers, but with one of them lower.
    pub fn simpler(&self) -> impl Iterator<Item = Self> {
        let answers: Vec<_> = self.made.iter().map(|it| it.0).collect();
        let lower = self.made.iter().enumerate().flat_map(|(position, &(own, _))| {
            (0..own.min(24))
                .chain([own / 2, own.saturating_sub(1)].into_iter().filter(|&it| it >= 24))
                .map(move |it| (position, it))
        });
        lower.map(move |(position, answer)| {
            let mut given = answers.clone();
            given[position] = answer;
            Self { given, ..Self::default() }
        })
    }
}

fn split_mix(state: &mut u64) -> u64 {
    *state = state.wrapping_add(0x9e37_79b9_7f4a_7c15);
    let bits = (*state ^ *state >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let bits = (bits ^ bits >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    bits ^ bits >> 31
}

/// Hands out each way once, by the sum of its answers. After a while it draws them from a fixed seed.
pub struct Search {
    pending: VecDeque<Vec<usize>>,
    orderly_left: usize,
    seed: u64,
}

impl Search {
    /// The first `orderly` ways come in order.
    pub fn new(orderly: usize) -> Self {
        Self { pending: [Vec::new()].into(), orderly_left: orderly, seed: 0 }
    }

    /// What `draw` makes of the next way, unless all have had their turn.
    pub fn next<T>(&mut self, draw: impl FnOnce(&mut Choices) -> T) -> Option<T> {
        if self.orderly_left == 0 && !self.pending.is_empty() {
            return Some(draw(&mut Choices {
                random: Some(split_mix(&mut self.seed)),
                ..Choices::default()
            }));
        }
        let mut choices = Choices { given: self.pending.pop_front()?, ..Choices::default() };
        let drawn = draw(&mut choices);
        self.orderly_left -= 1;
        for (position, &(answer, count)) in choices
            .made
            .iter()
            .enumerate()
            .take(MOST_VARIED)
            .skip(choices.given.len().saturating_sub(1))
        {
            if answer + 1 < count {
                self.pending.push_back(
                    choices.made[..position].iter().map(|it| it.0).chain([answer + 1]).collect(),
                );
            }
        }
        Some(drawn)
    }
}
