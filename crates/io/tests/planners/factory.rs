//! A factory's orders, routings, machines, operators and changeovers.

use chainspan_core::TaskId;
use chainspan_io::{ListFormat, Plan, ReadOptions, Usage, read_all_bytes, template};

use crate::workbooks::workbook;
use crate::{assert_warns, dated, optimum, plan, plan_with, refused, solved};

/// The minutes of work in either workbook of the week, as summed from its cells.
const TOTAL: f64 = 15197.5;

const ORDERS: &str = "Order,Part,Qty\nA,Pin,10\nB,Hub,4";
const ROUTINGS: &str = "Part,Op,Work centre,Setup (min),Run (min/pc),Family\n\
    Pin,20,Mill,5,1,Steel\nPin,10,Saw,10,2,Steel\nHub,10,Mill,0,5,Brass";
const MACHINES: &str = "Machine,Work centre\nS1,Saw\nM1,Mill\nM2,Mill";

fn task(plan: &Plan, id: &str) -> TaskId {
    plan.tasks().find(|&task| plan.id(task) == id).unwrap_or_else(|| panic!("no task {id}"))
}

/// Each mode of a task, as its resources and its duration.
fn ways(plan: &Plan, id: &str) -> Vec<String> {
    let modes = plan.project().task(task(plan, id)).modes().iter();
    let ways = modes.map(|mode| {
        let names = mode.demands().iter().map(|held| plan.project().resource(held.0).name());
        let duration = plan.time_scale().to_units(mode.duration());
        format!("{} {duration}", Vec::from_iter(names).join("+"))
    });
    ways.collect()
}

fn total_work(plan: &Plan) -> f64 {
    let durations = plan.tasks().map(|task| plan.project().task(task).modes()[0].duration());
    plan.time_scale().to_units(durations.sum())
}

fn levels(plan: &Plan) -> Vec<String> {
    plan.objective().iter().map(ToString::to_string).collect()
}

fn best_costs(plan: &Plan) -> Vec<f64> {
    let outcome = solved(plan);
    assert!(outcome.is_optimal());
    let costs = plan.project().costs(outcome.schedule().unwrap()).into_iter().enumerate();
    costs.map(|(level, cost)| plan.cost(level, cost)).collect()
}

fn shop(orders: &str, routings: &str, changeovers: &str) -> Vec<u8> {
    let sheets = [("Orders", orders), ("Routes", routings), ("Plant", MACHINES)];
    workbook(&[&sheets[..], &[("Changes", changeovers)]].concat())
}

#[test]
fn a_week_of_orders_is_joined_to_its_routings_machines_and_operators() {
    let plan = dated(include_bytes!("../cases/shop-week.xlsx"));
    assert_eq!((plan.tasks().len(), plan.summaries().len()), (150, 30));
    assert_eq!(total_work(&plan), TOTAL);
    assert_eq!(ways(&plan, "WO-1001/10"), ["SAW1+Al 32.5"]);
    assert_eq!(ways(&plan, "WO-1001/30").len(), 9);
    assert_eq!(levels(&plan), ["tardiness", "makespan"]);
    assert_warns(&plan, "Late 14:00-22:00");
    assert_warns(&plan, "changeovers are not honoured");
    assert_eq!(plan.warnings().len(), 2);
    let mut columns = plan.source_tables().iter().flat_map(|table| table.columns());
    assert!(columns.all(|column| matches!(column.usage(), Usage::Read(_))));
}

#[test]
fn a_flat_week_follows_the_numbers_of_its_operations() {
    let plan = dated(include_bytes!("../cases/shop-week-flat.xlsx"));
    assert_eq!((total_work(&plan), plan.warnings()), (TOTAL, &[][..]));
    assert_eq!(ways(&plan, "WO-1001/20"), ["LATHE1 125"]);
    assert!(plan.is_shop());
    assert!(plan.notes().iter().any(|note| note.contains("\"Rush\" 8, \"High\" 2")));
    assert_eq!(optimum(&crate::plan("Job,Seq,Machine,Hours\nJ,100,A,1\nJ,20,B,3\nK,1,A,3")), 4.0);
    assert_eq!(
        optimum(&crate::plan("Job,Seq,Machine,Hours\nJ,100,A,3\nJ,20,B,1\nK,1,A,1\nK,2,B,3")),
        4.0
    );
}

#[test]
fn other_names_and_orders_of_columns_mean_the_same() {
    let other = workbook(&[
        ("Kit", "Cell,Description,Asset\nSaw,Band saw,S1\nMill,Old,M1\nMill,New,M2"),
        (
            "How",
            "Process sheet\n\nCycle time (s),Cell,Item code,Set-up (h),Sequence\n\
             120,Saw,Pin,0.5,OP10\n60,Mill,,0,OP20\n\n300,Mill,Hub,0,OP10",
        ),
        ("What", "Pieces,Item code,Job no.\n10,pin,A\n4,Hub,B\nTotal"),
    ]);
    let plan = plan(other);
    assert_eq!(ways(&plan, "A/OP10"), ["S1 50"]);
    assert_eq!(ways(&plan, "B/OP10"), ["M1 20", "M2 20"]);
    assert_eq!((optimum(&plan), plan.warnings()), (60.0, &[][..]));
}

#[test]
fn headers_give_the_unit_and_the_pieces_of_a_run_time() {
    let cases =
        [("Run (min/100 pcs)", 180.0), ("Rate (pcs/min)", 80.0), ("Seconds per piece", 300.0)];
    for (header, seconds) in cases {
        let plan = plan(format!("Order,Machine,Qty,{header}\nA,M,20,15\nB,M,0,15"));
        assert_eq!((60.0 * total_work(&plan)).round(), seconds, "{header}");
    }
    refused("Order,Machine,Qty,Setup (min),Run\nA,M,2,3,4", &["column 5", "no unit"]);
    refused("Order,Machine,Qty,Setup (min),Run (min/kg)\nA,M,2,3,4", &["each piece"]);
    let stale = "Order,Machine,Qty,Run (min/pc),Hours\nA,M,30,4,3";
    assert_warns(&plan(stale), "totals that differ");
    assert_eq!(total_work(&plan_with(stale, ReadOptions::new().column("duration", "Hours"))), 3.0);
}

#[test]
fn a_number_is_due_in_its_headers_unit_or_on_a_spreadsheets_day() {
    let text = |header, due| format!("Order,Machine,Qty,Run (min/pc),{header}\nA,M,50,10,{due}");
    assert_eq!(best_costs(&plan(text("Due (h)", 2)))[0], 380.0);
    assert_eq!(best_costs(&dated(text("Due date", 46447)))[0], 20.0);
}

#[test]
fn alternatives_have_their_own_times_and_operators() {
    let text = "Order,Op,Machine,Minutes\nA,10,M1,30\nA,10,M2,20\nA,20,M1,5\n\n\
                Operator,Skills\nAnn,M1\nBo,M2";
    let plan = plan(text);
    assert_eq!(ways(&plan, "A/10"), ["Ann+M1 30", "Bo+M2 20"]);
    assert_eq!(optimum(&plan), 25.0);
}

/// Each order's minutes, due time, weight and family.
const JOBS: [(f64, f64, f64, usize); 4] =
    [(30.0, 40.0, 1.0, 0), (20.0, 45.0, 8.0, 1), (40.0, 90.0, 2.0, 0), (10.0, 30.0, 0.5, 1)];

/// The least weighted lateness of `JOBS` in any sequence, and then the least time for changeovers.
fn best_sequence(left: &[usize], (now, family): (f64, usize)) -> (f64, f64) {
    let first = |&job: &usize| {
        let (minutes, due, weight, own) = JOBS[job];
        let setup = [[0.0, 25.0], [5.0, 0.0]][family][own];
        let rest = Vec::from_iter(left.iter().copied().filter(|&other| other != job));
        let finish = now + setup + minutes;
        let (late, setups) = best_sequence(&rest, (finish, own));
        (late + weight * (finish - due).max(0.0), setups + setup)
    };
    left.iter()
        .map(first)
        .reduce(|one, other| if other < one { other } else { one })
        .unwrap_or_default()
}

#[test]
fn lists_and_matrices_of_changeovers_give_the_best_sequence() {
    let orders = "Order,Colour,Machine,Minutes,Due,Priority\nA,Red,Press,30,40,Normal\n\
                  B,Blue,Press,20,45,Rush\nC,red,Press,40,90,High\nD,Blue,Press,10,30,Low\n\n\
                  Machine,Capacity,Initial family\nPress,1,Red";
    let (lateness, setups) = best_sequence(&[0, 1, 2, 3], (0.0, 0));
    for changeovers in [
        "From,To,Minutes\nRed,Blue,25\nBlue,Red,5",
        "Machine,From,To,Setup (min)\nAll,*,*,5\nPress,Red,Blue,25",
        "Changeovers of Press (min)\n,Red,Blue\nRed,-,25\nBlue,5,0",
        "To \\ From (min),Red,Blue\nRed,,5\nBlue,25,",
    ] {
        let plan = plan(format!("{orders}\n\n{changeovers}"));
        assert_eq!(plan.warnings(), [], "{changeovers}");
        assert_eq!(best_costs(&plan), [lateness, setups, 100.0 + setups], "{changeovers}");
    }
}

#[test]
fn the_callers_objective_replaces_the_usual_one() {
    let options = ReadOptions::new().minimize("tardy".parse().unwrap());
    let plan = plan_with(template(ListFormat::Xlsx).unwrap(), options);
    assert_eq!(levels(&plan), ["tardy"]);
    assert!(!plan.notes().iter().any(|note| note.contains("minimises")));
}

#[test]
fn the_template_is_read_whole_in_either_format() {
    for format in [ListFormat::Xlsx, ListFormat::Csv] {
        let plan = plan_with(template(format).unwrap(), ReadOptions::new().strict(true));
        assert_eq!(levels(&plan), ["tardiness", "setup_time", "makespan"]);
        assert_eq!(ways(&plan, "A-501/20"), ["Mill+Early miller 405", "Mill+Late miller 405"]);
        assert_eq!(plan.start().unwrap().date_string(), "2027-03-01");
        assert!(!plan.notes().iter().any(|note| note.contains("not read")), "{:?}", plan.notes());
    }
}

#[test]
fn faults_name_their_sheet_and_cell() {
    let changes = "From,To,Minutes\nSteel,Brass,5\nBrass,Steel,6";
    let in_orders = |old, new| shop(&ORDERS.replace(old, new), ROUTINGS, changes);
    let in_routings = |old, new| shop(ORDERS, &ROUTINGS.replace(old, new), changes);
    let in_changes = |old, new| shop(ORDERS, ROUTINGS, &changes.replace(old, new));
    assert_eq!(plan(in_orders("A", "A")).warnings(), []);
    refused(in_orders("Hub", "Hob"), &["\"Orders\", cell B3", "no routing", "\"Hub\""]);
    refused(in_orders(",4", ","), &["\"Orders\", cell C3", "quantity is missing"]);
    refused(in_orders("B,Hub", "A,Pin"), &["cell A3", "twice"]);
    refused(in_routings("Saw", "Sow"), &["\"Routes\", cell C3", "unknown", "\"Saw\""]);
    refused(in_routings("Mill,5", "Mill,-5"), &["\"Routes\", cell D2", "negative"]);
    refused(in_routings("10,Saw", "20,Mill"), &["cell B3", "twice"]);
    refused(in_routings("Mill,0,5", "Mill,0,#REF!"), &["cell E4", "#REF!"]);
    refused(in_changes("Steel,6", "Stell,6"), &["\"Changes\", cell B3", "unknown"]);
    refused(in_changes(",6", ",-6"), &["\"Changes\", cell C3", "negative"]);
    let scoped = "Machine,From,To,Minutes\nM7,Steel,Brass,5";
    refused(shop(ORDERS, ROUTINGS, scoped), &["\"Changes\", cell A2", "\"M7\" is unknown"]);
}

#[test]
fn what_a_factory_does_not_read_is_named() {
    let orders = "Order,Part,Qty,Scrap,Status\nA,Pin,10,2,Open\nB,Hub,4,1,Done";
    let plan = plan(shop(orders, ROUTINGS, "Tool,Copies\nJig,2"));
    assert_warns(&plan, "\"Scrap\"");
    assert_warns(&plan, "\"Changes\"");
    assert_eq!(plan.summaries().len(), 1);
    let weeks = workbook(&[("One", ORDERS), ("Two", orders), ("Routes", ROUTINGS)]);
    assert_eq!(read_all_bytes(weeks, &ReadOptions::new()).unwrap().len(), 2);
}

#[test]
fn a_table_with_links_stays_a_task_list() {
    let rows = "1,J,10,A,2\n2,J,20,B,3";
    for text in [
        format!("ID,Job,Op,Machine,Hours,After\n{rows}"),
        format!("ID,Job,Op,Machine,Hours\n{rows}\n3,K,10,C,1\n\nFrom,To,Lag (hours)\n1,3,0"),
    ] {
        assert_eq!(optimum(&plan(text)), 3.0);
    }
}

#[test]
fn task_lists_read_weights_and_families_only_where_they_count() {
    let text = "ID,Duration,Resource,Due,Weight,Planned\na,2,R,2,1,0\nb,3,R,3,5,4";
    assert_warns(&plan(text), "\"Weight\"");
    let minimizing = |term: &str| ReadOptions::new().minimize(term.parse().unwrap());
    assert_eq!(best_costs(&plan_with(text, minimizing("tardiness"))), [3.0]);
    let early = text.replace("3,5,4", "3,5,1");
    assert_eq!(best_costs(&plan_with(early, minimizing("moved"))), [4.0]);
    let text = "ID,Hours,Machine,Family\na,2,M,X\nb,3,M,Y\n\nFrom,To,Minutes\nX,Y,90\nY,X,30";
    assert_eq!(optimum(&plan(text)), 5.5);
}

#[test]
fn a_plant_with_hours_of_its_own_counts_lateness_in_them() {
    let orders = "Order,Part,Qty,Due date\nA,Pin,1,2027-03-01 18:00";
    let routings = "Part,Op,Machine,Run (min/pc)\nPin,10,Saw,900";
    let machines = "Machine,Working times\nSaw,Mon-Fri 06:00-22:00";
    let plan = dated(workbook(&[("Orders", orders), ("Routes", routings), ("Plant", machines)]));
    let outcome = solved(&plan);
    let due_dates = plan.due_dates(outcome.schedule().unwrap());
    assert_eq!((due_dates[0].lateness(), best_costs(&plan)), (180.0, vec![180.0, 900.0]));
}
