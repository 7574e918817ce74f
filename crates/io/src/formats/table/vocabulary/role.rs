//! What a column can mean.

/// What a column means.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Role {
    Id,
    /// A second id, by which other rows may refer to this one.
    UniqueId,
    Name,
    /// A name, or an id if another column has the names.
    Task,
    Duration,
    Predecessors,
    Successors,
    /// Primavera's links with their types and lags, which other columns repeat without them.
    PredecessorDetails,
    SuccessorDetails,
    /// The type, and the lag, of the links in the same row.
    LinkType,
    Lag,
    Resources,
    /// Who answers for the task: its resource, if no other column names any.
    Owner,
    /// Who works a machine. It joins the resources once its cells prove to be names.
    Operator,
    /// A skill or a work centre, of which any member will do.
    Group,
    /// The pieces of an order.
    Quantity,
    /// The units of the resource that the header names.
    Demand,
    /// The units, and the capacity, of the resource that the row names.
    Units,
    Capacity,
    /// GanttProject's loads, by the ids of its table of resources.
    Assignments,
    Outline,
    Level,
    Parent,
    Release,
    Fixed,
    /// A latest finish that is met if it can be.
    Deadline,
    /// A latest finish that no schedule may pass.
    HardDeadline,
    ConstraintType,
    ConstraintDate,
    Priority,
    /// How much a row counts in the objective, and how much its earliness does.
    Weight,
    EarlinessWeight,
    /// The start that people already work to.
    Planned,
    /// What a machine must be set up for.
    Family,
    ActualStart,
    ActualFinish,
    ActualDuration,
    RemainingDuration,
    /// Where the work done so far ends, and where the rest begins.
    Stop,
    Resume,
    /// The spans in which a task rests.
    Splits,
    StatusDate,
    Project,
    /// Marks the summaries that are projects, in our own tables.
    IsProject,
    Start,
    Finish,
    Progress,
    /// A word such as `Done`, or the date of completion.
    Status,
    Active,
    /// Whether the task is scheduled by hand.
    Mode,
    Milestone,
    ProjectStart,
    WorkingTimes,
    /// The working times of the resources that the cell names.
    ResourceTimes,
    /// The name of a calendar whose working times the table does not give.
    CalendarName,
    /// Names what our own writer could not put in the table.
    LeftOut,
    /// Affects dates, and is not honoured.
    Unhonoured,
    /// Describes or groups tasks, and has no bearing on their dates.
    Label,
    Ignore,
}

/// The roles that a caller can give.
pub(crate) const ROLE_NAMES: [(&str, Role); 34] = [
    ("id", Role::Id),
    ("name", Role::Name),
    ("duration", Role::Duration),
    ("predecessors", Role::Predecessors),
    ("successors", Role::Successors),
    ("link-type", Role::LinkType),
    ("lag", Role::Lag),
    ("resources", Role::Resources),
    ("demand", Role::Demand),
    ("outline", Role::Outline),
    ("level", Role::Level),
    ("parent", Role::Parent),
    ("release", Role::Release),
    ("fixed", Role::Fixed),
    ("deadline", Role::Deadline),
    ("constraint-type", Role::ConstraintType),
    ("constraint-date", Role::ConstraintDate),
    ("priority", Role::Priority),
    ("actual-start", Role::ActualStart),
    ("start", Role::Start),
    ("finish", Role::Finish),
    ("ignore", Role::Ignore),
    ("units", Role::Units),
    ("group", Role::Group),
    ("project", Role::Project),
    ("progress", Role::Progress),
    ("actual-finish", Role::ActualFinish),
    ("actual-duration", Role::ActualDuration),
    ("remaining-duration", Role::RemainingDuration),
    ("status-date", Role::StatusDate),
    ("weight", Role::Weight),
    ("earliness-weight", Role::EarlinessWeight),
    ("planned", Role::Planned),
    ("family", Role::Family),
];

impl Role {
    /// The roles of columns that name linked tasks. Those with details come first.
    pub(crate) const LINKS: [Self; 4] =
        [Self::PredecessorDetails, Self::SuccessorDetails, Self::Predecessors, Self::Successors];

    pub(crate) const COSTS: [Self; 4] =
        [Self::Weight, Self::EarlinessWeight, Self::Planned, Self::Family];

    /// What results call the role. `None` for one whose columns nothing reads.
    pub(crate) fn name(self) -> Option<&'static str> {
        Some(match self {
            Self::Ignore => return None,
            Self::UniqueId => "unique-id",
            Self::PredecessorDetails => "predecessors",
            Self::SuccessorDetails => "successors",
            Self::Capacity => "capacity",
            Self::Assignments => "assignments",
            Self::HardDeadline => "hard-deadline",
            Self::Stop => "stop",
            Self::Resume => "resume",
            Self::Splits => "splits",
            Self::IsProject => "is-project",
            Self::Status => "status",
            Self::Active => "active",
            Self::Mode => "task-mode",
            Self::Milestone => "milestone",
            Self::ProjectStart => "project-start",
            Self::WorkingTimes => "working-times",
            Self::ResourceTimes => "resource-times",
            Self::LeftOut => "left-out",
            _ => ROLE_NAMES.iter().find(|each| each.1 == self)?.0,
        })
    }

    /// Whether every column of this role counts, where otherwise only those of least rank do.
    pub(crate) fn reads_every_column(self) -> bool {
        use Role::{Demand, Group, Ignore, Label, Operator, Release, Resources};
        matches!(self, Demand | Resources | Operator | Group | Release | Ignore | Label)
    }

    /// Whether all columns of one rank are read, where otherwise only the first is.
    pub(crate) fn reads_its_equals(self) -> bool {
        use Role::{ConstraintDate, ConstraintType, Deadline, Parent, Progress, Status};
        self.reads_every_column()
            || Self::LINKS.contains(&self)
            || matches!(
                self,
                Parent | Deadline | ConstraintType | ConstraintDate | Progress | Status
            )
    }

    /// Whether a cell of this role gives a row its identity or its length.
    pub(crate) fn makes_a_task(self) -> bool {
        use Role::{Duration, Id, Level, Name, Outline, Task, UniqueId};
        matches!(self, Id | UniqueId | Name | Task | Duration | Outline | Level)
    }

    /// Whether a column of this role names the tasks that come before the row's.
    pub(crate) fn names_predecessors(self) -> bool {
        matches!(self, Self::Predecessors | Self::PredecessorDetails)
    }
}
