//! Joins orders to their operations.

use std::collections::{HashMap, HashSet};

use super::grid::{Cell, Grid, Topic, step_number};
use super::headings::Heading;
use crate::basics::{Error, HEADER, Remedy, advice, did_you_mean, quoted};
use crate::formats::table::key::key;
use crate::formats::table::record::{Record, check_size};
use crate::formats::table::vocabulary::{Role, Status, status};
use crate::plan::Findings;

#[derive(Clone, Copy)]
pub(super) struct Row<'a> {
    pub(super) grid: &'a Grid,
    pub(super) record: &'a Record,
}

pub(super) struct Order<'a> {
    pub(super) id: String,
    /// The rows that speak of the order as a whole, the first above all.
    pub(super) rows: Vec<Row<'a>>,
    pub(super) operations: Vec<Operation<'a>>,
}

#[derive(Clone)]
pub(super) struct Operation<'a> {
    /// As written, or else its position.
    pub(super) number: String,
    /// Several rows each offer other machines, with times of their own.
    pub(super) rows: Vec<Row<'a>>,
}

/// The rows that share an order or a part, and the cell that first names it.
struct Routing<'a> {
    name: Cell<'a>,
    rows: Vec<Row<'a>>,
}

impl<'a> Row<'a> {
    pub(super) fn cell(self, heading: Heading) -> Option<Cell<'a>> {
        self.grid.cell(self.record, heading)
    }

    /// The cell of the first of `headings` that the table has, though it be empty.
    pub(super) fn spot(self, headings: &[Heading]) -> Cell<'a> {
        let column = headings.iter().find_map(|&heading| self.grid.column(heading));
        self.grid.at(self.record, column.unwrap_or(0))
    }

    /// Other rows only open an order or a part.
    fn is_operation(&self) -> bool {
        use Heading::{Centre, Duration, Machine, Run, Setup, Step};
        [Step, Machine, Centre, Setup, Run, Duration].iter().any(|&it| self.cell(it).is_some())
    }
}

impl<'a> Order<'a> {
    pub(super) fn cell(&self, heading: Heading) -> Option<Cell<'a>> {
        self.rows.iter().find_map(|row| row.cell(heading))
    }

    /// Such as `A-7: 40 × Hub, Dairy`.
    pub(super) fn name(&self) -> String {
        let [part, quantity, customer] = [Heading::Part, Heading::Quantity, Heading::Customer]
            .map(|heading| self.cell(heading).map(Cell::text));
        let pieces =
            part.map(|it| quantity.map_or(it.to_owned(), |count| format!("{count} × {it}")));
        let details = pieces.as_deref().filter(|it| *it != self.id).into_iter().chain(customer);
        match Vec::from_iter(details).join(", ") {
            details if details.is_empty() => self.id.clone(),
            details => format!("{}: {details}", self.id),
        }
    }

    pub(super) fn due(&self) -> Option<Cell<'a>> {
        self.own(Heading::Due).or_else(|| self.of_operations(Heading::Due).next_back())
    }

    pub(super) fn release(&self) -> Option<Cell<'a>> {
        self.own(Heading::Release).or_else(|| self.operations[0].rows[0].cell(Heading::Release))
    }

    /// Warns of operations that differ from the order in what only the order has.
    pub(super) fn warn_of_rivals(&self, findings: &mut Findings) {
        for heading in [Heading::Due, Heading::Priority, Heading::Weight] {
            let read = if heading == Heading::Due { self.due() } else { self.cell(heading) };
            let differs = |other: &Cell| Some(other.text()) != read.map(Cell::text);
            if let Some(other) = self.of_operations(heading).find(differs) {
                let text = "an order has one due date, its last, and one priority or weight, its \
                            first; others are not read";
                findings.warn_at(other.place(), text, &self.id);
            }
        }
    }

    /// What a row says that is the order's, and no operation's.
    fn own(&self, heading: Heading) -> Option<Cell<'a>> {
        let is_own = |row: &&Row| row.grid.topic == Topic::Orders || !row.is_operation();
        self.rows.iter().filter(is_own).find_map(|row| row.cell(heading))
    }

    fn of_operations(&self, heading: Heading) -> impl DoubleEndedIterator<Item = Cell<'a>> {
        self.operations.iter().filter_map(move |operation| operation.rows[0].cell(heading))
    }

    /// What an operation's own row says, or else the order.
    pub(super) fn cell_for(&self, row: Row<'a>, heading: Heading) -> Option<Cell<'a>> {
        row.cell(heading).or_else(|| self.cell(heading))
    }
}

/// The orders of a table that has a row for each operation.
pub(super) fn of_flat<'a>(
    grid: &'a Grid,
    findings: &mut Findings,
) -> Result<Vec<Order<'a>>, Error> {
    let heading = if grid.has(Heading::Order) { Heading::Order } else { Heading::Part };
    let mut orders = Vec::new();
    for Routing { name, rows } in routings(&[grid], heading)? {
        for rows in by_part(rows) {
            let operations = in_sequence(name, &rows, findings)?;
            orders.push(Order { id: name.text().to_owned(), rows, operations });
        }
    }
    tell_apart(orders)
}

/// The orders of `list`, each with the operations that `routed` give it or its part.
pub(super) fn joined<'a>(
    list: &'a Grid,
    routed: &[&'a Grid],
    findings: &mut Findings,
) -> Result<Vec<Order<'a>>, Error> {
    let is_by_order = routed.iter().all(|grid| grid.has(Heading::Order));
    let heading = if is_by_order { Heading::Order } else { Heading::Part };
    let noun = heading.name();
    if let Some(grid) = routed.iter().chain([&list]).find(|grid| !grid.has(heading)) {
        let cause =
            format!("no column names the {noun}, so orders and operations cannot be joined");
        let remedy = advice("name it with {}", [Remedy::column(noun, HEADER)]);
        return Err(grid.at(&grid.header, 0).fault(cause).with_remedy(remedy));
    }
    let routings = routings(routed, heading)?;
    let by_key: HashMap<_, _> = routings.iter().map(|it| (key(it.name.text()), it)).collect();
    let (mut orders, mut listed, mut count) = (Vec::new(), HashSet::new(), 0);
    for row in list.rows().map(|record| Row { grid: list, record }) {
        let named = row.spot(&[heading]);
        listed.insert(key(named.text()));
        let id = match row.spot(&[Heading::Order]) {
            _ if !list.has(Heading::Order) => format!("row {}", row.record.line),
            cell if row.record.lone_cell().is_some() && !is_by_order => {
                let text = "rows of orders with just one cell are left out";
                findings.warn_at(cell.place(), text, row.record.lone_cell().unwrap_or(""));
                continue;
            }
            cell if cell.text().is_empty() => return Err(cell.fault("the order has no number")),
            cell => cell.text().to_owned(),
        };
        if is_closed(row, &id, findings) {
            continue;
        }
        let Some(routing) = by_key.get(&key(named.text())) else {
            let close = did_you_mean(named.text(), routings.iter().map(|it| it.name.text()));
            let cause = match named.text() {
                "" => format!("the order {} names no part", quoted(&id)),
                name => format!("the {noun} {} has no routing", quoted(name)),
            };
            let remedy = close.unwrap_or_else(|| "add its operations, or remove the order".into());
            return Err(named.fault(cause).with_remedy(remedy));
        };
        let operations = in_sequence(routing.name, &routing.rows, findings)?;
        count += routing.rows.len();
        named.placed(check_size(count, 1))?;
        let rows = std::iter::once(row).chain(routing.rows.iter().copied()).collect();
        orders.push(Order { id, rows, operations });
    }
    let mut names = routings.iter().map(|routing| routing.name);
    if let Some(name) = names.find(|name| is_by_order && !listed.contains(&key(name.text()))) {
        return Err(name.fault(format!("the order {} is not in the list", quoted(name.text()))));
    }
    tell_apart(orders)
}

/// Whether the order's status leaves nothing to plan.
fn is_closed(row: Row, id: &str, findings: &mut Findings) -> bool {
    let Some(cell) = row.cell(Heading::Ordinary(Role::Status)) else { return false };
    match status(cell.text()) {
        Some(Status::Finished | Status::Cancelled) => {
            findings.note("orders that are finished or cancelled are left out", id);
            return true;
        }
        Some(Status::Waiting) => {}
        _ => {
            let text = "orders are planned in full unless their status is finished or cancelled";
            findings.warn_at(cell.place(), text, cell.text());
        }
    }
    false
}

/// The rows of `grids` by their cell under `heading`. An empty one repeats the cell above.
fn routings<'a>(grids: &[&'a Grid], heading: Heading) -> Result<Vec<Routing<'a>>, Error> {
    let (mut routings, mut positions) = (Vec::new(), HashMap::new());
    for &grid in grids {
        let mut open = None;
        for row in grid.rows().map(|record| Row { grid, record }) {
            if let Some(name) = row.cell(heading) {
                open = Some(*positions.entry(key(name.text())).or_insert_with(|| {
                    routings.push(Routing { name, rows: Vec::new() });
                    routings.len() - 1
                }));
            }
            let lack = || format!("the operation names no {}", heading.name());
            routings[open.ok_or_else(|| row.spot(&[heading]).fault(lack()))?].rows.push(row);
        }
    }
    Ok(routings)
}

/// An order that numbers the operations of several parts anew makes each part on its own.
fn by_part(rows: Vec<Row>) -> Vec<Vec<Row>> {
    let (mut parts, mut part) = (Vec::<(String, Vec<Row>)>::new(), String::new());
    for &row in &rows {
        part = row.cell(Heading::Part).map_or(part, |cell| key(cell.text()));
        match parts.iter_mut().find(|known| known.0 == part) {
            Some(known) => known.1.push(row),
            None => parts.push((part.clone(), vec![row])),
        }
    }
    let mut seen = HashSet::new();
    let mut steps = rows.iter().map(|row| row.cell(Heading::Step).map(Cell::text));
    match steps.all(|step| seen.insert(step)) {
        true => vec![rows],
        false => parts.into_iter().map(|part| part.1).collect(),
    }
}

/// The operations among `rows`, which are those of the order or part in `name`, by their numbers.
fn in_sequence<'a>(
    name: Cell,
    rows: &[Row<'a>],
    findings: &mut Findings,
) -> Result<Vec<Operation<'a>>, Error> {
    let mut numbered = Vec::new();
    for (&row, position) in rows.iter().filter(|row| row.is_operation()).zip(1_u32..) {
        if !row.grid.has(Heading::Step) {
            if position > 1 {
                findings.note("no column numbers the operations, so their rows give the order", "");
            }
            numbered.push((f64::from(position), position.to_string(), row));
            continue;
        }
        let cell = row.spot(&[Heading::Step]);
        let number = step_number(cell.text()).ok_or_else(|| {
            cell.fault(format!("{} is not the number of an operation", quoted(cell.text())))
        })?;
        numbered.push((number, cell.text().to_owned(), row));
    }
    if numbered.is_empty() {
        return Err(name.fault(format!("{} has no operations", quoted(name.text()))));
    }
    numbered.sort_by(|one, other| one.0.total_cmp(&other.0));
    let operation = |same: &[(f64, String, Row<'a>)]| Operation {
        number: same[0].1.clone(),
        rows: same.iter().map(|each| each.2).collect(),
    };
    Ok(numbered.chunk_by(|one, other| one.0 == other.0).map(operation).collect())
}

/// Adds the part to the number of an order that has several.
fn tell_apart(mut orders: Vec<Order>) -> Result<Vec<Order>, Error> {
    let mut counts = HashMap::<String, usize>::new();
    orders.iter().for_each(|order| *counts.entry(key(&order.id)).or_default() += 1);
    let mut seen = HashSet::new();
    for order in &mut orders {
        let cause = format!("the order {} occurs twice", quoted(&order.id));
        if let Some(part) = order.cell(Heading::Part).filter(|_| counts[&key(&order.id)] > 1) {
            put!(order.id, " {}", part.text());
        }
        if !seen.insert(key(&order.id)) {
            let cell = order.rows[0].spot(&[Heading::Order]);
            return Err(cell.fault(cause).with_remedy("give each a number of its own"));
        }
    }
    Ok(orders)
}
