//! Arithmetic on decimals is exact, whatever their size and whichever literals stand beside them.

use bigdecimal::BigDecimal;
use jpql::insert_all;
use jpql::prelude::*;

use crate::support::{Conn, Outcome};

on_every_backend!(arithmetic_on_literals_is_exact_beside_a_decimal, sums_and_products_outgrow_a_machine_word);

#[derive(Entity)]
struct Line {
    #[jpql(id)]
    id: i32,
    #[jpql(precision = 24, scale = 4)]
    amount: BigDecimal,
}

fn big(digits: &str) -> BigDecimal {
    digits.parse().unwrap()
}

fn lines<Via>(conn: &mut impl Conn<Via>, amounts: &[&str]) -> Outcome {
    conn.create::<Line>()?;
    let lines: Vec<Line> = amounts.iter().zip(1..).map(|(amount, id)| Line { id, amount: big(amount) }).collect();
    insert_all(conn, &lines)?;
    Ok(())
}

fn arithmetic_on_literals_is_exact_beside_a_decimal<Via>(conn: &mut impl Conn<Via>) -> Outcome {
    lines(conn, &["0.05", "0.07", "0.3", "-0.3"])?;
    let unit = jpql::Unit::new().with::<Line>();
    for (condition, expected) in [
        ("l.amount BETWEEN 0.06 - 0.01 AND 0.06 + 0.01", &[1, 2][..]),
        ("0.1 + 0.2 = l.amount", &[3]),
        ("l.amount IN (0.1 * (1 + 2), -(0.1 + 0.2))", &[3, 4]),
        ("l.amount = 0.21 / 3", &[2]),
        ("l.amount = 7 / 2 * 0.1", &[3]),
        ("l.amount * (0.1 + 0.2) = 0.09", &[3]),
        ("0.1 * 3 * l.amount = 0.09", &[3]),
        ("l.amount - (0.1 + 0.2) = 0", &[3]),
        ("COALESCE(NULLIF(l.amount, 0.05), 0.1 + 0.2) = 0.3", &[1, 3]),
        ("0.1 + 0.2 IN (SELECT o.amount FROM Line o WHERE o = l)", &[3]),
        ("l.amount > 1.0 / 15", &[2, 3]),
        ("l.amount > 0.1 / 0", &[]),
        ("l.amount = 0.1D + 0.2", &[]),
    ] {
        let query = unit.query(&format!("SELECT l.id FROM Line l WHERE {condition} ORDER BY l.id"))?;
        assert_eq!(query.load_as::<i32, _, _>(conn)?, expected, "{condition}");
    }

    let row: (f64, f64, Option<f64>) =
        jpql!("SELECT l.amount * (0.1 + 0.2), 0.1 + 0.2, l.amount / (0.1 + 0.2) FROM Line l WHERE l.id = 3")
            .single(conn)?;
    assert_eq!(row, (0.09, 0.1 + 0.2, Some(1.0)));
    Ok(())
}

fn sums_and_products_outgrow_a_machine_word<Via>(conn: &mut impl Conn<Via>) -> Outcome {
    let amounts = ["0.1", "12", "0.0002", "9000000000000000000", "-0.25", "9000000000000000000", "99999999999.9999"];
    lines(conn, &amounts)?;
    for last in 1..=amounts.len() {
        let terms = || amounts[..last].iter().map(|amount| big(amount));
        let expected = (Some(terms().sum()), Some(terms().map(|term| &term * &term - &term).sum()));
        let sums = jpql!(
            "SELECT SUM(l.amount), SUM(l.amount * l.amount - l.amount) FROM Line l WHERE l.id <= :last",
            last = last as i32
        );
        assert_eq!(sums.single(conn)?, expected);
    }
    let running = jpql!(
        "SELECT SUM(l.amount) OVER (ORDER BY l.id), SUM(l.amount * 0.00000003BD) OVER (ORDER BY l.id ROWS 1 PRECEDING),
                SUM(l.amount) FILTER (WHERE l.id = 4) OVER (ORDER BY l.id ROWS CURRENT ROW)
         FROM Line l ORDER BY l.id"
    );
    for (at, row) in running.load(conn)?.into_iter().enumerate() {
        let sum = |first: usize| amounts[first..=at].iter().map(|amount| big(amount)).sum::<BigDecimal>();
        assert_eq!(row, (Some(sum(0)), Some(sum(at.saturating_sub(1)) * big("0.00000003")), (at == 3).then(|| sum(3))));
    }
    assert_eq!(jpql!("SELECT SUM(NULLIF(l.amount, l.amount) + 1) FROM Line l").single(conn)?, None);
    Ok(())
}
