//! A set of small numbers that wait for attention.

pub(super) struct Agenda {
    items: Vec<u32>,
    listed: Vec<bool>,
}

impl Agenda {
    /// All the numbers below `count`.
    pub(super) fn full(count: usize) -> Self {
        Self { items: (0..count as u32).collect(), listed: vec![true; count] }
    }

    /// Makes room for one more number.
    pub(super) fn extend(&mut self) {
        self.listed.push(false);
    }

    #[inline]
    pub(super) fn add(&mut self, item: u32) {
        if !std::mem::replace(&mut self.listed[item as usize], true) {
            self.items.push(item);
        }
    }

    pub(super) fn pop(&mut self) -> Option<u32> {
        self.items.pop().inspect(|&item| self.listed[item as usize] = false)
    }

    pub(super) fn items(&self) -> &[u32] {
        &self.items
    }

    pub(super) fn clear(&mut self) {
        while self.pop().is_some() {}
    }
}
