//! Writes the model and its queries as a program for each library.
//! A program opens the SQLite file in its first argument, and prints the number of rows of each query.

use super::model::{self, COLUMNS, Path, Query};

const ARGS: &str = "
struct Args { name: &'static str, stock: i64, pages: i32, price: f64, active: bool }
const ARGS: Args = Args { name: \"n3\", stock: 5, pages: 2, price: 3.0, active: true };
";

pub fn jpql(entities: usize, queries: usize) -> String {
    let model = lines(0..entities, |index| {
        let mut fields = struct_fields();
        if index + 1 < entities {
            fields += &format!("    pub parent: Ref<Entity{}>,\n", index + 1);
        }
        if index > 0 {
            fields += &format!("    #[jpql(mapped_by = parent)]\n    pub children: Many<Entity{}>,\n", index - 1);
        }
        format!(
            "#[derive(Entity)]\n#[jpql(table = \"table{index}\")]\n\
             pub struct Entity{index} {{\n    #[jpql(id)]\n{fields}}}\n"
        )
    });
    diesel_program(&format!("use jpql::prelude::*;\n\n{model}"), queries, |query| {
        format!(
            "jpql!(\"SELECT {} FROM Entity{} a JOIN a.parent b JOIN b.parent c WHERE {}\", {}).load(conn)?",
            commas(&query.select, aliased),
            query.first,
            conditions(query),
            commas(&query.filters, |filter| filter.path.column.argument.to_owned()),
        )
    })
}

pub fn diesel(entities: usize, queries: usize) -> String {
    let columns: String = COLUMNS.iter().map(|column| format!("{} -> {}, ", column.name, column.diesel)).collect();
    let mut model = lines(0..entities, |index| {
        let mut item = format!(
            "diesel::table! {{ table{index} {{ id -> BigInt, {columns}parent_id -> BigInt }} }}\n\
             #[derive(Queryable, Selectable)]\n#[diesel(table_name = table{index})]\n\
             pub struct Entity{index} {{\n{}    pub parent_id: i64,\n}}\n",
            struct_fields(),
        );
        if index + 1 < entities {
            item += &format!("diesel::joinable!(table{index} -> table{} (parent_id));\n", index + 1);
        }
        item
    });
    let tables = commas(0..entities, |index| format!("table{index}"));
    model += &format!("diesel::allow_tables_to_appear_in_same_query!({tables});\n");
    diesel_program(&model, queries, |query| {
        let [a, b, c] = tables_of(query);
        let column = |path: &Path| format!("table{}::{}", query.first + path.table, path.column.name);
        let filters = lines(&query.filters, |filter| {
            format!("        .filter({}.{}({}))", column(&filter.path), filter.method, filter.path.column.argument)
        });
        let select = commas(&query.select, column);
        format!(
            "{a}::table.inner_join({b}::table.inner_join({c}::table))\n{filters}        .select(({select})).load(conn)?"
        )
    })
}

pub fn sqlx(queries: usize) -> String {
    let functions = lines(model::queries(queries).iter().enumerate(), |(index, query)| {
        let [a, b, c] = tables_of(query);
        format!(
            "async fn query{index}(conn: &mut SqliteConnection, args: &Args) -> sqlx::Result<usize> {{
    let rows = sqlx::query!(
        \"SELECT {} FROM {a} a JOIN {b} b ON b.id = a.parent_id JOIN {c} c ON c.id = b.parent_id WHERE {}\", {}
    ).fetch_all(conn).await?;
    Ok(std::hint::black_box(&rows).len())\n}}",
            commas(query.select.iter().enumerate(), |(item, path)| format!("{} AS item{item}", aliased(path))),
            conditions(query),
            commas(&query.filters, |filter| filter.path.column.argument.to_owned()),
        )
    });
    // A runtime call for each, since one future that awaits them all would add a cost of its own.
    let calls = commas(0..queries, |index| format!("|runtime, conn| runtime.block_on(query{index}(conn, &ARGS))"));
    format!(
        "#![allow(dead_code)]\nuse sqlx::{{Connection, SqliteConnection}};\nuse tokio::runtime::{{Builder, Runtime}};
{ARGS}\n{functions}
const QUERIES: &[fn(&Runtime, &mut SqliteConnection) -> sqlx::Result<usize>] = &[{calls}];

fn main() -> Result<(), Box<dyn std::error::Error>> {{
    let runtime = Builder::new_current_thread().enable_all().build()?;
    let path = std::env::args().nth(1).ok_or(\"no database\")?;
    let mut conn = runtime.block_on(SqliteConnection::connect(&path))?;
    for query in QUERIES {{
        println!(\"{{}}\", query(&runtime, &mut conn)?);
    }}
    Ok(())\n}}\n"
    )
}

/// A program that stores an entity of this many columns, loads it, and fails unless every field came back.
pub fn wide_entity(columns: usize) -> String {
    let kinds = |index: usize| match index % 4 {
        0 => ("i64", index.to_string()),
        1 => ("String", format!("\"text {index}\".to_owned()")),
        2 => ("Option<f64>", format!("Some({index}.5)")),
        _ => ("i32", format!("-{index}")),
    };
    let fields = lines(1..columns, |index| format!("    pub field{index}: {},", kinds(index).0));
    let values = commas(1..columns, |index| format!("field{index}: {}", kinds(index).1));
    format!(
        "use diesel::prelude::*;\nuse jpql::prelude::*;

#[derive(Entity, Debug, PartialEq)]
pub struct Wide {{\n    #[jpql(id)]\n    pub id: i64,\n{fields}}}

fn main() -> Result<(), Box<dyn std::error::Error>> {{
    let mut conn = SqliteConnection::establish(\":memory:\")?;
    jpql::Unit::new().with::<Wide>().create_tables(&mut conn)?;
    let stored = Wide {{ id: 1, {values} }};
    jpql::insert(&mut conn, &stored)?;
    let loaded: Vec<Wide> = jpql!(\"SELECT w FROM Wide w\").load(&mut conn)?;
    assert_eq!(loaded, [stored]);
    Ok(())\n}}\n"
    )
}

/// The part that jpql and diesel share; `load` writes the expression that loads one query.
fn diesel_program(model: &str, queries: usize, load: impl Fn(&Query) -> String) -> String {
    let functions = lines(model::queries(queries).iter().enumerate(), |(index, query)| {
        format!(
            "fn query{index}(conn: &mut SqliteConnection, args: &Args) -> QueryResult<usize> {{
    let rows: Vec<({})> = {};
    Ok(std::hint::black_box(&rows).len())\n}}",
            commas(&query.select, |path| path.column.rust.to_owned()),
            load(query),
        )
    });
    let names = commas(0..queries, |index| format!("query{index}"));
    format!(
        "#![allow(dead_code)]\nuse diesel::prelude::*;\n{model}{ARGS}\n{functions}
const QUERIES: &[fn(&mut SqliteConnection, &Args) -> QueryResult<usize>] = &[{names}];

fn main() -> Result<(), Box<dyn std::error::Error>> {{
    let mut conn = SqliteConnection::establish(&std::env::args().nth(1).ok_or(\"no database\")?)?;
    for query in QUERIES {{
        println!(\"{{}}\", query(&mut conn, &ARGS)?);
    }}
    Ok(())\n}}\n"
    )
}

fn struct_fields() -> String {
    format!("    pub id: i64,\n{}", lines(&COLUMNS, |column| format!("    pub {}: {},", column.name, column.rust)))
}

fn tables_of(query: &Query) -> [String; 3] {
    [0, 1, 2].map(|table| format!("table{}", query.first + table))
}

fn aliased(path: &Path) -> String {
    format!("{}.{}", ["a", "b", "c"][path.table], path.column.name)
}

/// The WHERE clause, which is the same in JPQL and in SQLite's SQL.
fn conditions(query: &Query) -> String {
    let numbered = query.filters.iter().zip(1..);
    let terms = numbered.map(|(filter, number)| format!("{} {} ?{number}", aliased(&filter.path), filter.operator));
    terms.collect::<Vec<_>>().join(" AND ")
}

fn lines<T>(items: impl IntoIterator<Item = T>, write: impl Fn(T) -> String) -> String {
    items.into_iter().map(|item| write(item) + "\n").collect()
}

fn commas<T>(items: impl IntoIterator<Item = T>, write: impl Fn(T) -> String) -> String {
    items.into_iter().map(write).collect::<Vec<_>>().join(", ")
}
