//! A compiled query: SQL for each dialect, where its binds go, and how its columns make Rust values.
//! This is all that the run time needs.

use crate::decision::{Decision, Verdict};
use crate::stored::{Conversion, Form};
use crate::text::caseless::Case;
use crate::types::{Scalar, StoredAs, Tag, Type};
use crate::wire::{wire_enum, wire_struct};
use crate::write_program::WriteProgram;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dialect {
    Sqlite,
    Postgres,
    Mysql,
    Mariadb,
}

impl Dialect {
    pub const ALL: [Self; 4] = [Self::Sqlite, Self::Postgres, Self::Mysql, Self::Mariadb];

    pub fn name(self) -> &'static str {
        match self {
            Self::Sqlite => "SQLite",
            Self::Postgres => "PostgreSQL",
            Self::Mysql => "MySQL",
            Self::Mariadb => "MariaDB",
        }
    }
}

#[derive(Clone, Debug)]
pub enum Program {
    Select(SelectProgram),
    Mutation(MutationProgram),
    Write(WriteProgram),
}

#[derive(Clone, Debug)]
pub struct SelectProgram {
    /// Without paging, which the run time appends.
    pub sql: Sql,
    pub shape: Shape,
    pub limit: Option<Operand>,
    pub offset: Option<Operand>,
    /// It looks one row up by its key, so a LIMIT would only add work.
    pub is_by_key: bool,
    /// An owner's statement comes before those of the collections within its elements.
    pub fetches: Vec<Fetch>,
    pub locking: Option<Locking>,
}

/// What a query that locks its rows needs.
#[derive(Clone, Debug)]
pub struct Locking {
    /// Where one lock covers the whole database, a statement that takes it.
    pub write_lock: Sql,
    /// It reads tables of its entities that not every backend can lock, or reads anew after it has waited.
    pub has_subclass_tables: bool,
}

/// Loads one collection for all of its owners.
#[derive(Clone, Debug)]
pub struct Fetch {
    pub sql: Sql,
    /// The position of its last argument, the list of the owners' keys. Those before it are the query's own.
    pub keys: usize,
    pub owner: Vec<Cell>,
    pub element: Shape,
}

#[derive(Clone, Debug)]
pub struct MutationProgram {
    /// They choose and lock the affected rows, which the steps get as one more argument. Without any, each step
    /// chooses rows of its own.
    pub selections: Vec<Sql>,
    /// The columns of those rows.
    pub cells: Vec<Cell>,
    pub steps: Vec<MutationStep>,
}

#[derive(Clone, Debug)]
pub struct MutationStep {
    /// Empty for a dialect that does not need it.
    pub sql: Sql,
    /// The only selection whose rows it gets.
    pub selection: Option<usize>,
}

/// One statement in each dialect that it was compiled for.
#[derive(Clone, Debug)]
pub struct Sql(pub Vec<(Dialect, Template)>);

#[derive(Clone, Debug, Default)]
pub struct Template {
    pub pieces: Vec<Piece>,
    /// What the branches ask. Their answers tell the variants of the statement apart.
    pub conditions: Vec<Condition>,
    pub decisions: Vec<Decision>,
    /// What follows the paging, unless the rows are only counted.
    pub tail: String,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Piece {
    Text(String),
    Bind(Bind),
    /// `condition` is a position in [`Template::conditions`].
    Branch {
        condition: usize,
        then: Vec<Piece>,
        otherwise: Vec<Piece>,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Condition {
    /// The caller wants the number of rows.
    Counting,
    /// A limit and an offset will follow the statement.
    Paging,
    /// Some limit will follow the statement.
    Limited,
    IsNull(usize),
    /// The one of [`Template::decisions`] at this position comes to that.
    Decided(usize, Verdict),
    /// An argument that the query gives no type is a string.
    IsText(usize),
    IsEmpty(usize),
    /// The list had items, but none that the type of its subject can hold.
    HasOnlyMisfits(usize),
    /// The list's items can be bound only through their own `ToSql`.
    HasCustomItems(usize),
    /// The list has few enough items, and at least one, to give each a placeholder.
    IsShort(usize, Spreading),
    /// The string, or the strings of the list, can be looked up by each of their spellings.
    HasFewSpellings(usize, Case),
    /// The pattern does not start with a wildcard.
    HasStart(usize),
    /// The list has text beyond ASCII, or an integer above `i64::MAX`, which not every column of its kind can hold.
    HasRareItems(usize),
}

/// How a list is spread over placeholders.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Spreading {
    pub most: usize,
    /// Its last item is repeated up to one of a few lengths, so that few statements serve all lists.
    pub is_padded: bool,
    /// The server fails on a placeholder whose text the column cannot hold, so only Latin-1 is spread.
    pub is_for_latin: bool,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Bind {
    Value {
        slot: Slot,
        scalar: Scalar,
    },
    /// A value in the form that a column has it in; decimals are rounded to `scale`.
    Stored {
        slot: Slot,
        scalar: Scalar,
        scale: Option<u8>,
        stored_as: StoredAs,
    },
    /// A LIMIT or OFFSET, which must not be negative.
    RowCount(usize),
    /// The sum of the limit and the offset that follow the statement.
    PageEnd,
    /// Whether a list has no items.
    IsEmpty(usize),
    /// Whether a list has a null item.
    HasNull(usize),
    /// One part of every item of a list, as a PostgreSQL array.
    Array {
        slot: Slot,
        scalar: Scalar,
    },
    /// A whole list as JSON text, with the scalar of each part of an item.
    Json {
        argument: usize,
        scalars: Vec<Scalar>,
    },
    /// Placeholders for each item of a list, with the scalar of each part of an item.
    Spread {
        argument: usize,
        scalars: Vec<Scalar>,
        is_padded: bool,
    },
    /// A LIKE pattern that is joined from `parts` and put in the backend's syntax.
    Pattern {
        parts: Vec<Operand>,
        escape: Option<Operand>,
        lower: bool,
    },
    /// What narrows a search by LOWER or UPPER, for the strings or the pattern that `parts` give.
    Caseless {
        parts: Vec<Operand>,
        escape: Option<Operand>,
        case: Case,
        wanted: Narrowing,
    },
    /// A literal that has no spelling for all the column types that it may meet.
    Bytes(Vec<u8>),
    /// Another bind, without a type of its own. It takes that of the column which `beside` stands for.
    Inferred {
        beside: String,
        bind: Box<Bind>,
    },
    /// Another bind, with each part of its value or of its items brought to a column's form.
    Converted {
        parts: Vec<Option<Conversion>>,
        bind: Box<Bind>,
    },
}

/// See [`crate::text::caseless`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Narrowing {
    /// A list.
    Spellings,
    LooseLike,
    /// A list.
    LoosePatterns,
    RangeStart(u8),
    RangeEnd(u8),
}

/// An argument, or one column of an argument that is a composite key.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Slot {
    pub argument: usize,
    pub part: usize,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Operand {
    Constant(Tag),
    Argument(usize),
}

/// How the columns of a row make a Rust value. While a query is checked, its leaves are expressions.
#[derive(Clone, Debug, PartialEq)]
pub enum Shape<L = Cell> {
    Leaf(L),
    Tuple(Vec<Self>),
    /// A struct, by its mapped fields. The part that a subclass inherits has an empty field name.
    Record {
        name: String,
        fields: Vec<(String, Self)>,
    },
    /// `None` where all of `witnesses` are NULL.
    Optional {
        witnesses: Vec<L>,
        inner: Box<Self>,
    },
    /// A hierarchy enum: the arm of the class that `tag` names.
    Choice {
        tag: L,
        arms: Vec<(Tag, Self)>,
    },
    /// A hierarchy enum's variant, by position.
    Variant(usize, Box<Self>),
    Reference {
        key: Box<Self>,
        target: Option<Box<Self>>,
    },
    /// A collection that [`SelectProgram::fetches`] fills in for the owner with this key.
    Collection {
        fetch: usize,
        owner: Vec<L>,
        /// A condition may have left elements out.
        is_partial: bool,
    },
    NotFetched,
    /// The rows that [`SelectProgram::fetches`] loads for an owner with these values. With `is_numbered`, each owner goes
    /// to that statement with a number before its values, and the rows come back with that number in place of them.
    Array {
        fetch: usize,
        owner: Vec<L>,
        is_numbered: bool,
    },
}

/// A column of the result.
#[derive(Clone, Debug, PartialEq)]
pub struct Cell {
    pub index: usize,
    pub scalar: Scalar,
    pub scale: Option<u8>,
    pub nullable: bool,
    /// The form that the column has the value in.
    pub form: Option<&'static Form>,
    /// The enum, newtype or other named type that it holds.
    pub definition: Option<usize>,
    /// The argument that it only gives back, where nothing else tells its type.
    pub argument: Option<usize>,
    /// The field or expression, for error messages.
    pub label: String,
}

impl Condition {
    pub fn argument_mut(&mut self) -> Option<&mut usize> {
        match self {
            Self::Counting | Self::Paging | Self::Limited | Self::Decided(..) => None,
            Self::IsNull(argument)
            | Self::IsText(argument)
            | Self::IsEmpty(argument)
            | Self::HasOnlyMisfits(argument)
            | Self::HasCustomItems(argument)
            | Self::HasFewSpellings(argument, _)
            | Self::HasStart(argument)
            | Self::HasRareItems(argument)
            | Self::IsShort(argument, _) => Some(argument),
        }
    }
}

impl Bind {
    /// Without what only says how its value is to be taken.
    pub fn plain(&self) -> &Self {
        match self {
            Self::Converted { bind, .. } | Self::Inferred { bind, .. } => bind.plain(),
            plain => plain,
        }
    }

    /// The argument whose value, or whose items, it has.
    pub fn argument_mut(&mut self) -> Option<&mut usize> {
        match self {
            Self::Value { slot, .. } | Self::Stored { slot, .. } | Self::Array { slot, .. } => Some(&mut slot.argument),
            Self::IsEmpty(argument)
            | Self::HasNull(argument)
            | Self::Json { argument, .. }
            | Self::Spread { argument, .. } => Some(argument),
            Self::Converted { bind, .. } | Self::Inferred { bind, .. } => bind.argument_mut(),
            Self::RowCount(_) | Self::PageEnd | Self::Bytes(_) | Self::Pattern { .. } | Self::Caseless { .. } => None,
        }
    }

    pub fn stored(slot: Slot, column: Type) -> Self {
        Self::Stored { slot, scalar: column.scalar, scale: column.scale, stored_as: column.stored_as }
    }
}

impl Sql {
    #[inline]
    pub fn get(&self, dialect: Dialect) -> Option<&Template> {
        self.0.iter().find(|(candidate, _)| *candidate == dialect).map(|(_, template)| template)
    }
}

impl<L> Shape<L> {
    pub fn map<M>(&self, leaf: &mut dyn FnMut(&L) -> M) -> Shape<M> {
        match self {
            Self::Leaf(value) => Shape::Leaf(leaf(value)),
            Self::Tuple(items) => Shape::Tuple(items.iter().map(|item| item.map(leaf)).collect()),
            Self::Record { name, fields } => {
                let fields = fields.iter().map(|(field, shape)| (field.clone(), shape.map(leaf))).collect();
                Shape::Record { name: name.clone(), fields }
            }
            Self::Optional { witnesses, inner } => {
                let inner = Box::new(inner.map(leaf));
                Shape::Optional { witnesses: witnesses.iter().map(leaf).collect(), inner }
            }
            Self::Choice { tag, arms } => {
                let tag = leaf(tag);
                Shape::Choice { tag, arms: arms.iter().map(|(tag, arm)| (tag.clone(), arm.map(leaf))).collect() }
            }
            Self::Variant(position, inner) => Shape::Variant(*position, Box::new(inner.map(leaf))),
            Self::Reference { key, target } => {
                let key = Box::new(key.map(leaf));
                Shape::Reference { key, target: target.as_ref().map(|target| Box::new(target.map(leaf))) }
            }
            Self::Collection { fetch, owner, is_partial } => {
                Shape::Collection { fetch: *fetch, owner: owner.iter().map(leaf).collect(), is_partial: *is_partial }
            }
            Self::NotFetched => Shape::NotFetched,
            Self::Array { fetch, owner, is_numbered } => {
                Shape::Array { fetch: *fetch, owner: owner.iter().map(leaf).collect(), is_numbered: *is_numbered }
            }
        }
    }
}

impl crate::wire::Wire for Sql {
    fn write(&self, out: &mut String) {
        self.0.write(out);
    }

    fn read(input: &mut &str) -> Option<Self> {
        Vec::read(input).map(Self)
    }
}

wire_enum!(Dialect { 's' Sqlite, 'p' Postgres, 'y' Mysql, 'm' Mariadb });
wire_enum!(Program { 's' Select(program), 'm' Mutation(program), 'w' Write(program) });
wire_struct!(SelectProgram { sql, shape, limit, offset, is_by_key, fetches, locking });
wire_struct!(Locking { write_lock, has_subclass_tables });
wire_struct!(Fetch { sql, keys, owner, element });
wire_struct!(MutationProgram { selections, cells, steps });
wire_struct!(MutationStep { sql, selection });
wire_struct!(Spreading { most, is_padded, is_for_latin });
wire_struct!(Template { pieces, conditions, decisions, tail });
wire_enum!(Piece { 't' Text(text), 'b' Bind(bind), 'i' Branch { condition, then, otherwise } });
wire_enum!(Condition {
    'c' Counting, 'p' Paging, 'l' Limited, 'n' IsNull(argument), 'd' Decided(decision, verdict), 't' IsText(argument),
    'e' IsEmpty(argument), 'u' HasCustomItems(argument), 's' IsShort(argument, spreading),
    'f' HasFewSpellings(argument, case), 'b' HasStart(argument), 'r' HasRareItems(argument),
    'm' HasOnlyMisfits(argument),
});
wire_enum!(Bind {
    'v' Value { slot, scalar }, 's' Stored { slot, scalar, scale, stored_as }, 'r' RowCount(argument), 'z' PageEnd,
    'e' IsEmpty(argument), 'n' HasNull(argument), 'a' Array { slot, scalar },
    'j' Json { argument, scalars }, 'x' Spread { argument, scalars, is_padded }, 'p' Pattern { parts, escape, lower },
    'C' Caseless { parts, escape, case, wanted },
    'c' Converted { parts, bind }, 'i' Inferred { beside, bind }, 'b' Bytes(bytes),
});
wire_enum!(Narrowing { 's' Spellings, 'g' LooseLike, 'p' LoosePatterns, 'a' RangeStart(range), 'z' RangeEnd(range) });
wire_struct!(Slot { argument, part });
wire_enum!(Operand { 'c' Constant(value), 'a' Argument(argument) });
wire_enum!(Shape {
    'l' Leaf(cell), 't' Tuple(items), 'r' Record { name, fields }, 'o' Optional { witnesses, inner },
    'c' Choice { tag, arms }, 'v' Variant(position, inner), 'f' Reference { key, target },
    'm' Collection { fetch, owner, is_partial }, 'n' NotFetched, 'a' Array { fetch, owner, is_numbered },
});
wire_struct!(Cell { index, scalar, scale, nullable, form, definition, argument, label });
