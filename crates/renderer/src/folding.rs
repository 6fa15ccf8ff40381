//! Removing the branches that a program's constants rule out, before a driver sees them.
//!
//! Drivers inline every call first, and only then find the dead code. A material is read at dozens of places, each of
//! which could take any pattern or texture, so most of their time would go to code that never runs. Here a function is
//! copied for each set of known arguments that leaves a different body. Statements are only ever removed, and a
//! function whose result is known returns it. No expression becomes a constant, so none can fail to compile.

mod statements;
mod value;

use std::collections::{BTreeMap, BTreeSet, HashMap};

use wesl::syntax::{
    BinaryOperator, Declaration, DeclarationKind, Expression, Function, FunctionCall, GlobalDeclaration, Ident,
    LiteralExpression, ReturnStatement, Statement, TranslationUnit, UnaryOperator,
};

use self::statements::Flow;
use self::value::Value::{self, Bool, Uint, Unknown};

/// What is kept while one function is folded.
#[derive(Default)]
struct Scope {
    locals: Vec<(String, Value)>,
    /// The functions and global variables that its remaining code names.
    uses: Vec<String>,
}

struct Folder<'a> {
    globals: HashMap<String, &'a GlobalDeclaration>,
    constants: &'a BTreeMap<&'static str, u32>,
    /// For each function and its arguments, the name of the copy to call and its result.
    calls: HashMap<(String, Vec<Value>), (String, Option<Value>)>,
    /// The name of the copy that has each text.
    names: HashMap<String, String>,
    /// Each copy by its name, with what it uses.
    copies: BTreeMap<String, (Function, Vec<String>)>,
    scope: Scope,
}

fn name_of(global: &GlobalDeclaration) -> Option<&Ident> {
    match global {
        GlobalDeclaration::Declaration(own) => Some(&own.ident),
        GlobalDeclaration::Struct(own) => Some(&own.ident),
        GlobalDeclaration::Function(own) => Some(&own.ident),
        _ => None,
    }
}

/// The module with only the functions and variables that these entry points reach, given its overrides' values.
pub fn fold(module: &TranslationUnit, entries: &[&str], constants: &BTreeMap<&'static str, u32>) -> TranslationUnit {
    let declarations = || module.global_declarations.iter().map(|own| own.node());
    let globals = declarations().filter_map(|own| Some((name_of(own)?.to_string(), own))).collect();
    let (calls, names, copies, scope) = Default::default();
    let mut folder = Folder { globals, constants, calls, names, copies, scope };

    let mut pending: Vec<String> = entries.iter().map(|&name| folder.copy(name, Vec::new()).0).collect();
    let mut reached = BTreeSet::new();
    while let Some(name) = pending.pop() {
        let uses = folder.copies.get(&name).map(|copy| copy.1.clone());
        if reached.insert(name) {
            pending.extend(uses.into_iter().flatten());
        }
    }
    let others = declarations().filter(|own| match own {
        GlobalDeclaration::Declaration(Declaration { kind: DeclarationKind::Var(_), ident, .. }) => {
            reached.contains(&*ident.name())
        }
        _ => !matches!(own, GlobalDeclaration::Function(_)),
    });
    let copies = folder.copies.into_iter().filter(|(name, _)| reached.contains(name));
    let kept = others.cloned().chain(copies.map(|(_, copy)| GlobalDeclaration::Function(copy.0)));
    TranslationUnit {
        global_directives: module.global_directives.clone(),
        global_declarations: kept.map(Into::into).collect(),
        ..Default::default()
    }
}

impl Folder<'_> {
    /// The name of a function's copy for these arguments, and its result. Arguments that are left out are unknown.
    fn copy(&mut self, name: &str, arguments: Vec<Value>) -> (String, Option<Value>) {
        let key = (name.to_owned(), arguments);
        if let Some(known) = self.calls.get(&key) {
            return known.clone();
        }
        let Some(GlobalDeclaration::Function(function)) = self.globals.get(name) else { return (key.0, None) };
        let (mut function, arguments) = (function.clone(), key.1.iter().cloned().chain(std::iter::repeat(Unknown)));
        let locals = function.parameters.iter().map(|own| own.ident.to_string()).zip(arguments).collect();
        let caller = std::mem::replace(&mut self.scope, Scope { locals, uses: Vec::new() });
        let result = if let Flow::Ends(value) = self.block(&mut function.body) { value } else { None };
        let mut uses = std::mem::replace(&mut self.scope, caller).uses;
        if let Some(literal) = result.as_ref().and_then(Value::literal) {
            let expression = Some(Expression::Literal(literal).into());
            function.body.statements =
                vec![Statement::Return(ReturnStatement { attributes: Vec::new(), expression }).into()];
            uses.clear();
        }
        let name = self.names.entry(function.to_string()).or_insert_with(|| {
            let numbered = (2..).map(|number| format!("{name}_copy{number}"));
            let own = [name.to_owned()].into_iter().chain(numbered).find(|own| !self.copies.contains_key(own));
            function.ident = Ident::new(own.unwrap_or_default());
            let own = function.ident.to_string();
            self.copies.insert(own.clone(), (function, uses));
            own
        });
        self.calls.entry(key).or_insert((name.clone(), result)).clone()
    }

    fn named(&mut self, name: &str) -> Value {
        if let Some((_, value)) = self.scope.locals.iter().rfind(|local| local.0 == name) {
            return value.clone();
        }
        let Some(&GlobalDeclaration::Declaration(global)) = self.globals.get(name) else { return Unknown };
        let mut initial = global.initializer.clone();
        match global.kind {
            DeclarationKind::Const => {
                let caller = std::mem::take(&mut self.scope);
                let value = initial.as_mut().and_then(|own| self.expression(own));
                self.scope = caller;
                value.unwrap_or(Unknown)
            }
            DeclarationKind::Override => {
                let default = match initial.as_deref() {
                    Some(&Expression::Literal(LiteralExpression::AbstractInt(own))) => own.try_into().ok(),
                    Some(&Expression::Literal(LiteralExpression::Bool(own))) => Some(own.into()),
                    _ => None,
                };
                let kind = global.ty.as_ref().map(|own| own.ident.to_string());
                match (kind.as_deref(), self.constants.get(name).copied().or(default)) {
                    (Some("u32"), Some(number)) => Uint(number),
                    (Some("bool"), Some(number)) => Bool(number != 0),
                    _ => Unknown,
                }
            }
            _ => {
                self.scope.uses.push(name.to_owned());
                Unknown
            }
        }
    }

    fn call(&mut self, call: &mut FunctionCall) -> Option<Value> {
        let name = call.ty.ident.to_string();
        let given: Vec<_> = call.arguments.iter_mut().map(|own| self.expression(own)).collect();
        let is_quiet = given.iter().all(Option::is_some);
        let arguments = given.into_iter().map(|own| own.unwrap_or(Unknown)).collect();
        let result = match self.globals.get(&name) {
            Some(GlobalDeclaration::Function(_)) => {
                let (copy, result) = self.copy(&name, arguments);
                call.ty.ident = Ident::new(copy.clone());
                self.scope.uses.push(copy);
                result
            }
            Some(GlobalDeclaration::Struct(own)) => {
                Some(Value::of_parts(own.members.iter().map(|member| member.ident.to_string()), arguments))
            }
            _ => Value::of_builtin(&name, arguments),
        };
        result.filter(|_| is_quiet)
    }

    /// Points its calls at their copies. It has no value if it may have a side effect.
    fn expression(&mut self, expression: &mut Expression) -> Option<Value> {
        match expression {
            Expression::Literal(own) => Some(Value::of_literal(*own)),
            Expression::TypeOrIdentifier(own) => Some(self.named(&own.ident.to_string())),
            Expression::FunctionCall(own) => self.call(own),
            Expression::Parenthesized(own) => self.expression(&mut own.expression),
            Expression::NamedComponent(own) => Some(self.expression(&mut own.base)?.member(&own.component.name())),
            Expression::Indexing(own) => {
                let (base, index) = (self.expression(&mut own.base), self.expression(&mut own.index));
                Some(base?.element(index?))
            }
            Expression::Unary(own) => match (own.operator, self.expression(&mut own.operand)?) {
                (UnaryOperator::LogicalNegation, Bool(value)) => Some(Bool(!value)),
                _ => Some(Unknown),
            },
            Expression::Binary(own) => {
                let (left, right) = (self.expression(&mut own.left), self.expression(&mut own.right));
                match (left?, own.operator) {
                    (left @ Bool(true), BinaryOperator::ShortCircuitOr)
                    | (left @ Bool(false), BinaryOperator::ShortCircuitAnd) => Some(left),
                    (left, operator) => Some(left.binary(operator, right?)),
                }
            }
        }
    }
}

#[cfg(test)]
mod tests;
