//! The examples that close each page of help.

pub(super) const OVERVIEW: &str = "\
Examples:
  chainspan solve plan.csv --gantt
  chainspan solve j301_1.sm --json --time-limit 10
  chainspan batch j30/ -o j30.csv

Exit status:
  0  a schedule was printed, or the command succeeded
  1  the project is infeasible, a schedule or certificate invalid, or a best-known table contradicted
  2  bad input or usage, or a failed write
  3  stopped with neither a schedule nor a proof that there is none

Environment:
  NO_COLOR  turns colour off
  COLUMNS   sets the width of charts";

pub(super) const SOLVE: &str = "\
Examples:
  chainspan solve j301_1.sm
  chainspan solve jobshop1.txt --instance ft10 --json --time-limit 5
  chainspan solve tasks.csv --capacity Crane=2 --start 2027-03-01 -o report.html
  chainspan solve plan.xml -o levelled.xml
  chainspan solve orders.xlsx --minimize tardiness=10,setup_time=1 --minimize makespan
  chainspan solve plan.xml --minimize peak:Crew --finish-by 2027-06-30
  chainspan solve hall.xml wing.gan yard.csv --status-date 2027-03-15 --write-back levelled
  chainspan solve big.rcp --starting-schedule best.json -o best.json

Ctrl-C ends the search and prints the best schedule so far.";

pub(super) const INSPECT: &str = "\
Examples:
  chainspan inspect j301_1.sm
  chainspan inspect jobshop1.txt --instance la01 --json";

pub(super) const VERIFY: &str = "\
Examples:
  chainspan verify j301_1.sm schedule.json
  chainspan solve j301_1.sm --json | chainspan verify j301_1.sm -";

pub(super) const CHECK: &str = "\
Examples:
  chainspan solve j301_1.sm --certificate j301_1.cert
  chainspan check j301_1.sm j301_1.cert
  chainspan check j30/ j60/ certificates/";

pub(super) const CONVERT: &str = "\
Examples:
  chainspan convert tasks.xlsx plan.json
  chainspan convert j301_1.sm - --to patterson";

pub(super) const BATCH: &str = "\
Examples:
  chainspan batch j30/ j60/ --time-limit 10 -o results.csv --best-known bounds.csv
  chainspan batch j30/ j60/ --time-limit 10 -o results.csv --resume
  chainspan batch j60/ --time-limit 600 -o results.csv --schedules best/ --retry
  chainspan batch j120/ --shard 3/8 -o part-3.jsonl --resume";

pub(super) const SUMMARY: &str = "\
Examples:
  chainspan summary part-*.jsonl --best-known bounds.csv -o all.csv
  chainspan summary seed-*.csv --best -o best.csv";

pub(super) const TEMPLATE: &str = "\
Examples:
  chainspan template week.xlsx
  chainspan solve week.xlsx --dispatch dispatch.html --orders orders.csv";

pub(super) const COMPLETIONS: &str = "\
Examples:
  source <(chainspan completions bash)
  chainspan completions fish > ~/.config/fish/completions/chainspan.fish";

pub(super) const MAN: &str = "\
Examples:
  chainspan man | man -l -";
