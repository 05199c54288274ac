//! The statements that store one class's instances. Their arguments are the values of its columns, in field order.

mod collection;
mod existing;
mod overlap;

use std::ops::Range;
use std::sync::Arc;

pub use self::collection::{Addition, CollectionWrites, Layout, detached};
pub use self::existing::Group;
pub use self::overlap::{Overlap, Source};
use super::{Alias, Change, Expr, Insert, Select, column};
use crate::expr::{Node, Op};
use crate::model::{Attribute, AttributeKind, Class, ClassTable, Column, Entity, Gap, Model, Storage, TableName};
use crate::program::Slot;
use crate::schema::{CollectionPlace, Stamp, Strategy, Writable};
use crate::types::{Scalar, Tag, Type};

#[derive(Debug)]
pub struct Writes {
    /// From the root's table down.
    pub tables: Vec<TableWrites>,
    /// The positions of the key's columns.
    pub key: Vec<usize>,
    /// The position of the version's column. An update by a timestamp has the next one as one more argument.
    pub version: Option<usize>,
    /// The positions of the `created` and `updated` columns.
    pub stamps: Vec<(usize, Stamp)>,
    /// The key's column, where the database counts it up.
    pub counted: Option<Arc<Column>>,
    /// The root's table as it is written with a key, even one that is `generated`.
    pub keyed: TableWrites,
    /// With the values of `keyed`.
    pub upsert: Option<Insert>,
    pub probe: Select,
    pub root: ClassTable,
    pub scalars: Vec<Scalar>,
    pub groups: Vec<Group>,
    /// The fields and their positions, where an INSERT statement that lists them does all that `insert` does to the row.
    pub inserted_fields: Option<Vec<(String, Range<usize>)>>,
    /// The key is made for the caller: an integer by the database, a UUID by the run time.
    pub generated: Option<Scalar>,
    /// One for each collection and inverse one-to-one, in field order; `None` where the other side writes it.
    pub relations: Vec<Option<CollectionWrites>>,
    pub overlaps: Vec<Overlap>,
    /// The columns of each relation whose foreign key names a table that is written after its own.
    pub references_down: Vec<Range<usize>>,
}

#[derive(Debug)]
pub struct TableWrites {
    pub insert: Insert,
    /// Where the value of each inserted column comes from.
    pub values: Vec<InsertedValue>,
    pub update: Change,
    /// The position of the column that each assignment is for. Without any, it only shows that the row is there.
    pub assigned: Vec<usize>,
}

#[derive(Debug)]
pub enum InsertedValue {
    Field(usize),
    Discriminator(Tag),
}

fn argument(position: usize, ty: Type) -> Expr {
    Expr::new(Node::Argument(Slot { argument: position, part: 0 }), ty, false)
}

fn assign(target: &Column, position: usize) -> (String, Expr) {
    (target.name.clone(), Expr::apply(Op::Store, vec![argument(position, target.ty)], target.ty))
}

fn matches(alias: Alias, name: &str, ty: Type, position: usize) -> Expr {
    column(alias, name, ty).equals(argument(position, ty))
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
                let is_written = (has_own_columns || !matches!(field.place, CollectionPlace::MappedBy(_)))
                    && collection.options.writable != Writable::NEVER;
                relations.push(if is_written {
                    CollectionWrites::of(model, model.rows(collection)?, collection.options.writable)?
                } else {
                    None
                });
            }
            AttributeKind::InverseOne { .. } => relations.push(None),
            _ => {}
        }
    }
    let generated = class.has_generated_key().then(|| class.key[0].ty.scalar);
    let columns = class.fields.columns();
    let (overlaps, references_down) = (overlap::of_class(class, &key), references_down(model, class)?);
    let (entity, is_counted) = (model.entity(class.id())?, generated.is_some_and(Scalar::is_integer));
    let mut tables: Vec<TableWrites> =
        class.tables.iter().map(|table| table_writes(class, table, &columns, &key, version, is_counted)).collect();
    // In a shared table, the key alone may find a row of another class.
    tables[0].update.filter.extend(has_discriminator(&entity, 0));
    let keyed = table_writes(class, &class.tables[0], &columns, &key, version, false);
    Ok(Writes {
        stamps: columns.iter().enumerate().filter_map(|(at, own)| Some((at, own.stamp?))).collect(),
        counted: is_counted.then(|| Arc::clone(&class.key[0])),
        upsert: existing::upsert(class, &keyed),
        probe: existing::probe(&entity),
        root: class.tables[0].clone(),
        scalars: columns.iter().map(|own| own.ty.scalar).collect(),
        groups: existing::groups(&class.fields, 0),
        inserted_fields: (overlaps.is_empty() && tables.len() == 1).then(|| inserted_fields(class)).flatten(),
        tables,
        key,
        version,
        keyed,
        generated,
        relations,
        overlaps,
        references_down,
    })
}

fn inserted_fields(class: &Class) -> Option<Vec<(String, Range<usize>)>> {
    let paths = class.fields.leaves().into_iter().filter(|(_, field)| field.storage().is_some());
    let is_given = |own: &Arc<Column>| own.writable.by_insert && own.stamp.is_none();
    let given = paths
        .zip(stored_fields(class))
        .filter(|(_, (field, storage, _))| !field.generated && storage.columns().iter().all(is_given));
    let fields: Vec<(String, Range<usize>)> = given.map(|((path, _), (.., positions))| (path, positions)).collect();
    // A field of an optional embeddable may be NULL, whatever its own type.
    let is_plain = fields.iter().all(|(path, _)| !path.contains('.'))
        || existing::groups(&class.fields, 0).iter().all(|own| !own.is_embeddable);
    (is_plain && !fields.is_empty() && class.key[0].sequence.is_none()).then_some(fields)
}

/// Whether a row of a single table is of this class or one below it; `None` where all rows are.
fn has_discriminator(entity: &Entity, alias: Alias) -> Option<Expr> {
    let class = &entity.class;
    let discriminator = class.discriminator.as_ref()?;
    let is = |own: &Arc<Class>| column(alias, &discriminator.name, discriminator.ty).equals(Expr::tag(&own.tag));
    (class.strategy == Strategy::SingleTable && class.lineage.len() > 1)
        .then(|| Expr::any(entity.classes().map(is).collect()))
}

/// Each field that lies in columns, embeddables taken apart, with the positions of those.
fn stored_fields(class: &Class) -> Vec<(&Attribute, &Storage, Range<usize>)> {
    let (mut fields, mut start) = (Vec::new(), 0);
    for (_, attribute) in class.fields.leaves() {
        let Some(storage) = attribute.storage() else { continue };
        let end = start + storage.columns().len();
        fields.push((attribute, storage, start..end));
        start = end;
    }
    fields
}

fn references_down(model: &Model, class: &Class) -> Result<Vec<Range<usize>>, Gap> {
    let level = |name: &TableName| class.tables.iter().position(|table| *table.name == *name);
    let mut found = Vec::new();
    for (_, storage, positions) in stored_fields(class).into_iter().filter(|_| class.tables.len() > 1) {
        if let Storage::Reference(reference) = storage
            && level(&model.entity(reference.target)?.class.own_table().name) > level(&reference.columns()[0].table)
        {
            found.push(positions);
        }
    }
    Ok(found)
}

fn table_writes(
    class: &Class,
    table: &ClassTable,
    columns: &[Arc<Column>],
    key: &[usize],
    version: Option<usize>,
    is_generated: bool,
) -> TableWrites {
    let is_root = table.name == class.tables[0].name;
    let (is_generated, mut assigned) = (is_root && is_generated, Vec::new());
    let keys = || table.key.iter().zip(key).map(|(name, position)| (name, columns[*position].ty, *position));
    let mut filter: Vec<Expr> = keys().map(|(name, ty, position)| matches(0, name, ty, position)).collect();
    let mut inserted: Vec<(String, Type, InsertedValue)> = Vec::new();
    for (name, ty, position) in keys().filter(|_| !is_generated) {
        if !inserted.iter().any(|(known, ..)| known == name) {
            inserted.push((name.clone(), ty, InsertedValue::Field(position)));
        }
    }
    if let Some(discriminator) = class.discriminator.as_ref().filter(|_| is_root) {
        inserted.push((discriminator.name.clone(), discriminator.ty, InsertedValue::Discriminator(class.tag.clone())));
    }

    let (given, mut assignments) = (inserted.len(), Vec::<(String, Expr)>::new());
    for (position, own) in columns.iter().enumerate().filter(|(_, own)| own.table == table.name) {
        // Fields that share a column have been made to agree.
        let is_among = |values: &[(String, Type, InsertedValue)]| values.iter().any(|(name, ..)| *name == own.name);
        if table.key.contains(&own.name) || is_among(&inserted[..given]) {
            continue;
        }
        if own.writable.by_insert && !is_among(&inserted) {
            inserted.push((own.name.clone(), own.ty, InsertedValue::Field(position)));
        }
        if !own.writable.by_update || assignments.iter().any(|(name, _)| *name == own.name) {
            continue;
        }
        assigned.push(position);
        if version != Some(position) {
            assignments.push(assign(own, position));
            continue;
        }
        assignments.push(match own.ty.scalar.is_integer() {
            true => {
                let next = column(0, &own.name, own.ty).with_nullable(own.nullable).counted_up(own.ty);
                (own.name.clone(), Expr::apply(Op::Store, vec![next], own.ty))
            }
            false => assign(own, columns.len()),
        });
        filter.push(match own.nullable {
            true => Expr::test(Op::Differs, vec![column(0, &own.name, own.ty), argument(position, own.ty)]).negated(),
            false => matches(0, &own.name, own.ty, position),
        });
    }
    if assignments.is_empty() {
        // The statement still has to show whether the row is there.
        assignments.push((table.key[0].clone(), column(0, &table.key[0], Type::plain(Scalar::Unknown))));
    }
    let (columns, values) = inserted.into_iter().map(|(name, ty, value)| ((name, ty), value)).unzip();
    let (generated, overrides_key) =
        (is_generated.then(|| table.key[0].clone()), is_root && !is_generated && class.has_generated_key());
    let insert = Insert { table: Arc::clone(&table.name), columns, generated, overrides_key, conflict: None };
    TableWrites { insert, values, update: change(&table.name, assignments, filter), assigned }
}
