use diesel::{Connection, QueryResult, SqliteConnection};
use jpql::jpql as query;

use crate::expected;
use crate::support::{assert_has, assert_is_expected, command, finish, fixture, jpql, mariadb, postgres, sqlite};

#[test]
fn sqlite_gives_entities_that_validate_and_find_their_rows() -> QueryResult<()> {
    use expected::sqlite::*;

    let (_directory, path) = sqlite(&fixture("sqlite.sql"));
    let before = std::fs::read(&path).unwrap();
    let outcome = jpql(&["entities", "--database", &path]);
    assert_eq!(std::fs::read(&path).unwrap(), before);
    let warnings = [
        "The table `log` is left out: it has no primary key",
        "The view `broken` is left out",
        "`Album.anything` is left out",
    ];
    assert_has(&outcome.errors, &warnings);
    assert_eq!(outcome.errors.matches("warning:").count(), warnings.len(), "{}", outcome.errors);
    assert_has(&outcome.errors, &[r#"features = ["numeric", "chrono", "serde_json", "uuid"]"#]);
    assert_is_expected("sqlite/model.rs", &outcome.printed());

    let conn = &mut SqliteConnection::establish(&path).unwrap();
    unit().validate(conn)?;
    unit().validate_data(conn)?;
    let artist = "Ada";
    let titles: Vec<String> = query!("SELECT al.title FROM Album al WHERE al.artist.name = :artist").load(conn)?;
    assert_eq!(titles, ["Dawn"]);
    assert_has(include_str!("../../../README.md"), &[include_str!("../expected/sqlite/main.rs")]);
    let dawn =
        query!("SELECT a FROM Album a JOIN a.categories c WHERE c.parent.code = 'pop' AND a.isLive").single(conn)?;
    assert_eq!(dawn.updated_at.unwrap().to_string(), "2024-03-10 09:30:00 UTC");
    let (released, uuid) = (dawn.released_at, dawn.uuid);
    let producer = query!("SELECT a.producer.artistId FROM Album a WHERE a.releasedAt = :released AND a.uuid = :uuid");
    assert_eq!(producer.single(conn)?, 2);
    assert_eq!(query!("SELECT t.lyric.text FROM Track t").single(conn)?.as_deref(), Some("La"));
    assert_eq!(query!("SELECT v.tracks FROM AlbumTitle v ORDER BY v.id").load(conn)?, [Some(2), Some(0)]);
    assert_eq!(
        query!("SELECT o.größe, o.unit_price FROM OptionItem o WHERE o.type = 1").single(conn)?,
        (Some(-3), Some(-2.5))
    );
    Ok(())
}

#[tokio::test]
async fn postgres_gives_entities_that_validate_and_find_their_rows() -> QueryResult<()> {
    use expected::postgres::*;

    let Some((url, mut conn)) = postgres("cli_entities", &fixture("postgres.sql")).await else { return Ok(()) };
    let outcome = jpql(&["entities", "--database", &url]);
    assert_has(
        &outcome.errors,
        &["warning: `Band.address` is left out: jpql has no field type for `inet`", r#"["postgres", "#],
    );
    assert_eq!(outcome.errors.matches("warning:").count(), 1, "{}", outcome.errors);
    assert_is_expected("postgres.rs", &outcome.printed());

    unit().validate(&mut conn).await?;
    unit().validate_data(&mut conn).await?;
    let band = query!("SELECT b FROM Concert c JOIN c.bands b WHERE c.venue.isOpen");
    let band = band.single(&mut conn).await?;
    assert_eq!((band.mood, band.genres.clone().unwrap()), (MoodKind::VeryLoud, vec!["folk".into(), "jazz".into()]));
    assert!(jpql::insert(&mut conn, &Band { name: "Wrens".into(), ..band }).await.is_ok_and(|id| id > 0));
    Ok(())
}

#[tokio::test]
async fn mariadb_gives_entities_that_validate_and_find_their_rows() -> QueryResult<()> {
    use expected::mariadb::*;

    let Some((url, mut conn)) = mariadb("cli_entities", &fixture("mariadb.sql")).await else { return Ok(()) };
    let outcome = jpql(&["entities", "--database", &url]);
    assert_has(&outcome.errors, &["warning: `Ship.position` is left out"]);
    assert_eq!(outcome.errors.matches("warning:").count(), 1, "{}", outcome.errors);
    assert_is_expected("mariadb.rs", &outcome.printed());
    assert_has(
        &jpql(&["entities", "--database", &url.replace("mariadb:", "mysql:")]).printed(),
        &[r#"["mysql", "#, "pub struct Voyage"],
    );

    unit().validate(&mut conn).await?;
    unit().validate_data(&mut conn).await?;
    let crew = query!(
        "SELECT s.rig, s.masts, s.built, m.age, m.miles FROM Voyage v JOIN v.ship s JOIN s.sailors m WHERE s.afloat"
    );
    assert_eq!(crew.single(&mut conn).await?, (ShipRig::TallShip, Some(3), Some(1999), Some(200), Some(16_000_000)));
    Ok(())
}

#[test]
fn only_and_except_choose_tables_and_a_key_to_another_stays_a_column() {
    let (_directory, path) = sqlite(&fixture("sqlite.sql"));
    let source =
        jpql(&["entities", "--database", &path, "--only", "album*,artist", "--except", "albums,album_categories"])
            .printed();
    assert_has(&source, &["jpql::Unit::new().with::<Artist>().with::<AlbumTitle>()"]);
    let source = finish(command(&["entities", "--only", "tracks"]).env("DATABASE_URL", &path), b"").printed();
    assert_has(
        &source,
        &["// Refers to `albums`, but that is no entity here.\n    #[jpql(id)]\n    pub album_id: i64,"],
    );
    assert_has(&jpql(&["entities", "--database", &path, "--except", "trakcs"]).failure(), &["did you mean `tracks`?"]);
}

#[test]
fn the_sample_takes_both_ends_of_a_table_and_looks_past_nulls() {
    let (_directory, path) = sqlite(
        "CREATE TABLE events (id INTEGER PRIMARY KEY, seen_at TEXT, due DATETIME, sent_at TEXT);
         WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 5000)
         INSERT INTO events SELECT i, iif(i < 5000, '2024-03-10', 'soon'), iif(i = 2500, 1710063000000, NULL),
             iif(i = 2500, 'never', '2024-03-10') FROM n",
    );
    let source = jpql(&["entities", "--database", &path]).printed();
    assert_has(&source, &["seen_at: Option<String>", "stored_as = unix_millis", "sent_at: Option<NaiveDate>"]);
    assert_has(&jpql(&["entities", "--database", &path, "--sample", "5000"]).printed(), &["sent_at: Option<String>"]);
}

#[test]
fn a_table_that_all_others_refer_to_gets_no_more_relations_than_rustc_takes() {
    let others =
        (100..203).map(|n| format!("CREATE TABLE t{n} (id INTEGER PRIMARY KEY, user_id INTEGER REFERENCES users);"));
    let (_directory, path) =
        sqlite(&others.fold("CREATE TABLE users (id INTEGER PRIMARY KEY);".to_owned(), |all, one| all + &one));
    let outcome = jpql(&["entities", "--database", &path]);
    assert_eq!((outcome.out.matches("Ref<User>").count(), outcome.out.matches("Many<").count()), (103, 100));
    assert_has(&outcome.errors, &["`User.t202` is left out"]);
}

#[test]
fn a_mistyped_path_creates_no_file() {
    let (directory, path) = sqlite("CREATE TABLE t (id INTEGER PRIMARY KEY)");
    let missing = format!("{path}x");
    for arguments in [&["entities", "--database", &missing][..], &["shell", &missing, "-c", "\\d"]] {
        assert_has(&jpql(arguments).failure(), &["there is no SQLite file"]);
    }
    assert_eq!(std::fs::read_dir(&directory).unwrap().count(), 1);
    std::fs::write(&missing, "This is some text, and no database at all.").unwrap();
    assert_has(&jpql(&["entities", "--database", &missing]).failure(), &["file is not a database"]);
    assert_has(&jpql(&["entities"]).failure(), &["DATABASE_URL"]);
}
