//! The engine's layers against those of the plain recurrence.

use super::*;
use crate::engines::dp::recurrence::{Chains, Label, undominated};

/// Every layer after the first of a forward pass that no target limits.
fn layers(problem: &Problem, rules: Rules) -> Vec<Vec<Label>> {
    let board = board(problem);
    let mut dp = Dp::with_rules(problem, &board, (1 << 30, 0), rules).unwrap();
    let (mut turn, width) = (Turn::counted(&board, u64::MAX), dp.chains.len());
    let mut pass = dp.begin(false, dp.plan(&board, board.upper()), &board, &mut turn).pass;
    let mut layers = Vec::new();
    loop {
        let stage = pass.step(&mut turn, 1, &mut |_, _| ());
        let label = |number| {
            let [started, ends] = pass.rows(number);
            let latest_start = ends[width];
            Label {
                started: started[..width].iter().map(|&count| count as usize).collect(),
                latest_start,
                ends: ends[..width].iter().map(|&end| latest_start.max(end)).collect(),
            }
        };
        layers.push((0..pass.labels()).map(label).collect());
        if matches!(stage, Stage::Finished(_)) {
            return layers;
        }
    }
}

#[test]
fn without_pruning_the_engine_has_the_same_labels_in_every_layer() {
    let bare = Rules {
        dominance: false,
        no_wait: false,
        left_shift: false,
        critical_path: false,
        weights: false,
        ..Rules::ALL
    };
    for seed in 0..300 {
        let project = sized_project(seed, 7, [3, 9, 900, 1 << 40][seed as usize % 4]);
        let problem = prepare(&project).unwrap().problem;
        let found = layers(&problem, Rules { native: seed % 8 < 4, ..bare });
        let found = found.into_iter().map(|layer| undominated(layer.into_iter()));
        assert!(found.eq(Chains::of(&problem).layers().skip(1)), "{project:?}");
    }
}

#[test]
fn with_every_rule_it_has_far_fewer_labels_and_the_same_optimum() {
    let (mut pruned, mut plain) = (0, 0);
    for project in (0..40).map(|seed| sized_project(seed, 12, 9)) {
        let problem = prepare(&project).unwrap().problem;
        let (found, chains) = (layers(&problem, Rules::ALL), Chains::of(&problem));
        let last_ends = found[found.len() - 1].iter().map(|label| label.ends.iter().max());
        assert_eq!(last_ends.min().flatten(), Some(&chains.optimum()), "{project:?}");
        pruned += found.concat().len();
        plain += chains.layers().flatten().count();
    }
    assert!(3 * pruned < 2 * plain, "{pruned} {plain}");
}
