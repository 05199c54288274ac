//! The model and queries of the generated crates, before they are written in any library's terms.
//! The entities form a chain: each but the last has a `parent`, the next one.

use std::collections::HashSet;

/// The size of the usual model. Queries stay within these entities, however many follow.
pub const ENTITIES: usize = 20;

#[derive(PartialEq, Eq, Hash)]
pub struct Column {
    pub name: &'static str,
    pub rust: &'static str,
    pub diesel: &'static str,
    sql: &'static str,
    /// The value in row `n`.
    value: &'static str,
    /// The argument of a filter on this column.
    pub argument: &'static str,
}

#[rustfmt::skip]
pub static COLUMNS: [Column; 6] = [
    Column { name: "name", rust: "String", diesel: "Text", sql: "TEXT NOT NULL", value: "'n' || (n % 7)", argument: "args.name" },
    Column { name: "stock", rust: "i64", diesel: "BigInt", sql: "BIGINT NOT NULL", value: "n % 11", argument: "args.stock" },
    Column { name: "pages", rust: "i32", diesel: "Integer", sql: "INTEGER NOT NULL", value: "n % 5", argument: "args.pages" },
    Column { name: "price", rust: "f64", diesel: "Double", sql: "REAL NOT NULL", value: "n % 13 * 0.5", argument: "args.price" },
    Column { name: "active", rust: "bool", diesel: "Bool", sql: "BOOLEAN NOT NULL", value: "n % 2", argument: "args.active" },
    Column { name: "note", rust: "Option<String>", diesel: "Nullable<Text>", sql: "TEXT", value: "'n' || NULLIF(n % 4, 0)", argument: "args.name" },
];

/// Each as SQL and as diesel's method. Only the first two suit a boolean.
const OPERATORS: [(&str, &str); 6] = [("=", "eq"), ("<>", "ne"), ("<", "lt"), ("<=", "le"), (">", "gt"), (">=", "ge")];

/// A column of the first, second or third table of a query.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Path {
    pub table: usize,
    pub column: &'static Column,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Filter {
    pub path: Path,
    pub operator: &'static str,
    pub method: &'static str,
}

/// Joins entity `first` to its parent and grandparent.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Query {
    pub first: usize,
    pub select: Vec<Path>,
    pub filters: Vec<Filter>,
}

/// Distinct queries of three to five columns and one to three filters. A longer list starts with a shorter one.
pub fn queries(count: usize) -> Vec<Query> {
    let mut random = Random(1);
    let mut seen = HashSet::new();
    std::iter::repeat_with(|| random.query()).filter(|query| seen.insert(query.clone())).take(count).collect()
}

/// A linear congruential generator, so that every run compiles the same source.
struct Random(u64);

impl Random {
    fn below(&mut self, bound: usize) -> usize {
        self.0 = self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (self.0 >> 33) as usize % bound
    }

    fn path(&mut self, table: usize) -> Path {
        Path { table, column: &COLUMNS[self.below(COLUMNS.len())] }
    }

    fn filter(&mut self) -> Filter {
        let table = self.below(3);
        let path = self.path(table);
        let (operator, method) = OPERATORS[self.below(if path.column.rust == "bool" { 2 } else { OPERATORS.len() })];
        Filter { path, operator, method }
    }

    fn query(&mut self) -> Query {
        Query {
            first: self.below(ENTITIES - 2),
            select: (0..3 + self.below(3)).map(|item| self.path(item % 3)).collect(),
            filters: (0..1 + self.below(3)).map(|_| self.filter()).collect(),
        }
    }
}

/// Creates and fills the tables that the queries read.
pub fn database_script() -> String {
    let columns: String = COLUMNS.iter().map(|column| format!("{} {}, ", column.name, column.sql)).collect();
    let values: String = COLUMNS.iter().map(|column| format!("{}, ", column.value)).collect();
    let table = |index: usize| {
        format!(
            "DROP TABLE IF EXISTS table{index};
             CREATE TABLE table{index} (id INTEGER PRIMARY KEY NOT NULL, {columns} parent_id BIGINT NOT NULL);
             WITH RECURSIVE numbers(n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM numbers WHERE n < 100)
             INSERT INTO table{index} SELECT n, {values} (n * 7 + {index}) % 100 + 1 FROM numbers;"
        )
    };
    (0..ENTITIES).map(table).collect()
}
