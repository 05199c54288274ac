//! Updates, deletes and inserts. Each run is rolled back.

use jpql::Ref;

use super::model::{Account, Contract, Document, Payment, Post, Seat, Status, Team, Truck};
use super::{cents, minute, odd_keys};
use crate::Backend::Mariadb;
use crate::case::{Answer, Case, answer, case, execute};
use crate::session::{Session, on};

// Weighting by the key tells a change to the wrong row from one to the right row.
const ACCOUNTS: &[&str] = &["SELECT COUNT(*), SUM(id % 1009 * zip), SUM(id % 1009 * balance) FROM accounts"];
const POSTS: &[&str] = &[
    "SELECT COUNT(*), SUM(id % 1009 * words) FROM posts",
    "SELECT COUNT(*), SUM(post_id) FROM posts_tags",
    "SELECT COUNT(*), SUM(post_id) FROM posts_labels",
];
const SEATS: &[&str] = &["SELECT COUNT(*), SUM((hall + place) * price) FROM seats"];
const PAYMENTS: &[&str] = &[
    "SELECT COUNT(*), SUM(id % 1009 * amount) FROM card_payments",
    "SELECT COUNT(*), SUM(id % 1009 * amount) FROM bank_payments",
];
const DOCUMENTS: &[&str] = &[
    "SELECT COUNT(*), SUM(id % 1009 * pages) FROM documents",
    "SELECT COUNT(*), SUM(id) FROM memos",
    "SELECT COUNT(*), SUM(id * LENGTH(party)) FROM contracts",
];
const VEHICLES: &[&str] = &["SELECT COUNT(*), SUM(id % 1009 * axles) FROM vehicles"];

pub fn cases() -> Vec<Case> {
    [updates(), deletes(), inserts(), hierarchies(), entities()].into_iter().flatten().collect()
}

#[rustfmt::skip]
fn updates() -> Vec<Case> {
    vec![
        case!("update-by-key", execute,
            "UPDATE Account a SET a.balance = a.balance + :amount WHERE a.id = :id",
            "UPDATE accounts SET balance = balance + :amount WHERE id = :id", amount = cents(250), id = 4321_i64)
            .writing(ACCOUNTS),
        case!("update-by-keys", execute,
            "UPDATE Account a SET a.address.zip = 100 WHERE a.id IN :ids",
            "UPDATE accounts SET zip = 100 WHERE id IN (:ids)", ids = odd_keys(2))
            .writing(ACCOUNTS),
        case!("update-by-many-keys", execute,
            "UPDATE Account a SET a.address.zip = 100 WHERE a.id IN :ids",
            "UPDATE accounts SET zip = 100 WHERE id IN (:ids)", ids = odd_keys(300))
            .writing(ACCOUNTS),
        case!("update-by-strings", execute,
            "UPDATE Account a SET a.address.zip = 100 WHERE a.email IN :emails",
            "UPDATE accounts SET zip = 100 WHERE email IN (:emails)",
            emails = vec!["User17@Example.com", "User4321@Example.com"])
            .writing(ACCOUNTS),
        case!("update-by-timestamp", execute,
            "UPDATE Account a SET a.address.zip = 100 WHERE a.createdAt < :at AND a.status = :status",
            "UPDATE accounts SET zip = 100 WHERE created_at < :at AND status = :status", at = minute(20), status = Status::Active)
            .writing(ACCOUNTS),
        case!("update-by-path", execute,
            "UPDATE Account a SET a.address.zip = 100 WHERE a.team.name = :team",
            "UPDATE accounts SET zip = 100 WHERE team_id = (SELECT id FROM teams WHERE name = :team)", team = "team-7")
            .writing(ACCOUNTS),
        case!("update-by-long-path", execute,
            "UPDATE Post p SET p.words = p.words + 1 WHERE p.author.team.name = :team",
            "UPDATE posts SET words = words + 1
             WHERE author_id IN (SELECT a.id FROM accounts a JOIN teams t ON t.id = a.team_id WHERE t.name = :team)",
            team = "team-8")
            .on(Mariadb, "UPDATE posts p JOIN accounts a ON a.id = p.author_id JOIN teams t ON t.id = a.team_id
                          SET p.words = p.words + 1 WHERE t.name = :team")
            .writing(POSTS),
        case!("update-by-subquery", execute,
            "UPDATE Account a SET a.address.zip = 100 WHERE a.id IN (SELECT p.author.id FROM Post p WHERE p.id < :id)",
            "UPDATE accounts SET zip = 100 WHERE id IN (SELECT author_id FROM posts WHERE id < :id)", id = 20_i64)
            .on(Mariadb, "UPDATE accounts a JOIN posts p ON p.author_id = a.id SET a.zip = 100 WHERE p.id < :id")
            .writing(ACCOUNTS),
        case!("update-by-member-of", execute,
            "UPDATE Post p SET p.words = p.words + 1 WHERE :tag MEMBER OF p.tags",
            "UPDATE posts SET words = words + 1 WHERE id IN (SELECT post_id FROM posts_tags WHERE tag = :tag)", tag = "tag-7")
            .on(Mariadb, "UPDATE posts p JOIN posts_tags t ON t.post_id = p.id SET p.words = p.words + 1 WHERE t.tag = :tag")
            .writing(POSTS),
        case!("update-from-subquery", execute,
            "UPDATE Account a SET a.address.zip = SIZE(a.posts) + 100 WHERE a.id BETWEEN 100 AND 120",
            "UPDATE accounts SET zip = (SELECT COUNT(*) FROM posts WHERE author_id = accounts.id) + 100
             WHERE id BETWEEN 100 AND 120")
            .writing(ACCOUNTS),
        case!("update-by-composite-keys", execute,
            "UPDATE Seat s SET s.price = 7 WHERE s IN :seats",
            "UPDATE seats SET price = 7 WHERE hall = 43 AND place = 21 OR hall = 7 AND place = 3",
            seats = vec![Ref::<Seat>::new((43, 21)), Ref::new((7, 3))])
            .writing(SEATS),
        case!("update-by-key-prefix", execute,
            "UPDATE Seat s SET s.price = s.price * 2 + 1 WHERE s.hall = :hall",
            "UPDATE seats SET price = price * 2 + 1 WHERE hall = :hall", hall = 43)
            .writing(SEATS),
    ]
}

/// Deletes the posts whose keys are `among`, after the rows that they own.
fn delete_posts(among: &str) -> String {
    format!(
        "DELETE FROM posts_tags WHERE post_id IN ({among}); DELETE FROM posts_labels WHERE post_id IN ({among});
         DELETE FROM posts WHERE id IN ({among})"
    )
}

#[rustfmt::skip]
fn deletes() -> Vec<Case> {
    const OF_AUTHOR: &str = "JOIN accounts a ON a.id = p.author_id WHERE a.email = :email";
    vec![
        case!("delete-by-key", execute,
            "DELETE FROM Account a WHERE a.id = :id", "DELETE FROM accounts WHERE id = :id", id = 4321_i64)
            .writing(ACCOUNTS),
        case!("delete-by-keys", execute,
            "DELETE FROM Account a WHERE a.id IN :ids", "DELETE FROM accounts WHERE id IN (:ids)", ids = odd_keys(2))
            .writing(ACCOUNTS),
        case!("delete-by-path", execute,
            "DELETE FROM Account a WHERE a.team.name = :team",
            "DELETE FROM accounts WHERE team_id = (SELECT id FROM teams WHERE name = :team)", team = "team-7")
            .writing(ACCOUNTS),
        case!("delete-if-empty", execute,
            "DELETE FROM Account a WHERE a.team = :team AND a.posts IS EMPTY",
            "DELETE FROM accounts WHERE team_id = :team AND NOT EXISTS (SELECT 1 FROM posts WHERE author_id = accounts.id)",
            team = Ref::<Team>::new(7))
            .writing(ACCOUNTS),
        case!("delete-by-subquery", execute,
            "DELETE FROM Seat s WHERE s.hall IN (SELECT a.address.zip FROM Account a WHERE a.email = :email)",
            "DELETE FROM seats WHERE hall IN (SELECT zip FROM accounts WHERE email = :email)", email = "User17@Example.com")
            .on(Mariadb, "DELETE s FROM seats s JOIN accounts a ON a.zip = s.hall WHERE a.email = :email")
            .writing(SEATS),
        case!("delete-owners-by-keys", execute,
            "DELETE FROM Post p WHERE p.id IN :ids", &delete_posts(":ids"), ids = odd_keys(5))
            .writing(POSTS),
        case!("delete-owners-by-path", execute,
            "DELETE FROM Post p WHERE p.author.email = :email",
            &delete_posts(&format!("SELECT p.id FROM posts p {OF_AUTHOR}")), email = "User64@Example.com")
            .on(Mariadb, &format!("DELETE x FROM posts_tags x JOIN posts p ON p.id = x.post_id {OF_AUTHOR};
                                   DELETE x FROM posts_labels x JOIN posts p ON p.id = x.post_id {OF_AUTHOR};
                                   DELETE p FROM posts p {OF_AUTHOR}"))
            .writing(POSTS),
    ]
}

#[rustfmt::skip]
fn inserts() -> Vec<Case> {
    vec![
        case!("insert-on-conflict", execute,
            "INSERT INTO Seat (hall, place, price) VALUES (:hall, 21, 7) ON CONFLICT (hall, place) DO UPDATE SET price = price + 1",
            "INSERT INTO seats (hall, place, price) VALUES (:hall, 21, 7) ON CONFLICT (hall, place) DO UPDATE SET price = seats.price + 1",
            hall = 43)
            .on(Mariadb, "UPDATE seats SET price = price + 1 WHERE hall = :hall AND place = 21")
            .writing(SEATS),
        case!("insert-select", execute,
            "INSERT INTO Seat (hall, place, price) SELECT s.hall + 100000, s.place, s.price FROM Seat s WHERE s.hall = :hall",
            "INSERT INTO seats (hall, place, price) SELECT hall + 100000, place, price FROM seats WHERE hall = :hall", hall = 43)
            .writing(SEATS),
    ]
}

#[rustfmt::skip]
fn hierarchies() -> Vec<Case> {
    const PAYER: &str = "payer_id = (SELECT id FROM accounts WHERE email = :email)";
    vec![
        case!("per-class-update", execute,
            "UPDATE Payment p SET p.amount = p.amount + 1 WHERE p.id = :id",
            "UPDATE card_payments SET amount = amount + 1 WHERE id = :id;
             UPDATE bank_payments SET amount = amount + 1 WHERE id = :id", id = 4321_i64)
            .writing(PAYMENTS),
        case!("per-class-update-by-path", execute,
            "UPDATE Payment p SET p.amount = p.amount + 1 WHERE p.payer.email = :email",
            &format!("UPDATE card_payments SET amount = amount + 1 WHERE {PAYER};
                      UPDATE bank_payments SET amount = amount + 1 WHERE {PAYER}"), email = "User64@Example.com")
            .counting_all()
            .writing(PAYMENTS),
        case!("per-class-delete", execute,
            "DELETE FROM Payment p WHERE p.amount < :amount",
            "DELETE FROM card_payments WHERE amount < :amount; DELETE FROM bank_payments WHERE amount < :amount", amount = 10_i64)
            .counting_all()
            .writing(PAYMENTS),
        case!("joined-update-root", execute,
            "UPDATE Document d SET d.pages = d.pages + 1 WHERE d.id = :id",
            "UPDATE documents SET pages = pages + 1 WHERE id = :id", id = 4321_i64)
            .writing(DOCUMENTS),
        case!("joined-update-both", execute,
            "UPDATE Contract c SET c.pages = c.pages + 1, c.party = :party WHERE c.id = :id",
            "UPDATE documents SET pages = pages + 1 WHERE id = (SELECT id FROM contracts WHERE id = :id);
             UPDATE contracts SET party = :party WHERE id = :id", party = "nobody", id = 4300_i64)
            .writing(DOCUMENTS),
        case!("joined-delete", execute,
            "DELETE FROM Document d WHERE d.pages < :pages",
            "DELETE FROM memos WHERE id IN (SELECT id FROM documents WHERE pages < :pages);
             DELETE FROM contracts WHERE id IN (SELECT id FROM documents WHERE pages < :pages);
             DELETE FROM documents WHERE pages < :pages", pages = 10)
            .on(Mariadb, "DELETE m FROM memos m JOIN documents d ON d.id = m.id WHERE d.pages < :pages;
                          DELETE c FROM contracts c JOIN documents d ON d.id = c.id WHERE d.pages < :pages;
                          DELETE FROM documents WHERE pages < :pages")
            .writing(DOCUMENTS),
        case!("single-table-update", execute,
            "UPDATE Truck t SET t.axles = t.axles + 1",
            "UPDATE vehicles SET axles = axles + 1 WHERE dtype = 'Truck'")
            .writing(VEHICLES),
    ]
}

fn one_changed(result: diesel::QueryResult<()>) -> Answer {
    answer(result.map(|()| vec![1]))
}

fn post() -> Post {
    let tags = vec!["draft".to_owned(), "long".to_owned()].into();
    Post { id: 4321, author: Ref::new(64), title: "Again".to_owned(), words: 7, tags, labels: Default::default() }
}

#[rustfmt::skip]
fn entities() -> Vec<Case> {
    let call = |name: &'static str, call: &'static str, sql: &str, run: fn(&mut Session) -> Answer| {
        Case::new(name, call, sql, Vec::new(), Box::new(run))
    };
    let seats: Vec<String> = (0..100).map(|place| format!("(-1, {place}, 5)")).collect();
    vec![
        call("insert-entities", "insert_all(&seats)",
            &format!("INSERT INTO seats (hall, place, price) VALUES {}", seats.join(", ")),
            |session| {
                let seats: Vec<Seat> = (0..100).map(|place| Seat { hall: -1, place, price: 5 }).collect();
                answer(on!(session, |conn| jpql::insert_all(conn, &seats)).map(|keys| vec![keys.len()]))
            })
            .writing(SEATS),
        call("update-entity", "update(&seat)",
            "UPDATE seats SET price = 99 WHERE hall = 43 AND place = 21",
            |session| one_changed(on!(session, |conn| jpql::update(conn, &Seat { hall: 43, place: 21, price: 99 }))))
            .writing(SEATS),
        call("update-entity-with-collection", "update(&post)",
            "DELETE FROM posts_tags WHERE post_id = 4321;
             INSERT INTO posts_tags (post_id, tag) VALUES (4321, 'draft'), (4321, 'long');
             UPDATE posts SET author_id = 64, title = 'Again', words = 7 WHERE id = 4321",
            |session| one_changed(on!(session, |conn| jpql::update(conn, &post()))))
            .writing(POSTS),
        call("delete-entity", "delete(&post)", &delete_posts("4321"),
            |session| one_changed(on!(session, |conn| jpql::delete(conn, &post()))))
            .writing(POSTS),
    ]
}
