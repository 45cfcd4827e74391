//! Graphs with the shapes and the habits of those that people save.

/// The same numbers on every machine.
pub struct Random(pub u64);

impl Random {
    pub fn below(&mut self, n: usize) -> usize {
        self.0 = self.0.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (self.0 >> 33) as usize % n
    }

    /// One of the texts that `;` separates.
    pub fn pick(&mut self, options: &'static str) -> &'static str {
        options.split(';').nth(self.below(options.split(';').count())).unwrap()
    }
}

/// A saved graph, whose values are still text.
#[derive(Default)]
pub struct Sketch {
    pub nodes: Vec<(&'static str, Vec<(&'static str, &'static str)>)>,
    pub wires: Vec<(usize, &'static str, usize, &'static str)>,
}

impl Sketch {
    /// One large sheet, and 45 chains of up to 20 steps.
    pub fn all(random: &mut Random) -> Vec<Self> {
        let mut all = vec![Self::sheet(random)];
        all.extend((0..45).map(|n| Self::chain(random, [0, 1, 2, 2, 3, 6, 9, 14, 20][n % 9])));
        all
    }

    fn add(&mut self, random: &mut Random, name: &'static str) -> usize {
        let options: &[_] = match name {
            "Open" => &[("path", r#""in/cat.png";"in/dog.jpg";"scan.tiff""#)],
            "Remark" => &[("words", r#""Check this";"Draft""#), ("large", "false;true")],
            "Recolour" => &[
                ("from", "Space::Rgb"),
                ("to", "Space::Grey;Space::Rgb;Space::Hsv"),
                ("alpha", "false;true"),
            ],
            "Trim" => &[("left", "0;2;5"), ("top", "0;1;3"), ("right", "0;4"), ("bottom", "0;2.2")],
            "Border" => &[("amount", "1;8;16;33")],
            "Scale" => &[
                ("sizing", "Sizing::Factor;Sizing::Exact;Sizing::LongerSide"),
                ("percent", "75;125;200"),
                ("width", "300;512"),
                ("height", "200;512"),
            ],
            "Lettering" => &[
                ("words", r#""Hello";"Proof""#),
                ("bold", "false;true"),
                ("anchor", "Anchor::North;Anchor::Middle"),
                ("width", "120;500"),
                ("height", "40;100"),
            ],
            "Name" => &[("pattern", r#""{}_{}";"{} ({})""#), ("second", r#"2;"small""#)],
            "Write" => &[
                ("codec", "Codec::Png;Codec::Webp"),
                ("quality", "80;95"),
                ("space", "Space::Rgb"),
                ("progressive", "false"),
                ("replace", "true"),
            ],
            "Overlay" => &[
                ("mixing", "Mixing::Normal;Mixing::Screen"),
                (
                    "anchor",
                    "Anchor::Middle;Anchor::North;Anchor::East;Anchor::South;Anchor::West;Anchor::Share;Anchor::Pixels",
                ),
                ("shareX", "-30;0;25;110"),
                ("shareY", "-10;0;50"),
                ("shiftX", "-20;0;64"),
                ("shiftY", "-7;0;130"),
                ("clip", "false;false;false;true"),
            ],
            _ => &[],
        };
        self.nodes.push((
            name,
            options.iter().map(|&(port, values)| (port, random.pick(values))).collect(),
        ));
        self.nodes.len() - 1
    }

    fn after(&mut self, random: &mut Random, source: usize, name: &'static str) -> usize {
        let node = self.add(random, name);
        self.wires.push((source, "image", node, "image"));
        node
    }

    fn overlay(&mut self, random: &mut Random, below: usize, above: usize) -> usize {
        let node = self.add(random, "Overlay");
        self.wires.extend([(below, "image", node, "below"), (above, "image", node, "above")]);
        node
    }

    /// A picture that goes through some steps, and is written.
    fn chain(random: &mut Random, steps: usize) -> Self {
        let mut sketch = Self::default();
        let open = sketch.add(random, "Open");
        let mut last = open;
        for _ in 0..steps {
            match random.pick("Show;Show;Show;Recolour;Trim;Border;Scale;Remark;Lettering") {
                "Remark" => _ = sketch.add(random, "Remark"),
                "Lettering" => {
                    let words = sketch.add(random, "Lettering");
                    last = sketch.overlay(random, last, words);
                }
                name => last = sketch.after(random, last, name),
            }
        }
        let (name, write) = (sketch.add(random, "Name"), sketch.after(random, last, "Write"));
        sketch.wires.extend([
            (open, "name", name, "first"),
            (name, "name", write, "name"),
            (open, "folder", write, "folder"),
        ]);
        sketch
    }

    /// Two pictures, laid over each other in many ways.
    fn sheet(random: &mut Random) -> Self {
        let mut sketch = Self::default();
        let (a, b) = (sketch.add(random, "Open"), sketch.add(random, "Open"));
        for _ in 0..16 {
            let below = sketch.after(random, a, "Recolour");
            for _ in 0..3 {
                let overlay = sketch.overlay(random, below, b);
                sketch.after(random, overlay, "Show");
            }
        }
        sketch
    }
}
