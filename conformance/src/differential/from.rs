//! Generates FROM and WHERE clauses, with derived tables and WITH.

use super::scope::{Generator, Path, Scope, Term};
use super::vocabulary::{ENTITIES, Entity, Member, Type};

/// The rows that a SELECT works on.
#[derive(Default)]
pub struct Rows {
    /// From FROM on.
    pub clauses: String,
    pub scope: Scope,
    /// Sort keys under which only rows that look alike tie.
    pub keys: Vec<String>,
}

/// A query whose columns are `c0`, `c1` and so on.
pub struct Table {
    pub text: String,
    pub columns: Vec<Term>,
}

impl Rows {
    fn add_entity(&mut self, variable: &str, entity: &'static Entity) {
        self.keys.extend(entity.key().iter().map(|part| format!("{variable}.{part}")));
        self.scope.variables.push(Path { text: variable.to_owned(), entity });
    }

    fn add_value(&mut self, text: String, ty: Type, bound: f64) {
        self.keys.push(text.clone());
        self.scope.values.push(Term::new(text, ty, bound));
    }

    fn add_table(&mut self, variable: &str, columns: &[Term]) {
        for (position, column) in columns.iter().enumerate() {
            self.add_value(format!("{variable}.c{position}"), column.ty, column.bound);
        }
    }

    fn add_elements(&mut self, variable: &str, collection: &str, member: Member) {
        match member {
            Member::One(target) | Member::Many(target) => self.add_entity(variable, Entity::named(target)),
            Member::Elements(ty) | Member::Basic(ty, _) => self.add_value(variable.to_owned(), ty, 20.0),
        }
        match collection.rsplit('.').next() {
            Some("roles" | "photos") => self.add_value(format!("KEY({variable})"), Type::Text, 0.0),
            Some("videoInventory") => self.add_value(format!("KEY({variable}).id"), Type::Int, 20.0),
            Some("transactionHistory") => self.add_value(format!("INDEX({variable})"), Type::Int, 20.0),
            _ => {}
        }
    }
}

impl Generator {
    pub fn entity(&self) -> &'static Entity {
        self.random.among(ENTITIES).filter(|_| self.random.percent(80)).unwrap_or_else(|| Entity::named("Sample"))
    }

    /// With `common`, they start from that table of a WITH clause.
    pub fn rows(&self, outer: Option<&Scope>, common: Option<&Table>, depth: usize) -> Rows {
        let mut rows = Rows::default();
        rows.scope.navigates = true;
        let variable = self.name("v");
        let correlated = outer.and_then(|outer| self.collection(outer)).filter(|_| self.random.percent(40));
        let source = if let Some(table) = common {
            rows.add_table(&variable, &table.columns);
            table.text.clone()
        } else if let Some((collection, member)) = correlated {
            rows.add_elements(&variable, &collection, member);
            collection
        } else if depth > 0 && self.random.percent(10) {
            let table = self.table(depth - 1);
            rows.add_table(&variable, &table.columns);
            format!("({})", table.text)
        } else {
            let entity = self.entity();
            rows.add_entity(&variable, entity);
            entity.name.to_owned()
        };
        rows.clauses = format!("FROM {source} {variable}");
        for _ in 0..self.random.one_of([0, 0, 0, 1, 1, 2]) {
            self.join(&mut rows, depth);
        }
        if self.random.percent(55) {
            let scope = outer.map_or_else(|| rows.scope.clone(), |outer| outer.around(&rows.scope));
            let was_filtering = self.is_filtering.replace(true);
            rows.clauses += &format!(" WHERE {}", self.predicate(&scope, depth));
            self.is_filtering.set(was_filtering);
        }
        rows
    }

    fn join(&self, rows: &mut Rows, depth: usize) {
        let variable = self.name("v");
        let relation = self.random.among(&rows.scope.variables).and_then(|owner| {
            let relations = owner.entity.members().filter(|(_, member)| !matches!(member, Member::Basic(..)));
            self.random.among(relations).map(|(name, member)| (format!("{}.{name}", owner.text), member))
        });
        let is_related = relation.is_some() && self.random.percent(85);
        let target = match relation.filter(|_| is_related) {
            Some((path, Member::One(target) | Member::Many(target)))
                if self.random.percent(30)
                    && let Some(class) = self.random.among(Entity::named(target).subclasses()) =>
            {
                rows.add_elements(&variable, &path, Member::One(class.name));
                format!("TREAT({path} AS {})", class.name)
            }
            Some((path, member)) => {
                rows.add_elements(&variable, &path, member);
                path
            }
            // The rest would multiply the rows, and with them the time that a run takes.
            None if rows.keys.len() > 1 || self.random.percent(40) => return,
            None if depth > 0 && self.random.percent(40) => {
                let table = self.table(0);
                rows.add_table(&variable, &table.columns);
                format!("({})", table.text)
            }
            None => {
                let entity = self.entity();
                rows.add_entity(&variable, entity);
                entity.name.to_owned()
            }
        };
        rows.clauses += &format!(" {}JOIN {target} {variable}", self.random.maybe(50, "LEFT "));
        if !is_related || self.random.percent(25) {
            rows.clauses += &format!(" ON {}", self.predicate(&rows.scope, depth.min(1)));
        }
    }

    /// A subquery for FROM or WITH.
    pub fn table(&self, depth: usize) -> Table {
        let was_filtering = self.is_filtering.replace(false);
        let mut table = self.select(None, None, &[], depth);
        if self.random.percent(15) {
            self.extend_with_set_operations(&mut table, self.random.one_of([1, 1, 2]), depth);
        } else if self.random.percent(15) {
            table.text += &format!("{} LIMIT {}", self.order_by_columns(table.columns.len()), self.random.below(6));
        }
        self.is_filtering.set(was_filtering);
        table
    }

    pub fn extend_with_set_operations(&self, table: &mut Table, count: usize, depth: usize) {
        for _ in 0..count {
            let types: Vec<Type> = table.columns.iter().map(|column| column.ty).collect();
            let other = self.select(None, None, &types, depth);
            for (column, other) in table.columns.iter_mut().zip(other.columns) {
                *column = Term { bound: column.bound.max(other.bound), ty: other.ty.max(column.ty), ..other };
            }
            let operator = self.random.one_of(["UNION", "UNION", "INTERSECT", "EXCEPT"]);
            table.text += &format!(" {operator} {}{}", self.random.maybe(50, "ALL "), other.text);
        }
    }

    /// Walks down the managers, and carries a value along.
    pub fn recursive_table(&self, name: &str) -> Table {
        let (root, next, known) = (self.name("v"), self.name("v"), self.name("v"));
        let mut rows = Rows::default();
        rows.add_entity(&root, Entity::named("Employee"));
        let first = self.value(&rows.scope, self.some_type(&rows.scope), 1);
        let mut rows = Rows::default();
        rows.add_entity(&next, Entity::named("Employee"));
        let later = match first.ty {
            Type::Text => Term { text: format!("CONCAT({known}.c1, '/', {next}.name)"), ..first.clone() },
            ty if ty.is_number() && first.bound < 1e9 => Term::new(format!("{known}.c1 + {next}.id"), ty, 2e9),
            ty => self.value(&rows.scope, ty, 1),
        };
        let text = format!(
            "SELECT {root}.id AS c0, {} AS c1 FROM Employee {root} WHERE {root}.manager IS NULL UNION {}\
             SELECT {next}.id AS c0, {} AS c1 FROM {name} {known} JOIN Employee {next} ON {next}.manager.id = {known}.c0",
            first.text,
            self.random.maybe(50, "ALL "),
            later.text,
        );
        let carried = Term { bound: first.bound.max(later.bound), ..later };
        Table { text, columns: vec![Term::new(String::new(), Type::Int, 20.0), carried] }
    }
}
