//! The model: what the database should hold, as plain rows, and what it should refuse.

use std::collections::BTreeMap;
use std::rc::Rc;

use bigdecimal::BigDecimal;

use crate::entities::LONGEST_NAME;

/// The full path of an entity's type.
pub type Class = &'static str;

/// Every key stands for a number; see `Numbered`.
pub type Key = u128;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Cell {
    Null,
    Number(i32),
    Decimal(BigDecimal),
    Text(String),
    Link(Class, Key),
    /// An embeddable, or the `key` and `value` of a map's entry.
    Group(BTreeMap<&'static str, Cell>),
    Items(Vec<Cell>),
    NotFetched,
}

/// How a field behaves.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Rule {
    Plain,
    Unique,
    Version,
    /// Elements may repeat, and have no order.
    Bag,
    /// Elements may repeat, and keep their order.
    List,
    /// No element, or no key of a map, repeats.
    Set,
    /// A map whose keys are a field of its values, so only those are stored.
    SelfKeyed,
    /// A set in a join column: an element has one owner, the last to write it.
    Claim,
    OrderedClaim,
    /// Whatever refers to this entity in the field of that name. It is never written.
    Inverse(&'static str),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Field {
    pub rule: Rule,
    pub cell: Cell,
    /// The place in the lineage of the class that declares it.
    pub level: usize,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Row {
    /// From the root down to its own class.
    pub lineage: Vec<Class>,
    pub key: Key,
    pub fields: BTreeMap<&'static str, Field>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Refusal {
    NotFound,
    Stale,
    DanglingLink,
    Constraint,
}

/// The rows are in the order of their insertion, since generated keys are not the seed's to choose.
#[derive(Clone, Default)]
pub struct World(Vec<Rc<Row>>);

impl Rule {
    pub fn is_claim(self) -> bool {
        matches!(self, Self::Claim | Self::OrderedClaim)
    }

    pub fn stored(self, cell: Cell) -> Cell {
        match cell {
            Cell::Items(entries) if self == Self::SelfKeyed => {
                Cell::Items(entries.iter().filter_map(|entry| entry.part("value")).cloned().collect())
            }
            cell => cell,
        }
    }

    /// Whether a collection under this rule cannot hold both.
    pub fn clash(self, one: &Cell, other: &Cell) -> bool {
        let same = |part: &str| one.part(part).is_some() && one.part(part) == other.part(part);
        !matches!(self, Self::Bag | Self::List)
            && (one == other || same("key") || (self.is_claim() || self == Self::SelfKeyed) && same("value"))
    }
}

impl Cell {
    pub fn part(&self, name: &str) -> Option<&Self> {
        if let Self::Group(parts) = self { parts.get(name) } else { None }
    }

    pub fn items(&self) -> &[Self] {
        if let Self::Items(items) = self { items } else { &[] }
    }

    fn has_link(&self, test: &impl Fn(Class, Key) -> bool) -> bool {
        match self {
            Self::Link(class, key) => test(class, *key),
            Self::Group(parts) => parts.values().any(|part| part.has_link(test)),
            _ => self.items().iter().any(|item| item.has_link(test)),
        }
    }
}

impl Row {
    pub fn class(&self) -> Class {
        self.lineage[self.lineage.len() - 1]
    }

    pub fn is(&self, class: Class, key: Key) -> bool {
        self.key == key && self.lineage.contains(&class)
    }

    /// The cell at a path such as `size.width`.
    pub fn get(&self, path: &str) -> &Cell {
        let mut steps = path.split('.');
        let field = &self.fields[steps.next().unwrap()];
        steps.fold(&field.cell, |cell, step| cell.part(step).unwrap())
    }

    pub fn set(&mut self, path: &str, value: Cell) {
        let mut steps = path.split('.');
        let mut cell = &mut self.fields.get_mut(steps.next().unwrap()).unwrap().cell;
        for step in steps {
            let Cell::Group(parts) = cell else { panic!("`{path}` is no path") };
            cell = parts.get_mut(step).unwrap();
        }
        *cell = value;
    }

    pub fn version(&self) -> Option<i32> {
        self.fields.get("version").and_then(|field| if let Cell::Number(n) = field.cell { Some(n) } else { None })
    }

    fn owned(&self) -> impl Iterator<Item = &Field> {
        self.fields.values().filter(|field| !matches!(field.rule, Rule::Inverse(_)))
    }

    pub fn refers_to(&self, other: &Self) -> bool {
        self.owned().any(|field| field.cell.has_link(&|class, key| other.is(class, key)))
    }

    /// Whether a collection repeats what it should not. A write must then fail, or else store it all.
    pub fn repeats(&self) -> bool {
        self.owned().any(|Field { rule, cell, .. }| {
            let items = cell.items();
            (0..items.len()).any(|at| items[..at].iter().any(|earlier| rule.clash(earlier, &items[at])))
        })
    }

    /// Puts the collections that have no order into one, for comparing.
    pub fn sorted(mut self) -> Self {
        for field in self.fields.values_mut().filter(|field| !matches!(field.rule, Rule::List | Rule::OrderedClaim)) {
            if let Cell::Items(items) = &mut field.cell {
                items.sort();
            }
        }
        self
    }
}

impl World {
    pub fn rows(&self, class: Class) -> impl Iterator<Item = &Row> {
        self.0.iter().map(Rc::as_ref).filter(move |row| row.lineage.contains(&class))
    }

    pub fn find(&self, class: Class, key: Key) -> Option<&Row> {
        self.0.iter().map(Rc::as_ref).find(|row| row.is(class, key))
    }

    /// The row as a query that fetches everything should give it.
    pub fn as_loaded(&self, row: &Row) -> Row {
        let mut loaded = row.clone();
        for field in loaded.fields.values_mut() {
            let Rule::Inverse(name) = field.rule else { continue };
            let refers = |field: &Field| field.cell.has_link(&|class, key| row.is(class, key));
            let others = self.0.iter().filter(|other| other.fields.get(name).is_some_and(refers));
            field.cell = Cell::Items(others.map(|other| Cell::Link(other.lineage[0], other.key)).collect());
        }
        loaded.sorted()
    }

    pub fn insert(&mut self, mut row: Row) -> Result<(), Refusal> {
        if self.find(row.lineage[0], row.key).is_some() {
            return Err(Refusal::Constraint);
        }
        for field in row.fields.values_mut().filter(|field| field.cell == Cell::NotFetched) {
            field.cell = Cell::Items(Vec::new());
        }
        self.0.push(Rc::new(row.clone()));
        self.replace(row)
    }

    /// The stored row of which `copy` is a current copy.
    pub fn current(&self, copy: &Row) -> Result<&Row, Refusal> {
        let stored = self.find(copy.class(), copy.key).filter(|stored| stored.version() == copy.version());
        stored.ok_or(if copy.version().is_some() { Refusal::Stale } else { Refusal::NotFound })
    }

    pub fn update(&mut self, mut row: Row) -> Result<(), Refusal> {
        let stored = self.current(&row)?;
        for (name, field) in row.fields.iter_mut().filter(|(_, field)| field.cell == Cell::NotFetched) {
            field.cell = stored.fields[name].cell.clone();
        }
        if let Some(version) = row.version() {
            row.set("version", Cell::Number(version + 1));
        }
        self.replace(row)
    }

    /// Stores `row` in place of the one with its key, and tests the constraints on it.
    pub fn replace(&mut self, row: Row) -> Result<(), Refusal> {
        for (name, field) in row.fields.iter().filter(|(_, field)| field.rule.is_claim()) {
            self.release(Some(name), &|class, key| field.cell.has_link(&|own, held| (own, held) == (class, key)));
        }
        let row = Rc::new(row);
        *self.0.iter_mut().find(|stored| stored.is(row.class(), row.key)).unwrap() = row.clone();

        let is_taken = |(name, field): (&&str, &Field)| {
            field.rule == Rule::Unique && self.rows(row.class()).filter(|row| *row.get(name) == field.cell).count() > 1
        };
        let is_too_long = matches!(row.get("name"), Cell::Text(name) if name.chars().count() > LONGEST_NAME);
        if self.dangles(&row) {
            return Err(Refusal::DanglingLink);
        }
        if is_too_long || row.fields.iter().any(is_taken) { Err(Refusal::Constraint) } else { Ok(()) }
    }

    pub fn delete(&mut self, rows: &[Row]) -> Result<(), Refusal> {
        self.0.retain(|stored| !rows.iter().any(|row| stored.is(row.class(), row.key)));
        self.release(None, &|class, key| rows.iter().any(|row| row.is(class, key)));
        let is_orphaned = |stored: &Rc<Row>| rows.iter().any(|row| stored.refers_to(row)) && self.dangles(stored);
        if self.0.iter().any(is_orphaned) { Err(Refusal::DanglingLink) } else { Ok(()) }
    }

    /// Takes elements out of the join-column collections of that name, or out of all.
    fn release(&mut self, only: Option<&str>, is_gone: &impl Fn(Class, Key) -> bool) {
        let loses = |name: &str, field: &Field| {
            field.rule.is_claim() && only.is_none_or(|only| only == name) && field.cell.has_link(is_gone)
        };
        for row in self.0.iter_mut().filter(|row| row.fields.iter().any(|(name, field)| loses(name, field))) {
            for (name, field) in &mut Rc::make_mut(row).fields {
                if let (true, Cell::Items(items)) = (loses(name, field), &mut field.cell) {
                    items.retain(|item| !item.has_link(is_gone));
                }
            }
        }
    }

    /// No foreign key points into a table-per-class hierarchy.
    fn dangles(&self, row: &Row) -> bool {
        let is_missing = |class: Class, key| self.find(class, key).is_none() && !class.contains("table_per_class");
        row.owned().any(|field| field.cell.has_link(&is_missing))
    }
}
