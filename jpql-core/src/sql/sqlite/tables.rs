//! Column types, constraints and the catalog.

use super::{Sqlite, timestamps};
use crate::model::{Column, TableName};
use crate::plan::tables::TableDefinition;
use crate::sql::catalog::TypeName;
use crate::sql::ddl::{Constraint, TableParts};
use crate::sql::rules::{CatalogRules, ColumnsQuery, TableRules, ValueRules};
use crate::stored::Form;
use crate::types::{Scalar, StoredAs};

impl TableRules for Sqlite {
    fn column_type(&self, _: &TableDefinition, column: &Column) -> String {
        match column.ty.scalar {
            Scalar::Short => "SMALLINT",
            Scalar::Int => "INTEGER",
            Scalar::Long => "BIGINT",
            Scalar::BigInteger | Scalar::Decimal => "NUMERIC",
            Scalar::Float => "FLOAT",
            Scalar::Double => "DOUBLE",
            Scalar::Bool => "BOOLEAN",
            Scalar::Bytes => "BLOB",
            Scalar::Date => "DATE",
            Scalar::Time => "TIME",
            Scalar::Timestamp | Scalar::Instant => "TIMESTAMP",
            _ => "TEXT",
        }
        .to_owned()
    }

    /// Only this exact type makes the key the row's own id, which spares an index.
    fn required_type(&self, table: &TableDefinition, column: &Column) -> Option<&'static str> {
        (table.primary_key == [column.name.as_str()] && column.ty.scalar.is_integer()).then_some("INTEGER")
    }

    fn generated_key(&self) -> &'static str {
        "PRIMARY KEY AUTOINCREMENT"
    }

    fn generated_key_is_primary(&self) -> bool {
        true
    }

    fn check(&self, _: &TableDefinition, column: &Column) -> Option<String> {
        let name = self.quoted(&column.name);
        match column.ty.scalar {
            Scalar::Text if !column.is_discriminator => Some(format!("length({name}) <= {}", column.length?)),
            scalar if scalar.is_big() => {
                let whole_digits = column.precision?.saturating_sub(column.ty.scale.unwrap_or(0));
                Some(format!("{name} > -1e{whole_digits} AND {name} < 1e{whole_digits}"))
            }
            _ => None,
        }
    }

    fn index_keys(&self, columns: &[&Column]) -> Vec<String> {
        let key = |column: &&Column| {
            let is_wrapped = column.ty.indexing.is_declared && column.ty.stored_as == StoredAs::Usual;
            let form = timestamps::normalized(column.ty.scalar).filter(|_| is_wrapped);
            form.unwrap_or("<0>").replace("<0>", &self.quoted(&column.name))
        };
        columns.iter().map(key).collect()
    }

    /// The schema goes with the index's name.
    fn index_on(&self, index: &str, table: &TableName) -> String {
        let index = TableName { schema: table.schema.clone(), name: index.to_owned() };
        format!("{} ON {}", self.qualified(&index), self.quoted(&table.name))
    }

    /// SQLite cannot add a foreign key later, but lets one name a table that is yet to come, in its own schema.
    fn foreign_key(&self, parts: &mut TableParts, key: &Constraint<'_>, _: Option<&str>) {
        if key.target.schema == key.table.schema {
            parts.lines.push(key.declared(&self.quoted(&key.target.name)));
        }
    }
}

impl CatalogRules for Sqlite {
    /// An INTEGER PRIMARY KEY that has no index is the row's id: never NULL, and filled in where it is left out.
    ///
    /// The questions for a view and a trigger each read the whole schema, so they are asked only where they matter: a
    /// view has no key of any kind, and a trigger counts only for a key with a default.
    fn columns_query(&self) -> ColumnsQuery {
        ColumnsQuery {
            parts: &[
                "SELECT c.name, c.type, NOT (c.\"notnull\" OR c.pk > 0), c.dflt_value, c.pk = 1 AND NOT EXISTS \
                 (SELECT 1 FROM pragma_index_list(wanted.name, wanted.schema) WHERE origin = 'pk'), c.hidden > 1, \
                 CASE WHEN EXISTS (SELECT 1 FROM pragma_table_xinfo(wanted.name, wanted.schema) WHERE pk > 0) \
                 OR EXISTS (SELECT 1 FROM pragma_foreign_key_list(wanted.name, wanted.schema)) THEN 0 \
                 ELSE (SELECT type = 'view' FROM pragma_table_list(wanted.name) l \
                 WHERE l.schema = coalesce(wanted.schema, l.schema) COLLATE NOCASE) END, \
                 CASE WHEN c.pk > 0 AND c.dflt_value IS NOT NULL THEN EXISTS \
                 (SELECT 1 FROM sqlite_master WHERE type = 'trigger' AND tbl_name = wanted.name COLLATE NOCASE) END \
                 FROM (SELECT ",
                " AS name, ",
                " AS schema) wanted, pragma_table_xinfo(wanted.name, wanted.schema) c",
            ],
        }
    }

    /// Other programs declare a column by what it means. Only one for text would change what it is given.
    fn also_holds(&self, sql_type: &str, form: &Form, _: Scalar) -> bool {
        !(form.scalar().is_integer() && TypeName(sql_type).is_text())
    }

    fn is_loosely_typed(&self) -> bool {
        true
    }

    fn holds(&self, sql_type: &str, scalar: Scalar) -> bool {
        let name = TypeName(sql_type);
        match scalar {
            // A column without a type, as in a view, keeps whatever it is given.
            _ if name.is(&["", "any"]) => true,
            Scalar::Short | Scalar::Int | Scalar::Long => name.has(&["int"]),
            Scalar::Bool => name.has(&["bool", "int"]),
            Scalar::Float | Scalar::Double => name.has(&["real", "floa", "doub"]),
            Scalar::Decimal | Scalar::BigInteger => name.has(&["num", "dec", "real", "floa", "doub", "int"]),
            Scalar::Date => name.is_text() || name.is(&["date"]),
            Scalar::Time => name.is_text() || (name.has(&["time"]) && !name.has(&["date", "stamp"])),
            Scalar::Timestamp | Scalar::Instant => name.is_text() || name.has(&["datetime", "timestamp"]),
            Scalar::Char | Scalar::Text if name.is(&["enum"]) => true,
            _ => name.holds(scalar),
        }
    }
}
