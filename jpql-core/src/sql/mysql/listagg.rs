//! LISTAGG as GROUP_CONCAT, which would cut its result at `group_concat_max_len` with only a warning.

use super::MysqlLike;
use crate::expr::{Constant, Direction, Node, Op};
use crate::plan::Expr;
use crate::plan::facts::may_be_null;
use crate::program::Piece;
use crate::sql::listagg::Joining;
use crate::sql::rules::Use;
use crate::sql::writer::{Level, Writer};

/// The most that either server allows. A longer string fails to be sent.
const NO_LIMIT: &str = "group_concat_max_len = 1073741824";

impl MysqlLike {
    pub(super) fn group_concat(&self, writer: &mut Writer, joining: &Joining<'_>) {
        writer.last_touch = Some(if self.takes_hints { lift_limit_on_either } else { lift_limit });
        // SEPARATOR takes only a plain literal. Any other goes before each string, and the first is cut off.
        let is_plain = matches!(&joining.separator.node, Node::Constant(Constant::Text(text)) if !text.contains('\\'));
        // In a subquery that finds its one row by a key, MariaDB makes an empty string of a computed NULL.
        let may_lose_null = may_be_null(&joining.string) && !(is_plain && joining.string.leaf().is_some());
        writer.form(if may_lose_null { "CASE WHEN COUNT({0}) > 0 THEN " } else { "" }, &[&joining.string]);
        writer.text(if is_plain { "GROUP_CONCAT(" } else { "SUBSTRING(GROUP_CONCAT(" });
        writer.text(if joining.distinct { "DISTINCT " } else { "" });
        writer.form(if is_plain { "" } else { "CONCAT({0}, " }, &[joining.separator]);
        writer.key(&joining.string, Use::Order, Level::Or);
        writer.text(if is_plain { "" } else { ")" });
        // There MariaDB sorts a NULL as zero or an empty string, so each key that may be one says so first.
        let marked = |sorted: &Expr| match (sorted.op(), sorted.operands()) {
            (Some(Op::Sorted(way)), [key]) if may_be_null(key) && !joining.distinct => {
                let way = Direction { descending: way.nulls_first, ..*way };
                let is_null = Expr::test(Op::IsNull, vec![key.clone()]).with_nullable(false);
                vec![Expr::apply(Op::Sorted(way), vec![is_null], key.ty), sorted.clone()]
            }
            _ => vec![sorted.clone()],
        };
        let keys: Vec<Expr> = joining.keys.iter().flat_map(marked).collect();
        writer.order_within(&Joining { keys: &keys, string: joining.string.clone(), ..*joining });
        writer.form(
            if is_plain { " SEPARATOR {0})" } else { " SEPARATOR ''), CHAR_LENGTH({0}) + 1)" },
            &[joining.separator],
        );
        writer.text(if may_lose_null { " END" } else { "" });
    }
}

fn lift_limit(pieces: &mut Vec<Piece>) {
    add_setting(pieces, "", "");
}

fn lift_limit_on_either(pieces: &mut Vec<Piece>) {
    add_hint(pieces, &mut Place::default());
    add_setting(pieces, "/*M! ", "*/ ");
}

/// Of two SET STATEMENT, MariaDB heeds only the second.
fn add_setting(pieces: &mut Vec<Piece>, before: &str, after: &str) {
    let start = format!("{before}SET STATEMENT ");
    match pieces.first_mut() {
        Some(Piece::Text(text)) if text.starts_with(&start) => text.insert_str(start.len(), &format!("{NO_LIMIT}, ")),
        _ => pieces.insert(0, Piece::Text(format!("{start}{NO_LIMIT} FOR {after}"))),
    }
}

#[derive(Clone, Default)]
struct Place {
    depth: usize,
    quote: Option<char>,
}

/// MySQL takes the setting as a hint after the statement's own keyword, which is the first outside parentheses.
fn add_hint(pieces: &mut [Piece], place: &mut Place) -> bool {
    pieces.iter_mut().any(|piece| match piece {
        Piece::Text(text) => {
            let found = text
                .char_indices()
                .find_map(|(at, letter)| place.after_keyword(letter, &text[at..]).map(|length| at + length));
            found.map(|end| text.insert_str(end, &format!("/*+ SET_VAR({NO_LIMIT}) */ "))).is_some()
        }
        Piece::Branch { then, otherwise, .. } => add_hint(then, &mut place.clone()) & add_hint(otherwise, place),
        Piece::Bind(_) => false,
    })
}

impl Place {
    /// Moves past `letter`, the first of `rest`, and gives the length of the statement's keyword if that starts here.
    fn after_keyword(&mut self, letter: char, rest: &str) -> Option<usize> {
        match (letter, self.quote) {
            (_, Some(quote)) => self.quote = (letter != quote).then_some(quote),
            ('\'' | '`', _) => self.quote = Some(letter),
            ('(', _) => self.depth += 1,
            (')', _) => self.depth = self.depth.saturating_sub(1),
            _ if self.depth == 0 => {
                return ["SELECT ", "INSERT ", "UPDATE ", "DELETE "]
                    .into_iter()
                    .find(|word| rest.starts_with(word))
                    .map(str::len);
            }
            _ => {}
        }
        None
    }
}
