//! Disjoint sets of indices.

pub struct Partition {
    leaders: Vec<usize>,
}

impl Partition {
    pub fn new(count: usize) -> Self {
        Self { leaders: (0..count).collect() }
    }

    fn leader(&mut self, mut member: usize) -> usize {
        while self.leaders[member] != member {
            self.leaders[member] = self.leaders[self.leaders[member]];
            member = self.leaders[member];
        }
        member
    }

    pub fn join(&mut self, one: usize, other: usize) {
        let (one, other) = (self.leader(one), self.leader(other));
        self.leaders[one.max(other)] = one.min(other);
    }

    /// Each set in rising order, and the sets by their first members.
    pub fn sets(mut self) -> Vec<Vec<usize>> {
        let mut sets = vec![Vec::new(); self.leaders.len()];
        for member in 0..self.leaders.len() {
            sets[self.leader(member)].push(member);
        }
        sets.retain(|set| !set.is_empty());
        sets
    }
}
