//! Asks the database for a statement's plan, with the very SQL and binds that would run.

use std::collections::HashMap;

use jpql::Value;
use jpql_core::program::{Cell, Dialect, Piece, Program, SelectProgram, Shape};
use jpql_core::types::Scalar;

/// A program whose rows are the plan of the first statement of `program`. `None` for INSERT and RETURNING, whose
/// statements are put together as they run.
pub fn explaining(program: Program, dialect: Dialect) -> Option<Program> {
    let (prefix, columns): (&str, &[(usize, Scalar)]) = match dialect {
        // A step's text, its own number and its parent's.
        Dialect::Sqlite => ("EXPLAIN QUERY PLAN ", &[(3, Scalar::Text), (0, Scalar::Long), (1, Scalar::Long)]),
        Dialect::Postgres => ("EXPLAIN ", &[(0, Scalar::Text)]),
        Dialect::Mysql | Dialect::Mariadb => ("EXPLAIN FORMAT=JSON ", &[(0, Scalar::Text)]),
    };
    let (mut sql, limit, offset) = match program {
        Program::Select(select) => (select.sql, select.limit, select.offset),
        Program::Mutation(mutation) => {
            let mut all = mutation.selections.into_iter().chain(mutation.steps.into_iter().map(|step| step.sql));
            (all.find(|sql| sql.get(dialect).is_some_and(|template| !template.pieces.is_empty()))?, None, None)
        }
        Program::Write(_) => return None,
    };
    sql.0.iter_mut().for_each(|(_, template)| template.pieces.insert(0, Piece::Text(prefix.to_owned())));
    let cell = |&(index, scalar): &(usize, Scalar)| {
        Shape::Leaf(Cell {
            index,
            scalar,
            scale: None,
            form: None,
            nullable: true,
            definition: None,
            argument: None,
            label: "the plan".to_owned(),
        })
    };
    let shape = Shape::Tuple(columns.iter().map(cell).collect());
    Some(Program::Select(SelectProgram {
        sql,
        shape,
        limit,
        offset,
        is_by_key: false,
        fetches: Vec::new(),
        locking: None,
    }))
}

/// Each step stands a little to the right of its parent.
pub fn lines(rows: &[Vec<Value>]) -> Vec<String> {
    let mut depths: HashMap<i64, usize> = HashMap::new();
    let cells = rows.iter().map(|row| if let [Value::Tuple(cells)] = row.as_slice() { cells } else { row });
    let line = |row: &Vec<Value>| match row.as_slice() {
        [text, Value::I64(id), Value::I64(parent)] => {
            let depth = depths.get(parent).map_or(0, |depth| depth + 1);
            depths.insert(*id, depth);
            format!("{}{text}", "  ".repeat(depth))
        }
        cells => cells.iter().map(Value::to_string).collect(),
    };
    cells.map(line).collect()
}
