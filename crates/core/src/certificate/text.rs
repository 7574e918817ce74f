//! Lines of a keyword and numbers. There can be many millions, which `write!` takes too long for.

use std::io::{self, Write};

const PIECE_BYTES: usize = 1 << 16;

pub(super) struct Text<W> {
    out: W,
    piece: Vec<u8>,
}

impl<W: Write> Text<W> {
    pub(super) fn new(out: W) -> Self {
        Self { out, piece: Vec::new() }
    }

    pub(super) fn line(
        &mut self,
        word: &str,
        numbers: impl IntoIterator<Item = i64>,
    ) -> io::Result<()> {
        self.piece.extend(word.as_bytes());
        for number in numbers {
            self.piece.extend(if number < 0 { &b" -"[..] } else { b" " });
            let (first, mut rest) = (self.piece.len(), number.unsigned_abs());
            while rest > 0 || self.piece.len() == first {
                self.piece.push(b'0' + (rest % 10) as u8);
                rest /= 10;
            }
            self.piece[first..].reverse();
        }
        self.piece.push(b'\n');
        if self.piece.len() >= PIECE_BYTES {
            self.out.write_all(&self.piece)?;
            self.piece.clear();
        }
        Ok(())
    }

    pub(super) fn finish(mut self) -> io::Result<()> {
        self.out.write_all(&self.piece)?;
        self.out.flush()
    }
}
