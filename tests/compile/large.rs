//! Large models compile under the default recursion limit.

use jpql::prelude::*;

use crate::{Sqlite, assert_rows};

/// Each entity refers to the next, and holds parts whose own fields take further steps to resolve.
macro_rules! chain {
    ($($entity:ident)*; $($next:ident)*) => {$(
        #[derive(Entity)]
        pub struct $entity {
            #[jpql(id)]
            id: Key,
            name: String,
            stamp: Stamp,
            next: Ref<$next>,
        }
    )*};
}
chain! {
    E1 E2 E3 E4 E5 E6 E7 E8 E9 E10 E11 E12 E13 E14 E15 E16 E17 E18 E19 E20 E21 E22 E23 E24 E25 E26 E27 E28 E29 E30
    E31 E32 E33 E34 E35 E36 E37 E38 E39 E40;
    E2 E3 E4 E5 E6 E7 E8 E9 E10 E11 E12 E13 E14 E15 E16 E17 E18 E19 E20 E21 E22 E23 E24 E25 E26 E27 E28 E29 E30 E31
    E32 E33 E34 E35 E36 E37 E38 E39 E40 E1
}

#[derive(Basic, Clone)]
pub struct Key(i32);

#[derive(Embeddable)]
pub struct Stamp {
    author: Key,
}

#[test]
fn a_path_through_forty_entities() {
    let query = jpql!(
        "SELECT e.next.next.next.next.next.next.next.next.next.next.next.next.next.next.next.next.next.next.next.next
                 .next.next.next.next.next.next.next.next.next.next.next.next.next.next.next.next.next.next.next
         FROM E1 e"
    );
    assert_eq!(query.sql::<Sqlite>().matches("JOIN").count(), 39);
    assert_rows!(query, E40);
}

#[test]
fn forty_entities_by_name() {
    let query = jpql!(
        "SELECT e40 FROM
         E1 e1, E2 e2, E3 e3, E4 e4, E5 e5, E6 e6, E7 e7, E8 e8, E9 e9, E10 e10, E11 e11, E12 e12, E13 e13, E14 e14,
         E15 e15, E16 e16, E17 e17, E18 e18, E19 e19, E20 e20, E21 e21, E22 e22, E23 e23, E24 e24, E25 e25, E26 e26,
         E27 e27, E28 e28, E29 e29, E30 e30, E31 e31, E32 e32, E33 e33, E34 e34, E35 e35, E36 e36, E37 e37, E38 e38,
         E39 e39, E40 e40"
    );
    assert_rows!(query, E40);
}

macro_rules! wide {
    ($($column:ident)*) => {
        #[derive(Entity, Default, Debug, PartialEq)]
        struct Wide {
            #[jpql(id)]
            id: i32,
            $($column: i32,)*
        }
    };
}
wide! {
    c0 c1 c2 c3 c4 c5 c6 c7 c8 c9 c10 c11 c12 c13 c14 c15 c16 c17 c18 c19 c20 c21 c22 c23 c24 c25 c26 c27 c28 c29
    c30 c31 c32 c33 c34 c35 c36 c37 c38 c39 c40 c41 c42 c43 c44 c45 c46 c47 c48 c49 c50 c51 c52 c53 c54 c55 c56 c57
    c58 c59 c60 c61 c62 c63 c64 c65 c66 c67 c68 c69 c70 c71 c72 c73 c74 c75 c76 c77 c78 c79 c80 c81 c82 c83 c84 c85
    c86 c87 c88 c89 c90 c91 c92 c93 c94 c95 c96 c97 c98 c99 c100 c101 c102 c103 c104 c105 c106 c107 c108 c109 c110
    c111 c112 c113 c114 c115 c116 c117 c118 c119 c120 c121 c122 c123 c124 c125 c126 c127 c128 c129 c130 c131 c132
    c133 c134 c135 c136 c137 c138 c139 c140 c141 c142 c143 c144 c145 c146 c147 c148 c149 c150 c151 c152 c153 c154
    c155 c156 c157 c158 c159 c160 c161 c162 c163 c164 c165 c166 c167 c168 c169 c170 c171 c172 c173 c174 c175 c176
    c177 c178 c179 c180 c181 c182 c183 c184 c185 c186 c187 c188 c189 c190 c191 c192 c193 c194 c195 c196 c197 c198
    c199
}

#[test]
fn an_entity_with_two_hundred_columns() {
    let connection = &mut <diesel::SqliteConnection as diesel::Connection>::establish(":memory:").unwrap();
    jpql::Unit::new().with::<Wide>().create_tables(connection).unwrap();
    let wide = Wide { id: 1, c0: 2, c100: 3, c199: 4, ..Wide::default() };
    jpql::insert(connection, &wide).unwrap();
    assert_eq!(jpql!("SELECT w FROM Wide w WHERE w.c199 = 4").single(connection).unwrap(), wide);
}
