//! Sorts rows so that each summary is followed by all that it holds.

/// The rows in the order of an outline, each summary followed by all that it holds. If parents
/// form a circle, the error is a row that hangs from it.
pub(crate) fn in_order(parents: &[Option<usize>]) -> Result<Vec<usize>, usize> {
    let (mut children, mut pending) = (vec![Vec::new(); parents.len()], Vec::new());
    for (row, parent) in parents.iter().enumerate().rev() {
        parent.map_or(&mut pending, |parent| &mut children[parent]).push(row);
    }
    let mut order = Vec::with_capacity(parents.len());
    while let Some(row) = pending.pop() {
        order.push(row);
        pending.append(&mut children[row]);
    }
    children.iter().position(|left| !left.is_empty()).map_or(Ok(order), Err)
}
