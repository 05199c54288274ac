//! Runs the derives' own code on a module's source, and leaves out whatever it refuses.

use std::cmp::Reverse;
use std::collections::{BTreeMap, HashMap};

use anyhow::{Context, Result, bail};
use jpql_core::model::{AttributeKind, Gap, Model};

use super::layout::Source;
use super::write::{self, Extent};
use super::{Derive, Module};

/// Attributes without which a field still reads and writes the right values. A refused one goes before its field does.
const REFINEMENTS: [&str; 9] =
    ["version", "created", "updated", "on_delete", "default", "index", "unique", "sequence", "generated"];

/// An item, or one of its members, by position.
type Place = (usize, Option<usize>);
type Complaints = BTreeMap<Place, String>;

pub fn repair(module: &mut Module) -> Result<Model> {
    loop {
        let complaints = match derive(module)? {
            Ok(model) => match contradictions(module, &model)? {
                none if none.is_empty() => return Ok(model),
                complaints => complaints,
            },
            Err(complaints) => complaints,
        };
        remove(module, complaints);
    }
}

fn derive(module: &Module) -> Result<Result<Model, Complaints>> {
    let mut source = Source::default();
    let extents: Vec<Extent> = module.items.iter().map(|item| write::item(&mut source, item)).collect();
    let file = syn::parse_file(&source.text).context("the generated source does not parse")?;
    let complaint = |error: syn::Error| {
        let line = error.span().start().line;
        let item = extents.partition_point(|extent| extent.whole.end <= line).min(extents.len() - 1);
        ((item, extents[item].members.iter().position(|lines| lines.contains(&line))), error.to_string())
    };
    Ok(jpql_derive::read_source(file.items).map_err(|errors| errors.into_iter().map(complaint).collect()))
}

/// What no single derive can see. Definitions stand in the order of the items.
fn contradictions(module: &Module, model: &Model) -> Result<Complaints> {
    let by_name: HashMap<&str, usize> =
        module.items.iter().enumerate().map(|(position, item)| (item.query_name(), position)).collect();
    let member = |item: usize, name: &str| module.items[item].members.iter().position(|member| member.name == name);
    // A message names fields as `Entity.field`, and the last is at fault. Of whole entities, the smaller one goes.
    let blamed = |message: &str| {
        let labels = message.split('`').skip(1).step_by(2).filter_map(|label| {
            let mut path = label.split('.');
            let item = *by_name.get(path.next()?)?;
            Some((item, path.next().and_then(|name| member(item, name))))
        });
        labels.max_by_key(|(item, member)| (member.is_some(), Reverse(module.items[*item].members.len())))
    };
    let entities = || model.definitions().filter(|(_, definition)| definition.is_entity()).map(|(id, _)| id);
    let mut complaints = Complaints::new();
    for (id, message) in entities().filter_map(|id| Some((id, reason(model.entity(id).err()?)))) {
        complaints.insert(blamed(&message).unwrap_or((id, None)), message);
    }
    if !complaints.is_empty() {
        return Ok(complaints);
    }
    for (id, entity) in entities().filter_map(|id| Some((id, model.entity(id).ok()?))) {
        for (path, attribute) in entity.class.fields.leaves() {
            let rows = match &attribute.kind {
                AttributeKind::Collection(collection) => model.rows(collection),
                AttributeKind::InverseOne { target, mapped_by } => model.inverse_rows(id, *target, mapped_by),
                _ => continue,
            };
            if let (Err(gap), Some(own)) = (rows, member(id, path.split('.').next().unwrap_or_default())) {
                complaints.insert((id, Some(own)), reason(gap));
            }
        }
    }
    if !complaints.is_empty() {
        return Ok(complaints);
    }
    let messages: Vec<String> = match jpql_core::plan::tables::tables(model) {
        Ok(tables) => tables.into_iter().filter_map(|table| table.conflict).collect(),
        Err(gap) => vec![reason(gap)],
    };
    for message in messages {
        let Some(place) = blamed(&message) else { bail!("the entities contradict each other: {message}") };
        complaints.insert(place, message);
    }
    Ok(complaints)
}

fn reason(gap: Gap) -> String {
    if let Gap::Invalid(message) = gap { message } else { "it needs a type that is not mapped".to_owned() }
}

/// Each complaint removes something, so the repair ends.
fn remove(module: &mut Module, complaints: Complaints) {
    let mut doomed: BTreeMap<usize, String> = BTreeMap::new();
    for ((position, member), message) in complaints.into_iter().rev() {
        let item = &mut module.items[position];
        let (label, settings) = match member.map(|member| &mut item.members[member]) {
            Some(member) => (format!("{}.{}", item.name, member.name), &mut member.settings),
            None => (item.name.clone(), &mut item.settings),
        };
        // The rest of a message is advice, which lists other attributes.
        let problem = message.split(';').next().unwrap_or_default();
        if let Some(key) = REFINEMENTS.iter().find(|key| settings.has(key) && problem.contains(**key)) {
            settings.remove(key);
            if *key == "sequence" {
                settings.remove("increment");
            }
            module.warnings.push(format!("`{label}` goes without `{key}`: {problem}"));
            continue;
        }
        let is_vital = settings.has("id") || settings.has("extends") || item.derive == Derive::Basic;
        match member.filter(|_| !is_vital).map(|member| item.members.remove(member)) {
            Some(member) => module.omit_member(position, &member.name, &message),
            None => drop(doomed.insert(position, message)),
        }
    }
    for (position, item) in std::mem::take(&mut module.items).into_iter().enumerate() {
        match doomed.get(&position) {
            Some(message) => module.omit(&format!("`{}`", item.name), message),
            None => module.items.push(item),
        }
    }
}
