//! Starts the service on a free loopback port, and talks HTTP to it.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::process::{Child, Command, Stdio};

use jpql_conformance::database::{Backend, Database};
use serde_json::{Value, json};

struct Service {
    process: Child,
    address: String,
    _database: Option<Database>,
}

impl Service {
    /// On a database of its own: the default one or, with the feature, a new one on the test server.
    fn start() -> Self {
        let database = cfg!(feature = "postgres").then(|| Database::empty(Backend::Postgres).unwrap());
        let mut process = Command::new(env!("CARGO_BIN_EXE_service"))
            .env("PORT", "0")
            .env_remove("DATABASE_URL")
            .envs(database.iter().map(|database| ("DATABASE_URL", database.url())))
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        let mut line = String::new();
        BufReader::new(process.stdout.take().unwrap()).read_line(&mut line).unwrap();
        let address = line.trim().strip_prefix("listening on http://").unwrap().to_owned();
        let service = Self { process, address, _database: database };
        assert!(service.address.starts_with("127.0.0.1:"));
        service
    }

    fn get(&self, path: &str) -> (u16, Value) {
        let mut stream = TcpStream::connect(&self.address).unwrap();
        write!(stream, "GET {path} HTTP/1.1\r\nHost: localhost\r\nConnection: close\r\n\r\n").unwrap();
        let mut response = String::new();
        stream.read_to_string(&mut response).unwrap();
        let (head, body) = response.split_once("\r\n\r\n").unwrap();
        (head.split(' ').nth(1).unwrap().parse().unwrap(), serde_json::from_str(body).unwrap_or_default())
    }

    /// The total, and the titles on the page.
    fn search(&self, query: &str) -> Value {
        let (status, page) = self.get(&format!("/magazines?{query}"));
        assert_eq!(status, 200, "{query}");
        let titles: Vec<&Value> = page["items"].as_array().unwrap().iter().map(|item| &item["title"]).collect();
        json!([page["total"], titles])
    }
}

impl Drop for Service {
    fn drop(&mut self) {
        let _ = self.process.kill();
        let _ = self.process.wait();
    }
}

#[test]
fn filters_are_optional_and_combine() {
    let service = Service::start();
    assert_eq!(service.search(""), json!([4, ["Harbour Light", "Orbit", "Quark", "Summit"]]));
    assert_eq!(service.search("title=IT"), json!([2, ["Orbit", "Summit"]]));
    assert_eq!(service.search("publisher=Harbour"), json!([1, ["Harbour Light"]]));
    assert_eq!(service.search("title=r&publisher=Northwind&max_price=7"), json!([1, ["Orbit"]]));
    assert_eq!(service.search("title=%25"), json!([0, []]));
}

#[test]
fn a_page_counts_magazines_and_keeps_their_articles_whole() {
    let service = Service::start();
    assert_eq!(service.search("page=2&per_page=3"), json!([4, ["Summit"]]));
    assert_eq!(service.search("page=3&per_page=3"), json!([4, []]));
    let orbit = json!({
        "id": 1, "title": "Orbit", "price": 6.0, "publisher": {"id": 1, "name": "Northwind"},
        "articles": [{"id": 1, "title": "Moons"}, {"id": 2, "title": "Rings"}, {"id": 3, "title": "Tides"}],
    });
    assert_eq!(service.get("/magazines?page=2&per_page=1"), (200, json!({"total": 4, "items": [orbit]})));
}

#[test]
fn relations_that_were_not_fetched_are_a_key_or_null() {
    let summit = json!({"id": 2, "title": "Summit", "price": 4.0, "publisher": 1, "articles": null});
    assert_eq!(Service::start().get("/magazines/2"), (200, summit));
}

#[test]
fn bad_requests_are_refused() {
    let service = Service::start();
    assert_eq!(service.get("/magazines/99").0, 404);
    for query in ["page=0", "per_page=0", "per_page=101", "max_price=cheap"] {
        assert_eq!(service.get(&format!("/magazines?{query}")).0, 400, "{query}");
    }
}

#[test]
fn concurrent_requests_see_one_database() {
    let service = Service::start();
    std::thread::scope(|scope| {
        for _ in 0..16 {
            scope.spawn(|| assert_eq!(service.search("max_price=4"), json!([2, ["Harbour Light", "Summit"]])));
        }
    });
}
