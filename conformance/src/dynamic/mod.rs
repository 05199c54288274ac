//! Runs cases as run-time queries, with no compiler involved.

pub(crate) mod row_type;
mod value;

use jpql::{DynamicQuery, ErrorKind, Unit};

use crate::case::{Case, Kind, Statement};
use crate::observed::{Outcome, Table};
use crate::session::{Link, Session};
use crate::{Result, Verdict, argument, compare, model, query_text};

/// One verdict for each case.
pub fn run(cases: &[Case], session: &mut Session) -> Vec<Verdict> {
    let unit = model::unit();
    cases.iter().map(|case| check(case, &unit, session).map_err(|error| error.to_string())).collect()
}

fn check(case: &Case, unit: &Unit, session: &mut Session) -> Result<()> {
    let (strict, lenient) = (Mode { unit, is_strict: true }, Mode { unit, is_strict: false });
    if case.kind != Kind::Valid && !session.rolled_back(|link| strict.refuses(&case.statement, link))? {
        return Err("`strict_query` accepts it".into());
    }
    if case.kind == Kind::Error {
        let is_refused = session.rolled_back(|link| lenient.refuses(&case.statement, link))?;
        return if is_refused { Ok(()) } else { Err("`query` accepts it".into()) };
    }
    let outcomes = session.rolled_back(|link| {
        let outcome = lenient.run(&case.statement, link)?;
        Ok((outcome, case.then.as_ref().map(|then| lenient.run(then, link)).transpose()?))
    })?;
    Ok(compare::case(case, &outcomes)?)
}

#[derive(Clone, Copy)]
struct Mode<'a> {
    unit: &'a Unit,
    is_strict: bool,
}

impl Mode<'_> {
    /// A wrong argument or constructor shows only when the query is to run. An error from the database is no refusal.
    fn refuses(self, statement: &Statement, link: &mut dyn Link) -> Result<bool> {
        let Err(error) = self.run(statement, link) else { return Ok(false) };
        let ours = error.downcast_ref::<diesel::result::Error>().and_then(jpql::Error::of);
        let is_refusal = ours.is_some_and(|ours| matches!(ours.kind(), ErrorKind::Query | ErrorKind::Argument));
        if is_refusal || error.is::<WrongConstructor>() {
            Ok(true)
        } else {
            Err(format!("it is accepted, and then fails: {error}").into())
        }
    }

    fn run(self, statement: &Statement, link: &mut dyn Link) -> Result<Outcome> {
        let query = self.prepare(&statement.query, statement)?;
        if statement.is_mutation() {
            return Ok(Outcome::Affected(link.execute_dynamic(query)?));
        }
        let items = row_type::items(&query);
        let values = link.load_values(query)?;
        self.check_constructors(statement, items.len(), link)?;

        let types = items.iter().enumerate().map(|(index, item)| {
            let mut column = values.iter().filter_map(|row| row.get(index));
            // Where the query leaves the type open, the values tell it, and without any nothing contradicts the case.
            let listed = || statement.types.as_ref()?.get(index).cloned();
            let open = || column.find_map(value::type_name).or_else(listed).unwrap_or_else(|| "any".to_owned());
            row_type::corpus_name(item).unwrap_or_else(open)
        });
        let rows = values.iter().map(|row| row.iter().map(value::observe).collect()).collect::<Result<_>>()?;
        Ok(Outcome::Rows(Table { types: types.collect(), rows }))
    }

    fn prepare(self, text: &str, statement: &Statement) -> Result<DynamicQuery> {
        let query = if self.is_strict { self.unit.strict_query(text) } else { self.unit.query(text) }?;
        let uses = query_text::parameters(text);
        let mut used = statement.parameters.iter().filter(|known| uses.iter().any(|used| used.name == known.name));
        used.try_fold(query, argument::bind)
    }

    /// A run-time query calls no constructor, so its counterpart is to load the item as the constructor's arguments.
    ///
    /// Valid cases take this path too, which shows that it does not refuse everything.
    fn check_constructors(self, statement: &Statement, items: usize, link: &mut dyn Link) -> Result<()> {
        let text = &statement.query;
        for new in query_text::constructions(text) {
            let rest = query_text::after_select_list(text).unwrap_or_default();
            let alone = if items == 1 { text.clone() } else { format!("SELECT {} {rest}", &text[new.range]) };
            // The rest of the query may not stand without the other items, as when it sorts by their names.
            let Ok(query) = self.prepare(&alone, statement) else { continue };
            let class = new.class.text;
            match link.load_arguments(query, class, new.arguments) {
                None => return Err(WrongConstructor(format!("the model has no class `{class}`")).into()),
                Some(Err(error)) if jpql::Error::of(&error).is_some() => {
                    return Err(WrongConstructor(format!("the arguments of `{class}` do not load: {error}")).into());
                }
                Some(loaded) => loaded?,
            }
        }
        Ok(())
    }
}

#[derive(Debug)]
struct WrongConstructor(String);

impl std::fmt::Display for WrongConstructor {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str(&self.0)
    }
}

impl std::error::Error for WrongConstructor {}
