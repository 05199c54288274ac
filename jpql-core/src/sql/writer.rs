//! Collects the text, binds and branches of one statement.

use std::collections::HashMap;
use std::sync::Arc;

use super::rules::{self, Rules};
use super::{MAX_SIZE, TooLarge};
use crate::decision::Decision;
use crate::model::TableName;
use crate::plan::insertion::EXCLUDED;
use crate::plan::{Alias, Expr, Leaf, Query};
use crate::program::{Bind, Condition, Dialect, Piece, Template};

/// How many of a statement's placeholders its short lists may take. No backend has fewer than twice as many.
const MOST_SPREAD: usize = 16_384;

/// How tightly SQL binds. An expression gets parentheses where it binds less tightly than its place needs.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Level {
    Or,
    And,
    Not,
    Predicate,
    Sum,
    Product,
    Atom,
}

pub(super) struct Writer {
    pub dialect: Dialect,
    pub rules: &'static dyn Rules,
    /// The table that is being changed goes by its own name, since not every backend lets it have an alias.
    pub target: Option<(Alias, String)>,
    /// Grouped columns that are to be read through an aggregate.
    pub unnamable: Vec<Leaf>,
    /// The aliases in scope, innermost last, each with its table if that is a stored one.
    pub tables: Vec<(Alias, Option<Arc<TableName>>)>,
    /// The tables that the statement's locking clause is to leave alone.
    pub unlocked: Vec<Alias>,
    /// The queries of WITH that have been written.
    pub common_tables: Vec<Query>,
    /// What is being written is a term of WHERE, ON or HAVING, and not a value.
    pub is_filter: bool,
    /// What is being written is an argument of FUNCTION, or goes with its result.
    pub is_beside_function: bool,
    /// The statement loads a collection for a list of owners.
    pub is_fetch: bool,
    /// What the dialect puts before an argument's placeholder in the filter that is being written.
    pub before_argument: &'static str,
    /// The last number that a dialect has taken to tell parts of the statement apart.
    pub serial: i64,
    /// What a dialect has found that it must do to the whole statement.
    pub last_touch: Option<fn(&mut Vec<Piece>)>,
    /// What each part of the items of the list that is being written is compared with, or stored in.
    pub beside_list: Vec<Option<Expr>>,
    /// What is being written is for the values with which the run time cannot decide.
    pub is_undecided: bool,
    template: Template,
    condition_positions: HashMap<Condition, usize>,
    size: usize,
    /// The placeholders that one item of every spread list takes, in all branches together.
    spread_width: usize,
}

impl Writer {
    pub fn template(dialect: Dialect, write: &dyn Fn(&mut Self)) -> Result<Template, TooLarge> {
        let mut writer = Self {
            dialect,
            unlocked: Vec::new(),
            rules: rules::of(dialect),
            target: None,
            unnamable: Vec::new(),
            tables: Vec::new(),
            common_tables: Vec::new(),
            is_filter: false,
            is_beside_function: false,
            is_fetch: false,
            before_argument: "",
            serial: 0,
            is_undecided: false,
            last_touch: None,
            beside_list: Vec::new(),
            template: Template::default(),
            condition_positions: HashMap::new(),
            size: 0,
            spread_width: 0,
        };
        write(&mut writer);
        writer.share_placeholders();
        crate::plan::forms::resolve(&mut writer.template);
        writer.last_touch.inspect(|touch| touch(&mut writer.template.pieces));
        if writer.is_full() { Err(TooLarge) } else { Ok(writer.template) }
    }

    fn share_placeholders(&mut self) {
        // A power of two, which no padding goes past.
        let share = (MOST_SPREAD / self.spread_width.max(1)).checked_ilog2().map_or(0, |bits| 1 << bits);
        for condition in &mut self.template.conditions {
            if let Condition::IsShort(_, spreading) = condition {
                spreading.most = spreading.most.min(share);
            }
        }
    }

    pub fn is_full(&self) -> bool {
        self.size > MAX_SIZE
    }

    pub fn text(&mut self, text: &str) {
        self.size += text.len();
        match self.template.pieces.last_mut() {
            Some(Piece::Text(last)) => last.push_str(text),
            _ if text.is_empty() => {}
            _ => self.template.pieces.push(Piece::Text(text.to_owned())),
        }
    }

    pub fn bind(&mut self, bind: Bind) {
        self.size += size_of::<Piece>();
        match &bind {
            Bind::Spread { scalars, .. } => self.spread_width += scalars.len(),
            Bind::Value { .. } | Bind::Stored { .. } => self.text(self.before_argument),
            _ => {}
        }
        self.template.pieces.push(Piece::Bind(bind));
    }

    /// Text that the run time chooses between.
    pub fn branch(&mut self, condition: Condition, then: impl FnOnce(&mut Self), otherwise: impl FnOnce(&mut Self)) {
        let conditions = &mut self.template.conditions;
        let condition = *self.condition_positions.entry(condition).or_insert_with(|| {
            conditions.push(condition);
            conditions.len() - 1
        });
        let before = std::mem::take(&mut self.template.pieces);
        then(self);
        let then = std::mem::take(&mut self.template.pieces);
        otherwise(self);
        let otherwise = std::mem::replace(&mut self.template.pieces, before);
        self.template.pieces.push(Piece::Branch { condition, then, otherwise });
    }

    /// Text that is to follow the paging.
    pub fn tail(&mut self, write: impl FnOnce(&mut Self)) {
        let before = std::mem::take(&mut self.template.pieces);
        write(self);
        if let Some(Piece::Text(text)) = std::mem::replace(&mut self.template.pieces, before).pop() {
            self.template.tail = text;
        }
    }

    /// Its position among the template's.
    pub fn decision(&mut self, decision: Decision) -> usize {
        self.size += decision.size() * size_of::<Decision>();
        let decisions = &mut self.template.decisions;
        // A repeated one stands close by, and a search through all would take quadratic time.
        (0..decisions.len()).rev().take(64).find(|known| decisions[*known] == decision).unwrap_or_else(|| {
            decisions.push(decision);
            decisions.len() - 1
        })
    }

    pub fn name(&mut self, name: &str) {
        self.text(&self.rules.quoted(name));
    }

    pub fn table_name(&mut self, table: &TableName) {
        self.text(&self.rules.qualified(table));
    }

    pub fn alias(&mut self, alias: Alias) {
        let text = match &self.target {
            _ if alias == EXCLUDED => "excluded".to_owned(),
            Some((target, name)) if *target == alias => self.rules.quoted(name),
            Some((_, name)) if name.starts_with(['t', 'T']) && name[1..].parse::<usize>().is_ok() => {
                format!("u{alias}")
            }
            _ => format!("t{alias}"),
        };
        self.text(&text);
    }

    pub fn list<T>(
        &mut self,
        items: impl IntoIterator<Item = T>,
        separator: &str,
        mut write: impl FnMut(&mut Self, T),
    ) {
        for (position, item) in items.into_iter().enumerate() {
            if position > 0 {
                self.text(separator);
            }
            write(self, item);
        }
    }

    /// Writes something of level `own` in a place that needs `needed`.
    pub fn group(&mut self, own: Level, needed: Level, write: impl FnOnce(&mut Self)) {
        let (open, close) = if own < needed { ("(", ")") } else { ("", "") };
        self.text(open);
        write(self);
        self.text(close);
    }

    /// Fills in a dialect's form: `{0}` is an operand, `[0]` one that may need parentheses, `<0>` a column as stored.
    pub fn form(&mut self, form: &str, operands: &[&Expr]) {
        let (bytes, mut start) = (form.as_bytes(), 0);
        for (at, window) in bytes.windows(3).enumerate() {
            let &[open, digit @ b'0'..=b'9', close] = window else { continue };
            let Some(operand) = operands.get(usize::from(digit - b'0')) else { continue };
            if !matches!((open, close), (b'{', b'}') | (b'[', b']') | (b'<', b'>')) {
                continue;
            }
            self.text(&form[start..at]);
            start = at + 3;
            match open {
                b'{' => self.expr(operand, Level::Or),
                b'[' => self.expr(operand, Level::Atom),
                _ => self.as_stored(operand, Level::Atom),
            }
        }
        self.text(&form[start..]);
    }
}
