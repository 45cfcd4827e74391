//! Whole random programs, which mostly have a type.
//!
//! They keep clear of the differences that would drown all else: numbers are multiples of a quarter,
//! a factor is a number, a pattern has one box for each struct, and what a pattern or a complement
//! takes away is computed exactly.

use fastrand::Rng;

pub const STRUCTS: &str =
    "struct P { x: number, s: string } struct U; enum E { A, B { n: number } }";

/// `N`, `S`, `B`, `T` and `V` stand for a number, a string, a truth, a `P` and any value, `K` and `W`
/// for an exact number and string, and `$` for a new name, which is in scope from `[` to `]`.
const NUMBERS: &[&str] = &[
    "(N + N)",
    "(N - N)",
    "(N * 2)",
    "(N * -0.5)",
    "(N / 4)",
    "(N | N)",
    "(N & N)",
    "-(N)",
    "min(N, N)",
    "max(N, N, N)",
    "abs(N)",
    "round(N)",
    "floor(N)",
    "ceil(N)",
    "number::mod(N & int, 3)",
    "string::len(S)",
    "(T).x",
    "{ let $ = N; [N] }",
    "{ def f$($: number): number = [N]; f$(N) | f$(N) }",
    "if (B) { N } else { N }",
    "match (N) { K as $ => [N], K => N, _ => N }",
    "{ let $ = N; [match $ { K => N, _ => N }] }",
    "match (V) { number as $ => [N], string => N, P { x: K } as p => p.x, _ => N }",
    "match (N) { K => N, ..0 => N }",
    "{ let $: int = N; [N] }",
];
const STRINGS: &[&str] = &[
    "(S | S)",
    "(S & S)",
    "string::concat(S, S)",
    "invStrSet(W)",
    "toString(-12)",
    "toString(N | 0.5)",
    "(T).s",
    "string::repeat(S, 2)",
    "string::slice(S, 1, 2)",
    "string::replace(S, S, \"x\", inf)",
    "match (S) { W => S, _ as rest => rest }",
];
const EXACT_NUMBERS: &[&str] = &["(K | K)", "(K & K)", "-(K)", "min(K, K)", "floor(K)"];
const EXACT_STRINGS: &[&str] = &["(W | W)", "(W & W)", "invStrSet(W)"];
const TRUTHS: &[&str] = &[
    "(N < N)",
    "(N >= N)",
    "(V == V)",
    "(N != N)",
    "(B and B)",
    "(B or B)",
    "(not B)",
    "string::includes(S, S)",
];
const BOXES: &[&str] = &["P { x: N, s: S }", "P { ...T, x: N }", "(T | T)", "(T & T)"];
const VALUES: &[&str] = &[
    "N",
    "S",
    "B",
    "T",
    "(V | V)",
    "(V & V)",
    "E::B { n: N }",
    "match (V) { U | E::A => V, _ as rest => rest }",
];

pub struct Generator {
    random: Rng,
    names: usize,
    in_scope: Vec<String>,
}

impl Generator {
    pub fn new(seed: u64) -> Self {
        Self { random: Rng::with_seed(seed), names: 0, in_scope: Vec::new() }
    }

    pub fn program(&mut self) -> String {
        let depth = self.random.usize(2..5);
        format!("{STRUCTS} {}", self.expression('V', depth))
    }

    fn pick(&mut self, choices: &[&'static str]) -> &'static str {
        choices[self.random.usize(..choices.len())]
    }

    fn leaf(&mut self, sort: char) -> String {
        let (low, width) = (self.random.i32(-6..6), self.random.i32(1..20));
        match (sort, self.random.u8(..8)) {
            ('N', 0..3) if !self.in_scope.is_empty() => {
                self.in_scope[self.random.usize(..self.in_scope.len())].clone()
            }
            ('N' | 'K', 0 | 3) => format!("int({low}..{})", low + width),
            ('N' | 'K', 1 | 4) => format!(
                "({low}{}{})",
                self.pick(&["..", "!..", "..!"]),
                f64::from(low) + f64::from(width) / 4.0
            ),
            ('N' | 'K', 5) => {
                self.pick(&["int", "uint", "(0..)", "nonInt(0..3)", "number", "nan"]).to_owned()
            }
            ('N' | 'K', _) => format!("({})", f64::from(low) / 2.0),
            ('S' | 'W', _) => {
                self.pick(&["\"\"", "\"a\"", "\"ab\"", "\"😀b\"", "string"]).to_owned()
            }
            ('B', _) => self.pick(&["true", "false", "bool"]).to_owned(),
            ('T', _) => "P".to_owned(),
            _ => self.pick(&["U", "E", "E::A", "any", "1", "\"a\""]).to_owned(),
        }
    }

    fn expression(&mut self, sort: char, depth: usize) -> String {
        if depth == 0 || self.random.u8(..6) == 0 {
            return self.leaf(sort);
        }
        let form = self.pick(match sort {
            'N' => NUMBERS,
            'S' => STRINGS,
            'K' => EXACT_NUMBERS,
            'W' => EXACT_STRINGS,
            'B' => TRUTHS,
            'T' => BOXES,
            _ => VALUES,
        });
        self.names += 1;
        let (name, mut text) = (format!("v{}", self.names), String::new());
        for (at, character) in form.char_indices() {
            let is_in_word = form[..at].ends_with(|it: char| it.is_alphabetic() || it == ':');
            match character {
                'N' | 'K' | 'S' | 'W' | 'B' | 'T' | 'V' if !is_in_word => {
                    text += &self.expression(character, depth - 1)
                }
                '$' => text += &name,
                '[' => self.in_scope.push(name.clone()),
                ']' => _ = self.in_scope.pop(),
                _ => text.push(character),
            }
        }
        text
    }
}
