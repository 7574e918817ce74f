//! Every input may be gzipped.

use crate::support::Scratch;

#[test]
fn projects_and_schedules_are_read_from_files_and_pipes() {
    let script = "gzip shops/3x3.jss
        chainspan solve - --json < shops/3x3.jss.gz | gzip > result.json.gz
        chainspan verify shops/3x3.jss.gz result.json.gz";
    Scratch::new().bash(script).exits(0).prints("valid: the makespan is 48");
}

#[test]
fn a_batch_finds_packed_files_in_its_table_of_bounds() {
    let scratch = Scratch::new();
    let script = "gzip shops/* best-known.csv
        chainspan batch shops -o results.csv > /dev/null
        gzip results.csv
        chainspan summary results.csv.gz --best-known best-known.csv.gz --json";
    let total = &scratch.bash(script).exits(0).json()["total"];
    assert_eq!([&total["proved"], &total["compared"]], [3, 3]);

    // Packed tables among the instances are passed over, as plain ones are.
    let script = "mv results.csv.gz best-known.csv.gz shops; chainspan batch shops --json";
    assert_eq!(scratch.bash(script).exits(0).json()["total"]["instances"], 3);
}

#[test]
fn a_small_archive_cannot_exhaust_the_memory() {
    let script =
        "head -c 100M /dev/zero | gzip -1 > big.gz; ulimit -v 80000; chainspan inspect big.gz";
    Scratch::new().bash(script).refuses("big.gz: cannot unpack: out of memory");
}
