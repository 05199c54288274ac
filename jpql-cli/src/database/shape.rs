//! Decides what each table becomes: an entity with a key and relations, the links of a many-to-many, or nothing.

use std::collections::{HashMap, HashSet};

use jpql_core::program::Dialect;

use super::catalog::{Filling, ForeignKey, Table, TableName};
use super::sample::Sample;
use super::typing::{self, Choice};

const STAMP_WORDS: &str = "created inserted modified update updated";

pub struct Shape<'a> {
    pub table: &'a Table,
    pub sample: Sample,
    /// By column.
    pub types: Vec<Result<Choice, String>>,
    /// The key's columns; or else why the table is no entity.
    pub key: Result<Vec<usize>, String>,
    pub relations: Vec<Relation<'a>>,
    /// The foreign keys that stay plain columns, each by its first column, and why.
    pub plain_keys: Vec<(usize, String)>,
    pub role: Role,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    Entity,
    /// Its two relations are the sides of a many-to-many.
    Links,
    /// The same, with columns that only record when a link was made.
    EntityAndLinks,
}

pub struct Relation<'a> {
    pub foreign_key: &'a ForeignKey,
    /// In the order of the target's key.
    pub columns: Vec<usize>,
    pub target: usize,
    /// The target's unique column, where that is referred to and not its key.
    pub referenced: Option<usize>,
}

pub fn shapes(dialect: Dialect, tables: Vec<(&Table, Result<Sample, String>)>) -> Vec<Shape<'_>> {
    let mut shapes: Vec<Shape<'_>> =
        tables.into_iter().map(|(table, sample)| Shape::new(dialect, table, sample)).collect();
    let by_name: HashMap<&TableName, usize> =
        shapes.iter().enumerate().map(|(position, shape)| (&shape.table.name, position)).collect();
    for position in 0..shapes.len() {
        let table = shapes[position].table;
        for foreign_key in &table.foreign_keys {
            let Some(columns) = table.positions(&foreign_key.columns) else { continue };
            let target = by_name.get(&foreign_key.target).copied().filter(|target| shapes[*target].key.is_ok());
            let relation = target
                .ok_or("that is no entity here")
                .and_then(|target| relation(dialect, &shapes, position, target, foreign_key));
            match relation {
                Ok(relation) => shapes[position].relations.push(relation),
                Err(why) => shapes[position]
                    .plain_keys
                    .push((columns[0], format!("Refers to `{}`, but {why}.", foreign_key.target.shown()))),
            }
        }
        shapes[position].relations.sort_by_key(|relation| relation.columns.iter().min().copied());
    }
    let targets: HashSet<usize> =
        shapes.iter().flat_map(|shape| &shape.relations).map(|relation| relation.target).collect();
    for (position, shape) in shapes.iter_mut().enumerate() {
        shape.role = shape.role(targets.contains(&position));
    }
    shapes
}

fn relation<'a>(
    dialect: Dialect,
    shapes: &[Shape<'a>],
    own: usize,
    target: usize,
    foreign_key: &'a ForeignKey,
) -> Result<Relation<'a>, &'static str> {
    let (shape, other) = (&shapes[own], &shapes[target]);
    let key = other.key.as_deref().unwrap_or_default();
    let written = shape.table.positions(&foreign_key.columns).unwrap_or_default();
    let names = if foreign_key.referenced.is_empty() { &other.table.primary_key } else { &foreign_key.referenced };
    let referred = other
        .table
        .positions(names)
        .filter(|referred| referred.len() == written.len())
        .ok_or("not to columns that it has")?;
    let in_key_order: Option<Vec<usize>> =
        key.iter().map(|part| Some(written[referred.iter().position(|each| each == part)?])).collect();
    let (columns, held, referenced) = match (in_key_order, referred.as_slice()) {
        (Some(columns), _) if columns.len() == written.len() => (columns, key, None),
        (_, &[only]) if key.len() == 1 && other.is_unique(&[only]) && !other.is_in_foreign_key(only) => {
            (written, referred.as_slice(), Some(only))
        }
        _ => return Err("not to its key"),
    };
    let is_alike = |(own, held): (&usize, &usize)| {
        let suits = |choice: &Choice| {
            shape.types[*own].as_ref() == Ok(choice) || choice.suits(dialect, &shape.table.columns[*own])
        };
        other.types[*held].as_ref().is_ok_and(|choice| suits(choice) && choice.fits(&shape.sample.values[*own]))
    };
    let is_nullable = |column: &usize| shape.table.columns[*column].is_nullable;
    if !columns.iter().zip(held).all(is_alike) {
        return Err("is not stored as its key is");
    } else if columns.iter().any(is_nullable) && !columns.iter().all(is_nullable) {
        return Err("only some of its columns can be NULL");
    }
    Ok(Relation { foreign_key, columns, target, referenced })
}

impl<'a> Shape<'a> {
    fn new(dialect: Dialect, table: &'a Table, sample: Result<Sample, String>) -> Self {
        let fault = sample.as_ref().err().map(|fault| format!("it cannot be read: {fault}"));
        let sample =
            sample.unwrap_or_else(|_| Sample { values: vec![Vec::new(); table.columns.len()], key: Vec::new() });
        let types = table
            .columns
            .iter()
            .zip(&sample.values)
            .map(|(column, values)| typing::choose(dialect, column, values))
            .collect();
        let (relations, plain_keys) = Default::default();
        let mut shape = Self { table, sample, types, key: Ok(Vec::new()), relations, plain_keys, role: Role::Entity };
        shape.key = fault.map_or_else(|| shape.find_key(), Err);
        shape
    }

    /// The primary key, or else the shortest unique index without NULLs.
    fn find_key(&self) -> Result<Vec<usize>, String> {
        let table = self.table;
        let unique = self
            .unique_indexes()
            .filter(|columns| columns.iter().all(|column| !table.columns[*column].is_nullable))
            .min_by_key(Vec::len);
        let keys = [table.positions(&table.primary_key), unique, Some(self.sample.key.clone())];
        let missing = if table.is_view { "no columns tell its rows apart" } else { "it has no primary key" };
        let mut key = keys.into_iter().flatten().find(|key| !key.is_empty()).ok_or(missing)?;
        // The fields stand in the order of the columns, and make up the key in theirs.
        key.sort_unstable();
        match key.iter().find_map(|column| Some((&table.columns[*column].name, self.types[*column].as_ref().err()?))) {
            Some((name, why)) => Err(format!("its key `{name}` has no field: {why}")),
            None => Ok(key),
        }
    }

    pub fn key(&self) -> &[usize] {
        self.key.as_deref().unwrap_or_default()
    }

    pub fn names(&self, columns: &[usize]) -> Vec<String> {
        columns.iter().map(|column| self.table.columns[*column].name.clone()).collect()
    }

    pub fn is_entity(&self) -> bool {
        self.key.is_ok() && self.role != Role::Links
    }

    pub fn is_unique(&self, columns: &[usize]) -> bool {
        let is_same =
            |other: &[usize]| other.len() == columns.len() && other.iter().all(|column| columns.contains(column));
        is_same(self.key()) || self.unique_indexes().any(|index| is_same(&index))
    }

    fn unique_indexes(&self) -> impl Iterator<Item = Vec<usize>> {
        self.table
            .indexes
            .iter()
            .filter(|index| index.is_unique)
            .filter_map(|index| self.table.positions(&index.columns))
    }

    fn is_in_foreign_key(&self, column: usize) -> bool {
        self.table
            .foreign_keys
            .iter()
            .flat_map(|key| &key.columns)
            .any(|name| self.table.position(name) == Some(column))
    }

    fn role(&self, is_target: bool) -> Role {
        let [first, second] = self.relations.as_slice() else { return Role::Entity };
        let mut linking = [first.columns.as_slice(), &second.columns].concat();
        linking.sort_unstable();
        let is_plain = |relation: &Relation<'_>| relation.referenced.is_none() && !self.is_unique(&relation.columns);
        let is_pair = linking.windows(2).all(|pair| pair[0] != pair[1]) && is_plain(first) && is_plain(second);
        let is_stamp = |column: usize| {
            let is_moment = self.types[column].as_ref().is_ok_and(|choice| choice.basic.scalar().is_temporal());
            let own = &self.table.columns[column];
            is_moment && (matches!(own.filling, Filling::Default(_)) || typing::is_named_like(own, STAMP_WORDS))
        };
        let mut others = (0..self.table.columns.len()).filter(|column| !linking.contains(column)).peekable();
        match others.peek().is_none() {
            _ if !is_pair || (self.key.is_ok() && self.key() != linking) => Role::Entity,
            true if !is_target => Role::Links,
            _ if others.all(is_stamp) => Role::EntityAndLinks,
            _ => Role::Entity,
        }
    }
}
