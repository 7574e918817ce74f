//! What the columns of a factory's tables can mean, and the headers that they go by.

use std::collections::HashMap;
use std::sync::LazyLock;

use super::pace::Pace;
use crate::formats::table::vocabulary::{
    Role, folded, meaning, names_groups, names_machines, names_work_centres, split_remark,
};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Heading {
    Order,
    /// A bare "ID" or "No.", which in a list of orders is the order's.
    Number,
    Part,
    Customer,
    Quantity,
    /// The number of an operation.
    Step,
    Name,
    Machine,
    /// Machines that will do as well.
    Alternative,
    Centre,
    Operator,
    Skill,
    /// The time to prepare for an operation, whatever ran before it.
    Setup,
    /// The time for a piece, or the pieces in a time.
    Run,
    /// The time for all pieces.
    Duration,
    Due,
    Release,
    Priority,
    Weight,
    EarlinessWeight,
    Family,
    Initial,
    From,
    To,
    /// A column that means what it does in any task list.
    Ordinary(Role),
}

/// The roles that a caller can give.
const NAMES: [(&str, Heading); 19] = [
    ("order", Heading::Order),
    ("part", Heading::Part),
    ("customer", Heading::Customer),
    ("quantity", Heading::Quantity),
    ("operation", Heading::Step),
    ("name", Heading::Name),
    ("machine", Heading::Machine),
    ("work-centre", Heading::Centre),
    ("operator", Heading::Operator),
    ("skill", Heading::Skill),
    ("setup", Heading::Setup),
    ("run", Heading::Run),
    ("duration", Heading::Duration),
    ("deadline", Heading::Due),
    ("release", Heading::Release),
    ("priority", Heading::Priority),
    ("weight", Heading::Weight),
    ("earliness-weight", Heading::EarlinessWeight),
    ("family", Heading::Family),
];

/// Headers as `folded` leaves them. Those after a bar count only if no column has one before it.
const HEADERS: [(Heading, &str); 19] = [
    (
        Heading::Order,
        "workorder wo productionorder prodorder manufacturingorder mo shoporder joborder worksorder \
        fertigungsauftrag fa ordendetrabajo ordendefabricacion ordredefabrication of \
        | order job auftrag auftrags pedido orden commande ordre ordine ordem \
        | batch lot los charge lote ticket | salesorder so po",
    ),
    (
        Heading::Part,
        "part item product article sku pn teil teile artikel produkt sach pieza articulo producto \
        produit articolo prodotto produto | material component routing route recipe",
    ),
    (Heading::Customer, "customer client kunde cliente"),
    (
        Heading::Quantity,
        "qty quantity orderqty orderquantity qtyordered quantityordered orderedqty pieces pcs menge \
        stuck stuckzahl auftragsmenge cantidad quantite qte quantita quantidade \
        | lotsize batchsize lotqty batchqty losgroße units amount anzahl",
    ),
    (
        Heading::Step,
        "opseq operationseq operationsequence opsequence seq sequence routingstep reihenfolge folge \
        secuencia | op oper opn operation step arbeitsgang ag avo vorgang schritt operacion paso \
        etape operazione operacao | stage pos position",
    ),
    (
        Heading::Name,
        "opname operationname stepname opdescription operationdescription stepdescription opdesc \
        process | desc",
    ),
    (Heading::Machine, "machine maschinen mc equipment asset anlage | resource ressource recurso"),
    (
        Heading::Alternative,
        "alt alternative alternatives alternate altmachine altmachines alternativemachine \
        alternativemachines alternatemachine alternatemachines backupmachine ausweichmaschine",
    ),
    (
        Heading::Centre,
        "wc workcenter workcentre workctr workcell workstation machinetype resourcegroup \
        | cell station line linie | department dept area",
    ),
    (Heading::Skill, "operatorskill skillrequired skillneeded labourskill laborskill"),
    (
        Heading::Due,
        "deliverydate delivery shipdate shipby promised promisedate promiseddate requireddate \
        requiredby required needby needbydate needdate neededby datedue duedatetime requesteddate \
        wanted liefertermin lieferdatum termin fallig entrega livraison datedelivraison consegna",
    ),
    (
        Heading::Release,
        "released earliest available availablefrom materialavailable materialready materialdate ready \
        arrival arrivaldate freigabe freigabedatum",
    ),
    (Heading::Priority, "urgency importance dringlichkeit"),
    (Heading::Weight, WEIGHTS),
    (Heading::EarlinessWeight, EARLINESS_WEIGHTS),
    (Heading::Family, FAMILIES),
    (
        Heading::Initial,
        "initial initialfamily initialsetup initialstate currentfamily currentsetup setupfor \
        startfamily startingfamily lastfamily initialmaterial currentmaterial initialcolour \
        initialcolor currentcolour currentcolor rustzustand anfangsfamilie",
    ),
    (Heading::From, "from previous before von vorher de desde"),
    (Heading::To, "to next nach zu auf nachher a hasta vers"),
];

const WEIGHTS: &str = "weight orderweight jobweight priorityweight tardinessweight latenessweight \
    lateweight penalty latepenalty latenesspenalty tardinesspenalty gewichtung";
const EARLINESS_WEIGHTS: &str = "earlinessweight earlyweight earlinesspenalty earlypenalty";
const FAMILIES: &str = "family setupfamily setupgroup setupclass setupcode setuptype changeoverfamily \
    changeovergroup changeoverclass familie rustfamilie rustgruppe familia famille famiglia \
    | partfamily productfamily materialfamily";

/// Endings that leave a header's meaning as it is, as in `Order no.` and `Part code`.
const KEY_ENDINGS: [&str; 10] =
    ["number", "nummer", "num", "no", "nr", "id", "code", "ref", "name", "s"];
/// What the two ends of a changeover may be called, as in `From family`.
const END_NOUNS: [&str; 9] =
    ["family", "familie", "product", "part", "item", "material", "colour", "color", "group"];

const SETUP_STEMS: [&str; 8] =
    ["setup", "changeover", "rust", "ruest", "makeready", "preparacion", "reglage", "cleaning"];
const RUN_STEMS: [&str; 8] =
    ["run", "cycle", "takt", "stuckzeit", "piecetime", "unittime", "ciclo", "zyklus"];
const WORK_STEMS: [&str; 7] =
    ["process", "optime", "operationtime", "total", "machinetime", "stdtime", "bearbeitung"];
/// A header with one of these holds no time for which a machine is taken.
const OTHER_STEMS: [&str; 13] = [
    "lag",
    "queue",
    "wait",
    "move",
    "lead",
    "transfer",
    "transport",
    "actual",
    "remaining",
    "cost",
    "price",
    "date",
    "labo",
];

/// The rank of what only the vocabulary of task lists knows.
const BORROWED: usize = 10;

/// The roles of task lists that a table of operations may have too.
const ORDINARY: [Role; 10] = [
    Role::Start,
    Role::Fixed,
    Role::HardDeadline,
    Role::Progress,
    Role::Status,
    Role::ActualStart,
    Role::ActualFinish,
    Role::StatusDate,
    Role::ProjectStart,
    Role::WorkingTimes,
];

impl Heading {
    /// The heading that the caller calls `role`.
    pub(super) fn named(role: &str) -> Option<Self> {
        NAMES.iter().find(|each| folded(each.0) == folded(role)).map(|each| each.1)
    }

    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Alternative => "machine",
            Self::From => "from-family",
            Self::To => "to-family",
            Self::Ordinary(role) => role.name().unwrap_or_default(),
            _ => NAMES.iter().find(|each| each.1 == self).map_or("id", |each| each.0),
        }
    }

    pub(crate) fn bears_on_dates(self) -> bool {
        !matches!(self, Self::Order | Self::Number | Self::Part | Self::Customer | Self::Name)
    }

    /// What `header` says, with its rank. Of several columns with one heading, the least counts.
    pub(crate) fn of(header: &str) -> Option<(Self, usize)> {
        let (title, remark) = split_remark(header);
        let key = folded(title);
        let stems = KEY_ENDINGS.iter().chain(&END_NOUNS).filter_map(|it| key.strip_suffix(it));
        let by_stem = |stem: &str| {
            let (heading, rank) = known(stem)?;
            let is_end = matches!(heading, Self::From | Self::To);
            let is_key = KEY_ENDINGS.contains(&&key[stem.len()..]);
            (is_end || is_key).then_some((heading, rank + usize::from(key.ends_with("name"))))
        };
        match known(&key).or_else(|| stems.into_iter().find_map(by_stem)) {
            // `Weight (kg)` is what a part weighs.
            Some((Self::Weight, _)) if !remark.is_empty() => None,
            Some((Self::Quantity | Self::Part, _)) if Pace::of(header).is_by_piece() => {
                Some((Self::Run, 0))
            }
            found => found.or_else(|| of_time(header, &key)).or_else(|| borrowed(header)),
        }
    }
}

fn known(key: &str) -> Option<(Heading, usize)> {
    static KNOWN: LazyLock<HashMap<&str, (Heading, usize)>> = LazyLock::new(|| {
        let mut known = HashMap::new();
        for (heading, words) in HEADERS {
            for (rank, words) in words.split('|').enumerate() {
                known.extend(words.split_whitespace().map(|word| (word, (heading, rank))));
            }
        }
        known
    });
    KNOWN.get(key).copied()
}

fn of_time(header: &str, key: &str) -> Option<(Heading, usize)> {
    let has = |stems: &[&str]| stems.iter().any(|stem| key.contains(stem));
    let pace = Pace::of(header);
    match () {
        _ if has(&OTHER_STEMS) => None,
        _ if key.starts_with("total") && pace.seconds.is_some() => Some((Heading::Duration, 0)),
        _ if has(&SETUP_STEMS) => Some((Heading::Setup, 0)),
        _ if pace.is_by_piece() => Some((Heading::Run, 0)),
        _ if RUN_STEMS.iter().any(|stem| key.starts_with(stem)) && !pace.is_by_lot() => {
            Some((Heading::Run, 1))
        }
        // `Due (h)` has a unit too.
        _ if let Some(it) = meaning(header) => {
            (it.role == Role::Duration).then_some((Heading::Duration, it.rank))
        }
        _ => (has(&WORK_STEMS) && key.contains("time") || pace.seconds.is_some())
            .then_some((Heading::Duration, BORROWED)),
    }
}

fn borrowed(header: &str) -> Option<(Heading, usize)> {
    let meaning = meaning(header)?;
    let heading = match meaning.role {
        _ if names_work_centres(header) => return Some((Heading::Centre, 0)),
        _ if names_machines(header) => return Some((Heading::Machine, 0)),
        Role::Id => Heading::Number,
        Role::Name | Role::Task => Heading::Name,
        Role::Operator | Role::Owner => Heading::Operator,
        Role::Group if names_groups(header) => Heading::Skill,
        Role::Deadline => Heading::Due,
        Role::Release => Heading::Release,
        Role::Priority => Heading::Priority,
        role if ORDINARY.contains(&role) => Heading::Ordinary(role),
        _ => return None,
    };
    // `Due date` goes before `Ship date`.
    let is_plain = matches!(heading, Heading::Due | Heading::Release | Heading::Priority);
    Some((heading, if is_plain { 0 } else { BORROWED + meaning.rank }))
}
