//! The statements that may take several others: INSERT, UPDATE VERSIONED, and any with RETURNING.
//!
//! Their parts are ordinary statements. Those take the caller's arguments, then the time of the call, and then what
//! passes from one part to the next.

use std::sync::Arc;

use super::grouping::Grouping;
use super::scope::{Binding, Clause, Context, Navigation, THIS, Treat, Variable};
use super::value::{Absence, EntityValue, Value};
use super::{
    Action, Checker, Expr, Failed, Join, Mutation, Outcome, Placement, Retrieval, RowType, Select, Since, SourceId,
    Statement, Write, key_of,
};
use crate::diagnostic::Span;
use crate::expr::{Node, Op};
use crate::model::{Column, Entity};
use crate::program::{Shape, Slot};
use crate::syntax::ast::{self, Name, SelectItem};
use crate::types::Type;

pub(super) fn passed(argument: usize, part: usize, ty: Type, nullable: bool) -> Expr {
    Expr::new(Node::Argument(Slot { argument, part }), ty, nullable)
}

impl Retrieval {
    /// Rows that only the run time reads.
    pub(crate) fn of_cells(select: Select, cells: Vec<Expr>) -> Self {
        let shape = Shape::Tuple(cells.into_iter().map(Shape::Leaf).collect());
        Self {
            with: Vec::new(),
            select,
            shape,
            row: RowType::Inferred,
            headings: Vec::new(),
            fetches: Vec::new(),
            lock: None,
        }
    }
}

impl Checker<'_> {
    /// Checks a part that sees no variable of the others.
    pub(super) fn apart<T>(&mut self, check: impl FnOnce(&mut Self) -> T) -> T {
        let before = std::mem::take(&mut self.scope);
        let result = check(self);
        self.scope = before;
        result
    }

    /// Checks a statement whose parts need to know how many arguments the caller gives.
    pub(super) fn with_given<T>(&mut self, check: impl FnOnce(&mut Self, usize) -> T) -> T {
        let given = self.parameters.list.len();
        let result = check(self, given);
        self.parameters.expect_count(given);
        result
    }

    pub(super) fn declare_target(
        &mut self,
        entity: &Arc<Entity>,
        variable: Option<&Name>,
        span: Span,
    ) -> Outcome<SourceId> {
        let source = self.add_entity(entity, Placement::Declared, Join::Inner, span)?;
        let target = EntityValue::of_source(Arc::clone(entity), source, Absence::default());
        let binding = Ok(Binding::of(Value::Entity(Box::new(target))));
        match variable {
            Some(name) => self.declare(name, binding),
            None => self.scope.variables.push(Variable { name: THIS.to_owned(), binding }),
        }
        Ok(source)
    }

    pub(super) fn change(&mut self, written: &ast::Mutation) -> Outcome<Statement> {
        if written.versioned.is_none() && written.returning.is_empty() {
            return self.mutation(written).map(Statement::Mutation);
        }
        self.with_given(|this, given| {
            let mut mutation = this.apart(|this| this.mutation(written))?;
            mutation.arguments = given + 1;
            if let Some(span) = written.versioned {
                this.extension(span, "UPDATE VERSIONED", Since::Practice);
                this.advance_version(&mut mutation, given, span)?;
            }
            let returning =
                this.returning(&written.returning, &mutation.entity, written.variable.as_ref(), given + 1)?;
            this.verify_key_stays(&mutation, &written.returning)?;
            Ok(Statement::Write(Box::new(Write { action: Action::Change(mutation), returning })))
        })
    }

    pub(super) fn verify_key_stays(&mut self, mutation: &Mutation, returning: &[SelectItem]) -> Outcome<()> {
        let key = &mutation.entity.class.key;
        let sets_key = |(column, _): &(Arc<Column>, Expr)| key.iter().any(|own| own.is_same_as(column));
        match returning.first().filter(|_| mutation.assignments.iter().any(sets_key)) {
            Some(item) => self.fail(
                item.expr.span,
                "a statement that sets the key cannot return its rows",
                "run a SELECT afterwards",
            ),
            None => Ok(()),
        }
    }

    /// The rows whose keys the argument `keys` lists. A path gives NULL where it would drop a row.
    pub(super) fn returning(
        &mut self,
        items: &[SelectItem],
        entity: &Arc<Entity>,
        variable: Option<&Name>,
        keys: usize,
    ) -> Outcome<Option<Box<Retrieval>>> {
        let Some(span) = items.first().map(|item| item.expr.span) else { return Ok(None) };
        self.extension(span, "RETURNING", Since::Practice);
        self.apart(|this| {
            let source = this.declare_target(entity, variable, span)?;
            this.scope.context = Context {
                clause: Clause::Returning,
                navigation: Navigation::GivesNull,
                treat: Treat::GivesNull,
                ..Context::default()
            };
            let items = this.items(items, &[])?;
            let (shape, row): (Shape<Expr>, RowType) = this.project(&items, &[])?;
            let key = key_of(source, entity);
            let listed = key.iter().enumerate().map(|(part, own)| passed(keys, part, own.ty, false));
            let custom = key.iter().any(|part| this.model.may_be_custom(part.ty));
            let is_listed = Expr::test(Op::InList { custom }, key.iter().cloned().chain(listed).collect());
            let mut select = Select { filter: vec![is_listed], ..Select::default() };
            this.complete(&mut select, Grouping::default());
            let headings =
                items.iter().map(|item| item.alias.clone().unwrap_or_else(|| this.written(item.span))).collect();
            let fetches = std::mem::take(&mut this.fetches).into_iter().collect::<Option<_>>().ok_or(Failed)?;
            Ok(Some(Box::new(Retrieval { with: Vec::new(), select, shape, row, headings, fetches, lock: None })))
        })
    }
}
