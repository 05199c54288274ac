//! What follows from `on_delete`: for the other foreign keys, and for a DELETE.

use std::collections::HashSet;
use std::sync::Arc;

use super::tables::{ForeignKey, Role, TableDefinition};
use super::{Alias, Expr, Leaf, Planner, reads};
use crate::check::{Mutation, Relation};
use crate::model::{Entity, Reference, Storage, TableName};
use crate::schema::OnDelete;

/// The tables whose rows the database may delete by itself.
pub(super) fn cascaded(tables: &[TableDefinition]) -> HashSet<Arc<TableName>> {
    let mut found: HashSet<Arc<TableName>> = HashSet::new();
    loop {
        let deletes = |key: &ForeignKey| match key.role {
            Role::Part => found.contains(&key.table),
            _ => key.on_delete == Some(OnDelete::Cascade),
        };
        let reached =
            tables.iter().filter(|table| !found.contains(&table.name) && table.foreign_keys.iter().any(deletes));
        let reached: Vec<Arc<TableName>> = reached.map(|table| Arc::clone(&table.name)).collect();
        if reached.is_empty() {
            return found;
        }
        found.extend(reached);
    }
}

/// jpql empties an entity's collections before it deletes the entity. Below a cascade, the foreign keys have to.
pub(super) fn settle(table: &mut TableDefinition, cascaded: &HashSet<Arc<TableName>>) {
    for key in &mut table.foreign_keys {
        let is_required = |name: &&String| {
            table.primary_key.contains(name)
                || table.columns.iter().any(|own| own.column.name == **name && !own.nullable)
        };
        let required = key.columns.iter().find(is_required);
        if key.role == Role::Member && required.is_none() && cascaded.contains(&key.table) {
            key.on_delete = Some(OnDelete::SetNull);
        }
        key.needs_action = key.on_delete.is_some() && (key.role == Role::Field || cascaded.contains(&key.table));
        if let (Some(OnDelete::SetNull), Some(column)) = (key.on_delete, required) {
            let (label, name) = (&table.label, &table.name.name);
            table.conflict = Some(format!(
                "`{label}`: `on_delete = set_null` would clear `{name}.{column}`, which is part of the key or of a required \
                 field: remove it, or give the `Ref` columns of its own"
            ));
        }
    }
}

fn with_actions(entity: &Entity) -> Vec<&Reference> {
    let fields = entity.classes().flat_map(|class| class.fields.leaves());
    let references = fields.filter_map(|(_, attribute)| match attribute.storage()? {
        Storage::Reference(reference) => Some(&**reference),
        _ => None,
    });
    references.filter(|reference| reference.on_delete.is_some()).collect()
}

/// Whether deleting one of its instances can delete another, which a DELETE would then not count on every backend.
pub(super) fn cascades_into_itself(Mutation { entity, assignments, .. }: &Mutation) -> bool {
    let is_own = |reference: &&Reference| entity.classes().any(|class| class.extends(reference.target));
    assignments.is_empty()
        && with_actions(entity).into_iter().filter(is_own).any(|own| own.on_delete == Some(OnDelete::Cascade))
}

impl Planner<'_> {
    /// Whether the condition of a DELETE reads what the actions of its earlier rows may have changed.
    pub(super) fn reads_effects(&self, mutation: &Mutation, filter: &[Expr], alias: Alias) -> bool {
        let mut others = self.sources.iter().enumerate().filter(|(source, _)| *source != mutation.select.sources[0]);
        let cleared = with_actions(&mutation.entity).into_iter().filter(|own| own.on_delete == Some(OnDelete::SetNull));
        let cleared: Vec<_> = cleared.flat_map(Reference::columns).collect();
        let is_cleared = |leaf: &Leaf| matches!(leaf, Leaf::Column(own, name) if *own == alias && cleared.iter().any(|column| column.name == *name));
        mutation.assignments.is_empty()
            && (others.any(
                |(_, other)| matches!(&other.relation, Relation::Entity(entity) if !with_actions(entity).is_empty()),
            ) || filter.iter().any(|term| reads(term, &is_cleared)))
    }
}
