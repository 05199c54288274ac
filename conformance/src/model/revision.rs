//! The corpus has no version, so generated statements get one in a second view of its articles.

use jpql::prelude::*;

use super::Magazine;

#[derive(Entity, Debug, Clone)]
#[jpql(table = "article")]
pub struct Revision {
    #[jpql(id)]
    pub id: i32,
    pub title: String,
    pub published: bool,
    #[jpql(version)]
    pub word_count: Option<i32>,
    pub magazine: Option<Ref<Magazine>>,
}
