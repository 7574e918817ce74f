//! The answer to a planner's question: how few people, how even a load, how cheap, how little moved.

use chainspan_core::{LevelCost, Schedule, Solution, Term};

use super::Plan;
use crate::basics::{decimal, quoted};

impl Plan {
    /// A sentence for each level of the objective that is a peak, squares, a budget or moves alone,
    /// as in `3 of "Crew" are enough to finish by 2027-06-30 17:00 (proved least)`. It may quote
    /// the file's text unescaped.
    ///
    /// # Panics
    /// If `best` comes from another project.
    pub fn describe_answers(&self, best: &Solution) -> Vec<String> {
        let levels = self.project.objective().iter().zip(best.levels());
        let answers = levels.filter_map(|(level, cost)| match level.terms() {
            &[(term, 1..)] => self.answer(term, cost, best.schedule()),
            _ => None,
        });
        answers.collect()
    }

    fn answer(&self, term: Term, cost: &LevelCost, schedule: &Schedule) -> Option<String> {
        let name = |id| quoted(self.project.resource(id).name());
        let measured = |term| self.project.measure(term, schedule) as f64 / self.term_scale(term);
        let finish = self.project.finish_by().unwrap_or(schedule.makespan());
        let finish = match self.finish_date(finish) {
            Some(date) => format!("finish by {}", date.minute_string()),
            None => format!("finish by time {}", decimal(self.working_time(finish))),
        };
        let value = measured(term);
        let claim = match term {
            Term::Peak(id) | Term::Spent(id) => {
                let verb = if term == Term::Peak(id) && value > 1.0 { "are" } else { "is" };
                format!("{} of {} {verb} enough to {finish}", decimal(value), name(id))
            }
            Term::Squares(id) => {
                let peak = decimal(measured(Term::Peak(id)));
                format!("the most even load of {} to {finish} has a peak of {peak}", name(id))
            }
            Term::Moved => self.extent_of_moves(schedule),
            _ => return None,
        };
        let share = cost.bound() as f64 / cost.value() as f64;
        // Rounded up, so that "up to" holds.
        let gap = (1000.0 * (1.0 - share)).ceil() / 10.0;
        let is_proved = cost.bound() == cost.value();
        Some(match term {
            Term::Peak(_) | Term::Spent(_) if is_proved => format!("{claim} (proved least)"),
            _ if is_proved => format!("{claim} (proved)"),
            Term::Squares(_) => {
                format!("{claim} (not proved: its squares may be up to {gap}% less)")
            }
            Term::Moved => format!("{claim} (not proved: up to {gap}% less may do)"),
            _ => format!("{claim} (not proved: {} at best)", decimal(value * share)),
        })
    }

    /// It is the distance that is least, so another schedule may move fewer tasks.
    fn extent_of_moves(&self, schedule: &Schedule) -> String {
        let shifts = self.shifts(schedule);
        let distance = self.in_time_units(shifts.iter().map(|it| it.length.abs()).sum());
        match shifts.len() {
            0 => "no task need move".to_owned(),
            moved => format!(
                "the least change moves {moved} of {} tasks, by {distance} in all",
                self.listed
            ),
        }
    }
}
