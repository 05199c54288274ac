//! TYPE and TREAT, and how a row shows its class.

use std::sync::Arc;

use super::scope::{Clause, Context, Navigation, Treat};
use super::value::{self, EntityValue, Value};
use super::{Checker, Expected, Expr, Failed, Leaf, Outcome, Relation, Since, SourceId};
use crate::diagnostic::{Span, closest, suggest};
use crate::expr::{Constant, Node, Op};
use crate::model::{Class, Column, Entity};
use crate::schema::Strategy;
use crate::syntax::ast::{self, ExprKind, Name};
use crate::types::{DefinitionId, Identity, Scalar, Tag, Type};

pub(super) fn entity_type(root: DefinitionId) -> Type {
    Type { identity: Identity::EntityType(root), ..Type::plain(Scalar::Text) }
}

fn among(tag: Expr, entity: &Entity) -> Expr {
    let mut tags = entity.classes().map(|class| Expr::tag(&class.tag));
    match (tags.next(), entity.concrete.len()) {
        (None, _) => Expr::boolean(false),
        (Some(only), 1) => tag.equals(only),
        (Some(first), _) => Expr::test(Op::In, [tag, first].into_iter().chain(tags).collect()),
    }
}

/// Picks a subclass's rows from the table that it shares.
pub(super) fn class_filter(source: SourceId, entity: &Entity) -> Option<Expr> {
    let class = &entity.class;
    let shares_table = class.strategy == Strategy::SingleTable && class.lineage.len() > 1;
    let discriminator = class.discriminator.as_ref().filter(|_| shares_table)?;
    Some(among(value::column(source, discriminator, false), entity))
}

impl Checker<'_> {
    /// The [`Class::tag`] of a source's row.
    pub(super) fn class_tag(&self, source: SourceId, nullable: bool) -> Outcome<Expr> {
        let Relation::Entity(entity) = &self.sources[source].relation else { return Err(Failed) };
        let class = &entity.class;
        if let Some(discriminator) = &class.discriminator {
            return Ok(value::column(source, discriminator, nullable));
        }
        let text = Type::plain(Scalar::Text);
        if class.strategy == Strategy::TablePerClass {
            return Ok(Expr::new(Node::Leaf(Leaf::ClassName(source)), text, nullable));
        }
        // Without a discriminator, the deepest table that has the row tells.
        let mut classes: Vec<&Arc<Class>> = entity.classes().collect();
        classes.sort_by_key(|class| std::cmp::Reverse(class.lineage.len()));
        let mut operands = Vec::new();
        for class in classes {
            let table = class.own_table();
            let (name, table) = (table.key[0].clone(), Arc::clone(&table.name));
            let key = Arc::new(Column { name, table, class: class.id(), ..(*class.key[0]).clone() });
            operands.extend([value::column(source, &key, true).present(), Expr::tag(&class.tag)]);
        }
        operands.push(Expr::constant(Constant::Null, text));
        Ok(Expr::apply(Op::Case { simple: false }, operands, text).with_nullable(nullable))
    }

    /// `TYPE(operand)`, whose value is the entity's name.
    pub(super) fn type_of(&mut self, operand: &ast::Expr, expected: Option<&Expected>) -> Outcome<Expr> {
        if let ExprKind::Parameter(name) = &operand.kind {
            return self.class_parameter(name, operand.span, expected);
        }
        let mut value = self.entity_operand(operand, "TYPE")?;
        let (entity, nullable) = (Arc::clone(&value.entity), value.absence.nullable);
        let ty = entity_type(entity.class.root());
        let name = |class: &Class| Expr::constant(Constant::Text(class.name().to_owned()), ty);
        if let [(only, _)] = entity.concrete.as_slice() {
            return Ok(if nullable { name(only).only_if(value.presence()) } else { name(only) });
        }
        let source = self.locate(&mut value, operand.span)?;
        let tag = value.masked(self.class_tag(source, nullable)?);
        if entity.classes().all(|class| matches!(&class.tag, Tag::Text(text) if text == class.name())) {
            return Ok(Expr { ty, ..tag });
        }
        let branches = entity.classes().flat_map(|class| [Expr::tag(&class.tag), name(class)]);
        let operands = std::iter::once(tag).chain(branches).chain([Expr::constant(Constant::Null, ty)]).collect();
        Ok(Expr::apply(Op::Case { simple: true }, operands, ty).with_nullable(nullable))
    }

    pub(super) fn entity_operand(&mut self, operand: &ast::Expr, function: &str) -> Outcome<EntityValue> {
        match self.value(operand, None)? {
            Value::Entity(value) => Ok(*value),
            other => {
                let message = format!("{function} needs an entity, but this is {}", other.describe(self.model));
                self.fail(operand.span, message, "give it a variable or a relation")
            }
        }
    }

    /// An entity name as a value. The classes of `root`'s hierarchy need no import.
    pub(super) fn entity_literal(&mut self, name: &Name, root: DefinitionId) -> Outcome<Expr> {
        let class = Arc::clone(&self.class_named(name, root)?.class);
        Ok(Expr::constant(Constant::Text(class.name().to_owned()), entity_type(class.root())))
    }

    fn class_named(&mut self, name: &Name, root: DefinitionId) -> Outcome<Arc<Entity>> {
        let model = self.model;
        let hierarchy = self.ask(name.span, model.entity(root))?;
        let mut members: Vec<DefinitionId> = hierarchy.classes().flat_map(|class| class.lineage.clone()).collect();
        members.sort_unstable();
        members.dedup();
        let found = match members.iter().find(|id| model.definition(**id).name == name.text) {
            Some(id) => Some(*id),
            None => self.ask(name.span, model.named(&name.text))?.filter(|id| model.definition(*id).is_entity()),
        };
        if let Some(id) = found {
            return self.ask(name.span, model.entity(id));
        }
        let names: Vec<&str> = members.iter().map(|id| model.definition(*id).name.as_str()).collect();
        let message = format!("`{}` is not an entity in the hierarchy of `{}`", name.text, hierarchy.class.name());
        self.fail(name.span, message, suggest(&name.text, &names, "it has"))
    }

    pub(super) fn verify_subtype(&mut self, subtype: &Entity, base: &Entity, span: Span) -> Outcome<()> {
        if subtype.class.extends(base.class.id()) {
            return Ok(());
        }
        let (subtype, base_name) = (subtype.class.name(), base.class.name());
        let names = base.classes().map(|class| class.name());
        let advice = closest(subtype, names)
            .map_or("TREAT can only narrow a type".to_owned(), |name| format!("did you mean `{name}`?"));
        self.fail(span, format!("`{subtype}` does not extend `{base_name}`"), advice)
    }

    /// The subclass of `JOIN TREAT(path AS name)`. The path is only looked at here, so what it joins is undone.
    pub(super) fn subtype_for_join(&mut self, path: &ast::Expr, name: &Name) -> Outcome<Arc<Entity>> {
        let root = self.nested(|this| {
            let value = this.unsettled(path, None)?;
            let options = super::join::JoinOptions { span: path.span, ..Default::default() };
            match this.join_value(value, &options)?.value {
                Value::Entity(value) => Ok(value.entity.class.root()),
                _ => this.fail(path.span, "TREAT needs entities", "join this without TREAT"),
            }
        })?;
        self.class_named(name, root)
    }

    pub(super) fn treat(&mut self, operand: &ast::Expr, name: &Name, span: Span) -> Outcome<Value> {
        self.extension(span, "TREAT", Since::Jpa21);
        let mut value = self.entity_operand(operand, "TREAT")?;
        let subtype = self.class_named(name, value.entity.class.root())?;
        self.verify_subtype(&subtype, &value.entity, name.span)?;
        if subtype.class.id() == value.entity.class.id() {
            return Ok(Value::Entity(Box::new(value)));
        }
        let source = self.locate(&mut value, span)?;
        let is_subtype = among(value.masked(self.class_tag(source, value.absence.nullable)?), &subtype);
        let Context { clause, navigation, treat, .. } = self.scope.context;
        let mut absence = value::Absence { nullable: value.absence.outer, treated: true, ..value.absence };
        let mut mask = None;
        self.scope.treats += 1;
        match treat {
            // An enclosing query that groups by this TREAT has no other rows, and does not group by the class.
            Treat::FailsPredicate if self.enclosing.iter().any(|scope| scope.filter.contains(&is_subtype)) => {}
            Treat::FailsPredicate => self.scope.guards.push(is_subtype),
            Treat::DropsRow if navigation != Navigation::GivesNull => self.require(is_subtype),
            // A select item has dropped the other classes. Without a mask, DISTINCT knows the sort key for that item.
            _ if clause == Clause::OrderBy && self.scope.filter.contains(&is_subtype) => {}
            _ => (absence.nullable, mask) = (true, Some(is_subtype)),
        }
        let mut treated = EntityValue { mask, ..EntityValue::of_source(subtype, source, absence) };
        treated.key = treated.key.iter().map(|part| treated.masked(part.clone())).collect();
        Ok(Value::Entity(Box::new(treated)))
    }
}

/// Compares the discriminator itself where `TYPE(…)` meets only literals, so that an index on it serves.
pub(super) fn compare_tags(operands: &mut [Expr]) {
    let Some(position) = operands.iter().position(|operand| !operand.is_constant()) else { return };
    let subject = &operands[position];
    let (Identity::EntityType(_), Some(Op::Case { simple: true }), [tag, branches @ .., otherwise]) =
        (subject.ty.identity, subject.op(), subject.operands())
    else {
        return;
    };
    let is_type_call = matches!(tag.leaf(), Some(Leaf::Column(_, column)) if column.is_discriminator)
        && otherwise.node == Node::Constant(Constant::Null);
    let tag_of = |name: &Expr| branches.chunks(2).find(|branch| branch[1] == *name).map(|branch| branch[0].clone());
    let tags = operands
        .iter()
        .enumerate()
        .map(|(at, operand)| if at == position { Some(tag.clone()) } else { tag_of(operand) });
    if let Some(tags) = tags.collect::<Option<Vec<Expr>>>().filter(|_| is_type_call) {
        operands.clone_from_slice(&tags);
    }
}
