//! Seeded pieces of a diagram.

use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

pub const ROOM: [i32; 3] = [3000, 2400, 2000];

pub struct Draw {
    pub random: ChaCha8Rng,
    ids: usize,
}

impl Draw {
    pub fn new(seed: u64) -> Self {
        Self { random: ChaCha8Rng::seed_from_u64(seed), ids: 0 }
    }

    pub fn sometimes(&mut self, chance: f64, text: impl FnOnce(&mut Self) -> String) -> String {
        if self.random.random_bool(chance) { text(self) } else { String::new() }
    }

    pub fn one_of(&mut self, choices: &[&str]) -> String {
        (*choices.choose(&mut self.random).unwrap()).to_owned()
    }

    pub fn id(&mut self) -> String {
        self.ids += 1;
        format!(r#"id="n{}""#, self.ids)
    }

    /// Round numbers make many ties and exact fits.
    pub fn spot(&mut self) -> [f64; 3] {
        let step = *[100, 100, 1].choose(&mut self.random).unwrap();
        ROOM.map(|side| f64::from(self.random.random_range(200 / step..(side - 200) / step) * step))
    }

    pub fn at(&mut self) -> String {
        let [x, y, z] = self.spot();
        format!(r#"at="{x} {y} {z}""#)
    }

    pub fn cuboid(&mut self, most: i32) -> String {
        let [x, y, z] = self.spot();
        let [a, b, c] = [x, y, z].map(|low| low + f64::from(self.random.random_range(1..=most / 50) * 50));
        format!(r#"min="{x} {y} {z}" max="{a} {b} {c}""#)
    }
}
