//! Deciding, on naga's IR, what everything is called in the translation.

use std::collections::{HashMap, HashSet};

use naga::valid::ModuleInfo;
use naga::{Expression, Function, Module};

/// naga numbers a name that another function has used, as in `normal_3`. A local that ends in this mark is unique
/// within its function, so the mark and the number can both be taken off again.
pub const MARK: &str = "XLOCAL";

/// naga prints a call's result and a load as a variable such as `_e12`, after expression 12, whatever its name.
pub enum Temporary {
    Named(String),
    /// It has no name and one use, where it can stand itself.
    Inlined,
}

/// By function, and by naga's name for each.
pub type Temporaries = HashMap<String, HashMap<String, Temporary>>;

/// Engines define `PI` and its like as macros.
pub fn prefix_constants(module: &mut Module) {
    for name in module.constants.iter_mut().filter_map(|(_, constant)| constant.name.as_mut()) {
        *name = format!("CELADON_{}", name.trim_start_matches("CELADON_"));
    }
}

/// Gives every argument, variable and named expression a marked name of its own.
pub fn name_locals(module: &mut Module, info: &ModuleInfo, reserved: &HashSet<&str>) -> Temporaries {
    let functions = module.functions.iter().filter_map(|(_, function)| function.name.clone());
    let global: HashSet<String> = functions.chain(reserved.iter().map(|&word| word.to_owned())).collect();
    let name_function = |(handle, function): (naga::Handle<Function>, &mut Function)| {
        let mut taken = global.clone();
        // naga's HLSL returns a struct through a constant that is named after its type.
        let result = function.result.as_ref().and_then(|result| module.types[result.ty].name.as_ref());
        taken.extend(result.map(|name| name.to_lowercase()));
        let arguments = function.arguments.iter_mut().filter_map(|argument| argument.name.as_mut());
        let variables = function.local_variables.iter_mut().filter_map(|(_, variable)| variable.name.as_mut());
        let is_argument = |expression| matches!(function.expressions[expression], Expression::FunctionArgument(_));
        let values = function.named_expressions.iter_mut().filter(|(expression, _)| !is_argument(**expression));
        for name in arguments.chain(variables).chain(values.map(|(_, name)| name)) {
            while !taken.insert(name.clone()) {
                name.push_str("_value");
            }
            name.push_str(MARK);
        }
        let temporary = |(expression, _): (naga::Handle<Expression>, _)| {
            let temporary = match function.named_expressions.get(&expression) {
                Some(name) => Temporary::Named(name.replace(MARK, "")),
                None if info[handle][expression].ref_count == 1 => Temporary::Inlined,
                None => Temporary::Named(format!("value{}", expression.index())),
            };
            (format!("_e{}", expression.index()), temporary)
        };
        (function.name.clone().unwrap_or_default(), function.expressions.iter().map(temporary).collect())
    };
    module.functions.iter_mut().map(name_function).collect()
}

/// Each function's and struct's comment, by its name.
pub fn comments(module: &Module) -> HashMap<&str, &[String]> {
    let Some(comments) = &module.doc_comments else { return HashMap::new() };
    let functions = comments.functions.iter().map(|(&handle, lines)| (&module.functions[handle].name, lines));
    let structs = comments.types.iter().map(|(&handle, lines)| (&module.types[handle].name, lines));
    functions.chain(structs).filter_map(|(name, lines)| Some((name.as_deref()?, &lines[..]))).collect()
}
