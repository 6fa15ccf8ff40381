//! What can be known of an expression before a shader runs.

use wesl::syntax::{BinaryOperator, LiteralExpression};

/// The value of an expression that has no side effect.
///
/// Only `bool` and `u32` are followed. A number without a suffix may turn out to be a float, so it is unknown.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Value {
    Bool(bool),
    Uint(u32),
    /// A struct's or a vector's members with their names, or an array's elements with none.
    Parts(Vec<(String, Value)>),
    Unknown,
}

use Value::{Bool, Parts, Uint, Unknown};

impl Value {
    pub fn of_literal(literal: LiteralExpression) -> Self {
        match literal {
            LiteralExpression::Bool(own) => Bool(own),
            LiteralExpression::U32(own) => Uint(own),
            _ => Unknown,
        }
    }

    pub fn literal(&self) -> Option<LiteralExpression> {
        match *self {
            Bool(own) => Some(LiteralExpression::Bool(own)),
            Uint(own) => Some(LiteralExpression::U32(own)),
            _ => None,
        }
    }

    pub fn of_parts(names: impl IntoIterator<Item = String>, values: Vec<Self>) -> Self {
        match values.iter().all(|value| *value == Unknown) {
            true => Unknown,
            false => Parts(names.into_iter().zip(values).collect()),
        }
    }

    pub fn member(self, name: &str) -> Self {
        let Parts(parts) = self else { return Unknown };
        parts.into_iter().find(|part| part.0 == name).map_or(Unknown, |part| part.1)
    }

    pub fn element(self, index: Self) -> Self {
        let (Parts(parts), Uint(index)) = (self, index) else { return Unknown };
        parts.into_iter().nth(index as usize).map_or(Unknown, |part| part.1)
    }

    /// What overflows or divides by zero is left to the driver.
    pub fn binary(self, operator: BinaryOperator, right: Self) -> Self {
        use BinaryOperator::*;
        let number = |result: Option<u32>| result.map_or(Unknown, Uint);
        match (self, operator, right) {
            (Bool(true), ShortCircuitOr, _) | (_, ShortCircuitOr, Bool(true)) => Bool(true),
            (Bool(false), ShortCircuitAnd, _) | (_, ShortCircuitAnd, Bool(false)) => Bool(false),
            (Bool(_), ShortCircuitOr | ShortCircuitAnd, right) => right,
            (Uint(left), _, Uint(right)) => match operator {
                Addition => number(left.checked_add(right)),
                Subtraction => number(left.checked_sub(right)),
                Multiplication => number(left.checked_mul(right)),
                Division => number(left.checked_div(right)),
                Remainder => number(left.checked_rem(right)),
                ShiftLeft => number(left.checked_shl(right)),
                ShiftRight => number(left.checked_shr(right)),
                BitwiseAnd => Uint(left & right),
                BitwiseOr => Uint(left | right),
                BitwiseXor => Uint(left ^ right),
                Equality => Bool(left == right),
                Inequality => Bool(left != right),
                LessThan => Bool(left < right),
                LessThanEqual => Bool(left <= right),
                GreaterThan => Bool(left > right),
                GreaterThanEqual => Bool(left >= right),
                ShortCircuitOr | ShortCircuitAnd => Unknown,
            },
            _ => Unknown,
        }
    }

    /// The result of one of WGSL's own functions. Any that is not listed may have a side effect.
    pub fn of_builtin(name: &str, arguments: Vec<Self>) -> Option<Self> {
        Some(match (name, &arguments[..]) {
            ("min", &[Uint(first), Uint(second)]) => Uint(first.min(second)),
            ("max", &[Uint(first), Uint(second)]) => Uint(first.max(second)),
            ("u32", &[Bool(own)]) => Uint(own.into()),
            ("select", &[_, _, Bool(is_second)]) => arguments[usize::from(is_second)].clone(),
            ("vec2u", [_, _]) => Self::of_parts(["x", "y"].map(String::from), arguments),
            ("array", _) => Self::of_parts(std::iter::repeat(String::new()), arguments),
            _ => return None,
        })
    }
}
