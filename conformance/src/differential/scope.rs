//! The state of the generator, and the paths, literals and parameters that expressions end in.

use std::cell::{Cell, RefCell};

use serde_json::{Value as Json, json};

use super::random::Random;
use super::vocabulary::{Entity, Member, Type};
use crate::case::{Parameter, ParameterName};

pub struct Generator {
    pub random: Random,
    pub parameters: RefCell<Vec<Parameter>>,
    /// Only in a WHERE clause may an argument be `None`: elsewhere it could reach a result that is no `Option`.
    pub is_filtering: Cell<bool>,
    names: Cell<usize>,
}

/// An expression of a basic type.
#[derive(Clone)]
pub struct Term {
    pub text: String,
    pub ty: Type,
    /// No number that it gives is larger in magnitude.
    pub bound: f64,
}

/// An expression that stands for an entity.
#[derive(Clone)]
pub struct Path {
    pub text: String,
    pub entity: &'static Entity,
}

/// What an expression may read.
#[derive(Clone, Default)]
pub struct Scope {
    pub variables: Vec<Path>,
    pub values: Vec<Term>,
    /// Aggregates, windows and grouped expressions, which a subquery cannot read.
    pub own_values: Vec<Term>,
    /// Whether paths may go through relations.
    pub navigates: bool,
}

impl Term {
    pub fn new(text: String, ty: Type, bound: f64) -> Self {
        Self { text, ty, bound }
    }

    /// Whether it is a bare field of an entity, and so neither computed nor a column of a subquery.
    pub fn is_field(&self) -> bool {
        self.text.starts_with('v') && !self.text.ends_with(|last: char| last.is_ascii_digit())
    }
}

impl Scope {
    /// The scope inside a subquery that declares `inner`.
    pub fn around(&self, inner: &Self) -> Self {
        Self {
            variables: [&inner.variables[..], &self.variables].concat(),
            values: [&inner.values[..], &self.values].concat(),
            own_values: inner.own_values.clone(),
            navigates: self.navigates && inner.navigates,
        }
    }
}

impl Generator {
    pub fn new(seed: u64) -> Self {
        let (parameters, is_filtering, names) = Default::default();
        Self { random: Random::new(seed), parameters, is_filtering, names }
    }

    pub fn name(&self, stem: &str) -> String {
        format!("{stem}{}", self.names.replace(self.names.get() + 1))
    }

    /// A variable, or a path from one through single-valued relations.
    pub fn path(&self, scope: &Scope) -> Option<Path> {
        let mut path = self.random.among(&scope.variables)?.clone();
        while scope.navigates && self.random.percent(20) {
            path = self.step(&path).unwrap_or(path);
        }
        Some(path)
    }

    pub fn step(&self, from: &Path) -> Option<Path> {
        self.random.among(from.entity.members().filter_map(|(name, member)| match member {
            Member::One(target) => Some(Path { text: format!("{}.{name}", from.text), entity: Entity::named(target) }),
            _ => None,
        }))
    }

    /// A field or another value of the scope, whose type passes `test`.
    pub fn field(&self, scope: &Scope, test: impl Fn(Type) -> bool) -> Option<Term> {
        let listed = |values: &[Term]| self.random.among(values.iter().filter(|value| test(value.ty))).cloned();
        let of_entity = || {
            let mut path = self.path(scope)?;
            if scope.navigates
                && self.random.percent(15)
                && let Some(entity) = self.random.among(path.entity.subclasses())
            {
                path = Path { text: format!("TREAT({} AS {})", path.text, entity.name), entity };
            }
            self.random.among(path.entity.members().filter_map(|(name, member)| match member {
                Member::Basic(ty, bound) if test(ty) => Some(Term::new(format!("{}.{name}", path.text), ty, bound)),
                _ => None,
            }))
        };
        let preferred = listed(&scope.own_values).filter(|_| self.random.percent(70));
        preferred.or_else(|| self.random.among([listed(&scope.values), of_entity()].into_iter().flatten()))
    }

    /// A collection of a variable, and what it holds.
    pub fn collection(&self, scope: &Scope) -> Option<(String, Member)> {
        let path = self.path(scope)?;
        let collections = path.entity.members().filter(|(_, it)| matches!(it, Member::Many(_) | Member::Elements(_)));
        self.random.among(collections).map(|(name, member)| (format!("{}.{name}", path.text), member))
    }

    /// Mostly a type that the scope has.
    pub fn some_type(&self, scope: &Scope) -> Type {
        use Type::*;
        let present = self.field(scope, |ty| ty != Bytes).filter(|_| self.random.percent(85));
        present.map_or_else(|| self.random.one_of([Int, Long, Decimal, Double, Text, Bool, Date]), |field| field.ty)
    }

    fn sample(&self, ty: Type) -> &'static str {
        self.random.among(ty.samples()).copied().unwrap_or_default()
    }

    pub fn literal(&self, ty: Type) -> Term {
        let value = self.sample(ty);
        let text = match ty {
            Type::Short | Type::Int | Type::Bool => value.to_owned(),
            Type::Long => format!("{value}L"),
            Type::BigInt => format!("{value}BI"),
            Type::Decimal => format!("{value}BD"),
            Type::Float => format!("{value}F"),
            Type::Double => format!("{value}D"),
            Type::Char | Type::Text => format!("'{}'", value.replace('\'', "''")),
            Type::Date => format!("{{d '{value}'}}"),
            Type::Time => format!("{{t '{value}'}}"),
            Type::Stamp => format!("{{ts '{}'}}", value.replace('T', " ")),
            Type::Genre => format!("com.example.Genre.{value}"),
            Type::Status => format!("com.example.OrderStatus.{value}"),
            Type::Bytes => self.parameter(ty.corpus_name(), json!(value)),
        };
        let ty = match ty {
            Type::Short => Type::Int,
            Type::Char => Type::Text,
            other => other,
        };
        Term::new(text, ty, value.parse().map_or(0.0, f64::abs))
    }

    /// A value for a parameter, which is null with this chance.
    pub fn argument(&self, ty: Type, null_chance: usize) -> Json {
        match self.sample(ty) {
            _ if self.random.percent(null_chance) && self.is_filtering.get() => Json::Null,
            value if ty == Type::Bool => json!(value == "true"),
            value => json!(value),
        }
    }

    pub fn parameter(&self, type_name: &str, value: Json) -> String {
        let name = self.name("p");
        let (type_name, text) = (type_name.to_owned(), format!(":{name}"));
        let parameter = Parameter { name: ParameterName::Name(name), type_name, value, needs_entity: false };
        self.parameters.borrow_mut().push(parameter);
        text
    }
}
