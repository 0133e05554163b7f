//! The causes in a run that is too long to cut down, such as one by Autoconf or Bison.
//!
//! The engine logs every call of the run. Then, so that no fault hides behind another:
//!
//! 1. [imitation] gives the engine each of the target's missing builtins and quirks in turn;
//! 2. each distinct call of a pure builtin is [replayed](calls) on the target;
//! 3. for a fault of state, a [descent] through the rest finds the smallest call that goes wrong.

mod calls;
mod descent;
mod excerpt;
mod imitation;
mod wrong_calls;

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};
use std::rc::Rc;

use itertools::Itertools;
use m4check_cases::{Invocation, Text};

use super::shell_free::with_options;
use super::shrink::{Shrinker, is_small};
use super::trial::Trial;
use super::{DivergenceSearch, Matchup, Origin, duplicates, site};
use crate::judge::{Rules, Setting};
use crate::program::{Budget, arguments, size};
use crate::run::call_log::CallLog;
use crate::run::{Engine, Error, Outcome};
use crate::triage::cause::{SCAFFOLDING, Site};
use crate::triage::{Blame, CauseFinder, Evidence};
use calls::Answer;
use descent::Descent;
use excerpt::Excerpts;
pub(super) use wrong_calls::KnownCalls;
use wrong_calls::WrongCall;

/// With a fault, a program may never end. No recording needs more steps than this for each of its bytes.
const STEPS_PER_BYTE: u64 = 20;
/// How many faults of state are looked for in one run.
const MOST_DESCENTS: usize = 4;
/// The runs spent on the excerpts of one run, and again on reducing each that fails.
const RUNS_PER_DESCENT: usize = 3000;
/// How many calls are looked up for the places of one cause.
const MOST_PLACES: usize = 20;
/// The options that an excerpt goes without, as it has its own definitions and files.
const OF_THE_WHOLE: [&str; 6] = [
    "define",
    "undefine",
    "include",
    "freeze-state",
    "reload-state",
    "gnu",
];

/// A run that is being looked into.
struct LongRun<'a> {
    /// Its target has the `mode` among its own arguments, so that no reduction can take that away.
    matchup: Matchup<'a>,
    /// The option that turns GNU's extensions on, if the run has one. A BSD m4 has other builtins and quirks under it.
    mode: Vec<String>,
    whole: &'a Evidence,
    engine: Engine,
    log: CallLog,
    /// What the engine makes of it.
    plain: Outcome,
}

impl LongRun<'_> {
    fn is_broken(&self, outcome: &Outcome) -> bool {
        self.matchup.policy.symptom(&self.plain, outcome).is_some()
    }

    /// Its variables, but for the one that every run has.
    fn environment(&self) -> BTreeMap<String, Text> {
        let mut env = self.whole.program.env.clone();
        if env.get("LC_ALL") == Some(&"C".into()) {
            env.retain(|name, _| !name.starts_with("LC_") && name != "LANG");
        }
        env
    }

    /// `evidence` as it has to be given to the target itself.
    fn in_mode(&self, evidence: Evidence) -> Evidence {
        Evidence {
            program: with_options(&evidence.program, &self.mode),
            ..evidence
        }
    }
}

/// By the id of each cause, the numbers of the calls that show it.
type Showings = BTreeMap<String, Vec<usize>>;

impl<'r> DivergenceSearch<'r> {
    /// Adds the causes of `whole`. It adds none if the engine cannot follow the run.
    pub(super) fn long_causes(
        &mut self,
        matchup: Matchup<'_>,
        whole: &Evidence,
        origin: Origin,
    ) -> Result<(), Error> {
        let program = &whole.program;
        let mut engine = Engine::with_steps(
            matchup.dialect,
            200_000 + STEPS_PER_BYTE * size(program) as u64,
        );
        engine.limits.bytes = 256 << 20;
        let plain = engine.run(program);
        if matchup.runs_copy
            || plain.limit.is_some()
            || plain.outcome.succeeded() != whole.expected.succeeded()
        {
            return Ok(());
        }
        let mut options = arguments::parse(&program.args).into_iter();
        let mode = Vec::from_iter(options.find(|it| it.name == "gnu").map(|it| it.spelling));
        let in_mode = mode
            .first()
            .map(|mode| self.finder_in_mode(matchup, mode))
            .transpose()?;
        let run = LongRun {
            matchup: in_mode.as_deref().map_or(matchup, |finder| Matchup {
                finder,
                target: &finder.target,
                ..matchup
            }),
            log: CallLog::of(engine, program),
            plain: plain.outcome,
            mode,
            whole,
            engine,
        };
        let known = self.ids.len();
        let missing = self.missing_builtins(&run)?;
        // The user wants to know which lines differ, and imitation gives none.
        let settings = match origin == Origin::User && known == 0 {
            true => Vec::new(),
            false => self.known_quirks(&run)?,
        };
        let wrong = self.wrong_calls(&run, |name| missing.contains(name))?;
        let mut showings = Showings::new();
        for (id, calls) in wrong
            .iter()
            .filter_map(|it| Some((it.cause.clone()?, it)))
            .into_group_map()
        {
            let breaks = run
                .with_answers(calls.iter().copied())
                .is_none_or(|it| run.is_broken(&it));
            showings.insert(
                id.clone(),
                calls
                    .iter()
                    .flat_map(|it| it.numbers.iter().copied())
                    .sorted()
                    .collect(),
            );
            self.ids.extend(breaks.then_some(id));
        }
        self.ids[known..].sort();

        let dialect = Setting::apply_all(settings, matchup.dialect);
        let imitation = LongRun {
            engine: engine.in_dialect(dialect),
            matchup: Matchup {
                dialect,
                ..run.matchup
            },
            ..run
        };
        let run = &imitation;
        let imitated = run
            .with_answers(wrong.iter())
            .filter(|it| it.succeeded() && missing.is_empty());
        let rest = imitated.map(|it| matchup.policy.symptom(&it, &whole.actual));
        if rest != Some(None) {
            // The fault that an excerpt shows may do the run no harm, so it breaks it only if nothing else can have.
            let breaks = self.ids.len() == known || rest.is_some();
            for (id, number) in self.faults_of_state(run, &wrong, &missing)? {
                let is_of_a_call = wrong.iter().any(|it| it.cause.as_ref() == Some(&id));
                showings.entry(id.clone()).or_default().extend(number);
                self.ids.extend((breaks && !is_of_a_call).then_some(id));
            }
        }
        self.add_places(run, engine, showings);
        Ok(())
    }

    /// The id of each cause that an excerpt of `run` shows, with the number of the call if it was one.
    fn faults_of_state(
        &mut self,
        run: &LongRun<'_>,
        wrong: &[WrongCall],
        missing: &BTreeSet<&str>,
    ) -> Result<Vec<(String, Option<usize>)>, Error> {
        let program = &run.whole.program;
        let mut options = arguments::parse(&program.args);
        options.retain(|it| !it.is_operand() && !OF_THE_WHOLE.contains(&it.name));
        let frame = Invocation {
            args: arguments::join(&options),
            env: run.environment(),
            read_back: program.read_back.clone(),
            // The folders of the files that it writes.
            files: program
                .files
                .iter()
                .filter(|(name, _)| name.ends_with("/.keep"))
                .map(|(name, text)| (name.clone(), text.clone()))
                .collect(),
            ..Invocation::default()
        };
        let excerpts = Excerpts {
            log: &run.log,
            frame: &frame,
            is_frozen: !program.setup.is_empty(),
        };
        let mut matchup = run.matchup;
        matchup.policy.stdout = true;
        let (plain, mut trial) = (Trial::for_excerpts(matchup)?, Trial::for_excerpts(matchup)?);
        // The engine gives the target's wrong answers, so that an excerpt does not show those again.
        let (mut fatal, answers) = (HashSet::new(), wrong.iter().map(|it| (&it.call, it)));
        let (answers, builtins) = (
            HashMap::<_, _>::from_iter(answers),
            HashSet::<_>::from_iter(wrong.iter().map(|it| it.call.builtin)),
        );
        for (call, numbers) in run
            .log
            .pure_calls()
            .into_iter()
            .filter(|(call, _)| builtins.contains(call.builtin))
        {
            match answers.get(&call).map(|it| &it.answer) {
                None | Some(Answer::Right) => trial.imitate(&call, None),
                Some(Answer::Text(text)) if matchup.control.is_none() => {
                    trial.imitate(&call, Some(text.clone()))
                }
                Some(_) => fatal.extend(numbers),
            }
        }
        let (mut descent, mut found, mut budget) = (
            Descent::new(&excerpts, &trial),
            Vec::new(),
            Budget::of(RUNS_PER_DESCENT),
        );
        budget.deadline = self.budget.deadline;
        descent.avoid(|number| {
            fatal.contains(&number)
                || run.log.calls[number]
                    .builtin
                    .is_some_and(|it| missing.contains(it))
        });
        while found.len() < MOST_DESCENTS
            && let Some((number, evidence)) = descent.next(&mut budget)?
        {
            let name = &run.log.calls[number].words[0];
            let id = match self.faulty_macros.get(&name[..]) {
                Some(id) => Some(id.clone()),
                None => self.cause_of_excerpt(run, [&trial, &plain], evidence)?,
            };
            descent.avoid(|other| run.log.calls[other].words[0] == *name);
            let Some(id) = id else { break };
            self.faulty_macros.insert(name.to_vec(), id.clone());
            found.push((id, Some(number)));
        }
        if found.is_empty() {
            for program in excerpts
                .of_definitions()
                .into_iter()
                .chain([excerpts.of_diversions()])
            {
                if let Some(evidence) = trial.run(&program, false)? {
                    let id = self.cause_of_excerpt(run, [&trial, &plain], evidence)?;
                    found.extend(id.map(|id| (id, None)));
                }
            }
        }
        Ok(found)
    }

    /// Reduces an excerpt that fails, and gives the id of its cause, which is added if it is new. `None` if it stays long.
    fn cause_of_excerpt(
        &mut self,
        run: &LongRun<'_>,
        [imitating, trial]: [&Trial<'_>; 2],
        evidence: Evidence,
    ) -> Result<Option<String>, Error> {
        let mut shrinker = Shrinker {
            trial: &imitating.for_pieces_of(&evidence.program),
            standard: self.standard,
            in_place: evidence.program.clone(),
            best: evidence,
            may_lose_hang: true,
        };
        shrinker.run(
            &mut Budget {
                runs: RUNS_PER_DESCENT,
                ..self.budget
            },
            &self.progress,
        )?;
        let Some(evidence) = trial
            .run(&shrinker.best.program, true)?
            .filter(|it| is_small(&it.program))
        else {
            return Ok(None);
        };
        let (suspects, known) = (
            duplicates::suspects(run.matchup, &evidence)?,
            self.findings.len(),
        );
        // A builtin that the fault needs says more than a rule of the call around it.
        let rarest = suspects
            .iter()
            .filter(|site| matches!(site, Site::Builtin(_)))
            .max_by_key(|site| {
                let place = SCAFFOLDING
                    .iter()
                    .position(|name| site.builtin() == Some(name));
                place.unwrap_or(usize::MAX)
            });
        let blame = match (self.name(trial, &evidence)?, rarest.or(suspects.first())) {
            (Some(Blame::Site(site)), _)
                if site.builtin().is_none()
                    && let Some(builtin) = rarest =>
            {
                Blame::Site(*builtin)
            }
            (Some(blame), _) => blame,
            (None, Some(site)) => Blame::Site(*site),
            (None, None) => Blame::Nothing("a recording".into()),
        };
        let id = self
            .finding(run.matchup, blame, run.in_mode(evidence))
            .cause
            .id();
        if self.findings.len() > known {
            self.suspects.insert(id.clone(), suspects);
        }
        Ok(Some(id))
    }

    fn add_places(&mut self, run: &LongRun<'_>, engine: Engine, mut showings: Showings) {
        showings
            .values_mut()
            .for_each(|numbers| numbers.truncate(MOST_PLACES));
        let sites = site::of_calls(
            engine,
            &run.whole.program,
            showings.values().flatten().copied().collect(),
        );
        for finding in &mut self.findings {
            let numbers = showings.get(&finding.cause.id()).into_iter().flatten();
            for site in numbers.filter_map(|number| sites.get(number)) {
                finding.add_place(site.place(run.matchup.rename));
            }
        }
    }

    fn finder_in_mode(
        &mut self,
        matchup: Matchup<'_>,
        mode: &str,
    ) -> Result<Rc<CauseFinder<'r>>, Error> {
        if !self.in_mode.contains_key(mode) {
            let mut target = matchup.target.clone();
            target.command.args.push(mode.into());
            self.in_mode.insert(
                mode.into(),
                CauseFinder::new(self.runner, &target, Rules::default())?.into(),
            );
        }
        Ok(self.in_mode[mode].clone())
    }
}
