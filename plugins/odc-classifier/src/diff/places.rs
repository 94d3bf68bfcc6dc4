//! Where in its statement a token stands.

use super::kinds::Kind;
use super::statements::Statement;
use super::tokens::{Lexeme, Token};

/// The part of a statement that a token belongs to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Place {
    Condition,
    /// A call inside a condition.
    TestedCall,
    Callee,
    Argument,
    Receiver,
    Value,
    Target,
    Result,
    Message,
    Signature,
    Declaration,
    Type,
    Import,
    Directive,
}

impl Place {
    pub fn name(self) -> &'static str {
        match self {
            Self::Condition => "condition",
            Self::TestedCall => "tested-call",
            Self::Callee => "callee",
            Self::Argument => "argument",
            Self::Receiver => "receiver",
            Self::Value => "value",
            Self::Target => "target",
            Self::Result => "result",
            Self::Message => "message",
            Self::Signature => "signature",
            Self::Declaration => "declaration",
            Self::Type => "type",
            Self::Import => "import",
            Self::Directive => "directive",
        }
    }
}

impl Statement<'_> {
    /// Marks the tokens of conditions inside an expression, such as the `a == b` of `x = a == b ? 1 : 2`.
    fn tested_parts(&self) -> Vec<bool> {
        let is_test = |token: &Token| {
            matches!(
                token.text,
                "==" | "!=" | "===" | "!==" | "<=" | ">=" | "&&" | "||" | "if" | "and" | "not"
            )
        };
        let parts = self.tokens.split_inclusive(|token| matches!(token.text, "," | "=" | "?" | ":" | "else"));
        parts.flat_map(|part| std::iter::repeat_n(part.iter().any(is_test), part.len())).collect()
    }

    /// Where each token stands.
    pub fn places(&self, kind: Kind) -> Vec<Place> {
        let whole = match kind {
            Kind::If | Kind::Else | Kind::Loop | Kind::Case | Kind::Catch | Kind::Assert => Place::Condition,
            Kind::Return | Kind::Jump => Place::Result,
            Kind::Log | Kind::Throw => Place::Message,
            Kind::Signature => Place::Signature,
            Kind::Type | Kind::Annotation => Place::Type,
            Kind::Import => Place::Import,
            Kind::Directive => Place::Directive,
            Kind::Declare => Place::Declaration,
            Kind::Call => Place::Receiver,
            Kind::Assign | Kind::Set | Kind::Bind | Kind::Define | Kind::Entry | Kind::Other => Place::Value,
        };
        let has_calls = matches!(whole, Place::Result | Place::Receiver | Place::Value) || kind == Kind::If;
        let assignment = self.assignment().filter(|_| whole == Place::Value).unwrap_or(0);
        let tested = self.tested_parts();
        let mut brackets = Vec::new();
        let place = |at: usize| {
            let is_callee = has_calls && self.is_callee(at);
            match self.text(at) {
                "(" => brackets.push(at > 0 && self.tokens[at - 1].lexeme == Lexeme::Name),
                ")" => _ = brackets.pop(),
                _ => {}
            }
            let is_argument = has_calls && brackets.contains(&true);
            match kind {
                Kind::If if is_callee || is_argument => Place::TestedCall,
                _ if has_calls && at >= assignment && tested[at] => Place::Condition,
                _ if is_callee => Place::Callee,
                _ if is_argument => Place::Argument,
                _ if at < assignment && self.text(at + 1) != "=" && kind != Kind::Assign => {
                    Place::Declaration
                }
                _ if at < assignment => Place::Target,
                _ => whole,
            }
        };
        (0..self.tokens.len()).map(place).collect()
    }
}
