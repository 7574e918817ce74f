//! Sorts the sheets of a workbook into task lists and the tables that serve them.

use std::collections::HashSet;

use super::factory::{Factory, Grid, Page, take_tables};
use super::header::{Header, find_header};
use super::own_workbook;
use super::record::Record;
use super::side_tables::{Kind, SideTables, cut_beside};
use super::tasks::{self, Surroundings};
use super::time_off::resources_of;
use super::unread::{OtherSheet, Why, is_ignored};
use super::vocabulary::{LOOSE, Role, folded, meaning};
use super::xlsx::{self, Sheet};
use crate::basics::{Error, Place, Remedy, advice, name_key};
use crate::plan::{Plan, ReadOptions};

/// How the headers of a pivot table open.
const PIVOT_WORDS: [&str; 7] =
    ["Sum of ", "Count of ", "Average of ", "Summe von ", "Suma de ", "Somme de ", "Soma de "];

/// A plan for each sheet that holds tasks.
pub(crate) fn read_xlsx(bytes: &[u8], options: &ReadOptions) -> Result<Vec<Plan>, Error> {
    let mut sheets = xlsx::sheets(bytes, options)?;
    if own_workbook::is_own(&sheets) {
        return Ok(vec![own_workbook::read(&sheets, options)?]);
    }
    let mut pieces: Vec<_> =
        sheets.iter_mut().map(|sheet| cut_beside(&mut sheet.records)).collect();
    let mut pages = visible_pages(&mut sheets, &mut pieces);
    let grids = take_tables(&mut pages, options);
    if Factory::is_in(&grids) {
        let factory = Factory::new(grids, &mut pages)?;
        return factory.plans(&around_factory(&factory, &sheets, &pieces), options);
    }
    let beside: Vec<SideTables> =
        sheets.iter().zip(&pieces).map(|(sheet, pieces)| side_tables(sheet, pieces)).collect();
    let (all_lists, pivots) = task_lists(&sheets, &beside, options);
    let wanted = options.instance.as_ref().map(|name| name.to_lowercase());
    let named = sheets.iter().position(|sheet| Some(sheet.name.to_lowercase()) == wanted);
    let mut lists = all_lists.clone();
    if named.is_some() || lists.is_empty() {
        let first = || sheets.iter().position(|it| !it.records.is_empty() && !it.is_hidden);
        lists = vec![named.or_else(first).ok_or_else(|| Error::invalid("the workbook is empty"))?];
    }
    let read_sheet = |&index: &usize| {
        let Sheet { name, records, .. } = &sheets[index];
        let mut around = Surroundings::of(&pieces[index], Some(name));
        around.changeovers = &grids;
        for (other, sheet) in sheets.iter().enumerate().filter(|each| each.0 != index) {
            let mut tables = beside[other].0.clone();
            // A table of assignments or links serves the list whose tasks it names.
            tables.retain_mut(|table| {
                let serves = |&list: &usize| table.serves(&sheets[list].records);
                let is_ours = serves(&index);
                let is_others = !is_ours && all_lists.iter().any(serves);
                if !is_ours {
                    table.forget();
                }
                !is_others
            });
            let why = match () {
                _ if sheet.is_unreadable => Why::Unreadable,
                _ if sheet.is_hidden => Why::Hidden,
                _ if beside[other].0.is_empty() && is_read(sheet, &grids) => continue,
                _ if beside[other].0.is_empty() => Why::Empty,
                _ if pivots.contains(&other) => Why::Pivot,
                _ if all_lists.contains(&other) || tables.is_empty() => Why::OtherPlan,
                _ => {
                    around.tables.0.extend(tables);
                    continue;
                }
            };
            around.sheets.push(OtherSheet { name: &sheet.name, records: &sheet.records, why });
        }
        let plan = tasks::read(records, around, options);
        let mut plan = plan.map_err(|error| match error.place() {
            // A fault in a side table has named its own sheet.
            Some(Place::Named(_)) => error,
            _ => error.within(&format!("sheet {name:?}")),
        })?;
        plan.instance = Some(name.clone());
        Ok(plan)
    };
    let plans: Result<Vec<Plan>, Error> = lists.iter().map(read_sheet).collect();
    plans.map_err(|error| {
        let error = error.worded(options.wording);
        let other =
            advice("or pick another sheet with {}", [Remedy::AnyInstance]).worded(options.wording);
        let remedy = error.remedy().map(|remedy| format!("{remedy}, {other}")).unwrap_or(other);
        if lists.len() > 1 { error.with_remedy(remedy) } else { error }
    })
}

fn visible_pages<'a>(sheets: &'a mut [Sheet], pieces: &'a mut [Vec<Vec<Record>>]) -> Vec<Page<'a>> {
    let visible = sheets.iter_mut().zip(pieces).filter(|each| !each.0.is_hidden);
    let pages = visible.flat_map(|(Sheet { name, records, .. }, pieces)| {
        let sheet = Some(name.as_str());
        std::iter::once(records).chain(pieces).map(move |records| Page { sheet, records })
    });
    pages.collect()
}

/// Whether one of `grids` was taken from `sheet`.
fn is_read(sheet: &Sheet, grids: &[Grid]) -> bool {
    grids.iter().any(|grid| grid.sheet.as_ref() == Some(&sheet.name))
}

/// All that is left of a workbook once a factory's own tables are taken out.
fn around_factory<'a>(
    factory: &Factory,
    sheets: &'a [Sheet],
    pieces: &'a [Vec<Vec<Record>>],
) -> Surroundings<'a> {
    let mut around = Surroundings::of(&[], None);
    for (sheet, pieces) in sheets.iter().zip(pieces) {
        let tables = side_tables(sheet, pieces).0;
        let why = match () {
            _ if sheet.is_unreadable => Why::Unreadable,
            _ if sheet.is_hidden => Why::Hidden,
            _ if factory.sheets_of_settings.contains(&sheet.name) => continue,
            _ if tables.is_empty() && !is_read(sheet, &factory.grids) => Why::Empty,
            _ if tables.iter().any(|table| is_pivot(table.header)) => Why::Pivot,
            _ => {
                around.tables.0.extend(tables);
                continue;
            }
        };
        around.sheets.push(OtherSheet { name: &sheet.name, records: &sheet.records, why });
    }
    around
}

fn side_tables<'a>(sheet: &'a Sheet, pieces: &'a [Vec<Record>]) -> SideTables<'a> {
    let all = std::iter::once(&sheet.records).chain(pieces);
    SideTables(all.flat_map(|records| SideTables::among(records, Some(&sheet.name)).0).collect())
}

/// The positions of the sheets that hold tasks of their own, and of those with pivot tables.
fn task_lists(
    sheets: &[Sheet],
    beside: &[SideTables],
    options: &ReadOptions,
) -> (Vec<usize>, Vec<usize>) {
    let header_of = |index: usize| Some((index, find_header(&sheets[index].records, options)?));
    let visible = (0..sheets.len()).filter(|&index| !sheets[index].is_hidden);
    let mut lists: Vec<_> = visible.filter_map(header_of).filter(|list| list.1.is_timed).collect();
    let table_of = |(index, header): &(usize, Header)| {
        let header = &sheets[*index].records[header.index];
        beside[*index].0.iter().find(|table| std::ptr::eq(table.header, header))
    };
    let kind_of = |list: &(usize, Header)| table_of(list).map(|table| table.kind);
    keep_if_any(&mut lists, |list| !is_ignored(&sheets[list.0].name, options));
    // Leave has names and dates as tasks do, and resources may have hours.
    keep_if_any(&mut lists, |list| {
        !matches!(kind_of(list), Some(Kind::Leave | Kind::Holidays | Kind::Shifts))
            && !table_of(list).is_some_and(|table| table.has_hours_or_capacity())
    });
    keep_if_any(&mut lists, |(_, header)| header.has_given);
    // Rosters, time sheets and lists of orders have hours or dates too, and are no projects.
    let resources =
        Vec::from_iter(lists.iter().map(|it| (it.0, resources_of(&sheets[it.0].records, options))));
    keep_if_any(&mut lists, |(index, header)| {
        let mut others = resources.iter().filter(|other| other.0 != *index);
        !others.any(|other| lists_resources(&sheets[*index].records[header.index..], &other.1))
    });
    keep_if_any(&mut lists, |(index, header)| {
        speaks_of_tasks(&sheets[*index].records[header.index])
    });
    keep_if_any(&mut lists, |(index, header)| !is_pivot(&sheets[*index].records[header.index]));
    // A table of assignments has tasks and hours too, but its tasks are those of another sheet.
    let (doubtful, sure): (Vec<_>, Vec<_>) =
        lists.iter().partition(|list| kind_of(list) == Some(Kind::Assignments));
    let serves_another = |list: &&(usize, Header)| {
        let serves =
            |other: usize| table_of(list).is_some_and(|it| it.serves(&sheets[other].records));
        sure.iter().any(|other| serves(other.0))
    };
    let serving: Vec<usize> = doubtful.into_iter().filter(serves_another).map(|it| it.0).collect();
    let has_pivot = |&index: &usize| beside[index].0.iter().any(|table| is_pivot(table.header));
    let is_all_pivot = |index: &usize| {
        has_pivot(index)
            && beside[*index].0.iter().all(|it| it.kind == Kind::Unknown || is_pivot(it.header))
    };
    (
        lists.iter().map(|list| list.0).filter(|index| !serving.contains(index)).collect(),
        (0..sheets.len()).filter(is_all_pivot).collect(),
    )
}

/// Whether a header has more of a task list than hours or dates.
fn speaks_of_tasks(header: &Record) -> bool {
    header.filled().filter_map(|cell| meaning(cell.1)).any(|it| {
        it.role.makes_a_task() && (it.role != Role::Duration || it.rank < LOOSE)
            || Role::LINKS.contains(&it.role)
    })
}

/// Whether `records`, from their header on, have no links and are mostly named after `resources`.
fn lists_resources(records: &[Record], resources: &HashSet<String>) -> bool {
    let column =
        |role| records[0].filled().find(|it| meaning(it.1).is_some_and(|it| it.role == role));
    let of_tasks = [Role::Task, Role::Resources].into_iter().chain(Role::LINKS);
    let Some((name, _)) = column(Role::Name).filter(|_| of_tasks.filter_map(column).count() == 0)
    else {
        return false;
    };
    let names = records[1..].iter().map(|row| row.cell(name)).filter(|name| !name.is_empty());
    2 * names.clone().filter(|name| resources.contains(&name_key(name))).count() > names.count()
}

fn is_pivot(header: &Record) -> bool {
    header.filled().any(|(_, title)| {
        PIVOT_WORDS.iter().any(|words| title.starts_with(words)) || folded(title) == "rowlabels"
    })
}

fn keep_if_any<T>(items: &mut Vec<T>, test: impl Fn(&T) -> bool) {
    if items.iter().any(&test) {
        items.retain(test);
    }
}
