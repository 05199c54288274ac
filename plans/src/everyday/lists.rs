//! List screens: a chosen sort against the written one, a late window against the first, and nested rows.

use std::cell::OnceCell;

use jpql::{Select, Sort, jpql};

use super::model::{Account, Post, Seat};
use super::{date, minute};
use crate::Backend::Mariadb;
use crate::case::{Answer, Case, answer, case, load};
use crate::cell::Cells;
use crate::session::{Session, on};

const WINDOW: i64 = 20;

pub fn cases(rows: i64) -> Vec<Case> {
    [sorts(), windows(rows * 4 / 5), arrays(), conditions(rows)].into_iter().flatten().collect()
}

fn sort(text: &str) -> Sort {
    text.parse().unwrap_or_default()
}

fn accounts(sort: &Sort) -> Select<(i64, String, i32)> {
    jpql!("SELECT a.id, a.email, a.views FROM Account a ORDER BY :sort OF (a, a.team.name AS team)")
}

fn sorts() -> Vec<Case> {
    let chosen = sort("-views");
    let sql = "SELECT id, email, views FROM accounts ORDER BY views DESC LIMIT 20";
    let run = move |session: &mut Session| load(accounts(&chosen).limit(WINDOW), session);
    let written = || jpql!("SELECT a.id, a.email, a.views FROM Account a ORDER BY a.views DESC").limit(WINDOW);
    let case = Case::new("chosen-sort", "ORDER BY :sort OF …", sql, Vec::new(), Box::new(run));
    vec![case.measured_against(move |session| load(written(), session))]
}

/// `sql` lacks only its page.
fn window<R: Cells + Send + 'static>(name: &'static str, query: Select<R>, sql: &str, depth: i64) -> Case {
    let (first, cursor) = (query.clone(), OnceCell::new());
    let late = move |session: &mut Session| {
        if cursor.get().is_none() {
            let passed = on!(session, |connection| query.clone().load_after(connection, None, depth))?;
            cursor.get_or_init(|| passed.next);
        }
        let after = cursor.get().and_then(Option::as_ref);
        answer(
            on!(session, |connection| query.clone().load_after(connection, after, WINDOW)).map(|window| window.items),
        )
    };
    let sql = format!("{sql} LIMIT {WINDOW} OFFSET {depth}");
    Case::new(name, "ORDER BY …, with load_after", &sql, Vec::new(), Box::new(late)).measured_against(move |session| {
        answer(on!(session, |connection| first.clone().load_after(connection, None, WINDOW)).map(|window| window.items))
    })
}

fn windows(depth: i64) -> Vec<Case> {
    let by = |name, keys: &str, order: &str, depth| {
        window(name, accounts(&sort(keys)), &format!("SELECT id, email, views FROM accounts ORDER BY {order}"), depth)
    };
    let seats = jpql!("SELECT s FROM Seat s");
    let posts = jpql!("SELECT p FROM Post p ORDER BY p.author DESC, p.words DESC");
    vec![
        by("window-by-key", "-id", "id DESC", depth),
        by("window-by-number", "views", "views, id", depth),
        by("window-by-string", "-name", "name DESC, id DESC", depth),
        by("window-by-decimal", "balance", "balance, id", depth),
        by("window-by-timestamp", "-createdAt", "created_at DESC, id DESC", depth),
        by("window-among-few-ties", "born", "born, id", depth),
        by("window-among-many-ties", "status", "status, id", depth),
        by("window-among-flags", "-staff", "staff DESC, id DESC", depth),
        by("window-among-nulls", "score", "score IS NULL, score, id", depth),
        by("window-after-nulls", "-score", "score IS NULL DESC, score DESC, id DESC", depth),
        window("window-by-composite-key", seats, "SELECT * FROM seats ORDER BY hall, place", depth),
        window(
            "window-by-two-keys",
            posts,
            "SELECT id, author_id, title, words FROM posts ORDER BY author_id DESC, words DESC",
            depth,
        ),
    ]
}

/// A row for each element.
fn elements<R: Cells + Send + 'static>(query: Select<(i64, Vec<R>)>, session: &mut Session) -> Answer {
    let owners = on!(session, |connection| query.load(connection));
    answer(owners.map(|owners| {
        Vec::from_iter(owners.into_iter().flat_map(|(id, all)| all.into_iter().map(move |each| (id, each))))
    }))
}

#[rustfmt::skip]
fn arrays() -> Vec<Case> {
    vec![
        case!("array-of-values", elements,
            "SELECT p.id, ARRAY(p.tags) FROM Post p WHERE p.id <= :last",
            "SELECT p.id, t.tag FROM posts p JOIN posts_tags t ON t.post_id = p.id WHERE p.id <= :last", last = 50),
        case!("array-of-entities", elements,
            "SELECT p.id, ARRAY(p.labels) FROM Post p WHERE p.id <= :last",
            "SELECT p.id, l.id, l.name FROM posts p JOIN posts_labels x ON x.post_id = p.id
             JOIN labels l ON l.id = x.label_id WHERE p.id <= :last", last = 50),
        case!("array-with-a-limit", elements,
            "SELECT a.id, ARRAY(SELECT p.title FROM a.posts p ORDER BY p.words DESC LIMIT 2) FROM Account a
             WHERE a.id BETWEEN 3 AND :last",
            "SELECT id, title FROM (
                 SELECT a.id, p.title, ROW_NUMBER() OVER (PARTITION BY a.id ORDER BY p.words DESC) AS place
                 FROM accounts a JOIN posts p ON p.author_id = a.id WHERE a.id BETWEEN 3 AND :last
             ) ranked WHERE place <= 2", last = 100),
        case!("array-by-a-range", elements,
            "SELECT a.id, ARRAY(SELECT b.id FROM Account b WHERE b.views BETWEEN a.views AND a.views + 4) FROM Account a
             WHERE a.id <= :last",
            "SELECT a.id, b.id FROM accounts a JOIN accounts b ON b.views BETWEEN a.views AND a.views + 4
             WHERE a.id <= :last", last = 20),
        case!("array-by-a-string", elements,
            "SELECT a.id, ARRAY(SELECT b.id FROM Account b WHERE b.name = a.name) FROM Account a WHERE a.id <= :last",
            "SELECT a.id, b.id FROM accounts a JOIN accounts b ON b.name = a.name WHERE a.id <= :last", last = 20),
    ]
}

#[rustfmt::skip]
fn conditions(rows: i64) -> Vec<Case> {
    vec![
        case!("decided-filter", load,
            "SELECT a.id FROM Account a WHERE :mode = 'all' OR :mode = 'name' AND a.name = :text OR :mode = 'mail' AND a.email = :text",
            "SELECT id FROM accounts WHERE email = :text", mode = "mail", text = "User7@Example.com"),
        case!("decided-order", load,
            "SELECT a.id FROM Account a
             ORDER BY CASE WHEN :key = 'name' THEN a.name END, CASE WHEN :key = 'views' THEN a.views END DESC LIMIT 20",
            "SELECT id FROM accounts ORDER BY views DESC LIMIT 20", key = "views"),
        case!("row-after-row", load,
            "SELECT s FROM Seat s WHERE (s.hall, s.place) > (:hall, :place) ORDER BY s.hall, s.place LIMIT 20",
            "SELECT * FROM seats WHERE (hall, place) > (:hall, :place) ORDER BY hall, place LIMIT 20",
            hall = (rows / 200) as i32, place = 9)
            .on(Mariadb, "SELECT * FROM seats WHERE hall > :hall OR hall = :hall AND place > :place ORDER BY hall, place LIMIT 20"),
        case!("row-in-list", load,
            "SELECT s FROM Seat s WHERE (s.hall, s.place) IN :pairs",
            "SELECT * FROM seats WHERE hall = 1 AND place = 2 OR hall = 30 AND place = 4", pairs = vec![(1, 2), (30, 4)]),
        case!("dates-before-a-duration", load,
            "SELECT a.id FROM Account a WHERE a.born BETWEEN :day - 1 MONTH AND :day",
            "SELECT id FROM accounts WHERE born BETWEEN '1980-02-29' AND '1980-03-31'", day = date(1980, 3, 31)),
        case!("timestamps-within-a-duration", load,
            "SELECT a.id FROM Account a WHERE a.createdAt >= :start AND a.createdAt < :start + 1 HOUR",
            "SELECT id FROM accounts WHERE created_at >= :start AND created_at < '2020-01-01 03:00:00'", start = minute(120)),
    ]
}
