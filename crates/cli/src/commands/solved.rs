//! What a search gives `solve` and `batch`.

use chainspan_core::{Certificate, Outcome, Solution, SolveError, Solver};
use chainspan_io::Plan;

use super::wording;

pub(super) struct Solved {
    pub(super) outcome: Outcome,
    pub(super) certificate: Option<Certificate>,
}

impl Solved {
    /// Runs `solver`. There is a certificate just if `certify` asks for one.
    pub(super) fn by(mut solver: Solver, plan: &Plan, certify: bool) -> Result<Self, SolveError> {
        if !certify {
            return Ok(Self { outcome: solver.solve(plan.project())?, certificate: None });
        }
        let (outcome, certificate) = solver.solve_certified(plan.project())?;
        Ok(Self { outcome, certificate: Some(certificate) })
    }

    /// A warning, if the certificate proves less than the outcome says.
    pub(super) fn shortfall(&self, plan: &Plan) -> Option<String> {
        let proved = match &self.outcome {
            Outcome::Undecided { lower_bound, .. } => Some(*lower_bound),
            outcome => outcome.solution().map(Solution::lower_bound),
        };
        let bound = self.certificate.as_ref()?.lower_bound().filter(|&it| Some(it) != proved)?;
        Some(format!(
            "the certificate proves only the lower bound {}; a higher --memory-limit lets it go further",
            wording::length(plan, bound)
        ))
    }
}

#[cfg(test)]
mod tests {
    use chainspan_core::Limits;
    use chainspan_io::{ReadOptions, read_bytes};

    use super::*;

    /// Lifts of 1.5 and 1 day, which each need a crane.
    fn lifts(cranes: f64) -> (Plan, Solved) {
        let tasks = "Task,Duration,Resources\nBeams,1.5 days,Crane\nSlabs,1 day,Crane";
        let plan = read_bytes(tasks, &ReadOptions::new().capacity("Crane", cranes)).unwrap();
        let solver = Solver::new().limits(Limits::default().threads(1));
        let solved = Solved::by(solver, &plan, true).unwrap();
        (plan, solved)
    }

    /// A real shortfall needs a search that outgrows its memory. The certificate for two cranes
    /// stands in for what is left then: it holds for fewer too, and proves less.
    #[test]
    fn a_certificate_that_proves_less_than_the_outcome_draws_a_warning() {
        let weaker = lifts(2.0).1.certificate;
        for (cranes, is_infeasible) in [(1.0, false), (0.0, true)] {
            let (plan, solved) = lifts(cranes);
            assert_eq!(matches!(solved.outcome, Outcome::Infeasible(_)), is_infeasible);
            assert_eq!(solved.shortfall(&plan), None);
            let short = Solved { certificate: weaker.clone(), ..solved };
            let warning = short.shortfall(&plan).unwrap();
            assert!(warning.contains("proves only the lower bound 1.5 days;"), "{warning}");
            assert_eq!(Solved { certificate: None, ..short }.shortfall(&plan), None);
        }
    }
}
