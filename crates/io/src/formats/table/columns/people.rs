//! Decides which columns name what a task holds: machines, operators, skills and owners.

use std::collections::HashSet;

use super::content::{filled, holds_numbers};
use super::roles::Columns;
use crate::basics::name_key;
use crate::formats::table::record::Record;
use crate::formats::table::resources::{groups_in, names_in};
use crate::formats::table::side_tables::{Kind, SideTables};
use crate::formats::table::vocabulary::{Role, is_among, names_machines, names_work_centres};

/// Headers that only a list of orders has.
const ORDER_SIGNS: &str = "order orderno ordernumber workorder wo part partno partnumber product \
    customer op batch auftrag teil artikel kunde pedido pieza cliente commande piece";

impl Columns {
    /// `groups` has the `name_key` of each work centre and skill in the tables of resources.
    pub(super) fn confirm_people(
        &mut self,
        tasks: &[&Record],
        tables: &SideTables,
        groups: &HashSet<String>,
    ) {
        let is_used = |column: &usize| filled(tasks, *column).next().is_some();
        let is_known =
            |column| filled(tasks, column).flat_map(names_in).any(|it| groups.contains(&it));
        // Numbers under these headers may count people as well as name them.
        let listed = tables.resource_names();
        let counts = |&column: &usize| {
            holds_numbers(tasks, column)
                && !is_known(column)
                && !filled(tasks, column).all(|cell| listed.contains(&name_key(cell)))
        };
        let people = [Role::Owner, Role::Operator].map(|role| self.all(role)).concat();
        self.unassign(people.into_iter().filter(counts));
        self.assign(self.all(Role::Operator).to_vec(), Role::Resources);

        let is_machine = |column: &usize| names_machines(&self.titles[*column]);
        let used: Vec<usize> = self.all(Role::Resources).iter().copied().filter(is_used).collect();
        // A work centre that no table divides into machines is a resource itself.
        let is_read = |&column: &usize| {
            self.is_given(column)
                || !tables.has(Kind::Assignments) && is_known(column)
                || names_work_centres(&self.titles[column]) && !used.iter().any(is_machine)
        };
        let (read, unread): (Vec<usize>, Vec<usize>) =
            self.all(Role::Group).iter().copied().partition(is_read);
        let has_people = !used.iter().all(is_machine);
        let owner = self.all(Role::Owner).iter().copied().find(is_used).filter(|_| !has_people);
        let has_centres = read.iter().filter(|column| is_used(column)).any(is_machine);
        let (beside_machines, skills) = (has_centres || used.iter().any(is_machine), read.len());
        self.unassign(unread);
        self.assign(owner, Role::Resources);
        self.confirm_units(beside_machines, skills > 0);
    }

    /// An order's quantity counts pieces, and says nothing of how many machines it takes.
    fn confirm_units(&mut self, beside_machines: bool, has_groups: bool) {
        let has_lists = self.has(Role::Resources) || has_groups;
        let is_orders = self.titles.iter().any(|title| is_among(ORDER_SIGNS, title));
        let counts_pieces = |&column: &usize| {
            !self.is_given(column) && (beside_machines || is_orders || !has_lists)
        };
        let pieces = Vec::from_iter(self.all(Role::Units).iter().copied().filter(counts_pieces));
        self.demote(pieces, Role::Quantity);
        if !has_lists {
            self.demote(self.all(Role::Capacity).to_vec(), Role::Unhonoured);
        }
    }
}

/// The `name_key` of each group that a table of resources names.
pub(super) fn group_names(tables: &SideTables) -> HashSet<String> {
    let tables = tables.of(Kind::Resources);
    let names = tables.flat_map(|table| table.rows().flat_map(|row| groups_in(table, row)));
    names.map(name_key).collect()
}
