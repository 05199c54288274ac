//! Generates whole statements.

use super::from::Table;
use super::scope::{Generator, Path};
use super::vocabulary::{Entity, Member, Type};
use crate::case::Parameter;
use crate::query_text;

pub struct Generated {
    pub query: String,
    pub parameters: Vec<Parameter>,
    /// ORDER BY leaves no two different rows tied.
    pub ordered: bool,
    /// Whether to try `count` as well, which passes over LIMIT and OFFSET.
    pub is_counted: bool,
    /// The position of the element of its array that the last item repeats.
    pub repeated_element: Option<usize>,
    /// For a statement that needs a transaction, a query for the rows that it may have changed.
    pub then: Option<String>,
}

/// The statement of this seed, which is well typed and has one result on the corpus's data.
pub fn generate(seed: u64) -> Generated {
    let generator = Generator::new(seed);
    let depth = generator.random.one_of([0, 1, 1, 2, 2, 3]);
    let mut repeated_element = None;
    let (query, ordered, then) = match generator.random.below(20) {
        0 | 1 => {
            let entity = generator.entity();
            (generator.mutation(entity, &generator.name("v"), depth), false, Some(all_rows(entity)))
        }
        2..5 => {
            let (query, ordered) = generator.entities(depth);
            (query, ordered, None)
        }
        5..8 => {
            let (query, position) = generator.nested(depth);
            repeated_element = position;
            (query, false, None)
        }
        _ => {
            let (query, ordered) = generator.report(depth);
            (query, ordered, None)
        }
    };
    Generated { repeated_element, ..finished(&generator, query, ordered, then) }
}

/// Every third seed also has an INSERT, an UPDATE VERSIONED, a statement with RETURNING or a query that locks.
pub fn generate_write(seed: u64) -> Option<Generated> {
    let generator = seed.is_multiple_of(3).then(|| Generator::new(!seed))?;
    let (query, entity) = generator.write(generator.random.one_of([0, 0, 1, 1, 2]));
    Some(finished(&generator, query, false, Some(all_rows(entity))))
}

/// A SELECT that is sorted by bare fields, as most lists are. Their windows take the most ways through the planner.
pub fn generate_list(seed: u64) -> Generated {
    let generator = Generator::new(seed.rotate_left(32));
    finished(&generator, generator.sorted_by_fields(), true, None)
}

fn all_rows(entity: &Entity) -> String {
    format!("SELECT e FROM {} e", entity.parent.unwrap_or(entity.name))
}

fn finished(generator: &Generator, query: String, ordered: bool, then: Option<String>) -> Generated {
    // The generator drops some of what it builds, and with it parameters.
    let uses = query_text::parameters(&query);
    let mut parameters = generator.parameters.take();
    parameters.retain(|parameter| uses.iter().any(|used| used.name == parameter.name));
    Generated {
        query,
        parameters,
        ordered,
        is_counted: !ordered && generator.random.percent(20),
        repeated_element: None,
        then,
    }
}

impl Generator {
    pub fn page(&self) -> &'static str {
        self.random.one_of(["", "", " LIMIT 3", " LIMIT 4 OFFSET 2", " OFFSET 1"])
    }

    fn report(&self, depth: usize) -> (String, bool) {
        let name = self.name("w");
        let (with, common) = match self.random.below(16) {
            0 | 1 => {
                let is_recursive = self.random.percent(40);
                let table = if is_recursive { self.recursive_table(&name) } else { self.table(depth.min(1)) };
                (format!("WITH {name} AS ({}) ", table.text), Some(Table { text: name, ..table }))
            }
            _ => (String::new(), None),
        };
        let mut table = self.select(None, common.as_ref(), &[], depth);
        if self.random.percent(10) {
            self.extend_with_set_operations(&mut table, self.random.one_of([1, 1, 2]), depth.min(1));
        }
        let ordered = self.random.percent(35);
        let page = self.page();
        let order = if ordered { self.order_by_columns(table.columns.len()) + page } else { String::new() };
        (format!("{with}{}{order}", table.text), ordered)
    }

    fn sorted_by_fields(&self) -> String {
        let rows = self.rows(None, None, self.random.one_of([0, 0, 1]));
        let fields = (0..=self.random.below(3)).filter_map(|_| self.field(&rows.scope, Type::is_ordered));
        let fields: Vec<String> = fields.map(|field| field.text).collect();
        let (items, clauses) = (fields.join(", "), rows.clauses);
        match self.random.below(6) {
            _ if fields.is_empty() => format!("SELECT 1 {clauses}"),
            0 => format!("SELECT DISTINCT {items} {clauses}{}", self.order_by(&fields)),
            1 => format!("SELECT {items}, COUNT(*) {clauses} GROUP BY {items}{}", self.order_by(&fields)),
            _ => {
                let keys = [fields, rows.keys].concat();
                format!("SELECT {} {clauses}{}{}", keys.join(", "), self.order_by(&keys), self.page())
            }
        }
    }

    fn entities(&self, depth: usize) -> (String, bool) {
        let rows = self.rows(None, None, depth);
        let Some(selected) = self.entity_path(&rows.scope) else {
            return (format!("SELECT 1 {}", rows.clauses), false);
        };
        let Path { text, entity } = &selected;
        let mut clauses = rows.clauses;
        let relations = entity.members().filter(|(_, member)| !matches!(member, Member::Basic(..)));
        if let Some((name, _)) = self.random.among(relations).filter(|_| !text.contains('.') && self.random.percent(40))
        {
            let root = rows.scope.variables.first().map(|root| format!(" {}", root.text)).filter(|it| it[1..] == *text);
            if let Some(root) = root.filter(|root| clauses.starts_with(&format!("FROM {}{root}", entity.name))) {
                let fetch = format!("{root} {}JOIN FETCH {text}.{name}", self.random.maybe(50, "LEFT "));
                clauses = clauses.replacen(&root, &fetch, 1);
            }
        }
        match self.random.below(4) {
            0 => (format!("SELECT DISTINCT {text} {clauses}"), false),
            1 if entity.subclasses().next().is_some() && !clauses.contains("FETCH") => {
                (format!("SELECT TYPE({text}) {clauses}"), false)
            }
            2 => {
                let first = self.field(&rows.scope, Type::is_ordered).map(|key| key.text);
                let order = self.order_by(&first.into_iter().chain(rows.keys).collect::<Vec<_>>());
                (format!("SELECT {text} {clauses}{order}{}", self.page()), true)
            }
            _ => (format!("SELECT {text} {clauses}"), false),
        }
    }
}
