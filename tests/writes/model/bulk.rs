//! Random UPDATE and DELETE queries on any class of a family. Each part comes as JPQL and as a function on the model.

use bigdecimal::BigDecimal;
use jpql::DynamicQuery;

use super::run::{Expected, Run, entity_name};
use super::subjects::Subject;
use super::values::Value;
use super::world::{Cell, Class, Row, Rule, World};
use crate::Outcome;

/// A piece of a query, and its value for a row in the state before the query.
struct Piece<T>(String, Meaning<T>);

type Meaning<T> = Box<dyn Fn(&Row, &World) -> T>;

fn piece<T>(text: String, meaning: impl Fn(&Row, &World) -> T + 'static) -> Piece<T> {
    Piece(text, Box::new(meaning))
}

fn number(row: &Row, path: &str) -> i32 {
    if let Cell::Number(number) = row.get(path) { *number } else { panic!("`{path}` is no number") }
}

/// The class that a query is on, its fields by kind, and the query's arguments.
struct Scope<'a> {
    run: &'a Run,
    class: Class,
    numbers: Vec<&'static str>,
    links: Vec<&'static str>,
    collections: Vec<&'static str>,
    has_price: bool,
    text: String,
    decimal: BigDecimal,
}

impl<'a> Scope<'a> {
    fn random<S: Subject>(run: &'a Run) -> Option<Self> {
        let sample = run.random.among(run.world.rows(S::root()))?;
        let level = run.random.below(sample.lineage.len());
        let declared =
            |path: &&str| sample.fields.get(path.split('.').next().unwrap()).is_some_and(|it| it.level <= level);
        let is_owned = |name: &&str| {
            !matches!(sample.fields[name].rule, Rule::Plain | Rule::Unique | Rule::Version | Rule::Inverse(_))
        };
        Some(Self {
            run,
            class: sample.lineage[level],
            numbers: ["amount", "version", "size.width", "teeth", "speed", "force"]
                .into_iter()
                .filter(declared)
                .collect(),
            links: ["home", "above", "mate", "backup"].into_iter().filter(declared).collect(),
            collections: sample.fields.keys().copied().filter(declared).filter(is_owned).collect(),
            has_price: declared(&"price"),
            text: Value::random(&run.dice(&run.world), Rule::Plain),
            decimal: Value::random(&run.dice(&run.world), Rule::Plain),
        })
    }

    fn pick(&self, paths: &[&'static str]) -> Option<&'static str> {
        self.run.random.among(paths.iter().copied())
    }

    fn number(&self) -> Piece<i32> {
        let (class, path, n) = (self.class, self.pick(&self.numbers).unwrap(), self.run.random.below(4) as i32);
        match (self.run.random.below(6), self.pick(&self.collections)) {
            (0, Some(name)) => piece(format!("SIZE(e.{name})"), move |row, _| row.get(name).items().len() as i32),
            (1, _) => piece(
                format!("COALESCE((SELECT MAX(o.{path}) FROM {} o WHERE o <> e), {n})", entity_name(class)),
                move |row, world| {
                    world.rows(class).filter(|it| it.key != row.key).map(|it| number(it, path)).max().unwrap_or(n)
                },
            ),
            (2, _) => piece(format!("MOD(e.{path} + {n}, 8)"), move |row, _| (number(row, path) + n) % 8),
            (3, _) => piece(n.to_string(), move |_, _| n),
            _ => piece(format!("e.{path}"), move |row, _| number(row, path)),
        }
    }

    fn condition(&self) -> Piece<bool> {
        let (text, n) = (Cell::Text(self.text.clone()), self.run.random.below(8) as i32);
        match (self.run.random.below(7), self.pick(&self.links), self.pick(&self.collections)) {
            (0, ..) => piece("e.name = :text".to_owned(), move |row, _| *row.get("name") == text),
            (1, Some(link), _) => piece(format!("e.{link} IS NOT NULL"), move |row, _| *row.get(link) != Cell::Null),
            (2, Some(link), _) => piece(format!("e.{link}.amount >= {n}"), move |row, world| match row.get(link) {
                Cell::Link(class, key) => world.find(class, *key).is_some_and(|target| number(target, "amount") >= n),
                _ => false,
            }),
            (3, _, Some(name)) => {
                piece(format!("e.{name} IS NOT EMPTY"), move |row, _| !row.get(name).items().is_empty())
            }
            (4, ..) => piece(format!("e.amount = {n}"), move |row, _| number(row, "amount") == n),
            _ => {
                let (Piece(left, low), Piece(right, high)) = (self.number(), self.number());
                piece(format!("{left} < {right}"), move |row, world| low(row, world) < high(row, world))
            }
        }
    }

    /// The text of a WHERE clause, and the rows that it matches.
    fn filter(&self, terms: usize) -> (String, Vec<Row>) {
        let terms: Vec<Piece<bool>> = (0..terms).map(|_| self.condition()).collect();
        let world = &self.run.world;
        let rows = world.rows(self.class).filter(|row| terms.iter().all(|term| term.1(row, world))).cloned().collect();
        let words = std::iter::once(" WHERE ").chain(std::iter::repeat(" AND "));
        (words.zip(&terms).map(|(word, term)| format!("{word}{}", term.0)).collect(), rows)
    }

    fn assignment(&self) -> (&'static str, Piece<Cell>) {
        let (text, decimal) = (Cell::Text(self.text.clone()), self.decimal.clone());
        match (self.run.random.below(6), self.pick(&self.links)) {
            (0, _) => ("name", piece(":text".to_owned(), move |_, _| text.clone())),
            (1, Some(link)) => (link, piece("NULL".to_owned(), |_, _| Cell::Null)),
            (2, _) if self.has_price => {
                let sum = move |row: &Row, _: &World| match row.get("price") {
                    Cell::Decimal(price) => Cell::Decimal(price + &decimal),
                    other => panic!("{other:?} is no price"),
                };
                ("price", piece("e.price + :decimal".to_owned(), sum))
            }
            _ => {
                let Piece(text, value) = self.number();
                (self.pick(&self.numbers).unwrap(), piece(text, move |row, world| Cell::Number(value(row, world))))
            }
        }
    }

    /// The query, and its description.
    fn query<S: Subject>(&self, text: &str) -> Outcome<(DynamicQuery, String)> {
        let text = &format!("{text}{}", self.run.random.maybe(40, " RETURNING e.amount"));
        let mut query = self.run.unit::<S>().query(text)?;
        if text.contains(":text") {
            query = query.bind("text", &self.text);
        }
        if text.contains(":decimal") {
            query = query.bind("decimal", &self.decimal);
        }
        Ok((query, format!("{} `{text}` with {:?} and {}", S::root(), self.text, self.decimal)))
    }
}

/// `expected` has the amount of each row that it changes.
fn execute(run: &mut Run, (query, call): (DynamicQuery, String), expected: Expected<Vec<i32>>) -> Outcome {
    if run.is_unguarded(&expected) {
        return Ok(());
    }
    let Expected { result, world, may_fail } = expected;
    if query.columns().is_empty() {
        let found = match !run.is_in_transaction() && run.random.percent(30) {
            true => run.conn.retry(&[query], run.random.below(2)),
            false => on!(&mut run.conn, |conn| query.execute(conn)),
        };
        return run.judge(call, found, Expected { result: result.map(|rows| rows.len()), world, may_fail });
    }
    let sorted = |mut amounts: Vec<i32>| {
        amounts.sort();
        amounts
    };
    let found = on!(&mut run.conn, |conn| query.load_as(conn));
    run.judge(call, found.map(sorted), Expected { result: result.map(sorted), world, may_fail })
}

pub fn update<S: Subject>(run: &mut Run) -> Outcome {
    let Some(scope) = Scope::random::<S>(run) else { return Ok(()) };
    let assignments: std::collections::BTreeMap<&str, Piece<Cell>> =
        (0..=run.random.below(3)).map(|_| scope.assignment()).collect();
    let (filter, rows) = scope.filter(run.random.below(3));
    let mut items: Vec<String> = assignments.iter().map(|(path, value)| format!("e.{path} = {}", value.0)).collect();
    let turn = run.random.below(items.len());
    items.rotate_left(turn);
    let is_versioned =
        scope.numbers.contains(&"version") && !assignments.contains_key("version") && run.random.percent(30);
    let verb = if is_versioned { "UPDATE VERSIONED" } else { "UPDATE" };
    let query = scope.query::<S>(&format!("{verb} {} e SET {}{filter}", entity_name(scope.class), items.join(", ")))?;

    let mut expected = run.expect(|world| {
        let mut amounts = Vec::new();
        for row in &rows {
            let mut changed = row.clone();
            assignments.iter().for_each(|(path, value)| changed.set(path, value.1(row, &run.world)));
            if is_versioned {
                changed.set("version", Cell::Number(number(row, "version") + 1));
            }
            amounts.push(number(&changed, "amount"));
            world.replace(changed)?;
        }
        Ok(amounts)
    });
    // A name that is too long may be refused even though no row is to get it.
    expected.may_fail = assignments.contains_key("name") && scope.text.len() > crate::entities::LONGEST_NAME;
    execute(run, query, expected)
}

pub fn delete<S: Subject>(run: &mut Run) -> Outcome {
    let Some(scope) = Scope::random::<S>(run) else { return Ok(()) };
    let (filter, rows) = scope.filter(run.random.one_of([0, 1, 1, 1, 1, 1, 2, 2]));
    let query = scope.query::<S>(&format!("DELETE FROM {} e{filter}", entity_name(scope.class)))?;
    let expected =
        run.expect(|world| world.delete(&rows).map(|()| rows.iter().map(|row| number(row, "amount")).collect()));
    let may_fail = run.may_refuse_to_delete(&rows);
    execute(run, query, Expected { may_fail, ..expected })
}
