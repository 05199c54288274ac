#[derive(jpql::Entity)]
pub struct Visit {
    #[jpql(id)]
    id: i32,
    hours: i32,
    goat: jpql::Ref<model::Goat>,
}
