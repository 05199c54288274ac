//! Runs the programs in `examples/` and checks what they print.

use std::collections::HashMap;
use std::io::Write;
use std::process::{Command, Stdio};
use std::sync::LazyLock;

/// `cargo test --test examples` does not build the examples, so this asks for them. After a plain `cargo test` they
/// are fresh already.
static PROGRAMS: LazyLock<HashMap<String, String>> = LazyLock::new(|| {
    let all_features = cfg!(all(feature = "postgres", feature = "mysql", feature = "mariadb"));
    let build = Command::new(env!("CARGO"))
        .args(["build", "--workspace", "--examples", "--message-format=json-render-diagnostics"])
        .args(all_features.then_some("--all-features"))
        .current_dir(env!("CARGO_MANIFEST_DIR"))
        .output()
        .unwrap();
    assert!(build.status.success(), "{}", String::from_utf8_lossy(&build.stderr));
    let program = |line: &str| {
        let message: serde_json::Value = serde_json::from_str(line).ok()?;
        Some((message["target"]["name"].as_str()?.to_owned(), message["executable"].as_str()?.to_owned()))
    };
    String::from_utf8(build.stdout).unwrap().lines().filter_map(program).collect()
});

struct Outcome {
    succeeded: bool,
    out: String,
    errors: String,
}

fn run(example: &str, arguments: &[&str], input: &str) -> Outcome {
    let mut child = Command::new(&PROGRAMS[example])
        .args(arguments)
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    child.stdin.take().unwrap().write_all(input.as_bytes()).unwrap();
    let output = child.wait_with_output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap().replace("\r\n", "\n");
    Outcome { succeeded: output.status.success(), out: text(output.stdout), errors: text(output.stderr) }
}

fn printed(example: &str, arguments: &[&str]) -> String {
    let outcome = run(example, arguments, "");
    assert!(outcome.succeeded, "{}", outcome.errors);
    outcome.out
}

#[test]
fn the_quickstart_updates_joins_and_aggregates() {
    assert_eq!(printed("quickstart", &[]), "raised 1 price\nNorthwind: 2 magazines at 5.50 on average\n");
}

#[test]
fn the_readme_shows_the_quickstart_and_a_real_message() {
    let readme = include_str!("../README.md");
    assert!(readme.contains(include_str!("../examples/quickstart.rs")));
    let refused = run("shell", &["SELECT m.titel FROM Magazine m"], "");
    assert!(refused.errors.contains("did you mean `title`?"), "{}", refused.errors);
    assert!(refused.errors.lines().all(|line| readme.contains(line)), "{}", refused.errors);
}

#[test]
fn diesel_and_jpql_see_each_others_writes() {
    assert_eq!(
        printed("existing_diesel", &[]),
        "jpql published 1 post\ndiesel reads Engines by user 1\njpql counts 2 posts by Ada\n"
    );
}

#[test]
fn the_shell_shows_the_rows_type_and_sql_of_its_argument() {
    let out = printed("shell", &["SELECT m.title, m.genre AS kind FROM Magazine m WHERE m.id IN (1, 6) ORDER BY m.id"]);
    let (rows, sql) = out.split_once("sql: ").unwrap();
    let expected = "\
m.title     | kind
------------+-------
Wild Trails | TRAVEL
Freebie     | NULL
rows: 2
type: (String, Option<Genre>)
";
    assert_eq!(rows, expected);
    assert!(sql.starts_with("SELECT ") && sql.contains("FROM \"magazine\""), "{sql}");
}

#[test]
fn the_shell_fails_on_a_bad_argument() {
    for (query, message) in [
        ("SELECT m FROM Magazin m", "did you mean `Magazine`?"),
        ("SELECT m FROM Magazine m WHERE m.id = :id", "`:id` has no value"),
    ] {
        let outcome = run("shell", &[query], "");
        assert!(!outcome.succeeded && outcome.out.is_empty());
        assert!(outcome.errors.contains(message), "{}", outcome.errors);
    }
}

#[test]
fn the_prompt_keeps_changes_and_goes_on_after_an_error() {
    let input = "\
UPDATE Magazine m SET m.title = 'Peak' WHERE m.title = 'Summit'

SELECT m.titel FROM Magazine m
SELECT m.id FROM Magazine m WHERE m.title = 'Peak' ORDER BY m.id
quit
SELECT m.id FROM Magazine m
";
    let outcome = run("shell", &[], input);
    assert!(outcome.succeeded);
    assert!(outcome.errors.starts_with("error: `Magazine` has no field `titel`"), "{}", outcome.errors);
    let lines: Vec<&str> = outcome.out.lines().filter(|line| !line.starts_with("sql: ")).collect();
    assert_eq!(lines, ["changed: 2", "m.id", "----", "2", "8", "rows: 2", "type: i32"]);
}
