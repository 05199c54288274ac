//! Makes a function of each query that the macros' own compiler accepts, and a comment of each other.

mod found;
mod mend;
mod rename;
mod signature;

use std::collections::HashMap;

use jpql_core::Compiled;
use jpql_core::diagnostic::{Diagnostic, Span};
use jpql_core::model::Model;
use jpql_core::syntax::{self, ast};

use self::found::Found;
use super::attributes::{entity_name, is_entity};
use super::classes::{ClassId, Classes};
use super::mapping::Mapped;
use crate::module::names::{self, Scope};
use crate::module::{Derive, Function, Item, Query, QueryGroup, Type};
use crate::report;
use crate::tokens::Tokens;

/// Fixes that undo each other must not go on for ever.
const MOST_FIXES: usize = 200;

#[derive(Default)]
pub struct Tally {
    pub found: usize,
    pub functions: usize,
    pub mended: usize,
}

struct Translator<'a> {
    classes: &'a Classes,
    model: &'a Model,
    mapped: &'a mut Mapped,
    /// By Rust name, each item's position, which is also that of its definition.
    items: HashMap<String, usize>,
    /// By their names in JPQL.
    entities: HashMap<&'a str, ClassId>,
    /// The struct for each class after `NEW` and its fields.
    row_names: HashMap<(String, Vec<(String, Type)>), String>,
    tally: Tally,
}

pub fn translate(classes: &Classes, model: &Model, mapped: &mut Mapped) -> Tally {
    let items = mapped.module.items.iter().enumerate().map(|(position, item)| (item.name.clone(), position)).collect();
    let entities =
        classes.ids().rev().filter(|id| is_entity(&classes[*id])).map(|id| (entity_name(&classes[id]), id)).collect();
    let mut translator =
        Translator { classes, model, mapped, items, entities, row_names: HashMap::new(), tally: Tally::default() };
    let mut ids: Vec<ClassId> = classes.ids().collect();
    ids.sort_by_key(|id| (&classes[*id].name, &classes[*id].full_name));
    report::progress("Checking queries", ids.len()).wrap_iter(ids.into_iter()).for_each(|id| translator.group(id));
    translator.tally
}

impl Translator<'_> {
    fn item(&self, name: &str) -> Option<&Item> {
        self.items.get(name).map(|position| &self.mapped.module.items[*position])
    }

    fn is_struct(&self, name: &str) -> bool {
        self.item(name).is_some_and(|item| item.derive != Derive::Basic)
    }

    fn group(&mut self, id: ClassId) {
        let mut all = found::in_class(self.classes, id, &mut self.mapped.behaviours);
        let is_chosen = |entity: ClassId| !is_entity(&self.classes[entity]) || self.mapped.names.contains_key(&entity);
        all.retain(|found| is_chosen(found.entity.unwrap_or(id)));
        if all.is_empty() {
            return;
        }
        let entity = self.mapped.names.get(&id).filter(|name| self.is_struct(name)).cloned();
        let (needs_struct, own) = (entity.is_none(), names::class(&self.classes[id].name));
        let name = entity.unwrap_or_else(|| self.mapped.types.claim_either(&own, &format!("{own}Queries")));
        let mut taken = Scope::of_fields();
        let queries = all.iter().map(|found| self.query(found, &name, &mut taken)).collect();
        self.mapped.module.groups.push(QueryGroup { name, needs_struct, queries });
    }

    fn query(&mut self, found: &Found, group: &str, functions: &mut Scope) -> Query {
        self.tally.found += 1;
        let Some(text) = &found.text else {
            return self.refused(found, group, "its text is no constant of these sources", String::new());
        };
        let (mut tokens, mut taken) = (Tokens::of(text.trim().trim_end_matches(';')), Scope::of_fields());
        let arguments = rename::parameters(&mut tokens, found, &mut taken);
        self.rename_classes(&mut tokens, found);
        let mut comments = found.comments.clone();
        let compiled = match self.mended(&mut tokens, &mut comments) {
            Ok(compiled) => compiled,
            Err(first) => {
                // Line breaks take the place of spaces, so the spans still hold.
                let lines = tokens.lines().join("\n");
                return self.refused(
                    found,
                    group,
                    &first.message,
                    format!("{lines}\n\nerror: {}", first.render(&lines)),
                );
            }
        };
        let mut parameters: Vec<(String, Type)> = arguments
            .iter()
            .map(|argument| (argument.name.clone(), self.argument_type(argument, &compiled, &tokens)))
            .collect();
        if found.is_sorted {
            let sort = taken.claim("sort");
            let sorted = sorted_forms(&tokens, &sort);
            if self.extend(&mut tokens, sorted, found, "sorting by the caller", &mut comments) {
                parameters.push((sort, Type::named("&jpql::Sort")));
            }
        }
        if let Some(lock) = found.lock.as_deref().filter(|lock| *lock != "NONE") {
            let clause = [("PESSIMISTIC_WRITE", "FOR UPDATE"), ("PESSIMISTIC_READ", "FOR SHARE")]
                .into_iter()
                .filter(|(mode, _)| *mode == lock);
            let locked = clause.map(|(_, clause)| Tokens::of(&format!("{} {clause}", tokens.text()))).collect();
            self.extend(&mut tokens, locked, found, "locks", &mut comments);
        }
        comments.extend(found.is_paged.then(|| "Run it with `load_page` for a page.".to_owned()));
        let compiled = self.check(&tokens).unwrap_or(compiled);
        let returns = self.return_type(&compiled, &mut tokens, found, &arguments);
        self.tally.functions += 1;
        let name = functions.claim(&names::snake(&found.name));
        Query { comments, function: Some(Function { name, parameters, returns, lines: tokens.lines() }) }
    }

    fn refused(&mut self, found: &Found, group: &str, why: &str, details: String) -> Query {
        self.mapped.module.warnings.push(format!("the query `{group}.{}` is left as a comment: {why}", found.name));
        let head = if details.is_empty() {
            format!("`{}` is left out: {why}", found.name)
        } else {
            format!("`{}` does not check:\n{details}", found.name)
        };
        Query { comments: vec![head], function: None }
    }

    fn check(&self, tokens: &Tokens) -> Result<Compiled, Vec<Diagnostic>> {
        let (text, options) = (tokens.text(), jpql_core::Options { strict: false, dialects: &[] });
        jpql_core::compile(&text, &syntax::parse(&text), self.model, options).map_err(|refusal| refusal.errors)
    }

    /// Fails with the first error that has no fix.
    fn mended(&mut self, tokens: &mut Tokens, comments: &mut Vec<String>) -> Result<Compiled, Diagnostic> {
        let mut fixes: Vec<String> = Vec::new();
        let compiled = loop {
            let errors = match self.check(tokens) {
                Ok(compiled) => break compiled,
                Err(errors) => errors,
            };
            match errors.iter().take_while(|_| fixes.len() < MOST_FIXES).find_map(|error| self.mend(tokens, error)) {
                Some(fix) => fixes.push(fix),
                None => {
                    let unknown = || Diagnostic::new(Span::default(), "it needs an entity that is left out", "");
                    return Err(errors.into_iter().next().unwrap_or_else(unknown));
                }
            }
        };
        fixes.dedup();
        if !fixes.is_empty() {
            self.tally.mended += 1;
            comments.push(format!("Mended: {}.", fixes.join("; ")));
        }
        Ok(compiled)
    }

    /// Takes the first of `forms` that checks, or else records that the query goes without `what`.
    fn extend(
        &mut self,
        tokens: &mut Tokens,
        forms: Vec<Tokens>,
        found: &Found,
        what: &'static str,
        comments: &mut Vec<String>,
    ) -> bool {
        let Some(form) = forms.into_iter().find(|form| self.check(form).is_ok()) else {
            comments.push(self.mapped.behaviours.add(
                what,
                &format!("{}.{}", self.classes[found.class].name, found.name),
                what,
            ));
            return false;
        };
        *tokens = form;
        true
    }
}

/// Spring sorts after the query's own keys, by fields of its first variable. A query that groups or is DISTINCT can be
/// sorted only by what it selects.
fn sorted_forms(tokens: &Tokens, sort: &str) -> Vec<Tokens> {
    let text = tokens.text();
    let Some(ast::Statement::Select(query)) = syntax::parse(&text).statement else { return Vec::new() };
    let ast::Body::Select(select) = &query.body else { return Vec::new() };
    let root = select.from.first().map(|first| first.variable.as_ref().map_or("this", |variable| &variable.text));
    let key = |item: &ast::SelectItem| match (&item.alias, &item.expr.kind) {
        (Some(alias), _) => Some(alias.text.clone()),
        (None, ast::ExprKind::Path { .. }) => text.get(item.expr.span.start..item.expr.span.end).map(str::to_owned),
        _ => None,
    };
    let items = select.items.iter().flat_map(|item| match &item.expr.kind {
        ast::ExprKind::New(constructor) => constructor.arguments.as_slice(),
        _ => std::slice::from_ref(item),
    });
    let selected = format!("({})", items.filter_map(key).collect::<Vec<_>>().join(", "));
    let lead = if query.order_by.is_empty() { " ORDER BY" } else { "," };
    root.into_iter()
        .chain([selected.as_str()])
        .map(|keys| Tokens::of(&format!("{text}{lead} :{sort} OF {keys}")))
        .collect()
}
