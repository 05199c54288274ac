//! Reads the Rust row type that a run-time query reports as text.

use jpql::DynamicQuery;

use crate::model::ENTITY_NAMES;

/// The Rust type of each select item.
pub fn items(query: &DynamicQuery) -> Vec<String> {
    let row = query.row_type().replace(' ', "");
    // A lone ENTRY is a tuple too.
    let items = members(&row).filter(|_| query.columns().len() > 1).unwrap_or_else(|| vec![&row]);
    items.into_iter().map(str::to_owned).collect()
}

/// The corpus's name for a Rust type, unless the query leaves the type open.
pub fn corpus_name(rust_type: &str) -> Option<String> {
    if let Some(content) = rust_type.strip_prefix("Option<").and_then(|rest| rest.strip_suffix('>')) {
        return corpus_name(content);
    }
    if let Some([key, value]) = members(rust_type).as_deref() {
        return Some(format!("entry<{},{}>", corpus_name(key)?, corpus_name(value)?));
    }
    let name = match rust_type {
        "_" => return None,
        "bool" | "i16" | "i32" | "i64" | "f32" | "f64" | "char" => rust_type,
        "String" => "string",
        "BigDecimal" => "decimal",
        "BigInt" => "bigint",
        "Vec<u8>" => "bytes",
        "NaiveDate" | "Date" => "date",
        "NaiveTime" | "Time" => "time",
        "NaiveDateTime" | "Timestamp" => "timestamp",
        "EntityType" => "type",
        "AnyEmployee" => "entity:Employee",
        "AnyPayment" => "entity:Payment",
        "Genre" | "OrderStatus" => return Some(format!("enum:{rust_type}")),
        "Address" | "ContactInfo" => return Some(format!("embeddable:{rust_type}")),
        _ if ENTITY_NAMES.contains(&rust_type) => return Some(format!("entity:{rust_type}")),
        _ => return Some(format!("new:{rust_type}")),
    };
    Some(name.to_owned())
}

fn members(tuple: &str) -> Option<Vec<&str>> {
    let mut depth = 0;
    let is_separator = |c| {
        depth += i32::from(matches!(c, '(' | '<')) - i32::from(matches!(c, ')' | '>'));
        c == ',' && depth == 0
    };
    Some(tuple.strip_prefix('(')?.strip_suffix(')')?.split(is_separator).collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn nested_types_get_their_corpus_names() {
        let items = members("(Option<(Movie,Option<i32>)>,Option<_>,Vec<u8>,Label)").unwrap();
        let names: Vec<_> = items.into_iter().map(|item| corpus_name(item).unwrap_or_default()).collect();
        assert_eq!(names, ["entry<entity:Movie,i32>", "", "bytes", "new:Label"]);
    }
}
