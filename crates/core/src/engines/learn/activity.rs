//! Which cut to branch on: the one most involved in recent conflicts.

use super::literal::Lit;
use super::trail::Trail;

const ABSENT: u32 = u32::MAX;

#[derive(Clone, Copy)]
struct Slot {
    score: f32,
    /// Its place in the heap.
    place: u32,
    /// The last literal seen in this slot.
    lit: Lit,
}

pub(super) struct Activity {
    slots: Vec<Slot>,
    /// Scores with their slots, the greatest first.
    heap: Vec<(f32, u32)>,
    /// Slots taken from the heap, with the level at which that happened.
    taken: Vec<(u32, u32)>,
    increment: f32,
}

impl Activity {
    pub(super) fn new() -> Self {
        Self { slots: Vec::new(), heap: Vec::new(), taken: Vec::new(), increment: 1.0 }
    }

    /// Makes `lit` a candidate, and adds one conflict's worth to the score of its slot.
    #[inline]
    pub(super) fn bump(&mut self, slot: usize, lit: Lit) {
        if slot >= self.slots.len() {
            self.slots.resize(slot + 1, Slot { score: 0.0, place: ABSENT, lit });
        }
        self.slots[slot].lit = lit;
        self.slots[slot].score += self.increment;
        self.lift(slot as u32);
    }

    /// Lets later conflicts count `growth` times as much as earlier ones.
    pub(super) fn age(&mut self, growth: f32) {
        self.increment *= growth;
        if self.increment > 1e30 {
            // Scores that fade are cut off before they become subnormal, and slow.
            let scaled = |score: f32| if score > 1e-5 { score * 1e-30 } else { 0.0 };
            self.slots.iter_mut().for_each(|slot| slot.score = scaled(slot.score));
            self.heap.iter_mut().for_each(|entry| entry.0 = scaled(entry.0));
            self.increment *= 1e-30;
        }
    }

    /// The most active open literal that is `wanted`.
    pub(super) fn pick(&mut self, trail: &mut Trail, wanted: impl Fn(Lit) -> bool) -> Option<Lit> {
        while let Some(&(_, slot)) = self.heap.first() {
            let lit = self.slots[slot as usize].lit;
            if trail.is_open(lit) && wanted(lit) {
                return Some(lit);
            }
            trail.ticks += 90;
            self.remove_first();
            self.taken.push((slot, trail.level()));
        }
        None
    }

    /// Brings back the slots that were passed over at `level` or deeper.
    pub(super) fn restore_from(&mut self, level: u32) {
        while let Some((slot, _)) = self.taken.pop_if(|taken| taken.1 >= level) {
            self.lift(slot);
        }
    }

    /// Puts `slot` where its score belongs, which is no lower than where it is.
    #[inline]
    fn lift(&mut self, slot: u32) {
        let Slot { score, place, .. } = self.slots[slot as usize];
        let mut place = place as usize;
        if place == ABSENT as usize {
            place = self.heap.len();
            self.heap.push((score, slot));
        }
        while place > 0 && self.heap[(place - 1) / 2].0 < score {
            self.put(place, self.heap[(place - 1) / 2]);
            place = (place - 1) / 2;
        }
        self.put(place, (score, slot));
    }

    fn remove_first(&mut self) {
        let (_, slot) = self.heap.swap_remove(0);
        self.slots[slot as usize].place = ABSENT;
        let Some(&sinking) = self.heap.first() else { return };
        let mut place = 0;
        while 2 * place + 1 < self.heap.len() {
            let (left, right) = (2 * place + 1, (2 * place + 2).min(self.heap.len() - 1));
            let child = left + usize::from(self.heap[right].0 > self.heap[left].0);
            if self.heap[child].0 <= sinking.0 {
                break;
            }
            self.put(place, self.heap[child]);
            place = child;
        }
        self.put(place, sinking);
    }

    #[inline]
    fn put(&mut self, place: usize, entry: (f32, u32)) {
        self.heap[place] = entry;
        self.slots[entry.1 as usize].place = place as u32;
    }
}
