//! Which of a function's statements can still run.

use wesl::syntax::{
    CaseSelector, CompoundStatement, DeclarationKind, ElseClause, ElseIfClause, Expression, ForStatement, IfClause,
    IfStatement, LoopStatement, Statement, SwitchStatement,
};

use super::Folder;
use super::value::Value::{self, Bool, Uint, Unknown};

/// What running a statement does.
pub enum Flow {
    /// Nothing but declare names.
    Quiet,
    /// Anything, but the next statement may be reached.
    Busy,
    /// The next is never reached. It has a value if it does nothing but return that.
    Ends(Option<Value>),
}

impl Folder<'_> {
    /// Its value, with no trace left that it was looked at.
    fn peek(&mut self, expression: &Expression) -> Option<Value> {
        let used = self.scope.uses.len();
        let value = self.expression(&mut expression.clone());
        self.scope.uses.truncate(used);
        value
    }

    fn scoped<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let declared = self.scope.locals.len();
        let outcome = work(self);
        self.scope.locals.truncate(declared);
        outcome
    }

    /// Removes what cannot run, and points the calls in the rest at their copies.
    pub(super) fn block(&mut self, block: &mut CompoundStatement) -> Flow {
        let mut flow = Flow::Quiet;
        self.scoped(|folder| {
            block.statements.retain_mut(|statement| {
                if matches!(flow, Flow::Ends(_)) {
                    return false;
                }
                match folder.statement(statement) {
                    Flow::Quiet => {}
                    Flow::Ends(_) if matches!(flow, Flow::Busy) => flow = Flow::Ends(None),
                    other => flow = other,
                }
                !matches!(statement.node(), Statement::Void)
            });
        });
        flow
    }

    /// What is left of an `if`, which is not folded yet: fewer clauses, one block or nothing.
    fn open_branches(&mut self, mut whole: IfStatement) -> Statement {
        let first = (whole.if_clause.expression, whole.if_clause.body);
        let further = whole.else_if_clauses.into_iter().map(|own| (own.expression, own.body));
        let (mut open, mut last) = (Vec::new(), whole.else_clause.map(|own| own.body));
        for (expression, body) in [first].into_iter().chain(further) {
            match self.peek(&expression) {
                Some(Bool(false)) => {}
                Some(Bool(true)) => {
                    last = Some(body);
                    break;
                }
                _ => open.push(ElseIfClause { attributes: Vec::new(), expression, body }),
            }
        }
        if open.is_empty() {
            return last.map_or(Statement::Void, Statement::Compound);
        }
        let ElseIfClause { expression, body, .. } = open.remove(0);
        (whole.if_clause, whole.else_if_clauses) = (IfClause { expression, body }, open);
        whole.else_clause = last.map(|body| ElseClause { attributes: Vec::new(), body });
        Statement::If(whole)
    }

    /// The one clause that runs, if that is known and can stand alone. A `break` needs its `switch`.
    fn chosen_clause(&mut self, switch: &SwitchStatement) -> Option<CompoundStatement> {
        let Uint(selector) = self.peek(&switch.expression)? else { return None };
        let (mut matching, mut default) = (None, None);
        for clause in &switch.clauses {
            for case in &clause.case_selectors {
                match case {
                    CaseSelector::Default => default = Some(clause),
                    CaseSelector::Expression(case) => match self.peek(case)? {
                        Uint(own) if own == selector => matching = Some(clause),
                        Uint(_) => {}
                        _ => return None,
                    },
                }
            }
        }
        matching.or(default).map(|own| &own.body).filter(|body| !body.to_string().contains("break")).cloned()
    }

    /// Whether a loop's condition is false for the first value of its counter.
    fn never_runs(&mut self, counted: &ForStatement) -> bool {
        let (Some(Statement::Declaration(counter)), Some(condition)) =
            (counted.initializer.as_deref(), &counted.condition)
        else {
            return false;
        };
        let Some(first) = counter.initializer.as_ref().and_then(|own| self.peek(own)) else { return false };
        self.scoped(|folder| {
            folder.scope.locals.push((counter.ident.to_string(), first));
            folder.peek(condition) == Some(Bool(false))
        })
    }

    fn statement(&mut self, statement: &mut Statement) -> Flow {
        *statement = match std::mem::replace(statement, Statement::Void) {
            Statement::If(own) => self.open_branches(own),
            Statement::Switch(own) => self.chosen_clause(&own).map_or(Statement::Switch(own), Statement::Compound),
            Statement::For(own) if self.never_runs(&own) => Statement::Void,
            other => other,
        };
        match statement {
            Statement::Void | Statement::ConstAssert(_) => return Flow::Quiet,
            Statement::Compound(own) => return self.block(own),
            Statement::Break(_) | Statement::Continue(_) => return Flow::Ends(None),
            Statement::Return(own) => return Flow::Ends(own.expression.as_mut().and_then(|own| self.expression(own))),
            Statement::Declaration(own) => {
                let value = own.initializer.as_mut().map_or(Some(Unknown), |own| self.expression(own));
                let lasting = value.clone().filter(|_| !matches!(own.kind, DeclarationKind::Var(_)));
                self.scope.locals.push((own.ident.to_string(), lasting.unwrap_or(Unknown)));
                return value.map_or(Flow::Busy, |_| Flow::Quiet);
            }
            Statement::If(own) => {
                let further = own.else_if_clauses.iter_mut().map(|own| (&mut own.expression, &mut own.body));
                let mut ends = own.else_clause.as_mut().is_some_and(|own| self.ends(&mut own.body));
                for (condition, body) in
                    [(&mut own.if_clause.expression, &mut own.if_clause.body)].into_iter().chain(further)
                {
                    self.expression(condition);
                    ends &= self.ends(body);
                }
                return if ends { Flow::Ends(None) } else { Flow::Busy };
            }
            Statement::Switch(own) => {
                self.expression(&mut own.expression);
                own.clauses.iter_mut().for_each(|clause| _ = self.block(&mut clause.body));
            }
            Statement::For(own) => self.scoped(|folder| {
                own.initializer.iter_mut().chain(&mut own.update).for_each(|own| _ = folder.statement(own));
                own.condition.iter_mut().for_each(|own| _ = folder.expression(own));
                folder.block(&mut own.body);
            }),
            Statement::While(own) => _ = (self.expression(&mut own.condition), self.block(&mut own.body)),
            Statement::Loop(LoopStatement { body, continuing: None, .. }) => _ = self.block(body),
            // `continuing` sees the body's names, so even declarations that are never reached must stay.
            Statement::Loop(LoopStatement { body, continuing: Some(end), .. }) => self.scoped(|folder| {
                body.statements.iter_mut().chain(&mut end.body.statements).for_each(|own| _ = folder.statement(own));
                end.break_if.iter_mut().for_each(|own| _ = folder.expression(&mut own.expression));
            }),
            Statement::Assignment(own) => _ = (self.expression(&mut own.lhs), self.expression(&mut own.rhs)),
            Statement::Increment(own) => _ = self.expression(&mut own.expression),
            Statement::Decrement(own) => _ = self.expression(&mut own.expression),
            Statement::FunctionCall(own) => _ = self.call(&mut own.call),
            Statement::Discard(_) => {}
        }
        Flow::Busy
    }

    fn ends(&mut self, block: &mut CompoundStatement) -> bool {
        matches!(self.block(block), Flow::Ends(_))
    }
}
