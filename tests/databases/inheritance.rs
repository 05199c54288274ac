//! One hierarchy of several levels, under each strategy.

/// Vehicle (abstract) > Cart, and > Motor > Car > Taxi. A mapped superclass lies above Vehicle, and another above Car.
macro_rules! hierarchy {
    ($module:ident: $($root:tt)*) => {
        mod $module {
            use diesel::result::Error::NotFound;
            use jpql::prelude::*;
            use jpql::{EntityType, ErrorKind, delete, fetch, find, insert, insert_all, update};

            use crate::support::{Conn, Outcome, assert_refused, assert_rejected, text, texts};

            on_every_backend!(queries, single_writes, bulk_writes, relations, failed_writes_change_nothing);

            #[derive(Entity, Debug, Clone, PartialEq)]
            #[jpql(mapped_superclass)]
            struct Record {
                #[jpql(id)]
                id: i32,
                #[jpql(version)]
                version: i32,
            }

            #[derive(Entity, Debug, Clone, PartialEq)]
            #[jpql(abstract, hierarchy = AnyVehicle, $($root)*)]
            struct Vehicle {
                #[jpql(extends)]
                record: Record,
                #[jpql(length = 8)]
                name: String,
                fleet: Option<Ref<Fleet>>,
                #[jpql(collection_table, order_column)]
                marks: Many<String>,
            }

            #[derive(Entity, Debug, Clone, PartialEq)]
            struct Cart {
                #[jpql(extends)]
                base: Vehicle,
            }

            #[derive(Entity, Debug, Clone, PartialEq)]
            #[jpql(hierarchy = AnyMotor)]
            struct Motor {
                #[jpql(extends)]
                base: Vehicle,
                power: i32,
            }

            #[derive(Entity, Debug, Clone, PartialEq)]
            #[jpql(mapped_superclass)]
            struct Seated {
                #[jpql(extends)]
                base: Motor,
                seats: i16,
            }

            #[derive(Entity, Debug, Clone, PartialEq)]
            #[jpql(hierarchy = AnyCar)]
            struct Car {
                #[jpql(extends)]
                base: Seated,
            }

            #[derive(Entity, Debug, Clone, PartialEq)]
            struct Taxi {
                #[jpql(length = 4)]
                licence: String,
                #[jpql(extends)]
                base: Car,
                #[jpql(collection_table, order_column)]
                fares: Many<i32>,
            }

            #[derive(Hierarchy, Debug, Clone, PartialEq)]
            enum AnyVehicle {
                Cart(Cart),
                Motors(AnyMotor),
            }

            #[derive(Hierarchy, Debug, Clone, PartialEq)]
            enum AnyMotor {
                Motor(Motor),
                Car(Car),
                Taxi(Taxi),
            }

            #[derive(Hierarchy, Debug, Clone, PartialEq)]
            enum AnyCar {
                Car(Car),
                Taxi(Taxi),
            }

            #[derive(Entity, Debug, Clone, PartialEq, Default)]
            struct Fleet {
                #[jpql(id)]
                id: i32,
                flagship: Option<Ref<Motor>>,
                cab: Option<Ref<Taxi>>,
                #[jpql(mapped_by = fleet)]
                vehicles: Many<Vehicle>,
                #[jpql(mapped_by = fleet)]
                cars: Many<Car>,
                #[jpql(join_table, order_column)]
                hired: Many<Motor>,
            }

            fn vehicle(id: i32) -> Vehicle {
                let record = Record { id, version: 0 };
                Vehicle { record, name: format!("v{id}"), fleet: Some(Ref::new(1)), marks: Many::default() }
            }

            fn motor(id: i32) -> Motor {
                Motor { base: vehicle(id), power: id * 10 }
            }

            fn car(id: i32) -> Car {
                Car { base: Seated { base: motor(id), seats: 4 } }
            }

            fn taxi(id: i32) -> Taxi {
                Taxi { licence: format!("L{id}"), base: car(id), fares: Many::default() }
            }

            fn any(motor: impl Into<AnyMotor>) -> AnyVehicle {
                AnyVehicle::Motors(motor.into())
            }

            fn all() -> jpql::Select<AnyVehicle> {
                jpql!("SELECT v FROM Vehicle v ORDER BY v.id")
            }

            fn garage<V>(conn: &mut impl Conn<V>) -> Outcome<Vec<AnyVehicle>> {
                conn.create::<Fleet>()?;
                insert(conn, &Fleet { id: 1, ..Fleet::default() })?;
                let vehicles = vec![Cart { base: vehicle(1) }.into(), any(motor(2)), any(car(3)), any(taxi(4)), any(taxi(5))];
                assert_eq!(insert_all(conn, &vehicles)?, [1, 2, 3, 4, 5]);
                Ok(vehicles)
            }

            fn queries<V>(conn: &mut impl Conn<V>) -> Outcome {
                let vehicles = garage(conn)?;
                assert_eq!(all().load(conn)?, vehicles);
                assert_eq!(find::<Vehicle>(conn, 4)?, vehicles[3]);
                assert_eq!(find::<Car>(conn, 3)?, AnyCar::Car(car(3)));
                assert_eq!(find::<Car>(conn, 2), Err(NotFound));
                assert_eq!(jpql!("SELECT c.id FROM Car c WHERE c.seats = 4 ORDER BY c.power DESC").load(conn)?, [5, 4, 3]);
                let exact = jpql!("SELECT v.id FROM Vehicle v WHERE TYPE(v) IN (Cart, Car) ORDER BY v.id");
                assert_eq!(exact.load(conn)?, [1, 3]);
                let class = EntityType::of::<Motor>();
                assert_eq!(jpql!("SELECT v.id, TYPE(v) FROM Vehicle v WHERE TYPE(v) = :class").load(conn)?, [(2, class)]);
                assert_eq!(jpql!("SELECT v.id FROM Vehicle v WHERE TREAT(v AS Taxi).licence = 'L5'").load(conn)?, [5]);
                let distinct = jpql!("SELECT DISTINCT TREAT(v AS Car).seats FROM Vehicle v ORDER BY TREAT(v AS Car).seats");
                assert_eq!(distinct.load(conn)?, [4]);
                Ok(())
            }

            fn single_writes<V>(conn: &mut impl Conn<V>) -> Outcome {
                let vehicles = garage(conn)?;
                assert_refused(insert(conn, &vehicle(9)), ErrorKind::Argument, "`Vehicle` is abstract");
                let mut cab = taxi(4);
                (cab.licence, cab.base.base.seats, cab.base.base.base.power) = (text("new"), 7, 1);
                cab.base.base.base.base.name = text("renamed");
                update(conn, &mut cab)?;
                assert_eq!((cab.version, &find::<Taxi>(conn, 4)?), (1, &cab));
                assert_refused(update(conn, &taxi(4)), ErrorKind::StaleVersion, "`Taxi`");
                assert_refused(delete(conn, &taxi(4)), ErrorKind::StaleVersion, "`Taxi`");
                assert_refused(update(conn, &taxi(3)), ErrorKind::StaleVersion, "`Taxi`");
                assert_refused(update(conn, &car(1)), ErrorKind::StaleVersion, "`Car`");
                assert_refused(delete(conn, &car(2)), ErrorKind::StaleVersion, "`Car`");
                let mut loaded = find::<Vehicle>(conn, 4)?;
                update(conn, &mut loaded)?;
                delete(conn, &loaded)?;
                delete(conn, &vehicles[4])?;
                assert_eq!(all().load(conn)?, vehicles[..3]);
                insert(conn, &taxi(4))?;
                Ok(())
            }

            fn bulk_writes<V>(conn: &mut impl Conn<V>) -> Outcome {
                garage(conn)?;
                let change = jpql!("UPDATE Car c SET c.name = 'big', c.power = c.power + c.seats, c.seats = 9 WHERE c.seats = 4 AND c.name < 'v5'");
                assert_eq!(change.execute(conn)?, 2);
                let rows = jpql!("SELECT m.name, m.power FROM Motor m ORDER BY m.id").load(conn)?;
                assert_eq!(rows, [("v2", 20), ("big", 34), ("big", 44), ("v5", 50)].map(|(name, power)| (text(name), power)));
                assert_eq!(jpql!("UPDATE Vehicle v SET v.fleet = NULL WHERE TYPE(v) <> Taxi").execute(conn)?, 3);
                assert_eq!(jpql!("UPDATE Taxi t SET t.name = t.licence").execute(conn)?, 2);
                assert_eq!(jpql!("SELECT v.name FROM Fleet f JOIN f.vehicles v ORDER BY v.id").load(conn)?, ["L4", "L5"]);
                let strong = jpql!("DELETE FROM Motor m WHERE m.power > (SELECT AVG(o.power) FROM Motor o)");
                assert_eq!(strong.execute(conn)?, 2);
                assert_eq!(jpql!("DELETE FROM Car c").execute(conn)?, 1);
                assert_eq!(jpql!("SELECT v.id FROM Vehicle v ORDER BY v.id").load(conn)?, [1, 2]);
                assert_eq!(jpql!("DELETE FROM Vehicle v").execute(conn)?, 2);
                Ok(())
            }

            fn relations<V>(conn: &mut impl Conn<V>) -> Outcome {
                let mut vehicles = garage(conn)?;
                let hired = vec![taxi(5).into(), motor(2).into()].into();
                let fleet = Fleet { id: 1, flagship: Some(Ref::new(3)), hired, ..Fleet::default() };
                update(conn, &fleet)?;
                let found = jpql!("SELECT DISTINCT f FROM Fleet f JOIN FETCH f.flagship JOIN FETCH f.hired").single(conn)?;
                assert_eq!(found, fleet);
                assert_eq!(found.flagship.as_ref().and_then(Ref::get), Some(&AnyMotor::Car(car(3))));
                let mut fleets = [found];
                fetch(conn, &mut fleets, |fleet| &mut fleet.vehicles)?;
                fetch(conn, &mut fleets, |fleet| &mut fleet.cars)?;
                assert_eq!((fleets[0].vehicles.get().map(<[_]>::len), fleets[0].cars.get().map(<[_]>::len)), (Some(5), Some(3)));

                let mut cab = Taxi { fares: vec![9, 8].into(), ..taxi(4) };
                cab.base.base.base.base.marks = texts(&["dent"]);
                update(conn, &mut cab)?;
                assert_eq!(jpql!("SELECT DISTINCT t FROM Taxi t JOIN FETCH t.marks JOIN FETCH t.fares").single(conn)?, cab);
                fetch(conn, &mut vehicles, |vehicle| &mut vehicle.marks)?;
                assert_eq!((&vehicles[2].marks, &vehicles[3].marks), (&texts(&[]), &cab.marks));
                assert_eq!(jpql!("DELETE FROM Vehicle v WHERE v.marks IS NOT EMPTY").execute(conn)?, 1);
                insert(conn, &taxi(4))?;
                assert_eq!(jpql!("SELECT SIZE(t.marks) + SIZE(t.fares) FROM Taxi t WHERE t.id = 4").load(conn)?, [0]);
                Ok(())
            }

            /// Each write fails in a table that is not the first that it changes.
            fn failed_writes_change_nothing<V>(conn: &mut impl Conn<V>) -> Outcome {
                let vehicles = garage(conn)?;
                update(conn, &Fleet { id: 1, cab: Some(Ref::new(5)), ..Fleet::default() })?;
                let overlong = |id| Taxi { licence: text("too long"), ..taxi(id) };
                assert_rejected(insert(conn, &overlong(6)));
                assert_rejected(insert_all(conn, &[any(car(6)), any(overlong(7))]));
                let mut cab = overlong(4);
                assert_rejected(update(conn, &mut cab));
                assert_eq!(cab.version, 0);
                assert_rejected(jpql!("DELETE FROM Vehicle v").execute(conn));
                let rename = jpql!("UPDATE Car c SET c.seats = 1, c.name = CASE WHEN c.id = 3 THEN 'far too long' ELSE 'x' END");
                assert_rejected(rename.execute(conn));
                assert_eq!(all().load(conn)?, vehicles);
                Ok(())
            }
        }
    };
}

hierarchy!(single_table: inheritance = single_table);
hierarchy!(joined: inheritance = joined);
hierarchy!(joined_with_discriminator: inheritance = joined, discriminator_column = "kind");
hierarchy!(table_per_class: inheritance = table_per_class);
