//! The grammar of FlatZinc text. Each item goes to the builder as soon as it is read.

use super::builder::Builder;
use super::lexer::{Lexer, Token};
use super::syntax::{
    Expr, FLOATS_UNSUPPORTED, INFINITY, MAX_NESTING, SETS_NEED_THE_LIBRARY, VarType,
};
use super::{Diagnostic, Parsed};
use crate::model::IntSet;

pub fn read(bytes: &[u8]) -> Result<Parsed, Diagnostic> {
    let mut parser = Parser {
        lexer: Lexer::new(bytes),
        token: Token::End,
    };
    let mut builder = Builder::default();
    parser.advance().map_err(|message| parser.fault(message))?;
    loop {
        builder.line = parser.lexer.line;
        let item = parser.item().map_err(|message| parser.fault(message))?;
        let is_last = matches!(item, Item::Solve { .. });
        item.build(&mut builder).map_err(|message| Diagnostic {
            line: builder.line,
            message,
        })?;
        if is_last {
            return match parser.token {
                Token::End => Ok(builder.finish()),
                token => Err(parser.fault(format!(
                    "expected nothing after the solve item, found {token}"
                ))),
            };
        }
    }
}

enum Item<'a> {
    Predicate,
    /// `var_type` is absent for a parameter, and `length` for a scalar.
    Declaration {
        name: &'a str,
        var_type: Option<VarType>,
        length: Option<u64>,
        annotations: Vec<Expr<'a>>,
        value: Option<Expr<'a>>,
    },
    Constraint {
        name: &'a str,
        arguments: Vec<Expr<'a>>,
        annotations: Vec<Expr<'a>>,
    },
    Solve {
        method: &'a str,
        objective: Option<Expr<'a>>,
        annotations: Vec<Expr<'a>>,
    },
}

impl<'a> Item<'a> {
    fn build(self, builder: &mut Builder<'a>) -> Result<(), String> {
        match self {
            Self::Predicate => Ok(()),
            Self::Constraint {
                name,
                arguments,
                annotations,
            } => builder.constraint(name, &arguments, &annotations),
            Self::Solve {
                method,
                objective,
                annotations,
            } => builder.solve(method, objective.as_ref(), &annotations),
            Self::Declaration {
                name,
                var_type,
                length,
                annotations,
                value,
            } => {
                let is_bool = matches!(var_type, Some(VarType::Bool(_)));
                let has = |flag| {
                    annotations
                        .iter()
                        .any(|annotation| annotation.is_name(flag))
                };
                match (var_type, length, value) {
                    (Some(var_type), None, value) => {
                        builder.variable(
                            name.into(),
                            &var_type,
                            has("var_is_introduced"),
                            value.as_ref(),
                        )?;
                    }
                    (Some(var_type), Some(length), None) => {
                        builder.fresh_array(name.into(), &var_type, length)?
                    }
                    (var_type, length, Some(value)) => {
                        builder.definition(name.into(), var_type.as_ref(), length, &value)?
                    }
                    (None, _, None) => return Err(format!("the parameter `{name}` has no value")),
                }
                if has("output_var") {
                    builder.output(name, None, is_bool)?;
                }
                builder.check_annotations(&annotations)?;
                for annotation in &annotations {
                    if let Expr::Call(call, arguments) = annotation
                        && call == "output_array"
                    {
                        builder.output(name, Some(dimensions(arguments)?), is_bool)?;
                    }
                }
                Ok(())
            }
        }
    }
}

fn dimensions(arguments: &[Expr]) -> Result<Vec<(i64, i64)>, String> {
    let range = |set: &Expr| match set {
        Expr::Set(set) if set.ranges().len() <= 1 => Some(set.bounds().unwrap_or((1, 0))),
        _ => None,
    };
    let ranges = match arguments {
        [Expr::Array(sets)] => sets.iter().map(range).collect(),
        _ => None,
    };
    ranges.ok_or_else(|| "`output_array` takes one array of index ranges".into())
}

struct Parser<'a> {
    lexer: Lexer<'a>,
    token: Token<'a>,
}

impl<'a> Parser<'a> {
    fn fault(&self, message: String) -> Diagnostic {
        Diagnostic {
            line: self.lexer.line,
            message,
        }
    }

    fn advance(&mut self) -> Result<Token<'a>, String> {
        Ok(std::mem::replace(&mut self.token, self.lexer.next()?))
    }

    fn unexpected<T>(&self, wanted: &str) -> Result<T, String> {
        Err(format!("expected {wanted}, found {}", self.token))
    }

    fn accept(&mut self, text: &str) -> Result<bool, String> {
        let found = matches!(self.token, Token::Word(own) | Token::Symbol(own) if own == text);
        if found {
            self.advance()?;
        }
        Ok(found)
    }

    fn expect(&mut self, text: &str) -> Result<(), String> {
        if self.accept(text)? {
            Ok(())
        } else {
            self.unexpected(&format!("`{text}`"))
        }
    }

    fn name(&mut self) -> Result<&'a str, String> {
        let Token::Word(name) = self.token else {
            return self.unexpected("a name");
        };
        self.advance()?;
        Ok(name)
    }

    fn item(&mut self) -> Result<Item<'a>, String> {
        let item = if self.token == Token::End {
            return Err("the file ends without a solve item".into());
        } else if self.accept("constraint")? {
            let name = self.name()?;
            self.expect("(")?;
            Item::Constraint {
                name,
                arguments: self.list(")", 0)?,
                annotations: self.annotations()?,
            }
        } else if self.accept("predicate")? {
            while !matches!(self.token, Token::Symbol(";") | Token::End) {
                self.advance()?;
            }
            Item::Predicate
        } else if self.accept("solve")? {
            let annotations = self.annotations()?;
            let method = self.name()?;
            let objective = if self.token == Token::Symbol(";") {
                None
            } else {
                Some(self.expr(0)?)
            };
            Item::Solve {
                method,
                objective,
                annotations,
            }
        } else {
            self.declaration()?
        };
        self.expect(";")?;
        Ok(item)
    }

    fn declaration(&mut self) -> Result<Item<'a>, String> {
        let mut length = None;
        if self.accept("array")? {
            self.expect("[")?;
            length = match self.expr(0)? {
                Expr::Set(set) if set.is_empty() || set == IntSet::range(1, set.len() as i64) => {
                    Some(set.len())
                }
                _ => return Err("an array's index set must be `1..n`".into()),
            };
            self.expect("]")?;
            self.expect("of")?;
        }
        let var_type = if self.accept("var")? {
            Some(self.var_type()?)
        } else {
            self.parameter_type().map(|()| None)?
        };
        self.expect(":")?;
        let name = self.name()?;
        let annotations = self.annotations()?;
        let value = if self.accept("=")? {
            Some(self.expr(0)?)
        } else {
            None
        };
        Ok(Item::Declaration {
            name,
            var_type,
            length,
            annotations,
            value,
        })
    }

    fn var_type(&mut self) -> Result<VarType, String> {
        match self.token {
            Token::Word("set") => Err(SETS_NEED_THE_LIBRARY.into()),
            Token::Word("float") | Token::Float(_) => Err(FLOATS_UNSUPPORTED.into()),
            Token::Word("bool") => self.advance().map(|_| VarType::Bool(IntSet::range(0, 1))),
            Token::Word("int") => self.advance().map(|_| VarType::Int(IntSet::unbounded())),
            Token::Int(_) | Token::Word(INFINITY) | Token::Symbol("{") => match self.expr(0)? {
                Expr::Set(domain) => Ok(VarType::Int(domain)),
                Expr::Opaque => Err(FLOATS_UNSUPPORTED.into()),
                _ => Err("a domain must be a range or a set".into()),
            },
            _ => self.unexpected("a type"),
        }
    }

    fn parameter_type(&mut self) -> Result<(), String> {
        if self.accept("set")? {
            self.expect("of")?;
        }
        match self.token {
            Token::Word("int" | "bool" | "float")
            | Token::Int(_)
            | Token::Float(_)
            | Token::Symbol("{") => self.expr(0).map(drop),
            _ => self.unexpected("a declaration, `constraint` or `solve`"),
        }
    }

    fn annotations(&mut self) -> Result<Vec<Expr<'a>>, String> {
        let mut annotations = Vec::new();
        while self.accept("::")? {
            annotations.push(self.expr(0)?);
        }
        Ok(annotations)
    }

    fn list(&mut self, close: &str, depth: usize) -> Result<Vec<Expr<'a>>, String> {
        let mut items = Vec::new();
        while !self.accept(close)? {
            items.push(self.expr(depth + 1)?);
            self.separator(close)?;
        }
        Ok(items)
    }

    fn separator(&mut self, close: &str) -> Result<(), String> {
        if self.accept(",")? || matches!(self.token, Token::Symbol(own) if own == close) {
            Ok(())
        } else {
            self.unexpected(&format!("`,` or `{close}`"))
        }
    }

    /// MiniZinc writes an infinite set with gaps as a union, such as `{1, 3} union 8..infinity`.
    fn expr(&mut self, depth: usize) -> Result<Expr<'a>, String> {
        let first = self.range_or_term(depth)?;
        if self.token != Token::Word("union") {
            return Ok(first);
        }
        let mut parts = vec![first];
        while self.accept("union")? {
            parts.push(self.range_or_term(depth)?);
        }
        union(&parts)
    }

    fn range_or_term(&mut self, depth: usize) -> Result<Expr<'a>, String> {
        let first = self.term(depth)?;
        if !self.accept("..")? {
            return Ok(first);
        }
        let last = self.term(depth)?;
        range(&first, &last)
    }

    fn term(&mut self, depth: usize) -> Result<Expr<'a>, String> {
        if depth > MAX_NESTING {
            return Err(format!(
                "expressions are nested more than {MAX_NESTING} deep"
            ));
        }
        if self.token == Token::Symbol("[") {
            return self.array(depth);
        }
        if matches!(self.token, Token::End)
            || matches!(self.token, Token::Symbol(symbol) if symbol != "{")
        {
            return self.unexpected("an expression");
        }
        Ok(match self.advance()? {
            Token::Int(value) => Expr::Int(value),
            Token::Float(value) => Expr::Float(value),
            Token::Word("true") => Expr::Bool(true),
            Token::Word("false") => Expr::Bool(false),
            Token::Word(name) if self.accept("(")? => {
                Expr::Call(name.into(), self.list(")", depth)?)
            }
            Token::Word(name) if self.accept("[")? => {
                let index = self.expr(depth + 1)?;
                self.expect("]")?;
                Expr::Element {
                    array: name.into(),
                    index: Box::new(index),
                }
            }
            Token::Word(name) => Expr::Name(name.into()),
            Token::Symbol(_) => set_literal(&self.list("}", depth)?)?,
            Token::Text | Token::End => Expr::Opaque,
        })
    }

    fn array(&mut self, depth: usize) -> Result<Expr<'a>, String> {
        let mut ints = Vec::new();
        loop {
            // The current token is the `[` or a `,`, and the lexer stands right behind it.
            self.lexer.take_plain_ints(&mut ints);
            self.advance()?;
            if self.accept("]")? {
                return Ok(Expr::Ints(ints.into()));
            }
            match self.expr(depth + 1)? {
                Expr::Int(value) => ints.push(value),
                other => {
                    self.separator("]")?;
                    let rest = self.list("]", depth)?;
                    return Ok(Expr::Array(
                        ints.into_iter()
                            .map(Expr::Int)
                            .chain([other])
                            .chain(rest)
                            .collect(),
                    ));
                }
            }
            if self.token != Token::Symbol(",") {
                self.separator("]")?;
                self.advance()?;
                return Ok(Expr::Ints(ints.into()));
            }
        }
    }
}

fn set_literal<'a>(members: &[Expr]) -> Result<Expr<'a>, String> {
    if !members.is_empty()
        && members
            .iter()
            .all(|member| matches!(member, Expr::Float(_)))
    {
        return Ok(Expr::Opaque);
    }
    let values: Option<Vec<i64>> = members.iter().map(Expr::as_set_member).collect();
    let values = values.ok_or("a set literal must list integers")?;
    Ok(Expr::Set(IntSet::from_values(values)))
}

fn range<'a>(first: &Expr, last: &Expr) -> Result<Expr<'a>, String> {
    if matches!(first, Expr::Float(_)) || matches!(last, Expr::Float(_)) {
        return Ok(Expr::Opaque);
    }
    match (first.as_set_member(), last.as_set_member()) {
        (Some(min), Some(max)) => Ok(Expr::Set(IntSet::range(min, max))),
        _ => Err("expected an integer at each end of a range".into()),
    }
}

fn union<'a>(parts: &[Expr]) -> Result<Expr<'a>, String> {
    let mut ranges = Vec::new();
    for part in parts {
        match part {
            Expr::Set(set) => ranges.extend_from_slice(set.ranges()),
            Expr::Opaque => return Ok(Expr::Opaque),
            _ => return Err("`union` must join ranges or set literals".into()),
        }
    }
    Ok(Expr::Set(IntSet::from_ranges(ranges)))
}
