//! PSPLIB's and MMLIB's multi-mode files.

use chainspan_io::Format;

use crate::{MM, SM, edited, modes, plan, refuses, solved};

#[test]
fn modes_keep_their_order_and_n_columns_are_budgets() {
    let plan = plan(MM);
    assert_eq!(plan.format(), Some(Format::MultiMode));
    let fourth = "9 R1*1 | 4 R1*2 N1*3 | 2 R1*4 N1*7";
    assert_eq!(modes(&plan), ["0", "3 R1*2 N1*4 | 5 R1*1 N1*1", "2 R1*3 N1*5", fourth, "0"]);
    let resources = plan.project().resources().iter();
    let resources: Vec<_> = resources.map(|each| (each.capacity(), each.is_budget())).collect();
    assert_eq!(resources, [(4, false), (12, true)]);
    // Job 3 leaves 7 of the budget: for 3 and 4 days, beside which it cannot run, or for 5 and 4.
    assert_eq!(solved(&plan).makespan(), Some(9));
    assert_eq!(plan.render(Format::MultiMode).unwrap(), MM);
}

#[test]
fn mmlib_and_other_copies_give_the_same_project() {
    let tables = &MM[MM.find("PRECEDENCE").unwrap()..];
    let tables = tables.replace("DURATIONS:", "DURATIONS").replace("EAVAIL", "E AVAIL");
    let mmlib = format!(
        "jobs  (incl. supersource/sink ):\t5\nRESOURCES\n- renewable : 1 R\n- nonrenewable : 1 N\n{}",
        tables.replace("  ", "\t").replace("R 1", "R1").replace("N 1", "N1")
    );
    let repeating_jobs = edited(MM, "         2     5", "  2      2     5");
    for variant in [mmlib, repeating_jobs, tables, MM.to_lowercase(), MM.replace('\n', "\r\n")] {
        assert_eq!(plan(&variant).project(), plan(MM).project(), "{variant}");
    }
}

#[test]
fn one_mode_a_job_may_come_with_a_budget() {
    let text = edited(SM, ":  2   R", ":  1   R");
    for (count, label, notes) in [(":  0   N", "N 1", 0), (":  0   D", "D 1", 1)] {
        let plan = plan(&edited(&text, count, &count.replace('0', "1")).replace("R 2", label));
        assert!(plan.project().resources()[1].is_budget());
        assert_eq!((plan.format(), plan.notes().len()), (Some(Format::MultiMode), notes));
        assert_eq!(solved(&plan).makespan(), None);
    }
}

#[test]
fn faults_get_their_line_and_cause() {
    for (from, to, expected) in [
        ("         2     5       1    1\n", "", "line 29: job 2 states 2 modes and lists 1"),
        ("   4        3 ", "   4        2 ", "line 34: job 4 states 2 modes and lists 3"),
        ("         3     2 ", "         4     2 ", "line 33: job 4 states 3 modes and lists 2"),
        ("5       1    1", "5       1", "line 30: mode 2 of job 2 has 3 numbers"),
        ("5       1    1", "5       1   -1", "line 30: a demand of activity 2 is negative"),
        (":  1   N", ":  2   N", "the header states 3 resources, but 2 have a capacity"),
        ("duration  R 1  N 1", "duration  N 1  R 1", "these labels differ"),
    ] {
        refuses(&edited(MM, from, to), expected);
    }
    refuses(&MM.replace("N 1", "R 2"), "the columns are 2 R, 0 N, 0 D, but the header states 1 R");
    refuses(&SM.replace("R 2", "N 1"), "the columns are 1 R, 1 N, 0 D, but the header states 2 R");
}

#[test]
fn other_formats_refuse_modes_and_budgets_by_name() {
    use Format::{Csv, FlexibleShop, JobShop, MsProject, OpenShop, Patterson, Psplib, RcpspMax};
    let refusal = |format| plan(MM).render(format).unwrap_err().to_string();
    for format in [Psplib, Patterson, RcpspMax, JobShop, OpenShop, Csv, MsProject] {
        let refusal = refusal(format);
        assert!(refusal.contains("the modes of task \"2\", nor budgets"), "{refusal}");
    }
    assert!(refusal(FlexibleShop).contains("the budget of resource \"N1\""));
}
