// Entities of a SQLite database, written by `jpql entities`. They need these dependencies:
//
//     jpql = { version = "0.1.0", features = ["numeric", "chrono", "serde_json", "uuid"] }
//     diesel = "2.4"
//     bigdecimal = "0.4"
//     chrono = "0.4"
//     serde_json = "1"
//     uuid = "1"

use bigdecimal::BigDecimal;
use chrono::{DateTime, NaiveDate, Utc};
use jpql::prelude::*;
use uuid::Uuid;

#[derive(Entity, Debug, Clone, PartialEq)]
#[jpql(table = "Artist", rename_all = "PascalCase")]
pub struct Artist {
    #[jpql(id, generated)]
    pub artist_id: i64,
    #[jpql(length = 120, unique)]
    pub name: String,
    pub born_on: Option<NaiveDate>,
    #[jpql(join_column = "MentorId")]
    pub mentor: Option<Ref<Artist>>,
    #[jpql(mapped_by = mentor)]
    pub mentor_artists: Many<Artist>,
    #[jpql(mapped_by = artist)]
    pub albums: Many<Album>,
    #[jpql(mapped_by = producer)]
    pub producer_albums: Many<Album>,
}

#[derive(Entity, Debug, Clone, PartialEq)]
#[jpql(table = "Option")]
pub struct OptionItem {
    #[jpql(id, generated)]
    pub r#type: i64,
    #[jpql(column = "self")]
    pub self_: Option<String>,
    #[jpql(column = "Unit \"Price\" (€)")]
    pub unit_price: Option<f64>,
    #[jpql(column = "unit price")]
    pub unit_price_2: Option<f64>,
    #[jpql(column = "2nd")]
    pub n2nd: Option<String>,
    pub größe: Option<i64>,
    pub 名前: Option<String>,
}

// A view declares no key. This one tells the rows of a sample apart.
#[derive(Entity, Debug, Clone, PartialEq)]
#[jpql(view)]
pub struct AlbumTitle {
    #[jpql(id)]
    pub id: i64,
    pub title: Option<String>,
    pub tracks: Option<i64>,
}

#[derive(Entity, Debug, Clone, PartialEq)]
#[jpql(index(title, price))]
pub struct Album {
    #[jpql(id, generated)]
    pub id: i64,
    #[jpql(default = "'No title'")]
    pub title: String,
    #[jpql(join_column = "artist_id", on_delete = cascade)]
    pub artist: Ref<Artist>,
    #[jpql(join_column = "producer_name", references = name)]
    pub producer: Option<Ref<Artist>>,
    #[jpql(precision = 6, scale = 2, default = "0")]
    pub price: BigDecimal,
    #[jpql(precision = 8, scale = 2, read_only)]
    pub gross: Option<BigDecimal>,
    #[jpql(stored_as = "%Y-%m-%dT%H:%M:%S%.3fZ")]
    pub released_at: Option<DateTime<Utc>>,
    #[jpql(stored_as = unix_seconds)]
    pub updated_at: Option<DateTime<Utc>>,
    #[jpql(stored_as = unix_millis)]
    pub checked: Option<DateTime<Utc>>,
    #[jpql(stored_as = ("t", "f"))]
    pub is_live: bool,
    #[jpql(stored_as = bytes)]
    pub uuid: Option<Uuid>,
    pub notes: Option<serde_json::Value>,
    #[jpql(join_table = "album_categories")]
    pub categories: Many<Category>,
    #[jpql(mapped_by = album)]
    pub tracks: Many<Track>,
    // `anything` is left out: its values are of several kinds, which no one type can load
}

#[derive(Entity, Debug, Clone, PartialEq)]
#[jpql(table = "categories")]
pub struct Category {
    #[jpql(id)]
    pub code: String,
    pub parent: Option<Ref<Category>>,
    #[jpql(mapped_by = categories)]
    pub albums: Many<Album>,
    #[jpql(mapped_by = parent)]
    pub children: Many<Category>,
}

#[derive(Entity, Debug, Clone, PartialEq)]
pub struct Lyric {
    #[jpql(id, join_column = ["album_id", "track_number"])]
    pub track: Ref<Track>,
    pub text: Option<String>,
}

#[derive(Entity, Debug, Clone, PartialEq)]
pub struct Track {
    #[jpql(id)]
    pub album: Ref<Album>,
    #[jpql(id)]
    pub number: i64,
    pub seconds: Option<f64>,
    #[jpql(mapped_by = track)]
    pub lyric: One<Lyric>,
}

// The view `broken` is left out: it cannot be read: no such table: main.gone

// The table `log` is left out: it has no primary key

#[allow(dead_code)]
pub fn unit() -> jpql::Unit {
    jpql::Unit::new()
        .with::<Artist>()
        .with::<OptionItem>()
        .with::<AlbumTitle>()
        .with::<Album>()
        .with::<Category>()
        .with::<Lyric>()
        .with::<Track>()
}
