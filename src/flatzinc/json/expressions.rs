//! JSON values as expressions.

use serde::de::{Deserialize, Deserializer, Error, IgnoredAny, MapAccess, SeqAccess, Visitor};

use crate::flatzinc::syntax::{Expr, checked_value, int_as_float};
use crate::floats::Interval;
use crate::model::IntSet;

/// The set that a list of `[min, max]` pairs stands for.
pub fn int_ranges(expr: &Expr) -> Option<IntSet> {
    let range = |pair: &Expr| match pair {
        Expr::Ints(pair) if pair.len() == 2 => Some((pair[0], pair[1])),
        Expr::Array(pair) if pair.len() == 2 => {
            pair[0].as_set_member().zip(pair[1].as_set_member())
        }
        _ => None,
    };
    match expr {
        Expr::Ints(none) if none.is_empty() => Some(IntSet::default()),
        Expr::Array(pairs) => {
            let ranges: Option<Vec<_>> = pairs.iter().map(range).collect();
            ranges.map(IntSet::from_ranges)
        }
        _ => None,
    }
}

/// The same for floats.
pub fn float_ranges(expr: &Expr) -> Option<Vec<Interval>> {
    let range = |pair: &Expr| match pair {
        Expr::Ints(pair) if pair.len() == 2 => {
            Some(Interval::new(int_as_float(pair[0]), int_as_float(pair[1])))
        }
        Expr::Array(pair) if pair.len() == 2 => {
            Some(Interval::new(pair[0].as_float()?, pair[1].as_float()?))
        }
        _ => None,
    };
    match expr {
        Expr::Ints(none) if none.is_empty() => Some(Vec::new()),
        Expr::Array(pairs) => pairs.iter().map(range).collect(),
        _ => None,
    }
}

impl<'de: 'a, 'a> Deserialize<'de> for Expr<'a> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(ExprVisitor)
    }
}

struct ExprVisitor;

impl<'de> Visitor<'de> for ExprVisitor {
    type Value = Expr<'de>;

    fn expecting(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.write_str("a FlatZinc expression")
    }

    fn visit_bool<E>(self, value: bool) -> Result<Self::Value, E> {
        Ok(Expr::Bool(value))
    }

    fn visit_i64<E: Error>(self, value: i64) -> Result<Self::Value, E> {
        checked_value(value.into())
            .map(Expr::Int)
            .map_err(E::custom)
    }

    fn visit_u64<E: Error>(self, value: u64) -> Result<Self::Value, E> {
        checked_value(value.into())
            .map(Expr::Int)
            .map_err(E::custom)
    }

    fn visit_f64<E>(self, value: f64) -> Result<Self::Value, E> {
        Ok(Expr::Float(value))
    }

    fn visit_borrowed_str<E>(self, name: &'de str) -> Result<Self::Value, E> {
        Ok(Expr::Name(name.into()))
    }

    fn visit_str<E>(self, name: &str) -> Result<Self::Value, E> {
        Ok(Expr::Name(name.to_string().into()))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<Self::Value, A::Error> {
        let mut ints = Vec::new();
        while let Some(item) = items.next_element()? {
            let Expr::Int(value) = item else {
                let mut all: Vec<_> = ints.into_iter().map(Expr::Int).chain([item]).collect();
                while let Some(item) = items.next_element()? {
                    all.push(item);
                }
                return Ok(Expr::Array(all));
            };
            ints.push(value);
        }
        Ok(Expr::Ints(ints.into()))
    }

    fn visit_map<A: MapAccess<'de>>(self, mut fields: A) -> Result<Self::Value, A::Error> {
        // An object is a call if it has an `id`, and otherwise a set or a string.
        let mut id = None;
        let mut arguments = Vec::new();
        let mut literal = Expr::Opaque;
        while let Some(key) = fields.next_key::<String>()? {
            match key.as_str() {
                "id" => id = Some(fields.next_value::<String>()?),
                "args" => arguments = fields.next_value()?,
                "set" => {
                    literal = int_ranges(&fields.next_value()?).map_or(Expr::Opaque, Expr::Set)
                }
                _ => drop(fields.next_value::<IgnoredAny>()?),
            }
        }
        Ok(id.map_or(literal, |id| Expr::Call(id.into(), arguments)))
    }
}
