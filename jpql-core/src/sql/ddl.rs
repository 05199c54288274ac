//! CREATE TABLE, with its foreign keys and indexes.

use super::rules::{self, Rules};
use crate::expr::Constant;
use crate::model::{Column, TableName};
use crate::plan::tables::{ColumnDefinition, ForeignKey, TableDefinition};
use crate::program::Dialect;
use crate::types::Scalar;

/// PostgreSQL cuts longer names short, and MySQL refuses them.
const LONGEST_NAME: usize = 63;
/// MySQL's limit on the width of a key, in bytes. A character counts as four.
const WIDEST_KEY: u32 = 3072;

/// The statements for one table. Its constraints can run only once all tables are there, since they may form cycles.
#[derive(Debug)]
pub struct TableStatements {
    pub create: String,
    pub constraints: Vec<String>,
    /// What takes its foreign keys away again, on MySQL and MariaDB.
    pub unlinks: Vec<String>,
    pub drop: String,
}

/// `database` is the connection's own on MySQL and MariaDB. Without it, the statements may have to ask for it.
pub fn statements(table: &TableDefinition, dialect: Dialect, database: Option<&str>) -> TableStatements {
    let rules = rules::of(dialect);
    let name = rules.qualified(&table.name);
    let list = |columns: &[String]| columns.iter().map(|column| rules.quoted(column)).collect::<Vec<_>>().join(", ");
    let is_sqlite = dialect == Dialect::Sqlite;

    let mut lines: Vec<String> =
        table.columns.iter().map(|column| column_line(rules, dialect, table, column)).collect();
    let has_inline_key = is_sqlite && table.generated;
    if !table.primary_key.is_empty() && !has_inline_key {
        lines.push(format!("PRIMARY KEY ({})", list(&table.primary_key)));
    }
    lines.extend(table.uniques.iter().map(|columns| format!("UNIQUE ({})", list(columns))));

    let (mut constraints, mut unlinks) = (Vec::new(), Vec::new());
    for columns in &table.indexes {
        let index = object_name(&table.name, columns, "idx");
        constraints.push(match is_sqlite {
            true => {
                let index = rules.qualified(&TableName { schema: table.name.schema.clone(), name: index });
                format!("CREATE INDEX {index} ON {} ({})", rules.quoted(&table.name.name), list(columns))
            }
            false => format!("CREATE INDEX {} ON {name} ({})", rules.quoted(&index), list(columns)),
        });
    }
    for ForeignKey { columns, table: target, key, cascade } in &table.foreign_keys {
        let action = if *cascade { " ON DELETE CASCADE" } else { "" };
        let start = format!("FOREIGN KEY ({}) REFERENCES ", list(columns));
        let end = format!("{} ({}){action}", rules.quoted(&target.name), list(key));
        if is_sqlite {
            // SQLite cannot add a foreign key later, but lets one name a table that is yet to come, in its own schema.
            lines.extend((target.schema == table.name.schema).then(|| start + &end));
            continue;
        }
        let constraint = rules.quoted(&object_name(&table.name, columns, "fkey"));
        let start = format!("ALTER TABLE {name} ADD CONSTRAINT {constraint} {start}");
        // MySQL and MariaDB would look for the target beside the table that refers to it.
        let needs_database = dialect != Dialect::Postgres && table.name.schema.is_some();
        match target.schema.as_deref().or(database.filter(|_| needs_database)) {
            Some(schema) => constraints.push(format!("{start}{}.{end}", rules.quoted(schema))),
            None if needs_database => constraints.extend(around_database(rules, &start, &end)),
            None => constraints.push(start + &end),
        }
        unlinks.push(format!("ALTER TABLE {name} DROP FOREIGN KEY {constraint}"));
    }
    let create = format!("CREATE TABLE {name} (\n    {}\n)", lines.join(",\n    "));
    TableStatements { create, constraints, unlinks, drop: format!("DROP TABLE {name}") }
}

/// Runs a statement that has the name of the current database and a dot between `start` and `end`.
fn around_database(rules: &dyn Rules, start: &str, end: &str) -> [String; 4] {
    let [start, end] =
        [format!("{start}`"), format!("`.{end}")].map(|text| rules.constant(&Constant::Text(text), Scalar::Text));
    [
        format!("SET @jpql_statement = CONCAT({start}, REPLACE(DATABASE(), '`', '``'), {end})"),
        "PREPARE jpql_statement FROM @jpql_statement".to_owned(),
        "EXECUTE jpql_statement".to_owned(),
        "DEALLOCATE PREPARE jpql_statement".to_owned(),
    ]
}

fn column_line(rules: &dyn Rules, dialect: Dialect, table: &TableDefinition, definition: &ColumnDefinition) -> String {
    let mut column = definition.column.clone();
    if matches!(dialect, Dialect::Mysql | Dialect::Mariadb) {
        column.length = column.length.or_else(|| share_of_key(table, &column));
    }
    let column = &column;
    let name = rules.quoted(&column.name);
    let is_key = table.primary_key == [column.name.as_str()];
    let mut sql_type =
        column.column_type.clone().unwrap_or_else(|| rules.column_type(column, table.is_keyed(&column.name)));
    // Only this exact type makes the key the row's own id, which spares an index.
    if dialect == Dialect::Sqlite && is_key && column.ty.scalar.is_integer() {
        sql_type = "INTEGER".to_owned();
    }
    let null = if definition.nullable { "" } else { " NOT NULL" };
    let extra = match (dialect, column.length) {
        (Dialect::Sqlite, _) if is_key && table.generated => " PRIMARY KEY AUTOINCREMENT".to_owned(),
        (Dialect::Postgres, _) if is_key && table.generated => " GENERATED BY DEFAULT AS IDENTITY".to_owned(),
        _ if is_key && table.generated => " AUTO_INCREMENT".to_owned(),
        (Dialect::Sqlite, Some(length)) if column.ty.scalar == Scalar::Text && !column.is_discriminator => {
            format!(" CHECK (length({name}) <= {length})")
        }
        (Dialect::Sqlite, _) if let Some(precision) = column.precision.filter(|_| column.ty.scalar.is_big()) => {
            let whole_digits = precision.saturating_sub(column.ty.scale.unwrap_or(0));
            format!(" CHECK ({name} > -1e{whole_digits} AND {name} < 1e{whole_digits})")
        }
        _ => String::new(),
    };
    format!("{name} {sql_type}{null}{extra}")
}

/// The length of a text without one, where the usual 255 would make the primary key too wide for MySQL.
fn share_of_key(table: &TableDefinition, column: &Column) -> Option<u32> {
    let is_open = |column: &Column| column.ty.scalar == Scalar::Text && column.length.is_none();
    let key = table.columns.iter().map(|own| &own.column).filter(|own| table.primary_key.contains(&own.name));
    let (open, sized): (Vec<_>, Vec<_>) = key.partition(|own| is_open(own));
    // Of the types without a length, a UUID's 36 characters are the widest.
    let taken = sized.iter().fold(0u32, |sum, own| sum.saturating_add(own.length.unwrap_or(36)));
    let share = (WIDEST_KEY / 4).checked_sub(taken)?.checked_div(u32::try_from(open.len()).ok()?)?;
    (is_open(column) && table.primary_key.contains(&column.name) && (1..255).contains(&share)).then_some(share)
}

/// Two underscores keep `order.line_id` apart from `order_line.id`.
/// A name that would be too long ends in a hash of all of it, so that it stays distinct.
fn object_name(table: &TableName, columns: &[String], suffix: &str) -> String {
    let name = format!("{}__{}_{suffix}", table.name, columns.join("__"));
    if name.len() <= LONGEST_NAME {
        return name;
    }
    let hash = name.bytes().fold(0x811c_9dc5_u32, |hash, byte| (hash ^ u32::from(byte)).wrapping_mul(0x0100_0193));
    format!("{}_{hash:08x}", &name[..name.floor_char_boundary(LONGEST_NAME - 9)])
}
