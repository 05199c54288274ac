//! Generates the statements that write or lock.

use super::scope::{Generator, Path, Scope, Term};
use super::vocabulary::{Entity, Member, Type};

/// Generated values may be too wide for these, or have a fraction that the corpus's TIME drops on MariaDB.
const UNASSIGNED: [Type; 3] = [Type::Short, Type::Char, Type::Time];

/// They have no one-to-one relation, which a copy would break.
const INSERTED: [&str; 10] = [
    "Movie",
    "Sample",
    "Product",
    "Article",
    "Magazine",
    "Customer",
    "Exempt",
    "Contractor",
    "CardPayment",
    "BankPayment",
];

/// The vocabulary has all of their required fields.
const WRITTEN_OUT: [&str; 7] = ["Movie", "Product", "Article", "Revision", "Magazine", "CardPayment", "BankPayment"];

/// The required fields that the vocabulary lacks.
fn further_fields(entity: &Entity) -> &'static [&'static str] {
    match entity.parent.unwrap_or(entity.name) {
        "Customer" => &["status", "filledOrderCount"],
        "Employee" => &["contactInfo.email", "contactInfo.address.city"],
        _ => &[],
    }
}

fn scope_of(variable: &str, entity: &'static Entity, navigates: bool) -> Scope {
    Scope { variables: vec![Path { text: variable.to_owned(), entity }], navigates, ..Scope::default() }
}

impl Generator {
    /// A statement, and the entity that it is on.
    pub fn write(&self, depth: usize) -> (String, &'static Entity) {
        let (variable, kind) = (self.name("v"), self.random.below(11));
        let entity = match kind {
            0..4 => Entity::named(self.random.one_of(INSERTED)),
            8 => Entity::named("Revision"),
            9 | 10 => Entity::named(self.random.one_of(WRITTEN_OUT)),
            _ => self.entity(),
        };
        let returning =
            || if self.random.percent(50) { self.returning(entity, &variable, depth) } else { String::new() };
        let text = match kind {
            0 | 1 => self.insert(entity, &variable, depth),
            2 | 3 => self.insert(entity, &variable, depth) + &self.returning(entity, &variable, depth),
            4..=6 => self.mutation(entity, &variable, depth) + &self.returning(entity, &variable, depth),
            8 => self.mutation(entity, &variable, depth).replacen("UPDATE", "UPDATE VERSIONED", 1) + &returning(),
            9 | 10 => self.insert_values(entity, &variable, depth) + &returning(),
            _ => {
                let filter = self.predicate(&scope_of(&variable, entity, true), depth);
                let lock =
                    self.random.one_of(["UPDATE", "SHARE", "NO KEY UPDATE", "UPDATE NOWAIT", "SHARE SKIP LOCKED"]);
                format!("SELECT {variable} FROM {} {variable} WHERE {filter} FOR {lock}", entity.name)
            }
        };
        (text, entity)
    }

    pub fn mutation(&self, entity: &'static Entity, variable: &str, depth: usize) -> String {
        let filter = self.predicate(&scope_of(variable, entity, true), depth);
        match self.assignments(entity, variable, Vec::new(), depth) {
            none if none.is_empty() => format!("DELETE FROM {} {variable} WHERE {filter}", entity.name),
            assignments => format!("UPDATE {} {variable} SET {assignments} WHERE {filter}", entity.name),
        }
    }

    /// There may be none. They may also read `values`.
    fn assignments(&self, entity: &'static Entity, variable: &str, values: Vec<Term>, depth: usize) -> String {
        let mut fields: Vec<(&str, Type)> = Vec::new();
        for _ in 0..self.random.below(4) {
            let assignable = entity.members().filter_map(|(name, member)| match member {
                Member::Basic(ty, _) if !entity.key().contains(&name) && !UNASSIGNED.contains(&ty) => Some((name, ty)),
                _ => None,
            });
            fields.extend(self.random.among(assignable).filter(|field| !fields.contains(field)));
        }
        let scope = Scope { values, ..scope_of(variable, entity, false) };
        let assignment = |(name, ty): &(&str, Type)| {
            let field = format!("{variable}.{name}");
            format!("{field} = {}", self.stored_value(&scope, *ty, &field, depth))
        };
        fields.iter().map(assignment).collect::<Vec<_>>().join(", ")
    }

    /// The column may be short, or refuse NULL.
    fn stored_value(&self, scope: &Scope, ty: Type, or_else: &str, depth: usize) -> String {
        let value = Some(self.value(scope, ty, depth.min(2))).filter(|value| value.bound < 1e9);
        let value = value.unwrap_or_else(|| self.literal(if ty.is_number() { Type::Int } else { ty })).text;
        if ty == Type::Text {
            format!("COALESCE(LEFT({value}, 2), {or_else})")
        } else {
            format!("COALESCE({value}, {or_else})")
        }
    }

    /// Copies rows. With ON CONFLICT, some keep their key and some share a new one.
    fn insert(&self, entity: &'static Entity, variable: &str, depth: usize) -> String {
        let (source, has_conflict) = (self.name("v"), self.random.percent(65));
        let value = |(name, member): (&'static str, Member)| {
            let field = format!("{source}.{name}");
            let value = match member {
                _ if name == "id" && has_conflict => {
                    format!("CASE WHEN MOD({field}, 2) = 0 THEN {field} ELSE 100 + MOD({field}, 4) END")
                }
                _ if name == "id" => format!("{field} + 100"),
                // Within the vocabulary's bounds, which RETURNING relies on.
                Member::Basic(ty, _) if !ty.is_number() && !UNASSIGNED.contains(&ty) && self.random.percent(20) => {
                    self.stored_value(&scope_of(&source, entity, false), ty, &field, depth)
                }
                Member::Basic(..) | Member::One(_) => field,
                _ => return None,
            };
            Some((name, value))
        };
        let further = further_fields(entity).iter().map(|name| (*name, format!("{source}.{name}")));
        let (fields, values): (Vec<&str>, Vec<String>) = entity.members().filter_map(value).chain(further).unzip();
        let (name, filter) = (entity.name, self.predicate(&scope_of(&source, entity, true), depth));
        let conflict = if has_conflict { self.conflict(entity, variable, depth) } else { String::new() };
        let (fields, values) = (fields.join(", "), values.join(", "));
        format!(
            "INSERT INTO {name} {variable} ({fields}) SELECT {values} FROM {name} {source} WHERE {filter} ORDER BY {source}.id{conflict}"
        )
    }

    /// With ON CONFLICT, a key may be taken, or come twice.
    fn insert_values(&self, entity: &'static Entity, variable: &str, depth: usize) -> String {
        let has_conflict = self.random.percent(65);
        let fields: Vec<(&str, Member)> =
            entity.members().filter(|(_, member)| matches!(member, Member::Basic(..) | Member::One(_))).collect();
        let value = |row: usize, (name, member): &(&str, Member)| match *member {
            // The key of a sibling class's row would be an error.
            _ if *name == "id" && has_conflict && entity.parent.is_some() => self.random.one_of([100, 101]).to_string(),
            _ if *name == "id" && has_conflict => self.random.one_of([1, 2, 3, 100, 101]).to_string(),
            _ if *name == "id" => (100 + row).to_string(),
            Member::One(target) => self.parameter(&format!("entity:{target}"), 1.into()),
            Member::Basic(ty, _) if self.random.percent(30) => self.parameter(ty.corpus_name(), self.argument(ty, 0)),
            Member::Basic(ty, _) if ty.is_number() => self.literal(ty).text,
            Member::Basic(ty, _) => self.stored_value(&Scope::default(), ty, &self.literal(ty).text, depth),
            _ => String::new(),
        };
        let row = |row: usize| format!("({})", Vec::from_iter(fields.iter().map(|field| value(row, field))).join(", "));
        let rows = Vec::from_iter((0..=self.random.below(3)).map(row)).join(", ");
        let names = Vec::from_iter(fields.iter().map(|(name, _)| *name)).join(", ");
        let conflict = if has_conflict { self.conflict(entity, variable, depth) } else { String::new() };
        format!("INSERT INTO {} {variable} ({names}) VALUES {rows}{conflict}", entity.name)
    }

    fn conflict(&self, entity: &'static Entity, variable: &str, depth: usize) -> String {
        let excluded = entity.members().filter_map(|(name, member)| match member {
            Member::Basic(ty, bound) => Some(Term::new(format!("excluded.{name}"), ty, bound + 104.0)),
            _ => None,
        });
        match self.assignments(entity, variable, excluded.collect(), depth) {
            none if none.is_empty() => format!(" ON CONFLICT{} DO NOTHING", self.random.maybe(70, " (id)")),
            assignments => {
                let filter = self.random.percent(30).then(|| self.predicate(&scope_of(variable, entity, false), 0));
                format!(
                    " ON CONFLICT (id) DO UPDATE SET {assignments}{}",
                    filter.map_or_else(String::new, |filter| format!(" WHERE {filter}"))
                )
            }
        }
    }

    /// Paths and no arithmetic, since the new values may lie beyond the vocabulary's bounds.
    fn returning(&self, entity: &'static Entity, variable: &str, depth: usize) -> String {
        let scope = scope_of(variable, entity, depth > 0);
        let fields = (0..self.random.below(4)).filter_map(|_| self.field(&scope, |_| true)).map(|field| field.text);
        let items = fields.collect::<Vec<_>>().join(", ");
        format!(" RETURNING {}", if items.is_empty() { variable } else { &items })
    }
}
