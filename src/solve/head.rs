//! Settles the first rows of one table, in order, testing each against all before it.

use std::sync::Arc;

use super::build::{Builder, Outcome};
use super::demands::Demands;
use super::derived::Extras;
use super::given::Headers;
use super::problem::Problem;
use super::settings::Setting;
use super::steps::Drafter;
use super::{explain, tail, users};
use crate::expr::Value;
use crate::recipe::{GivenRow, Name};
use crate::rows::parts::{
    Bench, IndexBy, Job, Obstacle, Program, Record, Search, SpareBenches, Step, TablePlan, key_of,
};
use crate::rows::{Blueprint, Row};
use crate::rules::Taken;
use crate::schema::Cell;
use crate::{Error, Result};

/// This many generated rows are settled one by one. Changing it changes the bytes of every larger table.
const HEAD_ROWS: u64 = 1024;
/// Where a table's rules need all its rows in memory, more than this is refused rather than left to exhaust it.
const MOST_HELD_ROWS: u64 = 20_000_000;
const FEW_ROWS: u64 = 1000;

/// Cells that are fixed before a row's steps run.
pub type Pins = Vec<(usize, Cell)>;

pub struct Head<'a, 'b> {
    pub problem: &'a Problem<'a>,
    pub builder: &'b mut Builder<'a>,
    pub at: usize,
    /// The user's rows, with their positions.
    pub given: Vec<(u64, &'a GivenRow)>,
    guesses: bool,
    bench: Option<(Arc<Program>, Vec<usize>, Bench)>,
    spare: SpareBenches,
}

impl<'a, 'b> Head<'a, 'b> {
    pub fn new(builder: &'b mut Builder<'a>, at: usize, guesses: bool) -> Self {
        let given = std::mem::take(&mut builder.outcomes[at].given);
        Self { problem: builder.problem, builder, at, given, guesses, bench: None, spare: Vec::new() }
    }

    pub fn blueprint(&self) -> &Blueprint {
        &self.builder.blueprint
    }

    pub fn plan(&self) -> &TablePlan {
        &self.builder.blueprint.plans[self.at]
    }

    pub fn plan_mut(&mut self) -> &mut TablePlan {
        &mut self.builder.blueprint.plans[self.at]
    }

    pub fn outcome(&mut self) -> &mut Outcome<'a> {
        &mut self.builder.outcomes[self.at]
    }

    /// Makes the table's plan, with at most `cap` rows. Cells that need a later table stay unset.
    pub fn begin(mut self, cap: u64) -> Result<()> {
        let (table, settings) = (self.problem.table(self.at), &self.problem.settings[self.at]);
        self.given.clear();
        *self.outcome() = Outcome::default();
        self.start_plan()?;
        self.add_existing_rows();
        // Keys that we have not seen cannot be avoided. A few rows that were left out for their random keys are no risk.
        let has_unseen_keys =
            table.existing.total > self.plan().existing && (table.existing.live > 0 || table.existing.total > FEW_ROWS);
        if has_unseen_keys || table.existing.is_closed {
            self.plan_mut().count_reason = format!("it already holds {} rows", table.existing.total);
            self.outcome().causes = (self.plan().len - self.plan().migrated).saturating_sub(self.caused_by_triggers());
            return Ok(());
        }
        self.add_given_rows()?;
        self.plan_mut().given = self.plan().len - self.plan().existing;
        let blocker = explain::blocker(self.problem, self.at);
        if blocker.is_none() && !settings.has_fixtures {
            self.add_companions(settings.count.map_or(cap, |count| count.value.min(cap)))?;
        }
        let goal = self.goal()?;
        let shortfall = match blocker {
            Some(blocker) => Some(blocker).filter(|_| goal.total > self.plan().len),
            None => {
                self.plan_mut().obstacle = self.generate(goal.total.min(cap), goal.is_firm)?;
                self.plan().obstacle.map(|obstacle| explain::shortfall(&self, obstacle))
            }
        };
        self.plan_mut().count_reason.clone_from(&goal.reason);
        let (given, own_rows) = (std::mem::take(&mut self.given), self.plan().len - self.plan().migrated);
        let caused = self.outcome().caused.max(self.builder.blueprint.plans[self.at].companions);
        let outcome = self.outcome();
        (outcome.goal, outcome.shortfall, outcome.given, outcome.causes) =
            (Some(goal), shortfall, given, own_rows.saturating_sub(caused));
        Ok(())
    }

    fn drafter<'s>(&'s self, settings: &'s [Option<Setting<'s>>]) -> Drafter<'s> {
        let table = self.problem.table(self.at);
        Drafter {
            problem: self.problem,
            blueprint: self.blueprint(),
            at: self.at,
            table,
            settings,
            guesses: self.guesses,
            extras: Extras::new(table),
        }
    }

    fn start_plan(&mut self) -> Result<()> {
        let (problem, rules) = (self.problem, &self.problem.rules[self.at]);
        let drafter = self.drafter(&problem.settings[self.at].columns);
        let written = (0..drafter.table.columns.len()).filter(|&column| drafter.is_written(column)).collect();
        let (program, aggregates) = drafter.program()?;
        *self.plan_mut() = TablePlan {
            rules: rules.clone(),
            references: problem.references[self.at].clone(),
            explanations: explain::columns(problem, self.at, &program),
            program: Arc::new(program),
            taken: vec![Taken::default(); rules.keys.len()],
            written,
            ..TablePlan::default()
        };
        self.outcome().aggregates = aggregates;
        Ok(())
    }

    pub fn program_with_traits(&self, names: &[Name]) -> Result<Program> {
        let settings = &self.problem.settings[self.at];
        let mut columns = settings.columns.clone();
        for name in names {
            let unknown =
                || Error::unknown("trait", &name.value, settings.traits.iter().map(|(known, _)| known)).at(&name.place);
            let (_, rules) = settings.traits.iter().rfind(|(known, _)| *known == name.value).ok_or_else(unknown)?;
            rules.iter().for_each(|&(column, rule)| columns[column] = Some(Setting { rule, is_broad: false }));
        }
        Ok(self.drafter(&columns).program()?.0)
    }

    fn add_existing_rows(&mut self) {
        let existing = &self.problem.table(self.at).existing;
        let persona = self.problem.stream(self.at).draw();
        for (position, cells) in (0..).zip(&existing.rows) {
            let row = Row::from_cells(cells.iter().map(Option::as_deref));
            let mut search = Search::new(&self.builder.blueprint, &mut self.spare);
            let find_parent = |reference: &crate::rows::parts::Reference| {
                let key = key_of(&row, reference.columns.iter().copied()).filter(|_| !reference.late)?;
                search
                    .index(reference.parent, IndexBy::ColumnsOfHead(reference.parent_columns.clone()))
                    .get(&key)
                    .first()
                    .copied()
            };
            let parents = self.problem.references[self.at].iter().map(find_parent).collect();
            self.push(Record { row, parents, persona: Some(persona.fork(position)), unlinked: Vec::new() }, true);
        }
        let plan = self.plan_mut();
        plan.existing = plan.len;
        plan.migrated = plan.len.min(existing.total - existing.live);
    }

    /// Adds generated rows until there are `total`, and otherwise says what stopped it.
    fn generate(&mut self, total: u64, is_firm: bool) -> Result<Option<Obstacle>> {
        let (program, first) = (self.plan().program.clone(), self.plan().len);
        let first_turn = if self.plan().slots.is_some() { 0 } else { self.plan().existing - self.plan().migrated };
        let demands = Demands::on(self.problem, self.at, &program);
        while self.plan().len < total {
            let made = self.plan().len - first;
            if made == HEAD_ROWS && self.outcome().aggregates.is_empty() {
                match tail::open(&mut self.builder.blueprint, self.at, total, first_turn + made, None) {
                    Ok(full) => return Ok(full),
                    Err(rule) => self.outcome().held_for = Some(rule),
                }
            }
            self.refuse_to_hold_more("an aggregate")?;
            let (turn, pins) = (first_turn + made, demands.pins(made));
            let is_made = !pins.is_empty() && self.make(&program, turn, &pins, false).is_ok();
            // Rather fewer rows than rows whose relations disagree, unless the count is the user's.
            if !is_made && let Err(obstacle) = self.make(&program, turn, &[], is_firm || made == 0) {
                return Ok(Some(obstacle));
            }
            self.commit(&program);
        }
        Ok(None)
    }

    /// `cause` is what keeps the rows in memory, unless a rule is known to.
    pub fn refuse_to_hold_more(&self, cause: &str) -> Result<()> {
        if self.plan().len - self.plan().existing < MOST_HELD_ROWS {
            return Ok(());
        }
        let table = self.problem.table(self.at).id();
        let cause = self.builder.outcomes[self.at].held_for.as_deref().unwrap_or(cause);
        Err(Error::input(format!(
            "{table} cannot have more than {MOST_HELD_ROWS} rows, because {cause} needs them all in memory"
        ))
        .help(format!("ask for fewer with --count {table}=N")))
    }

    /// Makes the next row on the bench. If it `must` exist, its relations may disagree to get past a key.
    pub fn make(
        &mut self,
        program: &Arc<Program>,
        turn: u64,
        pins: &[(usize, Cell)],
        must: bool,
    ) -> Result<(), Obstacle> {
        self.make_with(program, turn, pins, must)?;
        let Some(personal) = self.pins_for_a_named_user() else { return Ok(()) };
        self.make_with(program, turn, &[&personal, pins].concat(), must)
            .or_else(|_| self.make_with(program, turn, pins, must))
    }

    /// If the row on the bench turned out to be about a named user: its key to them, and their name and email where it
    /// has those of a made-up person.
    fn pins_for_a_named_user(&mut self) -> Option<Pins> {
        let (problem, blueprint) = (self.problem, &self.builder.blueprint);
        let (people, path) = problem.kinship.person(self.at).filter(|_| !problem.recipe.users.named.is_empty())?;
        let (program, _, Bench { record, .. }) = self.bench.as_ref()?;
        let (&first, onwards) = path.split_first().filter(|_| users::users_table(problem.schema) == Some(people))?;
        let reference = &problem.references[self.at][first];
        let person =
            Search::new(blueprint, &mut self.spare).ancestor(reference.parent, record.parents[first]?, onwards)?;
        let names = &blueprint.plans[people].names;
        let user = problem.recipe.users.named.iter().find(|user| names.get(&user.name.value) == Some(&person))?;
        let fills = program.steps.iter().filter_map(Step::fill).filter(|fill| fill.wish.is_none());
        let facts = fills.filter(|fill| fill.styled.as_ref().is_some_and(|it| it.reads_persona)).filter_map(|fill| {
            let fact = users::fact_about(user, &problem.table(self.at).columns[fill.column].name)?;
            Value::parse(&fact, &fill.ty).is_ok().then_some((fill.column, Some(fact)))
        });
        let key = reference.columns.iter().map(|&column| (column, record.row.text(column).map(String::from)));
        Some(facts.chain(key).collect())
    }

    fn make_with(
        &mut self,
        program: &Arc<Program>,
        turn: u64,
        pins: &[(usize, Cell)],
        must: bool,
    ) -> Result<(), Obstacle> {
        if !self.bench.as_ref().is_some_and(|(held, ..)| Arc::ptr_eq(held, program)) {
            self.bench = None;
        }
        let new_bench = || (program.clone(), (0..program.first_late).collect(), Bench::new(self.at, program));
        let (_, steps, bench) = self.bench.get_or_insert_with(new_bench);
        let plan = &self.builder.blueprint.plans[self.at];
        let job = Job { table: self.at, program, position: plan.len, turn, in_tail: false, relaxed: false };
        let mut search = Search::new(&self.builder.blueprint, &mut self.spare);
        let prepare = |bench: &mut Bench| {
            bench.clear(plan.references.len());
            pin(bench, pins);
        };
        search
            .run_or_relax(&job, steps, bench, prepare, |obstacle| must || !matches!(obstacle, Obstacle::Key { .. }))?;
        bench.record.persona = Some(bench.persona(&job));
        Ok(())
    }

    /// Keeps the row that was just made, and gives its position.
    pub fn commit(&mut self, program: &Arc<Program>) -> u64 {
        let is_usual = Arc::ptr_eq(program, &self.plan().program) && program.first_late < program.steps.len();
        let width = if is_usual { program.width } else { self.problem.table(self.at).columns.len() };
        let record = self.bench.as_ref().map(|(.., bench)| compact(&bench.record, width));
        self.push(record.unwrap_or_default(), false);
        self.plan().len - 1
    }

    fn push(&mut self, record: Record, is_existing: bool) {
        let plan = self.plan_mut();
        plan.head.push(record);
        plan.len += 1;
        take_keys(plan, plan.len - 1, |is_late| is_existing || !is_late);
    }

    /// Sets the cells that had to wait. On failure, gives the position of the row and the reason.
    pub fn finish(mut self) -> Result<Option<(u64, Obstacle)>> {
        let program = self.plan().program.clone();
        let steps: Vec<usize> = (program.first_late..program.steps.len()).collect();
        let (existing, held) = (self.plan().existing, self.plan().head.len());
        if steps.is_empty() {
            return Ok(None);
        }
        let aggregates = self.builder.outcomes[self.at].aggregates.iter();
        let results: Vec<_> = aggregates
            .map(|aggregate| Ok((aggregate.slot, aggregate.results(self.blueprint(), held)?)))
            .collect::<Result<_>>()?;
        let (mut bench, mut headers) = (Bench::new(self.at, &program), Headers::default());
        for position in existing..held as u64 {
            let given =
                self.given.binary_search_by_key(&position, |(position, _)| *position).ok().map(|at| self.given[at].1);
            let mut pins = given.map(|row| self.pins(row, &mut headers, true)).transpose()?.unwrap_or_default();
            pins.extend(results.iter().map(|(slot, cells)| (*slot, cells[position as usize].clone())));
            let record = &self.builder.blueprint.plans[self.at].head[position as usize];
            let prepare = |bench: &mut Bench| {
                bench.clear(0);
                bench.record.row.copy_from(&record.row, program.width);
                (bench.record.parents, bench.record.persona) = (record.parents.clone(), record.persona);
                pin(bench, &pins);
            };
            let job = Job {
                table: self.at,
                program: &program,
                position,
                turn: position - existing,
                in_tail: false,
                relaxed: false,
            };
            let mut search = Search::new(&self.builder.blueprint, &mut self.spare);
            if let Err(obstacle) = search.run_or_relax(&job, &steps, &mut bench, prepare, |_| true) {
                return given.map_or(Ok(Some((position, obstacle))), |row| Err(self.refusal(row, obstacle)));
            }
            let width = self.problem.table(self.at).columns.len();
            self.plan_mut().head[position as usize] = compact(&bench.record, width);
            take_keys(self.plan_mut(), position, |is_late| is_late);
        }
        self.builder.blueprint.indexes.forget(self.at);
        Ok(None)
    }
}

fn pin(bench: &mut Bench, pins: &[(usize, Cell)]) {
    pins.iter().for_each(|(slot, cell)| bench.record.row.set(*slot, cell.as_deref().map(str::as_bytes)));
}

/// A copy that holds only the first `width` cells, and none of the bytes of values that were tried and dropped.
fn compact(record: &Record, width: usize) -> Record {
    let mut row = Row::default();
    row.reset(width);
    row.copy_from(&record.row, width);
    Record { row, parents: record.parents.clone(), persona: record.persona, unlinked: record.unlinked.clone() }
}

/// Notes a row's keys as taken. A key that late steps test is taken only after they have.
fn take_keys(plan: &mut TablePlan, position: u64, is_due: impl Fn(bool) -> bool) {
    let (late_steps, mut scratch) = (&plan.program.steps[plan.program.first_late..], Vec::new());
    for (at, key) in plan.rules.keys.iter().enumerate() {
        if is_due(late_steps.iter().any(|step| step.guards.keys.contains(&at))) {
            plan.taken[at].insert(key, &plan.head[position as usize].row, position, &mut scratch);
        }
    }
}
