//! A plan that the Python package builds in code, whose weights may be fractional as in a file.

use std::collections::BTreeSet;

use chainspan_core::{
    Activity, FamilyId, Project, ProjectBuilder, Resource, ResourceId, Setups, Task,
};

use super::costs::{self, Scales};
use super::task_list::{as_fraction, common_multiple, is_slip};
use super::{NamedLevel, Plan};
use crate::basics::{Error, Remedy, quoted};

/// A project in whole times and amounts, and what its builder cannot take.
#[doc(hidden)]
pub struct BuiltPlan<'a> {
    pub builder: ProjectBuilder,
    pub resources: Vec<(ResourceId, &'a str)>,
    pub objective: Vec<NamedLevel>,
    /// Every task and group, with its weight and its earliness weight, which are 0 or more.
    pub weights: Vec<(Activity, f64, f64)>,
    /// Budgets that only state a rule among modes, in order. Results leave them out.
    pub hidden_budgets: Vec<ResourceId>,
}

impl BuiltPlan<'_> {
    /// The plan, whose task ids are the tasks' names.
    pub fn finish(mut self, word: fn(&Remedy) -> String) -> Result<Plan, Error> {
        let weight_scale = self.weigh().ok_or_else(|| {
            let cause = "the cost would overflow: the weights of the tasks are too large or too \
                         fine to be counted exactly";
            Error::too_large(cause).with_remedy("use smaller weights with fewer decimals")
        })?;
        let (ids, names): (Vec<_>, Vec<_>) = self.resources.into_iter().unzip();
        let levels = costs::resolve(&self.objective, &ids, &names)?;
        let scales = Scales { ticks: 1, units: 1, weights: weight_scale, list: None };
        let level_scales = scales.minimize(&mut self.builder, &levels)?;
        let project = costs::build(self.builder, None).map_err(|it| it.worded(Some(word)))?;
        check_families(&project)?;
        let plan = Plan::with_names_as_ids(project)
            .ok_or_else(|| Error::invalid("each task needs a name of its own"))?;
        let hidden_budgets = self.hidden_budgets;
        Ok(Plan { weight_scale, level_scales, hidden_budgets, ..plan }.word_remedies(word))
    }

    /// Gives the builder whole weights, and returns the factor that made them so.
    fn weigh(&mut self) -> Option<i64> {
        let mut all = self.weights.iter().flat_map(|&(_, weight, early)| [weight, early]);
        let scale =
            all.try_fold(1, |all, it| common_multiple(all, as_fraction(it)?.1, Project::MAX_COST))?;
        let whole = |weight| {
            let (above, below) = as_fraction(weight)?;
            Some(above.checked_mul(scale / below)?.unsigned_abs())
        };
        for &(activity, weight, early) in &self.weights {
            let (weight, early) = (whole(weight)?, whole(early)?);
            if weight != 1 {
                self.builder.weight(activity, weight);
            }
            if early != weight {
                self.builder.earliness_weight(activity, early);
            }
        }
        Some(scale)
    }
}

/// A misspelt family would quietly need no setup. As in a file, only a likely slip is refused.
fn check_families(project: &Project) -> Result<(), Error> {
    let name = |family: FamilyId| project.families()[family.index()].as_str();
    let tables = project.resources().iter().filter_map(Resource::setups);
    let pairs = tables.clone().flat_map(Setups::times);
    let tabled = BTreeSet::from_iter(pairs.flat_map(|(from, to, _)| [from, to]));
    let of_tasks = BTreeSet::from_iter(project.tasks().iter().filter_map(Task::family));
    let initials = BTreeSet::from_iter(tables.filter_map(Setups::initial));
    for family in (&of_tasks | &initials).difference(&tabled).copied() {
        let remedy = match tabled.iter().find(|&&other| is_slip(name(family), name(other))) {
            Some(&meant) => {
                format!("did you mean {}? If not, give it a setup of 0", quoted(name(meant)))
            }
            None if of_tasks.contains(&family) => continue,
            None => "no task and no setup has it".to_owned(),
        };
        let cause = format!("there is no family {} among the setups", quoted(name(family)));
        return Err(Error::invalid(cause).with_remedy(remedy));
    }
    Ok(())
}

impl Plan {
    /// Whether `resource` is one of [`BuiltPlan::hidden_budgets`].
    #[doc(hidden)]
    pub fn hides(&self, resource: ResourceId) -> bool {
        self.hidden_budgets.binary_search(&resource).is_ok()
    }
}
