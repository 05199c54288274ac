//! The persistent attributes of a class, by field or property access, with those of its mapped superclasses.

use super::classes::{ClassId, Classes, Instance, Resolved};
use super::syntax::{Annotation, Annotations, Class, Expr, Member};

pub const RELATIONS: [&str; 4] = ["ManyToOne", "OneToOne", "OneToMany", "ManyToMany"];
const KEYS: [&str; 2] = ["Id", "EmbeddedId"];

#[derive(Clone)]
pub struct Attribute {
    pub name: String,
    pub ty: Resolved,
    pub annotations: Annotations,
    /// The class in which the names of its annotations are looked up.
    pub declared_in: Instance,
}

impl Attribute {
    pub fn is_key(&self) -> bool {
        self.annotations.any(&KEYS).is_some()
    }

    pub fn relation(&self) -> Option<&Annotation> {
        self.annotations.any(&RELATIONS)
    }

    /// The class that an annotation's argument names.
    pub fn named_class(&self, classes: &Classes, annotation: Option<&Annotation>, key: &str) -> Option<Resolved> {
        Some(classes.resolve(&self.declared_in, annotation?.class(key)?))
    }
}

pub fn is_entity(class: &Class) -> bool {
    class.annotations.has("Entity")
}

/// What JPQL calls it.
pub fn entity_name(class: &Class) -> &str {
    class.annotations.text("Entity", "name").unwrap_or(&class.name)
}

/// The nearest entity above `id`.
pub fn parent_entity(classes: &Classes, id: ClassId) -> Option<ClassId> {
    let above: Vec<ClassId> = classes.lineage(Instance::raw(id)).iter().skip(1).map(|each| each.class).collect();
    // Classes that extend each other do not compile, and count as roots here.
    let top = above
        .last()
        .filter(|top| classes[**top].superclass.as_ref().and_then(|ty| classes.find(**top, &ty.name)).is_none());
    top.and(above.iter().copied().find(|above| is_entity(&classes[*above])))
}

/// The class with the mapped superclasses between it and the entity above, from the top down.
pub fn layers(classes: &Classes, instance: Instance) -> Vec<Instance> {
    let own = instance.class;
    let lineage =
        classes.lineage(instance).into_iter().take_while(|each| each.class == own || !is_entity(&classes[each.class]));
    let is_mapped =
        |each: &Instance| classes[each.class].annotations.any(&["MappedSuperclass", "Embeddable"]).is_some();
    let mut layers: Vec<Instance> = lineage.filter(|each| each.class == own || is_mapped(each)).collect();
    layers.reverse();
    layers
}

pub fn of(classes: &Classes, instance: Instance) -> Vec<Attribute> {
    let by_property = has_property_access(classes, &instance);
    let mut attributes: Vec<Attribute> = Vec::new();
    for layer in layers(classes, instance) {
        let class = &classes[layer.class];
        let by_property = class.annotations.word("Access", "value").map_or(by_property, |access| access == "PROPERTY");
        let fields = class.fields.iter().map(|field| (field.name.clone(), field, !by_property));
        let getters = class.methods.iter().filter_map(|method| {
            let name = property(method)?;
            let is_default = by_property
                && (has_setter(class, &name) || !method.annotations.0.iter().all(|each| each.name == "Override"));
            Some((name, method, is_default))
        });
        for (name, member, is_default) in fields.chain(getters) {
            let is_transient = member.is_static || member.is_transient || member.annotations.has("Transient");
            if is_transient || !(is_default || member.annotations.has("Access")) {
                continue;
            }
            let (ty, annotations) = (classes.resolve(&layer, &member.ty), member.annotations.clone());
            let attribute = Attribute { name, ty, annotations, declared_in: layer.clone() };
            match attributes.iter_mut().find(|known| known.name == attribute.name) {
                Some(_) if attribute.annotations.0.iter().all(|each| each.name == "Override") => {}
                Some(known) => *known = attribute,
                None => attributes.push(attribute),
            }
        }
        for annotation in &class.annotations.0 {
            apply_override(&mut attributes, annotation);
        }
    }
    attributes
}

/// The place of the key's annotation decides; without one, as in an embeddable, that of any mapping.
fn has_property_access(classes: &Classes, instance: &Instance) -> bool {
    let lineage = classes.lineage(instance.clone());
    let has = |members: fn(&Class) -> &Vec<Member>, names: &[&str]| {
        lineage
            .iter()
            .flat_map(|each| members(&classes[each.class]))
            .any(|member| member.annotations.any(names).is_some())
    };
    let mappings = [&RELATIONS[..], &["Column", "Basic", "Embedded", "Enumerated", "Temporal"]].concat();
    let on_getters = |names: &[&str]| has(|class| &class.methods, names);
    let on_fields = |names: &[&str]| has(|class| &class.fields, names);
    !on_fields(&KEYS) && (on_getters(&KEYS) || (on_getters(&mappings) && !on_fields(&mappings)))
}

/// The property that a getter reads. As in JavaBeans, `getURL` reads `URL`.
fn property(method: &Member) -> Option<String> {
    let name = method.name.strip_prefix("get").or_else(|| method.name.strip_prefix("is"))?;
    let mut letters = name.chars();
    let first = letters.next().filter(|_| method.parameters.is_empty() && method.ty.name != "void")?;
    Some(if letters.as_str().starts_with(char::is_uppercase) {
        name.to_owned()
    } else {
        first.to_lowercase().chain(letters).collect()
    })
}

/// Lombok may write the setter, so a field of that name counts too.
fn has_setter(class: &Class, property: &str) -> bool {
    let is_setter =
        |method: &Member| method.name.strip_prefix("set").is_some_and(|name| name.eq_ignore_ascii_case(property));
    class.methods.iter().any(is_setter) || class.fields.iter().any(|field| field.name == property)
}

/// Puts what an `@AttributeOverride`, an `@AssociationOverride` or a `@Convert` says on the attribute that it names.
/// One for a path is handed on to the path's first attribute, with the rest of the path.
pub fn apply_override(attributes: &mut [Attribute], annotation: &Annotation) {
    let key = match annotation.name.as_str() {
        "AttributeOverride" | "AssociationOverride" => "name",
        "Convert" => "attributeName",
        _ => return,
    };
    let Some(path) = annotation.text(key) else { return };
    let (first, rest) = path.split_once('.').unwrap_or((path, ""));
    let Some(attribute) = attributes.iter_mut().find(|attribute| attribute.name == first) else { return };
    let own = &mut attribute.annotations.0;
    if !rest.is_empty() || annotation.name == "Convert" {
        let mut shortened = annotation.clone();
        shortened.arguments.insert(0, (key.to_owned(), Expr::Text(rest.to_owned())));
        return own.push(shortened);
    }
    let replacements = ["column", "joinColumns", "joinTable"].map(|key| annotation.nested(key)).concat();
    own.retain(|old| replacements.iter().all(|new| new.name != old.name));
    own.extend(replacements.into_iter().cloned());
}
