//! An entity as it lies in the database: its classes, attributes, tables and columns.

use std::sync::Arc;

use crate::schema::{
    CollectionField, ColumnOptions, OnDelete, Sequence, Strategy, Writable, names_field, names_field_plainly,
};
use crate::stored::Domain;
use crate::types::{DefinitionId, Tag, Type};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct TableName {
    pub schema: Option<String>,
    pub name: String,
}

#[derive(Clone, Debug)]
pub struct Column {
    pub name: String,
    pub table: Arc<TableName>,
    /// The class that brings it into the hierarchy; sibling classes may use one name for different things.
    pub class: DefinitionId,
    pub ty: Type,
    /// Whether its field, or an embeddable around that, is an `Option`.
    pub nullable: bool,
    pub length: Option<u32>,
    pub precision: Option<u8>,
    pub unique: bool,
    pub column_type: Option<String>,
    pub type_guess: Option<String>,
    pub is_discriminator: bool,
    pub writable: Writable,
    pub stamp: Option<crate::schema::Stamp>,
    /// `Some(None)` where only the database knows it. See [`crate::stored::default_value`].
    pub default: Option<Option<String>>,
    /// Where the keys of a `generated` key come from.
    pub sequence: Option<Sequence>,
    pub domain: Domain,
    /// For an array, the type of its items.
    pub item: Option<Type>,
    /// `Entity.field`, for messages.
    pub label: String,
}

impl Column {
    /// Several fields may lie in one column of a table.
    pub fn is_same_as(&self, other: &Self) -> bool {
        self.name == other.name && self.table == other.table
    }

    pub fn as_referenced(&self) -> Self {
        Self { ty: self.ty.as_referenced(), ..self.clone() }
    }
}

impl PartialEq for Column {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name && self.class == other.class
    }
}

#[derive(Clone, Debug)]
pub struct Attribute {
    pub name: String,
    pub optional: bool,
    pub id: bool,
    pub generated: bool,
    pub version: bool,
    pub index: bool,
    pub kind: AttributeKind,
}

#[derive(Clone, Debug)]
pub enum AttributeKind {
    Stored(Storage),
    /// What a subclass inherits.
    Parent(Arc<Composite>),
    InverseOne {
        target: DefinitionId,
        mapped_by: Vec<String>,
    },
    Collection(Arc<Collection>),
}

/// A value that lies in columns.
#[derive(Clone, Debug)]
pub enum Storage {
    Basic(Arc<Column>),
    Embedded(Arc<Composite>),
    Reference(Arc<Reference>),
}

/// The attributes of one struct.
#[derive(Clone, Debug)]
pub struct Composite {
    pub definition: DefinitionId,
    pub name: String,
    pub attributes: Vec<Attribute>,
}

#[derive(Clone, Debug)]
pub struct Reference {
    pub target: DefinitionId,
    /// The target's key fields, laid over the referring columns.
    pub key: Vec<Storage>,
    pub unique: bool,
    pub on_delete: Option<OnDelete>,
}

/// A collection field. Its rows are worked out only when they are needed, since that takes the element's mapping.
#[derive(Clone, Debug)]
pub struct Collection {
    /// The definition whose slots `field` uses.
    pub definition: DefinitionId,
    /// The entity class that brings it into the hierarchy.
    pub owner: DefinitionId,
    pub name: String,
    pub field: CollectionField,
    pub options: ColumnOptions,
}

/// Where the rows of a collection or an inverse one-to-one lie.
#[derive(Clone, Debug)]
pub struct Rows {
    pub place: RowPlace,
    /// The columns that hold the owner's key.
    pub owner: Vec<Arc<Column>>,
    pub index: Option<Arc<Column>>,
    pub key: Option<MapKey>,
    /// The other side's field writes the relation.
    pub inverse: bool,
}

#[derive(Clone, Debug)]
pub enum RowPlace {
    /// In the elements' own table.
    Entity(Arc<Entity>),
    Table {
        table: Arc<TableName>,
        element: Storage,
    },
}

#[derive(Clone, Debug)]
pub enum MapKey {
    /// Beside the owner's key.
    Columns(Storage),
    /// A field of the element entity.
    Field(String),
}

/// A table that holds some of a class's columns.
#[derive(Clone, Debug)]
pub struct ClassTable {
    pub name: Arc<TableName>,
    pub key: Vec<String>,
}

#[derive(Clone, Debug)]
pub struct Class {
    pub fields: Arc<Composite>,
    /// The entity classes from the root down to this one.
    pub lineage: Vec<DefinitionId>,
    pub has_subclasses: bool,
    pub is_abstract: bool,
    pub is_view: bool,
    pub strategy: Strategy,
    /// From the root's down to its own; more than one only in a joined hierarchy.
    pub tables: Vec<ClassTable>,
    pub key_fields: Vec<Storage>,
    pub key: Vec<Arc<Column>>,
    pub discriminator: Option<Arc<Column>>,
    /// Its discriminator value or, without such a column, its name.
    pub tag: Tag,
}

/// A class with all that lies below it.
#[derive(Clone, Debug)]
pub struct Entity {
    pub class: Arc<Class>,
    /// Each class that has instances, with the variants that lead to it through the hierarchy enums.
    pub concrete: Vec<(Arc<Class>, Vec<usize>)>,
}

impl Storage {
    pub fn columns(&self) -> Vec<Arc<Column>> {
        match self {
            Self::Basic(column) => vec![Arc::clone(column)],
            Self::Embedded(composite) => composite.columns(),
            Self::Reference(reference) => reference.columns(),
        }
    }
}

impl Reference {
    pub fn columns(&self) -> Vec<Arc<Column>> {
        self.key.iter().flat_map(Storage::columns).collect()
    }
}

impl Composite {
    pub fn parent(&self) -> Option<&Self> {
        self.attributes
            .iter()
            .find_map(|own| if let AttributeKind::Parent(parent) = &own.kind { Some(&**parent) } else { None })
    }

    /// Its own and its inherited attributes, in the order of the fields.
    pub fn visible(&self) -> Vec<&Attribute> {
        let mut visible = Vec::new();
        for attribute in &self.attributes {
            match &attribute.kind {
                AttributeKind::Parent(parent) => visible.extend(parent.visible()),
                _ => visible.push(attribute),
            }
        }
        visible
    }

    /// The visible attributes, with those of embeddables in place of the embeddables, and each one's dotted path.
    pub fn leaves(&self) -> Vec<(String, &Attribute)> {
        let mut leaves = Vec::new();
        for attribute in self.visible() {
            match &attribute.kind {
                AttributeKind::Stored(Storage::Embedded(inner)) => leaves.extend(
                    inner.leaves().into_iter().map(|(path, leaf)| (format!("{}.{path}", attribute.name), leaf)),
                ),
                _ => leaves.push((attribute.name.clone(), attribute)),
            }
        }
        leaves
    }

    /// In the order in which the derive writes their values.
    pub fn columns(&self) -> Vec<Arc<Column>> {
        self.visible().into_iter().filter_map(Attribute::storage).flat_map(Storage::columns).collect()
    }

    pub fn attribute(&self, written: &str) -> Option<&Attribute> {
        let visible = self.visible();
        let spellings: [fn(&str, &str) -> bool; 3] = [|a, b| a == b, names_field_plainly, names_field];
        spellings.iter().find_map(|names| visible.iter().find(|attribute| names(written, &attribute.name))).copied()
    }
}

impl Attribute {
    pub fn storage(&self) -> Option<&Storage> {
        match &self.kind {
            AttributeKind::Stored(storage) => Some(storage),
            _ => None,
        }
    }
}

impl Class {
    pub fn id(&self) -> DefinitionId {
        self.fields.definition
    }

    pub fn name(&self) -> &str {
        &self.fields.name
    }

    pub fn root(&self) -> DefinitionId {
        self.lineage[0]
    }

    pub fn own_table(&self) -> &ClassTable {
        &self.tables[self.tables.len() - 1]
    }

    /// Whether it is `ancestor` or lies below it.
    pub fn extends(&self, ancestor: DefinitionId) -> bool {
        self.lineage.contains(&ancestor)
    }

    pub fn version(&self) -> Option<&Attribute> {
        self.fields.visible().into_iter().find(|attribute| attribute.version)
    }

    pub fn has_generated_key(&self) -> bool {
        self.fields.visible().iter().any(|attribute| attribute.generated)
    }
}

impl Entity {
    pub fn classes(&self) -> impl Iterator<Item = &Arc<Class>> {
        self.concrete.iter().map(|(class, _)| class)
    }

    /// Whether queries return it as a hierarchy enum.
    pub fn is_polymorphic(&self) -> bool {
        self.concrete.iter().any(|(_, variants)| !variants.is_empty())
    }
}
