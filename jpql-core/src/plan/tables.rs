//! The tables that a set of entities needs: what DDL creates and what validation looks for.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use super::actions;
use super::indexes::{self, DeclaredIndex};
use crate::model::{Attribute, AttributeKind, Class, Column, Gap, Model, RowPlace, Rows, Storage, TableName};
use crate::schema::{OnDelete, Strategy};
use crate::stored::Domain;
use crate::types::{DefinitionId, Tag};

#[derive(Clone, Debug)]
pub struct TableDefinition {
    pub name: Arc<TableName>,
    /// The entity or collection, for messages.
    pub label: String,
    pub columns: Vec<ColumnDefinition>,
    pub primary_key: Vec<String>,
    pub generated: bool,
    pub is_view: bool,
    /// Why it cannot be created. One that is there may still serve.
    pub conflict: Option<String>,
    pub uniques: Vec<Vec<String>>,
    pub foreign_keys: Vec<ForeignKey>,
    /// A key or a unique constraint may already serve for some of them.
    pub indexes: Vec<Vec<String>>,
    /// The columns that refer to entities in several tables, so that a foreign key on them would be wrong.
    pub unlinked: Vec<Vec<String>>,
    /// The values of its discriminator.
    pub classes: Vec<Tag>,
}

#[derive(Clone, Debug)]
pub struct ColumnDefinition {
    pub column: Column,
    /// Also where its field is no `Option`, but the rows of other classes lack it.
    pub nullable: bool,
    /// What a row that is older than the column means, written like a `default`.
    pub initial: Option<String>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct ForeignKey {
    pub columns: Vec<String>,
    pub table: Arc<TableName>,
    pub key: Vec<String>,
    pub role: Role,
    pub on_delete: Option<OnDelete>,
    /// Without that action, rows would be left behind or would be in the way.
    pub needs_action: bool,
}

/// What a row is to the one that it refers to.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Role {
    /// It has a `Ref` to it.
    Field,
    /// It is one of a subclass or of a collection's table.
    Part,
    /// It is an entity in a collection with a `join_column`.
    Member,
}

impl ForeignKey {
    pub fn new(columns: Vec<String>, table: Arc<TableName>, key: Vec<String>, role: Role) -> Self {
        let on_delete = (role == Role::Part).then_some(OnDelete::Cascade);
        Self { columns, table, key, role, on_delete, needs_action: false }
    }
}

struct Tables<'a> {
    model: &'a Model,
    list: Vec<TableDefinition>,
    positions: HashMap<Arc<TableName>, usize>,
    declared: Vec<(Arc<TableName>, DeclaredIndex)>,
    /// Each collection whose rows have no foreign key to their owner: a column of those, and the owner's entity.
    loose: Vec<(Arc<Column>, DefinitionId)>,
}

fn names(columns: &[Arc<Column>]) -> Vec<String> {
    columns.iter().map(|column| column.name.clone()).collect()
}

fn literal(tag: &Tag) -> String {
    match tag {
        Tag::Text(text) => format!("'{}'", text.replace('\'', "''")),
        Tag::Number(number) => number.to_string(),
    }
}

pub fn tables(model: &Model) -> Result<Vec<TableDefinition>, Gap> {
    let mut tables =
        Tables { model, list: Vec::new(), positions: HashMap::new(), declared: Vec::new(), loose: Vec::new() };
    let mut classes = Vec::new();
    for (id, _) in model.definitions().filter(|(_, definition)| definition.is_entity()) {
        classes.push(Arc::clone(&model.entity(id)?.class));
    }
    classes.sort_by_key(|class| (class.is_view, class.lineage.len()));
    for class in classes.iter().filter(|class| !class.is_abstract || class.strategy != Strategy::TablePerClass) {
        tables.class(class)?;
    }
    let mut seen = HashSet::new();
    for (path, attribute) in classes.iter().flat_map(|class| class.fields.leaves()) {
        if let AttributeKind::Collection(collection) = &attribute.kind
            && seen.insert((collection.owner, path))
        {
            tables.collection(collection.owner, &model.rows(collection)?)?;
        }
    }
    for (table, index) in std::mem::take(&mut tables.declared) {
        tables.table(&table, "").declare(index);
    }
    tables.settle_actions()?;
    Ok(tables.list)
}

impl TableDefinition {
    fn add(&mut self, column: &Column, nullable: bool) {
        let column = column.as_referenced();
        let Some(ColumnDefinition { column: known, .. }) =
            self.columns.iter_mut().find(|known| known.column.name == column.name)
        else {
            self.uniques.extend(column.unique.then(|| vec![column.name.clone()]));
            return self.columns.push(ColumnDefinition {
                nullable: nullable || column.nullable,
                initial: None,
                column,
            });
        };
        known.writable.by_insert |= column.writable.by_insert;
        known.writable.by_update |= column.writable.by_update;
        known.default = known.default.take().or(column.default);
        // Each class may have its own enum in a shared column.
        if known.domain != column.domain && known.class != column.class {
            known.domain = Domain::Any;
        }
    }

    /// Entities may share a table if they agree on its key.
    fn set_key(&mut self, class: &Class) {
        let mut key: Vec<Column> = Vec::new();
        for (name, part) in class.own_table().key.iter().zip(&class.key) {
            if !key.iter().any(|known| known.name == *name) {
                key.push(Column { name: name.clone(), unique: false, nullable: false, ..part.as_referenced() });
            }
        }
        let is_known = |part: &Column| {
            let same = |known: &&Column| {
                (&known.name, known.ty.as_stored().scalar) == (&part.name, part.ty.as_stored().scalar)
            };
            self.named(&self.primary_key).iter().any(same)
        };
        if self.primary_key.is_empty() {
            self.primary_key = key.iter().map(|part| part.name.clone()).collect();
        } else if key.len() != self.primary_key.len() || !key.iter().all(is_known) {
            let (first, second, table) = (&self.label, class.name(), &self.name.name);
            self.conflict = Some(format!("`{first}` and `{second}` share the table `{table}`, but their keys differ"));
        }
        key.iter().for_each(|part| self.add(part, false));
    }

    fn set_initials(&mut self, class: &Class) {
        let version = class.version().and_then(Attribute::storage).map(Storage::columns).unwrap_or_default();
        let is_concrete_root = class.lineage.len() == 1 && !class.is_abstract;
        for ColumnDefinition { column, initial, .. } in &mut self.columns {
            if version.iter().any(|own| own.is_same_as(column)) {
                *initial = Some(if column.ty.scalar.is_integer() { "0" } else { "CURRENT_TIMESTAMP" }.to_owned());
            } else if column.is_discriminator && is_concrete_root {
                *initial = Some(literal(&class.tag));
            }
        }
    }

    /// The same over what its columns hold.
    pub fn as_stored(&self) -> Self {
        let mut stored = self.clone();
        stored.columns.iter_mut().for_each(|own| own.column.ty = own.column.ty.as_stored());
        stored
    }

    fn declare(&mut self, DeclaredIndex { unique, columns }: DeclaredIndex) {
        if unique && !self.uniques.contains(&columns) && self.primary_key != columns {
            self.uniques.push(columns.clone());
        }
        if !self.indexes.contains(&columns) {
            self.indexes.push(columns);
        }
    }

    /// The columns with these names, in their order.
    pub fn named(&self, names: &[String]) -> Vec<&Column> {
        let column = |name: &String| self.columns.iter().map(|own| &own.column).find(|own| own.name == *name);
        names.iter().filter_map(column).collect()
    }

    /// Whether the column is part of a key or an index.
    pub fn is_keyed(&self, name: &String) -> bool {
        let referring = self.foreign_keys.iter().map(|key| &key.columns);
        self.uniques
            .iter()
            .chain(&self.indexes)
            .chain(referring)
            .chain([&self.primary_key])
            .any(|key| key.contains(name))
    }
}

impl Tables<'_> {
    fn table(&mut self, name: &Arc<TableName>, label: &str) -> &mut TableDefinition {
        let position = *self.positions.entry(Arc::clone(name)).or_insert_with(|| {
            self.list.push(TableDefinition {
                name: Arc::clone(name),
                label: label.to_owned(),
                columns: Vec::new(),
                primary_key: Vec::new(),
                generated: false,
                is_view: false,
                conflict: None,
                uniques: Vec::new(),
                foreign_keys: Vec::new(),
                indexes: Vec::new(),
                unlinked: Vec::new(),
                classes: Vec::new(),
            });
            self.list.len() - 1
        });
        &mut self.list[position]
    }

    fn class(&mut self, class: &Class) -> Result<(), Gap> {
        let own = class.own_table();
        let shares_table = class.strategy == Strategy::SingleTable && class.lineage.len() > 1;
        let table = self.table(&own.name, class.name());
        // A view may also show the table of another entity, which then is the one to create it.
        table.is_view = class.is_view && (table.is_view || table.columns.is_empty());
        table.set_key(class);
        if let [.., parent, _] = class.tables.as_slice() {
            let (columns, key) = (own.key.clone(), parent.key.clone());
            table.foreign_keys.push(ForeignKey::new(columns, Arc::clone(&parent.name), key, Role::Part));
        } else {
            table.generated |= class.has_generated_key() && class.key[0].ty.scalar.is_integer();
            class.discriminator.iter().for_each(|discriminator| table.add(discriminator, false));
        }
        for storage in class.fields.leaves().into_iter().filter_map(|(_, attribute)| attribute.storage()) {
            if storage.columns().iter().all(|column| column.table == own.name) {
                self.storage(storage, shares_table)?;
            }
        }
        if let Some(discriminator) = class.discriminator.as_ref().filter(|_| !class.is_abstract) {
            self.table(&discriminator.table, class.name()).classes.push(class.tag.clone());
        }
        let table = self.table(&own.name, "");
        table.set_initials(class);
        let cascades = |key: &ForeignKey| key.role == Role::Field && key.on_delete == Some(OnDelete::Cascade);
        if class.tables.len() > 1 && table.foreign_keys.iter().any(cascades) {
            table.conflict = Some(format!("`{}`: {}", class.name(), OnDelete::IN_SUBCLASS));
        }
        let declared = indexes::declared(self.model, class)?;
        self.declared.extend(declared.into_iter().map(|index| (Arc::clone(&own.name), index)));
        Ok(())
    }

    fn storage(&mut self, storage: &Storage, nullable: bool) -> Result<(), Gap> {
        match storage {
            Storage::Basic(column) => self.table(&column.table, &column.label).add(column, nullable),
            Storage::Embedded(composite) => {
                for storage in composite.leaves().into_iter().filter_map(|(_, attribute)| attribute.storage()) {
                    self.storage(storage, nullable)?;
                }
            }
            Storage::Reference(reference) => {
                let table =
                    self.refer(&reference.columns(), reference.target, nullable, Role::Field, reference.on_delete)?;
                let columns = names(&reference.columns());
                table.uniques.extend((reference.unique && !table.uniques.contains(&columns)).then_some(columns));
            }
        }
        Ok(())
    }

    fn refer(
        &mut self,
        columns: &[Arc<Column>],
        target: DefinitionId,
        nullable: bool,
        role: Role,
        on_delete: Option<OnDelete>,
    ) -> Result<&mut TableDefinition, Gap> {
        let target = self.model.entity(target)?;
        let (owner, label, is_view) = (target.class.id(), &columns[0].label, target.class.is_view);
        let is_own_lookup = columns[0].ty.stored_as != target.class.key[0].ty.stored_as;
        // The rows of a table-per-class hierarchy lie in several tables, which no foreign key can span.
        let target = match (target.class.strategy, target.concrete.as_slice()) {
            _ if target.class.is_view => None,
            (Strategy::TablePerClass, [(only, _)]) => Some(only.own_table()),
            (Strategy::TablePerClass, _) => None,
            _ => Some(target.class.own_table()),
        };
        self.loose.extend((target.is_none() && role != Role::Field).then(|| (Arc::clone(&columns[0]), owner)));
        let table = self.table(&columns[0].table, label);
        columns.iter().for_each(|column| table.add(column, nullable));
        table.unlinked.extend((target.is_none() && !is_view).then(|| names(columns)));
        let twin = table.foreign_keys.iter().find(|key| key.role == Role::Field && key.columns == names(columns));
        if target.is_none() && on_delete.is_some() {
            table.conflict = Some(format!("`{label}`: {}", OnDelete::WITHOUT_KEY));
        } else if role == Role::Field && twin.is_some_and(|twin| twin.on_delete != on_delete) {
            table.conflict =
                Some(format!("`{label}` shares its foreign key with another `Ref`: give both the same `on_delete`"));
        }
        if !table.indexes.contains(&names(columns)) {
            table.indexes.push(names(columns));
            let lookup = columns[0].ty.lookup().filter(|_| is_own_lookup);
            let key = |target: &crate::model::ClassTable| {
                let table = lookup.map_or_else(|| Arc::clone(&target.name), |lookup| Arc::new(lookup.table.clone()));
                let key = lookup.map_or_else(|| target.key.clone(), |lookup| vec![lookup.field.name.clone()]);
                let key = ForeignKey::new(names(columns), table, key, role);
                ForeignKey { on_delete: on_delete.or(key.on_delete), ..key }
            };
            table.foreign_keys.extend(target.map(key));
        }
        Ok(table)
    }

    fn settle_actions(&mut self) -> Result<(), Gap> {
        let cascaded = actions::cascaded(&self.list);
        self.list.iter_mut().for_each(|table| actions::settle(table, &cascaded));
        for (column, owner) in std::mem::take(&mut self.loose) {
            if let Some(class) = self
                .model
                .entity(owner)?
                .classes()
                .find(|class| !class.is_view && cascaded.contains(&class.own_table().name))
            {
                let (name, label) = (class.name(), &column.label);
                self.table(&column.table, "").conflict = Some(format!(
                    "a cascade into `{name}` would leave the rows of `{label}` behind, since no foreign key can span a \
                     table per class: remove `on_delete`, or move the collection to the subclasses"
                ));
            }
        }
        Ok(())
    }

    fn collection(&mut self, owner: DefinitionId, rows: &Rows) -> Result<(), Gap> {
        let is_own_table = matches!(rows.place, RowPlace::Table { .. });
        if rows.inverse && is_own_table {
            return Ok(());
        }
        if !rows.inverse {
            self.refer(&rows.owner, owner, false, if is_own_table { Role::Part } else { Role::Member }, None)?;
        }
        if let Some(index) = &rows.index {
            self.table(&index.table, &index.label).add(index, false);
        }
        if let Some(crate::model::MapKey::Columns(key)) = &rows.key {
            self.storage(key, false)?;
        }
        let RowPlace::Table { table, element } = &rows.place else { return Ok(()) };
        self.storage(element, false)?;
        // With the owner in it, the index alone answers MEMBER OF.
        let mut indexed = element.columns();
        indexed.retain(|column| column.ty.indexing.is_declared);
        if !indexed.is_empty() {
            let columns = [names(&indexed), names(&rows.owner)].concat();
            self.declared.push((Arc::clone(table), DeclaredIndex { unique: false, columns }));
        }
        // What tells one owner's rows apart. Plain values may repeat, so their table has no key.
        let distinguishing = match (&rows.index, rows.key_columns(), element) {
            (Some(index), ..) => vec![Arc::clone(index)],
            (None, key, _) if !key.is_empty() => key,
            (None, _, Storage::Reference(reference)) => reference.columns(),
            _ => Vec::new(),
        };
        let table = self.table(table, "");
        // An entity that lies in the same table has given it a key already.
        if table.primary_key.is_empty()
            && !distinguishing.is_empty()
            && distinguishing.iter().all(|column| !column.nullable)
        {
            let mut own = names(&distinguishing);
            own.retain(|name| !rows.owner.iter().any(|shared| shared.name == *name));
            table.primary_key = [names(&rows.owner), own].concat();
        }
        Ok(())
    }
}
