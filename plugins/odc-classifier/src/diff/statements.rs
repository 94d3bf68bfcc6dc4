//! Joins lines into statements, and says what each is and where in it a token stands.

use super::tokens::{Lexeme, Token};

const MOST_LINES: usize = 12;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    If,
    Else,
    Loop,
    Case,
    Catch,
    Assert,
    Return,
    Throw,
    Jump,
    Call,
    Log,
    Assign,
    /// Sets something to a literal or a constant.
    Set,
    /// Declares a variable and gives it a value.
    Bind,
    Declare,
    Signature,
    Type,
    Import,
    Directive,
    Define,
    Annotation,
    /// An item of a list, table or struct literal.
    Entry,
    Other,
}

impl Kind {
    pub fn name(self) -> &'static str {
        match self {
            Self::If => "if",
            Self::Else => "else",
            Self::Loop => "loop",
            Self::Case => "case",
            Self::Catch => "catch",
            Self::Assert => "assert",
            Self::Return => "return",
            Self::Throw => "throw",
            Self::Jump => "jump",
            Self::Call => "call",
            Self::Log => "log",
            Self::Assign => "assign",
            Self::Set => "set",
            Self::Bind => "bind",
            Self::Declare => "declare",
            Self::Signature => "signature",
            Self::Type => "type",
            Self::Import => "import",
            Self::Directive => "directive",
            Self::Define => "define",
            Self::Annotation => "annotation",
            Self::Entry => "entry",
            Self::Other => "other",
        }
    }

    pub fn is_check(self) -> bool {
        matches!(self, Self::If | Self::Else | Self::Catch | Self::Assert | Self::Case)
    }

    pub fn is_exit(self) -> bool {
        matches!(self, Self::Return | Self::Throw | Self::Jump)
    }
}

#[derive(Clone, Debug)]
pub struct Statement<'a> {
    /// Never empty. Braces and semicolons at either end are left out.
    pub tokens: Vec<Token<'a>>,
    pub indent: usize,
    /// One of its lines was added or removed.
    pub changed: bool,
    /// A block follows it.
    opens: bool,
    /// A comma follows it.
    listed: bool,
}

/// Collects the statements of one side of a hunk.
#[derive(Default)]
pub struct Statements<'a> {
    done: Vec<Statement<'a>>,
    lines: usize,
    depth: isize,
}

impl<'a> Statements<'a> {
    pub fn push(&mut self, line: &str, tokens: Vec<Token<'a>>, changed: bool) {
        let Some(first) = tokens.first() else { return };
        if !self.continues_with(first.text) {
            let indent = line.bytes().map_while(|b| [(b' ', 1), (b'\t', 8)].into_iter().find(|w| w.0 == b));
            let indent = indent.map(|(_, width)| width).sum();
            self.done.push(Statement { tokens: Vec::new(), indent, changed, opens: false, listed: false });
            (self.lines, self.depth) = (0, 0);
        }
        self.lines += 1;
        self.depth += tokens.iter().map(|token| nesting(token.text)).sum::<isize>();
        if let Some(statement) = self.done.last_mut() {
            statement.changed |= changed;
            if statement.tokens.is_empty() {
                statement.tokens = tokens;
            } else {
                statement.tokens.extend(tokens);
            }
        }
    }

    fn continues_with(&self, first: &str) -> bool {
        let Some(open) = self.done.last() else { return false };
        let last = open.tokens.last().map_or("", |token| token.text);
        if self.lines >= MOST_LINES || last == "{" || first == "#" || open.tokens[0].text == "#" {
            return false;
        }
        let is_joint = |text| matches!(text, "&&" | "||" | "+" | "|" | "?" | "." | "=" | "<<" | "and" | "or");
        last != ";" && (self.depth > 0 || is_joint(last) || (last != "," && is_joint(first)) || first == "{")
    }

    pub fn finish(mut self) -> Vec<Statement<'a>> {
        for statement in &mut self.done {
            let tokens = &mut statement.tokens;
            while let Some(last) = tokens.pop_if(|last| matches!(last.text, ";" | "{" | "}" | "," | "\\")) {
                statement.opens |= last.text == "{";
                statement.listed |= last.text == ",";
            }
            let closers = tokens.iter().take_while(|token| matches!(token.text, "}" | ")" | "]")).count();
            tokens.drain(..closers);
        }
        self.done.retain(|statement| !statement.tokens.is_empty());
        self.done
    }
}

fn nesting(text: &str) -> isize {
    match text {
        "(" | "[" => 1,
        ")" | "]" => -1,
        _ => 0,
    }
}

impl<'a> Statement<'a> {
    fn text(&self, at: usize) -> &'a str {
        self.tokens.get(at).map_or("", |token| token.text)
    }

    pub fn has(&self, texts: &[&str]) -> bool {
        self.tokens.iter().any(|token| texts.contains(&token.text))
    }

    /// The position of the first of `texts` that is outside all brackets.
    fn outermost(&self, texts: &[&str]) -> Option<usize> {
        let mut depth = 0;
        self.tokens.iter().position(|token| {
            depth += nesting(token.text);
            depth <= 0 && texts.contains(&token.text)
        })
    }

    fn assignment(&self) -> Option<usize> {
        self.outermost(&["=", ":=", "+=", "-=", "*=", "/=", "|=", "&=", "^="])
    }

    /// The name of the first function that it calls.
    pub fn callee(&self) -> Option<&'a str> {
        (0..self.tokens.len()).find(|&at| self.is_callee(at)).map(|at| self.text(at))
    }

    fn is_callee(&self, at: usize) -> bool {
        let bracket = if self.text(at + 1) == "!" { at + 2 } else { at + 1 };
        self.tokens[at].lexeme == Lexeme::Name && self.text(bracket) == "("
    }

    pub fn kind(&self) -> Kind {
        self.kind_by_keyword().unwrap_or_else(|| self.kind_by_form())
    }

    fn kind_by_keyword(&self) -> Option<Kind> {
        Some(match (self.text(0), self.text(1)) {
            ("#", "include" | "import") | ("import" | "from" | "use" | "package", _) | ("pub", "use") => {
                Kind::Import
            }
            ("export", "{" | "*") => Kind::Import,
            ("using", next) if next != "(" && next != "var" => Kind::Import,
            ("#", "define") => Kind::Define,
            ("#", "[" | "!") | ("@", _) => Kind::Annotation,
            ("#", _) => Kind::Directive,
            ("if" | "elif" | "elsif" | "unless", _) | ("else", "if") => Kind::If,
            ("else", _) => Kind::Else,
            ("for" | "foreach" | "while" | "do" | "loop", _) => Kind::Loop,
            ("switch" | "match" | "case" | "default", _) => Kind::Case,
            ("try" | "catch" | "except" | "finally", _) => Kind::Catch,
            ("return" | "yield", _) => Kind::Return,
            ("throw" | "raise", _) => Kind::Throw,
            ("break" | "continue" | "goto" | "pass", _) => Kind::Jump,
            ("defer" | "go" | "await" | "delete" | "del" | "with" | "synchronized", _) => Kind::Call,
            _ => return None,
        })
    }

    fn kind_by_form(&self) -> Kind {
        let assignment = self.assignment();
        let bracket = self.tokens.iter().position(|token| token.text == "(");
        let head = &self.tokens[..assignment.into_iter().chain(bracket).min().unwrap_or(self.tokens.len())];
        let head_has = |texts: &[&str]| head.iter().any(|token| texts.contains(&token.text));
        let is_typed = declares(head);
        if head_has(&["def", "fn", "func", "function", "constructor"]) {
            Kind::Signature
        } else if head_has(&["class", "interface", "trait", "impl", "typedef"])
            || (self.opens && bracket.is_none() && head_has(&["struct", "enum"]))
        {
            Kind::Type
        } else if let Some(at) = assignment {
            self.kind_of_assignment(at, is_typed)
        } else if self.outermost(&["=>"]).is_some() && !is_typed {
            Kind::Case
        } else if self.listed || (self.text(1) == ":" && self.tokens.len() > 2) {
            Kind::Entry
        } else if bracket.is_some() {
            let is_method =
                self.opens && head.len() == 1 && !self.has(&["=>", "function", "func", "|", "->"]);
            if is_typed || is_method { Kind::Signature } else { kind_of_call(head) }
        } else if self.has(&["++", "--"]) {
            Kind::Assign
        } else if is_typed {
            Kind::Declare
        } else {
            Kind::Other
        }
    }

    fn kind_of_assignment(&self, at: usize, is_typed: bool) -> Kind {
        let is_fixed = |token: &Token| token.shape() != "NAME" && token.lexeme != Lexeme::Keyword;
        if self.text(at + 1) == "require" {
            Kind::Import
        } else if self.tokens[at + 1..].iter().all(is_fixed) {
            Kind::Set
        } else if is_typed || self.text(at) == ":=" {
            Kind::Bind
        } else {
            Kind::Assign
        }
    }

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

/// Whether the start of a statement gives a type or modifier, and then a name.
fn declares(head: &[Token]) -> bool {
    let is_word = |token: &Token| matches!(token.lexeme, Lexeme::Name | Lexeme::Keyword);
    let head = head.split(|token| token.text == "as").next().unwrap_or_default();
    head.windows(2).enumerate().any(|(at, pair)| {
        let ends_type = is_word(&pair[0]) || (at > 0 && matches!(pair[0].text, "*" | "&" | ">" | "]"));
        ends_type && is_word(&pair[1]) && !matches!(pair[0].text, "new" | "await")
    })
}

fn kind_of_call(head: &[Token]) -> Kind {
    let name: String = head.iter().map(|token| token.text.to_ascii_lowercase()).collect();
    let says = |parts: &[&str]| parts.iter().any(|part| name.contains(part));
    if says(&["assert", "check", "verify", "validate", "require", "ensure"]) {
        Kind::Assert
    } else if says(&[
        "log",
        "debug",
        "trace",
        "warn",
        "print",
        "info",
        "failf",
        "errorf",
        "seterr",
        "error_set",
    ]) {
        Kind::Log
    } else {
        Kind::Call
    }
}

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
