//! The statements that store one class's instances. Their arguments are the values of its columns, in field order.

use std::sync::Arc;

use super::{Change, Expr, Insert, column};
use crate::expr::{Constant, Node, Op};
use crate::model::{AttributeKind, Class, ClassTable, Column, Gap, Model, RowPlace, Rows, TableName};
use crate::program::Slot;
use crate::schema::{CollectionPlace, Strategy};
use crate::syntax::ast::Operator;
use crate::types::{Scalar, Tag, Type};

#[derive(Debug)]
pub struct Writes {
    /// From the root's table down.
    pub tables: Vec<TableWrites>,
    /// The positions of the key's columns.
    pub key: Vec<usize>,
    pub version: Option<usize>,
    /// The key is made for the caller: an integer by the database, a UUID by the run time.
    pub generated: Option<Scalar>,
    /// One for each collection and inverse one-to-one, in field order; `None` where the other side writes it.
    pub relations: Vec<Option<CollectionWrites>>,
}

#[derive(Debug)]
pub struct TableWrites {
    pub insert: Insert,
    /// Where the value of each inserted column comes from.
    pub values: Vec<InsertedValue>,
    pub update: Change,
}

#[derive(Debug)]
pub enum InsertedValue {
    Field(usize),
    Discriminator(Tag),
}

/// A row's arguments are the owner's key, the index if there is one, the map key if it has columns, and the element.
#[derive(Debug)]
pub struct CollectionWrites {
    /// Its arguments are the owner's key.
    pub clear: Option<Change>,
    pub add: Addition,
    pub has_index: bool,
    pub has_key: bool,
    /// The elements name their owner themselves; only their order or their keys are written.
    pub is_inverse: bool,
}

#[derive(Debug)]
pub enum Addition {
    Insert(Insert),
    /// For one element, in the elements' own table.
    Attach(Change),
}

fn argument(position: usize, ty: Type) -> Expr {
    Expr::new(Node::Argument(Slot { argument: position, part: 0 }), ty, false)
}

fn assign(target: &Column, position: usize) -> (String, Expr) {
    (target.name.clone(), Expr::apply(Op::Store, vec![argument(position, target.ty)], target.ty))
}

fn matches(name: &str, ty: Type, position: usize) -> Expr {
    column(0, name, ty).equals(argument(position, ty))
}

fn change(table: &Arc<TableName>, assignments: Vec<(String, Expr)>, filter: Vec<Expr>) -> Change {
    Change { table: Arc::clone(table), alias: 0, assignments, filter, driver: None }
}

pub fn writes(model: &Model, class: &Class) -> Result<Writes, Gap> {
    let (mut key, mut version, mut position) = (Vec::new(), None, 0);
    for attribute in class.fields.visible() {
        let width = attribute.storage().map_or(0, |storage| storage.columns().len());
        key.extend((position..position + width).filter(|_| attribute.id));
        version = version.or(attribute.version.then_some(position));
        position += width;
    }
    let mut relations = Vec::new();
    for (_, attribute) in class.fields.leaves() {
        match &attribute.kind {
            AttributeKind::Collection(collection) => {
                let field = &collection.field;
                let has_own_columns = field.order_column.is_some() || (field.key.is_some() && field.map_key.is_none());
                let is_written = has_own_columns || !matches!(field.place, CollectionPlace::MappedBy(_));
                relations.push(if is_written { collection_writes(&model.rows(collection)?) } else { None });
            }
            AttributeKind::InverseOne { .. } => relations.push(None),
            _ => {}
        }
    }
    let generated = class.has_generated_key().then(|| class.key[0].ty.scalar);
    let mut writes = Writes { tables: Vec::new(), key, version, generated, relations };
    let columns = class.fields.columns();
    writes.tables = class.tables.iter().map(|table| table_writes(class, table, &columns, &writes)).collect();
    // In a shared table, the key alone may find a row of another class.
    if class.strategy == Strategy::SingleTable
        && class.lineage.len() > 1
        && let (Some(discriminator), Some(table)) = (&class.discriminator, writes.tables.first_mut())
    {
        let is = |own: &Arc<Class>| column(0, &discriminator.name, discriminator.ty).equals(Expr::tag(&own.tag));
        table.update.filter.push(Expr::any(model.entity(class.id())?.classes().map(is).collect()));
    }
    Ok(writes)
}

fn table_writes(class: &Class, table: &ClassTable, columns: &[Arc<Column>], writes: &Writes) -> TableWrites {
    let is_root = table.name == class.tables[0].name;
    let is_generated = is_root && writes.generated.is_some_and(Scalar::is_integer);
    let keys = || table.key.iter().zip(&writes.key).map(|(name, position)| (name, columns[*position].ty, *position));
    let mut filter: Vec<Expr> = keys().map(|(name, ty, position)| matches(name, ty, position)).collect();
    let mut inserted: Vec<(String, Type, InsertedValue)> = Vec::new();
    for (name, ty, position) in keys().filter(|_| !is_generated) {
        if !inserted.iter().any(|(known, ..)| known == name) {
            inserted.push((name.clone(), ty, InsertedValue::Field(position)));
        }
    }
    if let Some(discriminator) = class.discriminator.as_ref().filter(|_| is_root) {
        inserted.push((discriminator.name.clone(), discriminator.ty, InsertedValue::Discriminator(class.tag.clone())));
    }

    let mut assignments = Vec::new();
    for (position, own) in columns.iter().enumerate().filter(|(_, own)| own.table == table.name) {
        // Where fields share a column, the first one writes it.
        if table.key.contains(&own.name) || inserted.iter().any(|(name, ..)| *name == own.name) {
            continue;
        }
        inserted.push((own.name.clone(), own.ty, InsertedValue::Field(position)));
        if writes.version == Some(position) {
            let next = Expr::apply(
                Op::Arithmetic(vec![Operator::Add]),
                vec![column(0, &own.name, own.ty), Expr::integer(1)],
                own.ty,
            );
            assignments.push((own.name.clone(), Expr::apply(Op::Store, vec![next], own.ty)));
            filter.push(matches(&own.name, own.ty, position));
        } else {
            assignments.push(assign(own, position));
        }
    }
    if assignments.is_empty() {
        // The statement still has to show whether the row is there.
        assignments.push((table.key[0].clone(), column(0, &table.key[0], Type::plain(Scalar::Unknown))));
    }
    let (columns, values) = inserted.into_iter().map(|(name, ty, value)| ((name, ty), value)).unzip();
    let insert =
        Insert { table: Arc::clone(&table.name), columns, generated: is_generated.then(|| table.key[0].clone()) };
    TableWrites { insert, values, update: change(&table.name, assignments, filter) }
}

fn collection_writes(rows: &Rows) -> Option<CollectionWrites> {
    let mut columns: Vec<Arc<Column>> =
        rows.owner.iter().chain(&rows.index).cloned().chain(rows.key_columns()).collect();
    let owner_table = &rows.owner[0].table;
    let owner = || rows.owner.iter().enumerate().map(|(position, own)| matches(&own.name, own.ty, position));
    let clear = match &rows.index {
        _ if !rows.inverse => Some(change(owner_table, super::mutation::detached(rows), owner().collect())),
        // An element that the list leaves out stays its owner's, but gives up its position.
        Some(index) if index.table == *owner_table => {
            let null = Expr::constant(Constant::Null, Type::plain(Scalar::Unknown));
            Some(change(owner_table, vec![(index.name.clone(), null)], owner().collect()))
        }
        _ => None,
    };
    let add = match &rows.place {
        RowPlace::Table { .. } if rows.inverse => return None,
        RowPlace::Table { table, element } => {
            columns.extend(element.columns());
            let columns = columns.iter().map(|own| (own.name.clone(), own.ty)).collect();
            Addition::Insert(Insert { table: Arc::clone(table), columns, generated: None })
        }
        RowPlace::Entity(element) => {
            let skipped = if rows.inverse { rows.owner.len() } else { 0 };
            let assignments =
                columns.iter().enumerate().skip(skipped).map(|(position, own)| assign(own, position)).collect();
            let table = element.class.own_table();
            let keys = table.key.iter().zip(&element.class.key).zip(columns.len()..);
            let filter = keys.map(|((name, key), position)| matches(name, key.ty, position));
            let is_owned = owner().filter(|_| rows.inverse && table.name == *owner_table);
            Addition::Attach(change(&table.name, assignments, filter.chain(is_owned).collect()))
        }
    };
    Some(CollectionWrites {
        clear,
        add,
        has_index: rows.index.is_some(),
        has_key: !rows.key_columns().is_empty(),
        is_inverse: rows.inverse,
    })
}
