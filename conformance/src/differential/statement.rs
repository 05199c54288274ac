//! Generates whole statements.

use super::from::Table;
use super::scope::{Generator, Path, Scope};
use super::vocabulary::{Entity, Member, Type};
use crate::case::Parameter;
use crate::query_text;

/// Generated values may be too wide for these, or have a fraction that the corpus's TIME drops on MariaDB.
const UNASSIGNED: [Type; 3] = [Type::Short, Type::Char, Type::Time];

pub struct Generated {
    pub query: String,
    pub parameters: Vec<Parameter>,
    /// ORDER BY leaves no two different rows tied.
    pub ordered: bool,
    /// Whether to try `count` as well, which passes over LIMIT and OFFSET.
    pub is_counted: bool,
    /// For an UPDATE or a DELETE, a query for the rows that it may have changed.
    pub then: Option<String>,
}

/// The statement of this seed, which is well typed and has one result on the corpus's data.
pub fn generate(seed: u64) -> Generated {
    let generator = Generator::new(seed);
    let depth = generator.random.one_of([0, 1, 1, 2, 2, 3]);
    let (query, ordered, then) = match generator.random.below(20) {
        0 | 1 => {
            let entity = generator.entity();
            let root = entity.parent.unwrap_or(entity.name);
            (generator.mutation(entity, depth), false, Some(format!("SELECT e FROM {root} e")))
        }
        2..5 => {
            let (query, ordered) = generator.entities(depth);
            (query, ordered, None)
        }
        _ => {
            let (query, ordered) = generator.report(depth);
            (query, ordered, None)
        }
    };
    // The generator drops some of what it builds, and with it parameters.
    let uses = query_text::parameters(&query);
    let mut parameters = generator.parameters.take();
    parameters.retain(|parameter| uses.iter().any(|used| used.name == parameter.name));
    Generated { query, parameters, ordered, is_counted: !ordered && generator.random.percent(20), then }
}

impl Generator {
    fn page(&self) -> &'static str {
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

    fn mutation(&self, entity: &'static Entity, depth: usize) -> String {
        let variable = self.name("v");
        let own = Scope { variables: vec![Path { text: variable.clone(), entity }], ..Scope::default() };
        let filter = self.predicate(&Scope { navigates: true, ..own.clone() }, depth);
        let mut fields: Vec<(&str, Type)> = Vec::new();
        for _ in 0..self.random.below(4) {
            let assignable = entity.members().filter_map(|(name, member)| match member {
                Member::Basic(ty, _) if !entity.key().contains(&name) && !UNASSIGNED.contains(&ty) => Some((name, ty)),
                _ => None,
            });
            fields.extend(self.random.among(assignable).filter(|field| !fields.contains(field)));
        }
        let assignments = fields.iter().map(|(name, ty)| {
            let value = Some(self.value(&own, *ty, depth.min(2))).filter(|value| value.bound < 1e9);
            let value = value.unwrap_or_else(|| self.literal(if ty.is_number() { Type::Int } else { *ty })).text;
            // The column may be short, or refuse NULL.
            let value = if *ty == Type::Text { format!("LEFT({value}, 2)") } else { value };
            format!("{variable}.{name} = COALESCE({value}, {variable}.{name})")
        });
        match assignments.collect::<Vec<_>>().join(", ") {
            none if none.is_empty() => format!("DELETE FROM {} {variable} WHERE {filter}", entity.name),
            assignments => format!("UPDATE {} {variable} SET {assignments} WHERE {filter}", entity.name),
        }
    }
}
