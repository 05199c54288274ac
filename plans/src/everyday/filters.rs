//! Finding a few rows of one table.

use uuid::Uuid;

use super::model::{Account, Address, Seat, Status};
use super::{cents, date, minute, odd_keys};
use crate::Backend::{Mariadb, Postgres, Sqlite};
use crate::case::{Case, answer, case, load};
use crate::cell::Cells;
use crate::session::on;

pub fn cases(rows: i64) -> Vec<Case> {
    [keys(), lists(), numbers(rows), strings(), times()].into_iter().flatten().collect()
}

#[rustfmt::skip]
fn keys() -> Vec<Case> {
    vec![
        Case::new("find", "find::<Account>(4321)", "SELECT * FROM accounts WHERE id = :id", vec![("id", 4321.cells())],
            Box::new(|session| answer(on!(session, |conn| jpql::find::<Account>(conn, 4321).map(|found| vec![found]))))),
        case!("by-key", load,
            "SELECT a FROM Account a WHERE a.id = :id",
            "SELECT * FROM accounts WHERE id = :id", id = 4321_i64),
        case!("by-composite-key", load,
            "SELECT s FROM Seat s WHERE s.hall = :hall AND s.place = :place",
            "SELECT * FROM seats WHERE hall = :hall AND place = :place", hall = 43, place = 21),
        case!("by-key-prefix", load,
            "SELECT s FROM Seat s WHERE s.hall = :hall ORDER BY s.place",
            "SELECT * FROM seats WHERE hall = :hall ORDER BY place", hall = 43),
        case!("by-unique-string", load,
            "SELECT a FROM Account a WHERE a.email = :email",
            "SELECT * FROM accounts WHERE email = :email", email = "User4321@Example.com"),
        case!("by-uuid", load,
            "SELECT a FROM Account a WHERE a.token = :token",
            "SELECT * FROM accounts WHERE token = :token", token = token(4321))
            .on(Postgres, "SELECT * FROM accounts WHERE token = CAST(:token AS uuid)"),
        case!("by-either-key", load,
            "SELECT a.id FROM Account a WHERE a.id = :id OR a.email = :email",
            "SELECT id FROM accounts WHERE id = :id OR email = :email", id = 17_i64, email = "User4321@Example.com"),
        case!("by-embeddable", load,
            "SELECT a.id FROM Account a WHERE a.address = :address",
            "SELECT id FROM accounts WHERE city = 'City5' AND zip = 5",
            address = Address { city: "City5".to_owned(), zip: 5 }),
        case!("by-embedded-field", load,
            "SELECT a.id, a.address FROM Account a WHERE a.address.city = :city AND a.address.zip < 10",
            "SELECT id, city, zip FROM accounts WHERE city = :city AND zip < 10", city = "City5"),
        case!("optional-filters", load,
            "SELECT a.id FROM Account a WHERE (:name IS NULL OR a.name = :name) AND (:views IS NULL OR a.views = :views)",
            "SELECT id FROM accounts WHERE views = :views", name = None::<&str>, views = Some(4321)),
        case!("not-distinct-from", load,
            "SELECT a.id FROM Account a WHERE a.manager.id IS NOT DISTINCT FROM :id",
            "SELECT id FROM accounts WHERE manager_id = :id", id = Some(40_i64)),
        case!("is-null", load,
            "SELECT a.id FROM Account a WHERE a.manager IS NULL",
            "SELECT id FROM accounts WHERE manager_id IS NULL"),
        case!("foreign-key-is-null", load,
            "SELECT a.id FROM Account a WHERE a.manager.id IS NULL",
            "SELECT id FROM accounts WHERE manager_id IS NULL"),
        case!("either-foreign-key", load,
            "SELECT a.id FROM Account a WHERE a.team.id = :team OR a.manager.id = :manager",
            "SELECT id FROM accounts WHERE team_id = :team OR manager_id = :manager", team = 8_i64, manager = 40_i64),
        case!("wider-bounds", load,
            "SELECT a.id FROM Account a WHERE a.views BETWEEN :low AND :high",
            "SELECT id FROM accounts WHERE views BETWEEN 4301 AND 4340", low = 4301.0, high = 4340_i64),
        case!("fraction-as-a-bound", load,
            "SELECT a.id FROM Account a WHERE a.views BETWEEN :low AND 4340",
            "SELECT id FROM accounts WHERE views BETWEEN 4301 AND 4340", low = 4300.5),
        case!("wider-list", load,
            "SELECT a.id FROM Account a WHERE a.views IN :views",
            "SELECT id FROM accounts WHERE views IN (17, 4321)", views = vec![17_i64, 4321, 1 << 40]),
        case!("rare-flag", load,
            "SELECT a.id, a.name FROM Account a WHERE a.staff",
            "SELECT id, name FROM accounts WHERE staff = TRUE"),
        case!("rare-flag-is-true", load,
            "SELECT a.id, a.name FROM Account a WHERE a.staff IS TRUE",
            "SELECT id, name FROM accounts WHERE staff = TRUE"),
        case!("rare-enum-literal", load,
            "SELECT a.id, a.name FROM Account a WHERE a.status = Status.Banned",
            "SELECT id, name FROM accounts WHERE status = 'Banned'"),
    ]
}

fn token(number: i64) -> Uuid {
    format!("00000000-0000-4000-8000-1{number:011}").parse().unwrap_or_default()
}

#[rustfmt::skip]
fn lists() -> Vec<Case> {
    vec![
        case!("in-short-list", load,
            "SELECT a FROM Account a WHERE a.id IN :ids",
            "SELECT * FROM accounts WHERE id IN (:ids)", ids = odd_keys(5)),
        case!("in-long-list", load,
            "SELECT a.id, a.name FROM Account a WHERE a.id IN :ids",
            "SELECT id, name FROM accounts WHERE id IN (:ids)", ids = odd_keys(1000)),
        case!("in-strings", load,
            "SELECT a.id FROM Account a WHERE a.email IN :emails",
            "SELECT id FROM accounts WHERE email IN (:emails)",
            emails = vec!["User17@Example.com", "User4321@Example.com", "User9000@Example.com"]),
        case!("in-many-strings", load,
            "SELECT a.id FROM Account a WHERE a.email IN :emails",
            "SELECT id FROM accounts WHERE email IN (:emails)",
            emails = odd_keys(300).iter().map(|id| format!("User{id}@Example.com")).collect::<Vec<String>>()),
        case!("in-uuids", load,
            "SELECT a.id FROM Account a WHERE a.token IN :tokens",
            "SELECT id FROM accounts WHERE token IN (:tokens)", tokens = vec![token(17), token(4321)])
            .on(Postgres, "SELECT id FROM accounts WHERE token = ANY (CAST(ARRAY[:tokens] AS uuid[]))"),
        case!("in-decimals", load,
            "SELECT a.id FROM Account a WHERE a.balance IN :amounts",
            "SELECT id FROM accounts WHERE balance IN (:amounts)", amounts = vec![cents(1999), cents(4250)]),
        case!("in-enums", load,
            "SELECT a.id, a.name FROM Account a WHERE a.status IN :statuses",
            "SELECT id, name FROM accounts WHERE status IN (:statuses)", statuses = vec![Status::Banned]),
        case!("in-literals", load,
            "SELECT a.id FROM Account a WHERE a.name IN ('Name17x', 'Name4321x')",
            "SELECT id FROM accounts WHERE name IN ('Name17x', 'Name4321x')"),
        case!("in-composite-keys", load,
            "SELECT s FROM Seat s WHERE s IN :seats",
            "SELECT * FROM seats WHERE hall = 43 AND place = 21 OR hall = 7 AND place = 3",
            seats = vec![jpql::Ref::<Seat>::new((43, 21)), jpql::Ref::new((7, 3))]),
        case!("in-list-under-or", load,
            "SELECT a.id FROM Account a WHERE a.id IN :ids OR a.email = :email",
            "SELECT id FROM accounts WHERE id IN (:ids) OR email = :email",
            ids = odd_keys(5), email = "User4321@Example.com"),
        case!("in-list-sorted-limit", load,
            "SELECT a.id, a.name FROM Account a WHERE a.team.id IN :teams ORDER BY a.id DESC LIMIT 10",
            "SELECT id, name FROM accounts WHERE team_id IN (:teams) ORDER BY id DESC LIMIT 10", teams = vec![1_i64, 7]),
        case!("not-in-list", load,
            "SELECT a.id FROM Account a WHERE a.id NOT IN :ids AND a.id > 1000 ORDER BY a.id LIMIT 20",
            "SELECT id FROM accounts WHERE id NOT IN (:ids) AND id > 1000 ORDER BY id LIMIT 20", ids = odd_keys(5)),
    ]
}

#[rustfmt::skip]
fn numbers(rows: i64) -> Vec<Case> {
    vec![
        case!("common-value-narrow-range", load,
            "SELECT a.id FROM Account a WHERE a.status = :status AND a.views > :views",
            "SELECT id FROM accounts WHERE status = :status AND views > :views",
            status = Status::Active, views = rows as i32 - 50),
        case!("rare-value-wide-range", load,
            "SELECT a.id FROM Account a WHERE a.status = :status AND a.views > :views",
            "SELECT id FROM accounts WHERE status = :status AND views > :views", status = Status::Banned,
            views = rows as i32 * 4 / 5),
        case!("common-string-narrow-range", load,
            "SELECT a.id FROM Account a WHERE a.address.city = :city AND a.views < :views",
            "SELECT id FROM accounts WHERE city = :city AND views < :views", city = "Capital", views = 200),
        case!("common-key-narrow-range", load,
            "SELECT a.id FROM Account a WHERE a.team.id = :team AND a.views < :views",
            "SELECT id FROM accounts WHERE team_id = :team AND views < :views", team = 1_i64, views = 200),
        case!("integer-range", load,
            "SELECT a.id, a.views FROM Account a WHERE a.views BETWEEN :low AND :high",
            "SELECT id, views FROM accounts WHERE views BETWEEN :low AND :high", low = 4000, high = 4050),
        case!("integer-computed-bounds", load,
            "SELECT a.id FROM Account a WHERE a.views BETWEEN :views - 10 AND :views + 10",
            "SELECT id FROM accounts WHERE views BETWEEN :views - 10 AND :views + 10", views = 4000),
        case!("float-range", load,
            "SELECT a.id, a.score FROM Account a WHERE a.score >= :low AND a.score < :high",
            "SELECT id, score FROM accounts WHERE score >= :low AND score < :high", low = 100.0, high = 110.0),
        case!("decimal-equal", load,
            "SELECT a.id FROM Account a WHERE a.balance = :amount",
            "SELECT id FROM accounts WHERE balance = :amount", amount = cents(1999)),
        case!("decimal-range", load,
            "SELECT a.id, a.balance FROM Account a WHERE a.balance BETWEEN :low AND :high",
            "SELECT id, balance FROM accounts WHERE balance BETWEEN :low AND :high", low = cents(1950), high = cents(1999)),
        case!("decimal-literal-bound", load,
            "SELECT a.id FROM Account a WHERE a.balance < 0.25",
            "SELECT id FROM accounts WHERE balance < 0.25"),
        case!("decimal-computed-bounds", load,
            "SELECT a.id FROM Account a WHERE a.balance BETWEEN :amount - :margin AND :amount + :margin",
            "SELECT id FROM accounts WHERE balance BETWEEN :amount - :margin AND :amount + :margin",
            amount = cents(2000), margin = cents(25)),
        case!("decimal-above-subquery", load,
            "SELECT a.id FROM Account a WHERE a.balance > (SELECT MAX(b.balance) FROM Account b) - 0.255BD",
            "SELECT id FROM accounts WHERE balance > (SELECT MAX(balance) FROM accounts) - 0.255"),
        case!("at-least-all", load,
            "SELECT a.id FROM Account a WHERE a.views >= ALL (SELECT b.views FROM Account b WHERE b.team.id = 1)",
            "SELECT id FROM accounts WHERE views >= (SELECT MAX(views) FROM accounts WHERE team_id = 1)"),
        case!("equal-to-any", load,
            "SELECT a.id FROM Account a WHERE a.id = ANY (SELECT b.manager.id FROM Account b WHERE b.views < 20)",
            "SELECT id FROM accounts WHERE id IN (SELECT manager_id FROM accounts WHERE views < 20)"),
        case!("scan-with-arithmetic", load,
            "SELECT COUNT(a) FROM Account a WHERE MOD(a.views, 7) = 3 AND a.views / 2 + a.address.zip > 1000",
            "SELECT COUNT(*) FROM accounts WHERE views % 7 = 3 AND views / 2 + zip > 1000")
            .on(Mariadb, "SELECT COUNT(*) FROM accounts WHERE views % 7 = 3 AND views DIV 2 + zip > 1000"),
    ]
}

#[rustfmt::skip]
fn strings() -> Vec<Case> {
    vec![
        case!("string-range", load,
            "SELECT a.id FROM Account a WHERE a.name >= :low AND a.name < :high",
            "SELECT id FROM accounts WHERE name >= :low AND name < :high", low = "Name4321", high = "Name4322"),
        case!("like-prefix", load,
            "SELECT a.id FROM Account a WHERE a.name LIKE :pattern",
            "SELECT id FROM accounts WHERE name LIKE :pattern", pattern = "Name4321%")
            .on(Sqlite, "SELECT id FROM accounts WHERE name GLOB 'Name4321*'"),
        case!("like-literal-prefix", load,
            "SELECT a.id FROM Account a WHERE a.name LIKE 'Name4321%'",
            "SELECT id FROM accounts WHERE name LIKE 'Name4321%'")
            .on(Sqlite, "SELECT id FROM accounts WHERE name GLOB 'Name4321*'"),
        case!("like-concatenated-prefix", load,
            "SELECT a.id FROM Account a WHERE a.name LIKE CONCAT(:start, '%')",
            "SELECT id FROM accounts WHERE name LIKE :start || '%'", start = "Name4321")
            .on(Sqlite, "SELECT id FROM accounts WHERE name >= :start AND name < :start || char(1114111)")
            .on(Mariadb, "SELECT id FROM accounts WHERE name LIKE CONCAT(:start, '%')"),
        case!("like-with-escape", load,
            "SELECT a.id FROM Account a WHERE a.name LIKE :pattern ESCAPE '!'",
            "SELECT id FROM accounts WHERE name LIKE :pattern ESCAPE '!'", pattern = "Name4321%")
            .on(Sqlite, "SELECT id FROM accounts WHERE name GLOB 'Name4321*'"),
        case!("like-infix", load,
            "SELECT a.id FROM Account a WHERE a.name LIKE :pattern",
            "SELECT id FROM accounts WHERE name LIKE :pattern", pattern = "%4321x%")
            .on(Sqlite, "SELECT id FROM accounts WHERE name GLOB '*4321x*'"),
        case!("ilike-infix", load,
            "SELECT a.id FROM Account a WHERE a.name ILIKE :pattern",
            "SELECT id FROM accounts WHERE name LIKE :pattern", pattern = "%4321X%")
            .on(Postgres, "SELECT id FROM accounts WHERE name ILIKE :pattern")
            .on(Mariadb, "SELECT id FROM accounts WHERE LOWER(name) LIKE LOWER(:pattern)"),
        case!("lower-equal", load,
            "SELECT a.id FROM Account a WHERE LOWER(a.email) = :email",
            "SELECT id FROM accounts WHERE LOWER(email) = :email", email = "user4321@example.com"),
        case!("lower-in-list", load,
            "SELECT a.id FROM Account a WHERE LOWER(a.email) IN :emails",
            "SELECT id FROM accounts WHERE LOWER(email) IN (:emails)", emails = vec!["user17@example.com", "user4321@example.com"]),
        case!("ilike-prefix", load,
            "SELECT a.id FROM Account a WHERE a.email ILIKE :pattern",
            "SELECT id FROM accounts WHERE LOWER(email) LIKE LOWER(:pattern)", pattern = "USER4321%")
            .on(Sqlite, "SELECT id FROM accounts WHERE lower(email) >= 'user4321' AND lower(email) < 'user4322'"),
        case!("lower-equal-lower", load,
            "SELECT a.id FROM Account a WHERE LOWER(a.email) = LOWER(:email)",
            "SELECT id FROM accounts WHERE LOWER(email) = LOWER(:email)", email = "USER4321@example.com"),
        case!("equal-to-expression", load,
            "SELECT a.id FROM Account a WHERE a.email = CONCAT(TRIM(:user), '@Example.com')",
            "SELECT id FROM accounts WHERE email = TRIM(:user) || '@Example.com'", user = " User4321 ")
            .on(Mariadb, "SELECT id FROM accounts WHERE email = CONCAT(TRIM(:user), '@Example.com')"),
        case!("scan-with-upper", load,
            "SELECT a.id FROM Account a WHERE UPPER(a.bio) LIKE '%NUMBER 4321,%'",
            "SELECT id FROM accounts WHERE UPPER(bio) LIKE '%NUMBER 4321,%'"),
        case!("scan-with-string-functions", load,
            "SELECT COUNT(a) FROM Account a WHERE SUBSTRING(a.email, 5, 2) = '43' OR LOCATE('999', a.name) > LENGTH(a.address.city)",
            "SELECT COUNT(*) FROM accounts WHERE SUBSTR(email, 5, 2) = '43' OR INSTR(name, '999') > LENGTH(city)")
            .on(Postgres, "SELECT COUNT(*) FROM accounts WHERE SUBSTR(email, 5, 2) = '43' OR STRPOS(name, '999') > LENGTH(city)"),
    ]
}

#[rustfmt::skip]
fn times() -> Vec<Case> {
    vec![
        case!("timestamp-equal", load,
            "SELECT a.id FROM Account a WHERE a.createdAt = :at",
            "SELECT id FROM accounts WHERE created_at = :at", at = minute(4321)),
        case!("timestamp-range", load,
            "SELECT a.id, a.createdAt FROM Account a WHERE a.createdAt >= :start AND a.createdAt < :end",
            "SELECT id, created_at FROM accounts WHERE created_at >= :start AND created_at < :end",
            start = minute(4000), end = minute(4030)),
        case!("any-spelling-range", load,
            "SELECT a.id FROM Account a WHERE a.seenAt BETWEEN :start AND :end",
            "SELECT id FROM accounts WHERE seen_at BETWEEN :start AND :end", start = minute(4000), end = minute(4030)),
        case!("timestamp-before-date", load,
            "SELECT COUNT(a) FROM Account a WHERE a.createdAt < {d '2020-01-02'}",
            "SELECT COUNT(*) FROM accounts WHERE created_at < '2020-01-02'"),
        case!("timestamp-after-now", load,
            "SELECT a.id FROM Account a WHERE a.createdAt > CURRENT_TIMESTAMP OR a.id = 1",
            "SELECT id FROM accounts WHERE created_at > CURRENT_TIMESTAMP OR id = 1"),
        case!("date-range", load,
            "SELECT a.id, a.born FROM Account a WHERE a.born BETWEEN :start AND :end",
            "SELECT id, born FROM accounts WHERE born BETWEEN :start AND :end",
            start = date(1980, 3, 1), end = date(1980, 3, 7)),
        case!("date-before-timestamp", load,
            "SELECT a.id FROM Account a WHERE a.born BETWEEN {ts '1980-02-29 12:00:00'} AND {ts '1980-03-07 12:00:00'}",
            "SELECT id FROM accounts WHERE born BETWEEN '1980-03-01' AND '1980-03-07'"),
        case!("scan-with-date-parts", load,
            "SELECT COUNT(a) FROM Account a WHERE MONTH(a.born) = 3 AND DAY(a.born) < 8",
            "SELECT COUNT(*) FROM accounts WHERE EXTRACT(MONTH FROM born) = 3 AND EXTRACT(DAY FROM born) < 8")
            .on(Sqlite, "SELECT COUNT(*) FROM accounts WHERE strftime('%m', born) = '03' AND strftime('%d', born) < '08'"),
    ]
}
