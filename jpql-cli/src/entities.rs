//! `jpql entities`.

use std::io::Write;
use std::path::PathBuf;
use std::sync::Arc;

use anyhow::{Context, Result};
use clap::{Args, ValueEnum};
use encoding_rs::Encoding;
use jpql_core::program::Dialect;

use crate::choice::Choice;
use crate::connection::{Access, Connection, on_backend};
use crate::module::{Derive, Module};
use crate::{database, java, report, text};

#[derive(Args)]
pub struct Arguments {
    /// Read this database: a SQLite path, or a postgres://, mysql:// or mariadb:// URL [default: DATABASE_URL]
    #[arg(long, value_name = "URL", conflicts_with = "java")]
    database: Option<Option<String>>,
    /// Read the JPA sources under this directory
    #[arg(long, value_name = "DIR")]
    java: Option<PathBuf>,
    #[command(flatten)]
    choice: Choice,
    /// The rows to look at, from either end of each table, to tell how values are stored
    #[arg(long, value_name = "ROWS", conflicts_with = "java", default_value_t = database::SAMPLE_SIZE, value_parser = clap::value_parser!(u32).range(1..))]
    sample: u32,
    /// The application's names for tables and columns [default: by its imports]
    #[arg(long, requires = "java", ignore_case = true)]
    naming: Option<java::Naming>,
    /// The application's JPA provider [default: by its imports]
    #[arg(long, requires = "java", ignore_case = true)]
    provider: Option<java::Provider>,
    /// The application's database, which decides the case of names and the form of UUIDs
    #[arg(long, requires = "java", ignore_case = true)]
    backend: Option<Backend>,
    /// The code page of sources that are not Unicode [default: a guess for each file]
    #[arg(long, requires = "java", value_name = "NAME", value_parser = text::encoding_named)]
    encoding: Option<&'static Encoding>,
}

#[derive(Clone, Copy, ValueEnum)]
enum Backend {
    Sqlite,
    Postgres,
    Mysql,
    Mariadb,
}

impl Backend {
    fn dialect(self) -> Dialect {
        match self {
            Self::Sqlite => Dialect::Sqlite,
            Self::Postgres => Dialect::Postgres,
            Self::Mysql => Dialect::Mysql,
            Self::Mariadb => Dialect::Mariadb,
        }
    }
}

pub async fn run(arguments: &Arguments) -> Result<()> {
    let Arguments { choice, naming, provider, backend, encoding, .. } = arguments;
    let (module, summary) = match &arguments.java {
        Some(directory) => {
            let backend = backend.map(Backend::dialect);
            java::read(
                directory,
                &java::Options { naming: *naming, provider: *provider, backend, encoding: *encoding, choice },
            )?
        }
        None => from_database(arguments).await?,
    };
    std::io::stdout().write_all(module.source().as_bytes())?;
    module.warnings.iter().for_each(|warning| report::warn(warning));
    report::say(&format!(
        "{summary}\nCargo.toml needs these dependencies and features:\n    {}",
        module.dependencies().join("\n    ")
    ));
    Ok(())
}

async fn from_database(arguments: &Arguments) -> Result<(Module, String)> {
    let url = arguments
        .database
        .clone()
        .flatten()
        .or_else(|| std::env::var("DATABASE_URL").ok().filter(|url| !url.is_empty()));
    let url = url.context("name what to read: --database URL, --java DIR, or the variable DATABASE_URL")?;
    let mut connection = Connection::open(&url, Access::Read).await?;
    let (mut module, model) = database::read(&mut connection, &arguments.choice, arguments.sample).await?;
    let complaint = {
        let (unit, _progress) = (jpql::Unit::__of_model(Arc::new(model)), report::spinner("Validating"));
        on_backend!(&mut connection, inner => unit.validate(inner).await).err().map(|error| error.to_string())
    };
    module.warnings.extend(complaint);
    let summary = format!(
        "Wrote {} and {}.",
        text::counted(module.count(Derive::Entity), "entity"),
        text::counted(module.count(Derive::Basic), "enum")
    );
    Ok((module, summary))
}
