//! Runs the recipes for campaigns and for several machines exactly as `docs/batch.md` gives them.

use crate::support::{Scratch, workspace};

fn recipe(containing: &str) -> String {
    let page = std::fs::read_to_string(workspace("docs/batch.md")).unwrap();
    let blocks = page.split("```sh\n").skip(1).map(|rest| rest.split_once("```").unwrap().0);
    blocks.into_iter().find(|block| block.contains(containing)).unwrap().to_owned()
}

fn with_fixtures() -> Scratch {
    let scratch = Scratch::new();
    std::os::unix::fs::symlink(workspace("fixtures"), scratch.path("fixtures")).unwrap();
    scratch
}

/// Merges the parts as the page says, and expects all nine instances once.
fn check_merge(scratch: &Scratch) {
    let merged = scratch.bash(&recipe("chainspan summary part-")).exits(0);
    assert_eq!(merged.stderr, "");
    let total = merged.stdout.lines().last().unwrap().split_whitespace();
    assert_eq!(Vec::from_iter(total.take(3)), ["all", "9", "9"]);
    assert_eq!(scratch.read("all.csv").lines().count(), 1 + 9);
}

#[test]
#[ignore = "needs GNU parallel; .ci/run runs it"]
fn gnu_parallel_runs_the_shards() {
    let scratch = with_fixtures();
    for _ in 0..2 {
        scratch.bash(&recipe("parallel ")).exits(0);
        check_merge(&scratch);
    }
}

#[test]
fn the_slurm_script_runs_a_shard_for_each_array_task() {
    let scratch = with_fixtures();
    scratch.write("shard.sh", recipe("#SBATCH"));
    let array =
        "for id in 1 2 3 4; do SLURM_ARRAY_TASK_ID=$id SLURM_CPUS_PER_TASK=2 bash shard.sh; done";
    scratch.bash(array).exits(0);
    check_merge(&scratch);
}

#[test]
fn a_campaign_runs_from_the_first_batch_to_the_check() {
    let scratch = with_fixtures();
    scratch.bash(&recipe("--retry")).exits(0).prints("9 certificates: 9 valid");
    scratch.bash(&recipe("--best -o")).exits(0);
    assert_eq!(scratch.read("best.csv").lines().count(), 1 + 6);
    scratch.bash(&recipe("chainspan verify")).exits(0).prints("valid");
}
