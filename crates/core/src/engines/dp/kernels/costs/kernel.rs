//! What all labels of one pass share.

use std::sync::Arc;

use super::layout::Layout;
use crate::bounds::time_prices::{Cells, Relaxation, latest_starts};
use crate::engines::dp::driver::pass::PassPlan;
use crate::engines::dp::rules::Rules;
use crate::model::Time;

pub(crate) struct CostKernel<'a> {
    pub(super) layout: Arc<Layout<'a>>,
    pub(super) rules: Rules,
    /// By task, the last start that can get below the target.
    pub(super) latest: Vec<Time>,
    /// The relaxation at the target, and the prices of the whole problem.
    pub(super) priced: Option<(Relaxation<'a>, Arc<[f32]>)>,
    /// Whether each label follows the links through all tasks. Otherwise the prices do that.
    pub(super) looks_ahead: bool,
    pub(super) table_bytes: usize,
    /// How many times its cost a fit of prices has to be earned.
    pub(super) fitting_delay: f64,
}

impl<'a> CostKernel<'a> {
    /// For a pass with this `plan`, with `prices` for some cells if there are any.
    pub(crate) fn new(
        layout: Arc<Layout<'a>>,
        prices: Option<(Cells, Arc<[f32]>)>,
        plan: &PassPlan,
        table_bytes: usize,
    ) -> Self {
        let problem = layout.problem;
        let relaxation =
            |cells| Relaxation::new(problem, layout.routes.clone(), cells, plan.target);
        let priced = prices.map(|(cells, prices)| (relaxation(cells), prices));
        Self {
            rules: plan.rules,
            latest: latest_starts(problem, plan.target),
            looks_ahead: layout.is_entangled || priced.is_none(),
            priced,
            layout,
            table_bytes,
            fitting_delay: if plan.rules.eager_prices { 0.0 } else { 1.0 },
        }
    }

    /// The work on its first table.
    pub(crate) fn ticks_to_begin(&self) -> u64 {
        self.priced.as_ref().map_or(0, |it| 30 * it.0.size() as u64)
            + 200 * self.latest.len() as u64
    }
}
