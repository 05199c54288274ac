//! Generates ARRAY. All backends get the same plan for one, so an element is also asked for by a plain subquery.

use jpql::Value;

use super::scope::Generator;
use super::spelled;
use crate::Result;

impl Generator {
    /// A query whose last item, if a position is given, repeats that element of the array before it.
    pub fn nested(&self, depth: usize) -> (String, Option<usize>) {
        let mut rows = self.rows(None, None, depth.min(1));
        if self.random.percent(15) {
            rows = self.grouped(rows, 0);
        }
        let (scope, own) = (&rows.scope, self.value(&rows.scope, self.some_type(&rows.scope), 0).text);
        if self.random.percent(40) {
            let mut table = self.select(Some(scope), None, &[], depth.min(2));
            if self.random.percent(30) {
                let types: Vec<_> = table.columns.iter().map(|column| column.ty).collect();
                let operator = self.random.one_of(["UNION", "UNION ALL", "EXCEPT", "INTERSECT ALL"]);
                table.text += &format!(" {operator} {}", self.select(Some(scope), None, &types, 0).text);
            }
            let order = self.order_by_columns(table.columns.len()) + self.page();
            return (format!("SELECT {own}, ARRAY({}{order}) {}", table.text, rows.clauses), None);
        }
        let table = self.select(Some(scope), None, &[self.some_type(scope)], depth.min(2));
        // Nothing would give a type to a subquery that selects a bare parameter.
        let is_typed = table.columns.iter().all(|column| !column.text.starts_with("(:") || column.text.contains(' '));
        let sorted = table.text + &self.order_by_columns(1);
        let (page, skipped) = self.random.one_of([("", 0), (" LIMIT 2", 0), (" LIMIT 2 OFFSET 1", 1)]);
        let position = self.random.below(2);
        let element = format!("({sorted} LIMIT 1 OFFSET {})", skipped + position);
        let element = if is_typed { element } else { "1".to_owned() };
        (format!("SELECT {own}, ARRAY({sorted}{page}), {element} {}", rows.clauses), is_typed.then_some(position))
    }
}

pub fn verify(rows: &[Vec<Value>], position: usize) -> Result<()> {
    for row in rows {
        let [.., Value::Collection(array), repeated] = row.as_slice() else {
            return Err("a row lacks its array".into());
        };
        let element = array.get().ok_or("an array was not loaded")?.get(position).unwrap_or(&Value::Null);
        if spelled(element) != spelled(repeated) {
            return Err(
                format!("element {position} of the array is {element}, but the subquery gives {repeated}").into()
            );
        }
    }
    Ok(())
}
