//! A program whose entities come from another crate and from a module of its own.

#![deny(warnings, clippy::pedantic)]

mod own;

use jpql::prelude::*;
use model::Goat;

use self::own::Visit;

fn main() {
    let _: jpql::Select<(f32, Option<String>)> = jpql!("SELECT g.weight, g.pen.name FROM Goat g");
    let _: jpql::Select<(i32, String)> = jpql!("SELECT v.hours, v.goat.mark FROM Visit v");
}
