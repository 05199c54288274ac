//! A Rust module of entities, as both readers describe it.
//!
//! A reader states every table and column. [`Module::settle`] then drops what the defaults say anyway, and leaves out
//! what the derives would refuse.

mod check;
mod defaults;
mod layout;
pub mod names;
mod settings;
mod types;
mod write;

use std::collections::BTreeSet;

use jpql_core::model::Model;
use jpql_core::program::Dialect;

pub use self::layout::{quoted, wrapped};
pub use self::settings::{Settings, Value};
pub use self::types::{Basic, Type};

#[derive(Default)]
pub struct Module {
    /// What it was made from, to end the sentence "Entities of …".
    pub origin: String,
    pub backend: Option<Dialect>,
    pub items: Vec<Item>,
    pub rows: Vec<RowStruct>,
    pub groups: Vec<QueryGroup>,
    /// What has no item at all, and why.
    pub omissions: Vec<String>,
    /// What the user should read, omissions included.
    pub warnings: Vec<String>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Derive {
    Entity,
    Embeddable,
    Basic,
    Hierarchy,
}

/// A struct or an enum that derives one of jpql's traits.
pub struct Item {
    pub name: String,
    pub derive: Derive,
    pub settings: Settings,
    /// Its fields, or its variants.
    pub members: Vec<Member>,
    pub comments: Vec<String>,
    /// The members that are left out, and why.
    pub omissions: Vec<String>,
}

pub struct Member {
    pub name: String,
    /// `None` for the variant of a `Basic` enum.
    pub ty: Option<Type>,
    pub settings: Settings,
    pub comments: Vec<String>,
}

/// What a query's `NEW` builds.
pub struct RowStruct {
    pub name: String,
    pub fields: Vec<(String, Type)>,
}

/// The queries of one entity or repository, as its associated functions.
pub struct QueryGroup {
    pub name: String,
    /// No entity has the name, so the group needs a struct of its own.
    pub needs_struct: bool,
    pub queries: Vec<Query>,
}

pub struct Query {
    pub comments: Vec<String>,
    /// `None` if only the comments are left of it.
    pub function: Option<Function>,
}

pub struct Function {
    pub name: String,
    pub parameters: Vec<(String, Type)>,
    pub returns: Type,
    pub lines: Vec<String>,
}

impl Item {
    pub fn new(name: String, derive: Derive) -> Self {
        let (members, comments, omissions) = Default::default();
        Self { name, derive, settings: Settings::default(), members, comments, omissions }
    }

    /// An enum that is stored as `values`: by those texts, or by their positions.
    pub fn enumeration(name: String, values: &[String], is_ordinal: bool) -> Self {
        let mut item = Self::new(name, Derive::Basic);
        item.settings.flag_if("ordinal", is_ordinal);
        let mut taken = names::Scope::of_variants();
        for value in values {
            let (name, mut settings) = (taken.claim(&names::pascal(value)), Settings::default());
            if !is_ordinal {
                settings.text("name", value);
            }
            item.members.push(Member { name, ty: None, settings, comments: Vec::new() });
        }
        item
    }

    /// What queries call it.
    pub fn query_name(&self) -> &str {
        self.settings.single("name").unwrap_or(&self.name)
    }
}

impl Member {
    pub fn new(name: String, ty: Type) -> Self {
        Self { name, ty: Some(ty), settings: Settings::default(), comments: Vec::new() }
    }
}

impl Module {
    pub fn omit(&mut self, what: &str, why: &str) {
        self.omissions.push(format!("{what} is left out: {why}"));
        self.warnings.push(format!("{what} is left out: {why}"));
    }

    /// Records that the item at `position` has no member for `what`.
    pub fn omit_member(&mut self, position: usize, what: &str, why: &str) {
        let item = &mut self.items[position];
        item.omissions.push(format!("`{what}` is left out: {why}"));
        self.warnings.push(format!("`{}.{what}` is left out: {why}", item.name));
    }

    /// Makes the items final, and gives the model that the derives will make of them.
    pub fn settle(&mut self) -> anyhow::Result<Model> {
        defaults::strip(&mut self.items);
        check::repair(self)
    }

    pub fn count(&self, derive: Derive) -> usize {
        self.items.iter().filter(|item| item.derive == derive).count()
    }

    /// The basic types that it names anywhere.
    fn basics(&self) -> BTreeSet<Basic> {
        let members = self.items.iter().flat_map(|item| &item.members).filter_map(|member| member.ty.as_ref());
        let functions = self.groups.iter().flat_map(|group| &group.queries).filter_map(|query| query.function.as_ref());
        let pairs =
            functions.clone().flat_map(|each| &each.parameters).chain(self.rows.iter().flat_map(|row| &row.fields));
        let mut found = BTreeSet::new();
        for ty in members.chain(pairs.map(|(_, ty)| ty)).chain(functions.map(|function| &function.returns)) {
            ty.collect_basics(&mut found);
        }
        found
    }

    /// The lines of `Cargo.toml` that it needs to compile.
    pub fn dependencies(&self) -> Vec<String> {
        let crates: BTreeSet<types::Crate> = self.basics().into_iter().filter_map(Basic::home).collect();
        let backend = match self.backend {
            Some(Dialect::Sqlite) | None => None,
            Some(Dialect::Postgres) => Some("postgres"),
            Some(Dialect::Mysql) => Some("mysql"),
            Some(Dialect::Mariadb) => Some("mariadb"),
        };
        let features: Vec<String> =
            backend.into_iter().chain(crates.iter().map(|each| each.feature)).map(quoted).collect();
        let (version, features) = (env!("CARGO_PKG_VERSION"), features.join(", "));
        let own =
            [format!("jpql = {{ version = \"{version}\", features = [{features}] }}"), "diesel = \"2.4\"".to_owned()];
        own.into_iter().chain(crates.iter().map(|each| format!("{} = \"{}\"", each.name, each.version))).collect()
    }

    pub fn source(&self) -> String {
        write::module(self)
    }
}
