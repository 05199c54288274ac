//! Checks names, types and nulls against the model. It is the last stage that can refuse what a query says.

mod aggregate;
mod arithmetic;
mod array;
mod array_column;
mod budget;
mod calendar;
mod conditional;
mod conflict;
mod conversion;
mod correlation;
mod declaration;
mod expression;
mod fetch;
mod fraction;
mod function;
mod grouping;
mod inheritance;
mod insert;
mod join;
mod json;
mod listagg;
mod literal;
mod lock;
mod lookup;
mod membership;
mod mutation;
mod order;
mod other_functions;
mod parameter;
mod partial;
mod path;
mod predicate;
mod projection;
mod row;
mod scope;
mod seek;
mod select;
mod set;
mod sort_choice;
mod tree;
mod typing;
mod uniqueness;
mod unqualified;
mod value;
mod versioned;
mod write;

use std::collections::{HashMap, HashSet};

pub(crate) use insert::unstored;
pub(crate) use lookup::ExprSet;
pub use tree::*;

use self::scope::Scope;
use self::set::NamedQuery;
use crate::diagnostic::{Diagnostic, Span};
use crate::model::{Gap, Model};
use crate::restatement::{Restatement, UniqueOrder};
use crate::syntax::{Parsed, ast};

/// More than a screen of errors helps no one.
const MAX_ERRORS: usize = 20;
/// A parameter's type can depend on a later use, which takes another pass.
const MAX_PASSES: usize = 8;

/// Why a query did not pass.
#[derive(Debug, Default)]
pub struct Refusal {
    pub errors: Vec<Diagnostic>,
    /// What the model lacked. Errors count only once there is nothing here.
    pub gaps: Vec<Gap>,
    /// Entity names that mean nothing where the query stands, for rustc to explain.
    pub unknown_entities: Vec<String>,
}

/// The failure is on record; whatever depends on it stays silent.
#[derive(Clone, Copy, Debug)]
struct Failed;

type Outcome<T> = Result<T, Failed>;

/// Where a form that the reference lacks comes from.
#[derive(Clone, Copy)]
enum Since {
    Jpa21,
    Jpa31,
    Jpa32,
    Practice,
}

struct Checker<'a> {
    model: &'a Model,
    text: &'a str,
    strict: bool,
    refusal: Refusal,
    scope: Scope,
    enclosing: Vec<Scope>,
    sources: Vec<Source>,
    named_queries: Vec<NamedQuery>,
    fetches: Vec<Option<Fetch>>,
    needs: Vec<Need>,
    parameters: parameter::Parameters,
    /// Where the subqueries start that stand in a place that the reference allows.
    plain_subqueries: HashSet<usize>,
    /// By the place of their first operand, the operations that had to be checked again with a guessed type. Without
    /// this, nesting them would double the work at each level.
    guessed_types: HashMap<(usize, usize), Expected>,
    /// The part of the budget that is used.
    spent: usize,
    restatement: Option<&'a Restatement>,
    order: UniqueOrder,
    /// By the source of a join or collection table, the columns that tell its rows apart, if any do.
    table_keys: HashMap<SourceId, Vec<Expr>>,
}

pub fn check(
    text: &str,
    parsed: &Parsed,
    model: &Model,
    strict: bool,
    mut wanted: Option<&Restatement>,
) -> Result<Checked, Refusal> {
    let mut restatement = None;
    let mut parameters = parameter::Parameters::default();
    let mut passes = 0;
    loop {
        let mut checker = Checker {
            model,
            text,
            strict,
            refusal: Refusal { errors: parsed.errors.clone(), ..Refusal::default() },
            scope: Scope::default(),
            enclosing: Vec::new(),
            sources: Vec::new(),
            named_queries: Vec::new(),
            fetches: Vec::new(),
            needs: Vec::new(),
            parameters,
            plain_subqueries: HashSet::new(),
            guessed_types: HashMap::new(),
            spent: 0,
            restatement,
            order: UniqueOrder::default(),
            table_keys: HashMap::new(),
        };
        for (form, span) in &parsed.extensions {
            checker.extension(*span, form, Since::Practice);
        }
        let statement = match &parsed.statement {
            Some(ast::Statement::Select(query)) => checker.retrieval(query).map(Statement::Select),
            Some(ast::Statement::Mutation(mutation)) => checker.change(mutation),
            Some(ast::Statement::Insert(insert)) => checker.insert(insert),
            None => Err(Failed),
        };
        passes += 1;
        if checker.refusal.gaps.is_empty() && checker.parameters.need_another_pass() {
            if passes < MAX_PASSES {
                parameters = checker.parameters;
                continue;
            }
            checker.report(Span::default(), "the parameters' types depend on each other", "give one a CAST");
        }
        // The parameters keep the places and types that the whole text gives them.
        if wanted.is_some() && statement.is_ok() {
            (restatement, parameters) = (wanted.take(), checker.parameters);
            continue;
        }
        return checker.finish(statement);
    }
}

impl Checker<'_> {
    fn finish(mut self, statement: Outcome<Statement>) -> Result<Checked, Refusal> {
        self.verify_parameter_style();
        if statement.as_ref().is_ok_and(|statement| !matches!(statement, Statement::Select(_))) {
            self.refuse_sort_choice();
        }
        let Refusal { errors, gaps, unknown_entities } = &mut self.refusal;
        errors.sort_by_key(|error| error.span.start);
        match statement {
            Ok(statement) if errors.is_empty() && gaps.is_empty() && unknown_entities.is_empty() => {
                self.needs.sort();
                self.needs.dedup();
                Ok(Checked {
                    statement,
                    sources: self.sources,
                    parameters: self.parameters.list,
                    needs: self.needs,
                    order: self.order,
                })
            }
            _ => Err(self.refusal),
        }
    }

    fn report(&mut self, span: Span, message: impl Into<String>, advice: impl Into<String>) {
        let error = Diagnostic::new(span, message, advice);
        // A wrong name is one mistake however often it is used, and so is one extension.
        let is_general = self.strict || error.message.contains(&format!("`{}`", self.written(span)));
        let errors = &mut self.refusal.errors;
        if errors.iter().any(|other| other.span.start == span.start) {
            return;
        }
        match errors.iter().position(|other| is_general && other.message == error.message) {
            Some(same) if span.start < errors[same].span.start => errors[same] = error,
            None if errors.len() < MAX_ERRORS => errors.push(error),
            _ => {}
        }
    }

    /// Like `fail`, for a wrong name whose advice takes a search. That is spared where the error would not be shown.
    fn fail_lazily<T>(&mut self, span: Span, message: String, advise: impl FnOnce(&Self) -> String) -> Outcome<T> {
        let errors = &self.refusal.errors;
        let is_shown = match errors.iter().find(|other| other.message == message) {
            Some(same) => span.start < same.span.start,
            None => errors.len() < MAX_ERRORS,
        };
        if is_shown { self.fail(span, message, advise(self)) } else { Err(Failed) }
    }

    fn fail<T>(&mut self, span: Span, message: impl Into<String>, advice: impl Into<String>) -> Outcome<T> {
        self.report(span, message, advice);
        Err(Failed)
    }

    /// Notes a form that `strict!` refuses.
    fn extension(&mut self, span: Span, form: &str, since: Since) {
        if self.strict {
            let origin = match since {
                Since::Jpa21 => "JPA 2.1",
                Since::Jpa31 => "Jakarta Persistence 3.1",
                Since::Jpa32 => "Jakarta Persistence 3.2",
                Since::Practice => "common practice",
            };
            let advice = format!("`strict!` takes only JPA 2.0; this comes from {origin}, and `jpql!` takes it");
            self.report(span, format!("{form} is an extension to the JPQL reference of JPA 2.0"), advice);
        }
    }

    /// Takes the model's answer, or records why there is none.
    fn ask<T>(&mut self, span: Span, answer: Result<T, Gap>) -> Outcome<T> {
        answer.or_else(|gap| match gap {
            Gap::Invalid(message) => self.fail(span, message, "the query reaches that mapping here"),
            gap => {
                if !self.refusal.gaps.contains(&gap) {
                    self.refusal.gaps.push(gap);
                }
                Err(Failed)
            }
        })
    }

    fn written(&self, span: Span) -> String {
        excerpt(self.text, span)
    }
}

/// The text of `span` on one line, cut to the length that a message can quote.
pub fn excerpt(text: &str, span: Span) -> String {
    const LONGEST: usize = 60;
    let text = text.get(span.start..span.end).unwrap_or_default();
    let shown = &text[..text.floor_char_boundary(LONGEST)];
    let words: Vec<&str> = shown.split_whitespace().collect();
    words.join(" ") + if shown.len() < text.len() { "..." } else { "" }
}

/// Collects outcomes after all of them have been worked out, so that one mistake does not hide the next.
fn every<T>(outcomes: impl Iterator<Item = Outcome<T>>) -> Outcome<Vec<T>> {
    let outcomes: Vec<Outcome<T>> = outcomes.collect();
    outcomes.into_iter().collect()
}
