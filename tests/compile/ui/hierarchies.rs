use jpql::prelude::*;

mod no_hierarchy {
    use super::*;

    #[derive(Entity)]
    pub struct Animal {
        #[jpql(id)]
        pub id: i32,
    }

    #[derive(Entity)]
    pub struct Goat {
        #[jpql(extends)]
        pub base: Animal,
    }
}

mod enum_without_derive {
    use super::*;

    #[derive(Entity)]
    #[jpql(hierarchy = AnyAnimal)]
    pub struct Animal {
        #[jpql(id)]
        pub id: i32,
    }

    pub enum AnyAnimal {
        Animal(Animal),
    }
}

mod enum_that_no_entity_names {
    use super::*;

    #[derive(Entity)]
    pub struct Animal {
        #[jpql(id)]
        pub id: i32,
    }

    #[derive(Hierarchy)]
    pub enum AnyAnimal {
        Animal(Animal),
    }
}

mod stranger_in_the_enum {
    use super::*;

    #[derive(Entity)]
    #[jpql(hierarchy = AnyAnimal)]
    pub struct Animal {
        #[jpql(id)]
        pub id: i32,
    }

    #[derive(Entity)]
    pub struct Tree {
        #[jpql(id)]
        pub id: i32,
    }

    #[derive(Hierarchy)]
    pub enum AnyAnimal {
        Animal(Animal),
        Tree(Tree),
    }
}

mod mistake_in_a_subclass {
    use super::*;

    #[derive(Entity)]
    #[jpql(hierarchy = AnyAnimal)]
    pub struct Animal {
        #[jpql(id)]
        pub id: i32,
    }

    #[derive(Entity)]
    pub struct Goat {
        #[jpql(extends)]
        pub base: Animal,
        pub horns: usize,
    }

    #[derive(Hierarchy)]
    pub enum AnyAnimal {
        Animal(Animal),
        Goat(Goat),
    }

    fn query() {
        let _ = jpql!("SELECT a FROM Animal a");
    }
}

mod class_missing_from_the_enum {
    use super::*;

    #[derive(Entity)]
    #[jpql(hierarchy = AnyAnimal)]
    pub struct Animal {
        #[jpql(id)]
        pub id: i32,
    }

    #[derive(Entity)]
    pub struct Goat {
        #[jpql(extends)]
        pub base: Animal,
    }

    #[derive(Hierarchy)]
    pub enum AnyAnimal {
        Animal(Animal),
    }

    fn query() {
        let _ = jpql!("SELECT g FROM Goat g");
    }
}

fn main() {}
