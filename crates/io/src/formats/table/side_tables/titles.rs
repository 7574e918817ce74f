//! Tells a side table's kind and columns by its header.

use super::kinds::{Body, Field, Kind, SideTable};
use crate::formats::table::calendar_cell::{has_shift, is_hours, is_weekdays, weekday_named};
use crate::formats::table::dates::{is_date, is_dates};
use crate::formats::table::quantity::is_numeric;
use crate::formats::table::record::Record;
use crate::formats::table::time_reader::numbered_date;
use crate::formats::table::vocabulary::{
    End, LOOSE, Meaning, Role, TimeOff, end_named, is_among, is_nothing, meaning, names_groups,
    names_machines, split_remark, time_off, time_off_in_title,
};
use crate::time::parse_clock;

/// How many rows under a header show what its columns hold.
const SAMPLE_ROWS: usize = 1000;

const HOURS: &str = "hours workinghours workhours openinghours weeklyhours shift shifts shifttimes \
    shifthours times schedule calendar availability available arbeitszeit schicht schichten \
    kalender horario horarios turno turnos horaire horaires heuresdetravail orario orari werktijd \
    arbetstid godziny godzinypracy vardiya график смена 근무시간 工作时间 勤務時間";

const SHIFTS: &str = "shift shifts shiftname shiftpattern schicht schichten schichtmodell turno turnos \
    ploeg vardiya смена 교대 班次 シフト";

const PAUSES: [&str; 3] = ["break", "lunch", "pause"];

const RETURNS: &str =
    "back backon backatwork return returns returndate returnson returning zuruckam";

const ARRIVALS: &str =
    "availablefrom joins joinson verfugbarab disponibledesde disponibleapartirdu";

/// Titles that mean time off only above a list of resources. Elsewhere they may name a project.
const STOPPAGES: &str = "maintenance plannedmaintenance breakdowns outages repairs training wartung \
    mantenimiento";

const DAYS: &str = "day weekday days weekdays workdays workingdays availability available tage arbeitstage wochentage \
    dias diaslaborables jours joursouvres giorni dagen werkdagen dagar dni gunler дни 근무일 工作日 勤務日";

type Fields = Vec<(Field, Option<usize>)>;

/// A row that may be the header of a side table.
struct Titles<'r> {
    record: &'r Record,
    below: &'r [Record],
    meanings: Vec<(usize, Meaning)>,
}

/// The table that the first of `records` is the header of, still without a body. `caption` and the
/// name of the `sheet` may say that it holds time off.
pub(crate) fn recognise<'a>(
    records: &'a [Record],
    caption: &'a str,
    sheet: &str,
) -> Option<SideTable<'a>> {
    let (record, below) = records.split_first()?;
    if record.filled().any(|cell| is_numeric(cell.1) || is_date(cell.1)) {
        return None;
    }
    let meanings = record.filled().filter_map(|(column, cell)| Some((column, meaning(cell)?)));
    let below = &below[..below.len().min(SAMPLE_ROWS)];
    let titles = Titles { record, below, meanings: meanings.collect() };
    let is_stoppage = [caption, sheet].iter().any(|title| is_among(STOPPAGES, title))
        && titles.resource() == record.filled().next().map(|cell| cell.0);
    let named = (time_off_in_title(caption).or_else(|| time_off_in_title(sheet)))
        .or(is_stoppage.then_some(TimeOff::Leave));
    let (kind, fields) = (titles.time_off(named))
        .or_else(|| Some((Kind::Shifts, titles.shifts()?)))
        .or_else(|| Some((Kind::Links, titles.links()?)))
        .or_else(|| Some((Kind::Assignments, titles.assignments()?)))
        .or_else(|| Some((Kind::Resources, titles.resources()?)))?;
    let fields = fields.into_iter().filter_map(|(field, at)| Some((field, at?))).collect();
    let body = Body { records: &[], sheet: None };
    Some(SideTable { kind, caption, header: record, body, fields })
}

impl Titles<'_> {
    fn best(&self, role: Role) -> Option<&(usize, Meaning)> {
        self.meanings.iter().filter(|each| each.1.role == role).min_by_key(|each| each.1.rank)
    }

    fn column(&self, role: Role) -> Option<usize> {
        Some(self.best(role)?.0)
    }

    fn titled(&self, words: &str) -> Option<usize> {
        self.all(|title| is_among(words, split_remark(title).0)).next()
    }

    fn all(&self, test: impl Fn(&str) -> bool) -> impl Iterator<Item = usize> {
        self.record.filled().filter(move |cell| test(cell.1)).map(|cell| cell.0)
    }

    /// What a column says, down to the next empty row.
    fn cells(&self, column: usize) -> impl Iterator<Item = &str> {
        let mut line = None;
        let rows = self.below.iter().skip_while(|row| row.is_blank()).take_while(move |row| {
            !row.is_blank() && line.replace(row.line).is_none_or(|above| above + 1 == row.line)
        });
        rows.map(move |row| row.cell(column)).filter(|cell| !is_nothing(cell))
    }

    fn holds(&self, column: usize, test: impl Fn(&str) -> bool) -> bool {
        self.cells(column).any(test)
    }

    /// Whether the header has a column that only a list of tasks has.
    fn is_list(&self) -> bool {
        self.best(Role::Duration).is_some_and(|each| each.1.rank < LOOSE)
            || self.column(Role::Predecessors).is_some()
    }

    /// The leftmost column of resources or of people.
    fn resource(&self) -> Option<usize> {
        [Role::Resources, Role::Operator].into_iter().filter_map(|role| self.column(role)).min()
    }

    fn links(&self) -> Option<Fields> {
        let from = self.column(Role::Predecessors).or(self.titled("from fromtask fromid"))?;
        let own = [Role::Id, Role::Task, Role::Name].into_iter().find_map(|role| self.column(role));
        let to = self.column(Role::Successors).or(self.titled("to totask toid")).or(own)?;
        let is_other = self.column(Role::Duration).or(self.column(Role::Start)).is_some()
            || self.column(Role::Predecessors).is_none()
                && self.holds(from, |cell| is_date(cell) && cell.len() > 7 || is_clock(cell));
        (!is_other).then(|| {
            vec![
                (Field::Predecessor, Some(from)),
                (Field::Successor, Some(to)),
                (Field::LinkType, self.column(Role::LinkType).or(self.titled("type"))),
                (Field::Lag, self.column(Role::Lag)),
                (Field::Project, self.column(Role::Project)),
            ]
        })
    }

    fn assignments(&self) -> Option<Fields> {
        let resource =
            self.column(Role::Resources).or(self.titled("resourceid")).or(self.resource())?;
        let id = self.titled("taskid activityid");
        let name = self.titled("taskname activityname vorgangsname nombredetarea nomdelatache");
        let task = id.or(name).or(self.column(Role::Task))?;
        // Beside a machine, a quantity counts pieces.
        let units = (self.column(Role::Units))
            .filter(|_| !names_machines(self.record.cell(resource)))
            .or(self.titled("assignmentunits budgetedunitstime"));
        let work =
            self.titled("work scheduledwork hours effort arbeit trabajo travail budgetedunits");
        (!self.is_list()).then(|| {
            vec![
                (if id.is_some() { Field::TaskId } else { Field::TaskName }, Some(task)),
                (Field::Resource, Some(resource)),
                (Field::Units, units),
                (Field::Work, work),
                (Field::Progress, self.column(Role::Progress)),
                (Field::Project, self.column(Role::Project)),
            ]
        })
    }

    fn resources(&self) -> Option<Fields> {
        let mut fields = self.hours();
        fields.extend(self.spans(false));
        let arrival = self.titled(ARRIVALS).filter(|&column| self.holds(column, is_days));
        fields.extend(arrival.map(|column| (Field::Arrival, Some(column))));
        fields.extend(self.shift_names().map(|column| (Field::Shifts, Some(column))));
        let is_free = |column: &usize| fields.iter().all(|field| field.1 != Some(*column));
        let of_role = |role| self.meanings.iter().filter(move |each| each.1.role == role);
        let stated = of_role(Role::Capacity).map(|each| each.0).find(is_free);
        let capacity = stated.or(self.column(Role::Units));
        let id = self.column(Role::Id).or(self.titled("resourceid"));
        let groups: Vec<usize> = self.all(names_groups).collect();
        let says_more = capacity.is_some() || !fields.is_empty();
        let owner = of_role(Role::Owner).map(|each| each.0);
        let owner = owner.filter(|column| says_more || groups.iter().any(|other| other != column));
        let name = (self.column(Role::Name).or(self.resource()))
            .or(owner.min_by_key(|column| groups.contains(column)))
            .or(self.column(Role::Group).filter(|_| says_more))?;
        let kind = self
            .titled("resourcetype")
            .or(self.titled("type art tipo").filter(|_| capacity.is_some()));
        // Hours a week beside a resource's capacity are no task's duration.
        let is_other = self.is_list()
            || of_role(Role::Duration).map(|each| each.0).any(|column| is_free(&column))
                && (stated.is_none() || Some(name) != self.resource());
        let groups = groups.into_iter().filter(|&column| column != name);
        fields.extend(groups.map(|column| (Field::Groups, Some(column))));
        let is_table = id.or(capacity).is_some() || !fields.is_empty();
        fields.extend([
            (Field::Id, id),
            (Field::Name, Some(name)),
            (Field::Capacity, capacity),
            (Field::Type, kind),
        ]);
        (is_table && !is_other).then_some(fields)
    }

    /// A column that names shifts, and neither gives their hours nor counts them.
    fn shift_names(&self) -> Option<usize> {
        self.titled(SHIFTS).filter(|&column| {
            let counts = is_among("shifts schichten turnos", self.record.cell(column));
            self.cells(column).next().is_some()
                && !self.holds(column, |cell| has_shift(cell) || counts && is_numeric(cell))
        })
    }

    fn shifts(&self) -> Option<Fields> {
        let (name, mut fields) = (self.shift_names()?, self.hours());
        let others = [Role::Name, Role::Task, Role::Owner, Role::Group, Role::Predecessors];
        let is_other =
            self.resource().is_some() || others.iter().any(|&it| self.column(it).is_some());
        let has_hours = fields.iter().any(|field| gives_hours(field.0));
        fields.push((Field::Name, Some(name)));
        (has_hours && !is_other).then_some(fields)
    }

    /// The columns that give resources their working hours.
    fn hours(&self) -> Fields {
        let field = |(column, title): (usize, &str)| {
            let bare = split_remark(title).0;
            let is_stated = meaning(title).is_some_and(|it| it.role == Role::WorkingTimes);
            if is_stated || is_among(HOURS, bare) && self.holds(column, has_shift) {
                return Some(Field::Hours);
            }
            if is_among(DAYS, bare) && self.holds(column, is_weekdays) {
                return Some(Field::Days);
            }
            if time_off(bare).is_some()
                && self.holds(column, is_weekdays)
                && !self.holds(column, is_dates)
            {
                return Some(Field::FreeDays);
            }
            if let Some(day) = weekday_named(bare).filter(|_| self.holds(column, has_shift)) {
                return Some(Field::Weekday(day));
            }
            let is_pause = PAUSES.iter().any(|it| bare.to_lowercase().contains(it));
            if is_pause && self.holds(column, has_shift) && self.cells(column).all(is_hours) {
                return Some(Field::Breaks);
            }
            match end_named(bare).filter(|_| !is_pause && self.holds(column, is_clock))? {
                End::From => Some(Field::ShiftStart),
                End::To => Some(Field::ShiftEnd),
            }
        };
        let found = self.record.filled().filter_map(|cell| Some((field(cell)?, Some(cell.0))));
        let mut found: Fields = found.collect();
        // One end alone, as in `Overtime from`, is no shift. It stays unread, with a warning.
        let count = |end| found.iter().filter(|field| field.0 == end).count();
        if count(Field::ShiftStart) != count(Field::ShiftEnd) {
            found.retain(|field| !matches!(field.0, Field::ShiftStart | Field::ShiftEnd));
        }
        if !found.iter().any(|field| gives_hours(field.0)) {
            found.retain(|field| field.0 != Field::Breaks);
        }
        found
    }

    /// The columns of days off. Unless the table `is_time_off`, their own headers must say so.
    fn spans(&self, is_time_off: bool) -> Fields {
        let field = |(column, title): (usize, &str)| {
            let is_named = time_off(title).is_some();
            let is_empty = || self.cells(column).next().is_none();
            let field = match end_named(title) {
                _ if is_among(ARRIVALS, title) => return None,
                Some(End::From) => Field::From,
                Some(End::To) => Field::To,
                None if is_named || is_among(DATES, split_remark(title).0) => Field::Dates,
                None => return None,
            };
            let is_dated = || self.holds(column, is_days) || field != Field::Dates && is_empty();
            ((is_named || is_time_off) && is_dated()).then_some((field, Some(column)))
        };
        let mut fields: Fields = self.record.filled().filter_map(field).collect();
        // An end too many, as in `From,To,Approved until`, stays unread.
        let count = |end| fields.iter().filter(|field| field.0 == end).count();
        if count(Field::To) > count(Field::From) && count(Field::From) > 0 {
            fields.retain(|field| {
                let title = self.record.optional_cell(field.1);
                field.0 != Field::To
                    || time_off(title).is_some()
                    || title.split_whitespace().count() == 1
            });
        }
        // In `Leave from,To` the second header leans on the first.
        if let [.., (Field::From, Some(from))] = fields[..]
            && end_named(self.record.cell(from + 1)) == Some(End::To)
        {
            fields.push((Field::To, Some(from + 1)));
        }
        if let [(Field::From, _)] = fields[..] {
            fields.extend(self.titled(RETURNS).map(|column| (Field::Back, Some(column))));
        }
        fields
    }

    /// `Name,From,To` could as well say when someone is there, so some word must speak of time off.
    fn time_off(&self, named: Option<TimeOff>) -> Option<(Kind, Fields)> {
        let describes_resources = self.column(Role::Capacity).is_some()
            || self.titled(ARRIVALS).is_some()
            || (self.all(names_groups).next().or(self.shift_names())).is_some() && named.is_none();
        if self.is_list() || describes_resources || self.column(Role::Task).is_some() {
            return None;
        }
        let reason = self.titled("type reason kind art grund tipo motivo motif");
        let named = named
            .or_else(|| self.record.filled().find_map(|cell| time_off(cell.1)))
            .or_else(|| self.cells(reason?).find_map(time_off))?;
        let mut fields = self.spans(true);
        let is_dated = |field: &(Field, Option<usize>)| {
            matches!(field.0, Field::From | Field::Dates)
                && field.1.is_some_and(|column| self.holds(column, is_days))
        };
        let is_blank_form = self.below.iter().all(Record::is_blank) && !fields.is_empty();
        if !(is_blank_form || fields.iter().any(is_dated)) || !self.hours().is_empty() {
            return None;
        }
        let person = (self.column(Role::Name).filter(|_| self.titled("description").is_none()))
            .or(self.titled("name"));
        let resource = self.resource().or(self.column(Role::Owner)).or(self.titled("resourceid"));
        let is_label = |&column: &usize| fields.iter().all(|field| field.1 != Some(column));
        let holiday = self.all(|title| time_off(title) == Some(TimeOff::Holidays)).find(is_label);
        let person =
            person.or(holiday.filter(|&it| resource.is_none() && !self.holds(it, is_numeric)));
        let pool = self.titled("pool").or(resource);
        fields.extend([
            (Field::Name, person.or(resource)),
            (Field::Pool, pool.filter(|&pool| person.or(resource) != Some(pool))),
            (Field::Units, self.column(Role::Units)),
        ]);
        // Under "Holidays", a name is a person's or a holiday's. The resources decide later.
        let is_leave = resource.is_some() || person.is_some() && named == TimeOff::Leave;
        let is_nobodys = !is_leave && named == TimeOff::Leave;
        (!is_nobodys).then_some((if is_leave { Kind::Leave } else { Kind::Holidays }, fields))
    }
}

const DATES: &str = "date dates day days period when datum tag zeitraum fecha fechas dia periodo jour \
    periode data datas giorno dag tarih дата даты 날짜 日期 日付";

fn gives_hours(field: Field) -> bool {
    matches!(field, Field::Hours | Field::ShiftStart | Field::Weekday(_))
}

fn is_days(cell: &str) -> bool {
    is_dates(cell) || numbered_date(cell).is_some()
}

fn is_clock(cell: &str) -> bool {
    parse_clock(cell).is_some()
}
