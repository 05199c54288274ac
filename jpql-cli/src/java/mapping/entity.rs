//! An entity's table, its place in a hierarchy, and its indexes.

use std::collections::HashMap;
use std::rc::Rc;

use super::{Mapper, Site};
use crate::java::attributes::{self, Attribute};
use crate::java::classes::{ClassId, Instance};
use crate::java::naming::Provider;
use crate::java::syntax::Annotations;
use crate::module::names::Scope;
use crate::module::{Derive, Item, Member, Settings, Type};

#[derive(Clone, Copy, PartialEq)]
pub enum Strategy {
    SingleTable,
    Joined,
    TablePerClass,
}

impl Mapper<'_> {
    pub fn entity_name(&self, id: ClassId) -> &str {
        attributes::entity_name(&self.classes[id])
    }

    /// `None` for an entity that is in no hierarchy.
    pub fn strategy(&self, id: ClassId) -> Option<Strategy> {
        let root = self.root(id);
        let layers = attributes::layers(self.classes, Instance::raw(root));
        let written =
            layers.iter().rev().find_map(|layer| self.classes[layer.class].annotations.word("Inheritance", "strategy"));
        (!self.entities[&root].children.is_empty()).then_some(match written {
            Some("JOINED") => Strategy::Joined,
            Some("TABLE_PER_CLASS") => Strategy::TablePerClass,
            _ => Strategy::SingleTable,
        })
    }

    pub fn table(&self, id: ClassId) -> String {
        let owner = if self.strategy(id) == Some(Strategy::SingleTable) { self.root(id) } else { id };
        self.conventions.name(self.classes[owner].annotations.text("Table", "name"), self.entity_name(owner))
    }

    pub fn entity(&mut self, id: ClassId) {
        let (class, name) = (&self.classes[id], self.out.names[&id].clone());
        let (parent, strategy) = (self.entities[&id].parent, self.strategy(id));
        if class.annotations.has("Subselect") {
            return self.out.module.omit(&format!("`{name}`"), "its rows come from SQL, not from a table");
        }
        let mut item = Item::new(name, Derive::Entity);
        let query_name = self.entity_name(id).to_owned();
        if jpql_core::schema::is_rust_identifier(&query_name)
            && query_name.starts_with(char::is_uppercase)
            && self.out.types.is_free(&query_name)
        {
            item.settings.code("name", self.out.types.claim(&query_name));
        }
        if parent.is_none() || strategy != Some(Strategy::SingleTable) {
            item.settings.text("table", &self.table(id));
            if let Some(schema) = class.annotations.text("Table", "schema") {
                item.settings.text("schema", &self.conventions.name(Some(schema), ""));
            }
        }
        for layer in attributes::layers(self.classes, Instance::raw(id)).iter().map(|layer| &self.classes[layer.class])
        {
            let callbacks =
                layer.methods.iter().filter(|method| method.ty.name == "void").map(|method| &method.annotations);
            let all = Annotations(callbacks.chain([&layer.annotations]).flat_map(|each| each.0.clone()).collect());
            item.comments.extend(self.out.behaviours.add_all(&layer.name, &all));
        }
        let hierarchy = strategy.and_then(|strategy| self.inheritance(id, strategy, &mut item));
        let position = self.out.module.items.len();
        self.out.module.items.push(item);
        self.out.module.items.extend(hierarchy);

        let is_inherited = |attribute: &&Attribute| {
            parent.is_some_and(|parent| self.all_attributes(parent).any(|other| other.name == attribute.name))
        };
        let own: Vec<Attribute> =
            Rc::clone(&self.entities[&id].attributes).iter().filter(|each| !is_inherited(each)).cloned().collect();
        self.add_fields(
            position,
            &self.with_shared_key(id, own),
            Site { entity: id, label: &class.name, is_in_key: false, depth: 0 },
        );
        if let Some(parent) = parent {
            self.add_base(position, id, parent);
        }
        self.add_indexes(position, id);
    }

    fn add_base(&mut self, position: usize, id: ClassId, parent: ClassId) {
        let mut taken = Scope::of_fields();
        for attribute in self.all_attributes(id) {
            taken.claim(&crate::module::names::snake(&attribute.name));
        }
        let mut base = Member::new(taken.claim("base"), Type::named(&self.out.names[&parent]));
        base.settings.flag("extends");
        let key = self.key_columns(id, 0);
        if key != self.key_columns(self.root(id), 0) {
            base.settings.texts("join_column", key);
        }
        self.out.module.items[position].members.insert(0, base);
    }

    /// The classes at and below `id` that have instances. One without subclasses always counts, to be of any use.
    fn concrete(&self, id: ClassId) -> Vec<ClassId> {
        let children = &self.entities[&id].children;
        let own = (!self.classes[id].is_abstract || children.is_empty()).then_some(id);
        own.into_iter().chain(children.iter().flat_map(|child| self.concrete(*child))).collect()
    }

    /// Gives the enum for an entity with subclasses.
    fn inheritance(&mut self, id: ClassId, strategy: Strategy, item: &mut Item) -> Option<Item> {
        let (root, class) = (self.root(id), &self.classes[id]);
        let column = self.classes[root].annotations.get("DiscriminatorColumn");
        let has_column = match strategy {
            Strategy::SingleTable => true,
            Strategy::Joined => column.is_some() || self.conventions.provider == Provider::Eclipselink,
            Strategy::TablePerClass => false,
        };
        let has_subclasses = !self.entities[&id].children.is_empty();
        let any = has_subclasses.then(|| self.out.types.claim(&format!("Any{}", item.name)));
        any.iter().for_each(|any| item.settings.code("hierarchy", any));
        item.settings.flag_if("abstract", class.is_abstract && has_subclasses);
        if id == root && strategy != Strategy::SingleTable {
            item.settings.code("inheritance", if strategy == Strategy::Joined { "joined" } else { "table_per_class" });
        }
        if id == root && has_column {
            item.settings.text(
                "discriminator_column",
                &self.conventions.name(column.and_then(|column| column.text("name")), "DTYPE"),
            );
        }
        if has_column && !item.settings.has("abstract") {
            let is_number = column.and_then(|column| column.word("discriminatorType")) == Some("INTEGER");
            self.discriminator(id, is_number, &mut item.settings);
        }
        let mut hierarchy = Item::new(any?, Derive::Hierarchy);
        let names = self.concrete(id).into_iter().map(|class| &self.out.names[&class]);
        hierarchy.members = names.map(|name| Member::new(name.clone(), Type::named(name))).collect();
        Some(hierarchy)
    }

    fn discriminator(&self, id: ClassId, is_number: bool, settings: &mut Settings) {
        let written = self.classes[id].annotations.text("DiscriminatorValue", "value");
        // Hibernate's default for a number is the `hashCode` of the class's name.
        let hash = || {
            self.classes[id]
                .full_name
                .encode_utf16()
                .fold(0_i32, |hash, unit| hash.wrapping_mul(31).wrapping_add(unit.into()))
        };
        match written.and_then(|value| value.trim().parse::<i32>().ok()) {
            number if is_number => settings.code("discriminator", number.unwrap_or_else(hash)),
            _ => settings.text("discriminator", written.unwrap_or(self.entity_name(id))),
        }
    }

    /// Those of `@Table` whose columns all have fields of their own.
    fn add_indexes(&mut self, position: usize, id: ClassId) {
        let Some(table) = self.classes[id].annotations.get("Table") else { return };
        let constraints =
            table.nested("uniqueConstraints").into_iter().map(|each| (true, each.texts("columnNames").collect()));
        let indexes = table.nested("indexes").into_iter().map(|index| {
            let columns = index.text("columnList").unwrap_or_default().split(',');
            (
                index.is("unique", true),
                columns.filter_map(|column| column.split_whitespace().next()).collect::<Vec<&str>>(),
            )
        });
        let item = &mut self.out.module.items[position];
        let column_of = |member: &Member| match &member.ty {
            Some(Type::Generic("Many" | "ManyMap", _)) => None,
            _ if member.settings.has("extends") => None,
            _ => member.settings.single("column").or(member.settings.single("join_column")).map(str::to_lowercase),
        };
        let by_column: HashMap<String, usize> = item
            .members
            .iter()
            .enumerate()
            .filter_map(|(position, member)| Some((column_of(member)?, position)))
            .collect();
        for (is_unique, columns) in constraints.chain(indexes) {
            let member =
                |column: &&str| by_column.get(&self.conventions.name(Some(column), "").to_lowercase()).copied();
            let key = if is_unique { "unique" } else { "index" };
            match columns.iter().map(member).collect::<Option<Vec<usize>>>().as_deref() {
                // A `Ref` has an index anyway.
                Some(&[only]) if !is_unique && item.members[only].settings.has("join_column") => {}
                Some(&[only]) => item.members[only].settings.flag(key),
                Some(several @ [_, ..]) => {
                    let fields: Vec<&str> = several.iter().map(|member| item.members[*member].name.as_str()).collect();
                    item.settings.fields(key, &fields);
                }
                _ => {
                    let what = format!("`{key}` on the columns {}", columns.join(", "));
                    item.comments.push(self.out.behaviours.add("indexes", &self.classes[id].name, &what));
                }
            }
        }
    }
}
