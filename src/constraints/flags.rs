//! Boolean variables that stand for atoms.
//!
//! A learned clause keeps such a Boolean as it is. The atom `x != v` would turn into the bound that
//! passed `v`, which is stronger, and so makes the clause apply less often.

use hashbrown::HashMap;

use super::boolean;
use crate::engine::{Atom, Conflict, Engine, Var};

/// All constraints share the flag of an atom, so that what one learns serves the others.
#[derive(Default)]
pub struct Flags(HashMap<Atom, Var>);

impl Flags {
    pub fn of(&mut self, engine: &mut Engine, atom: Atom) -> Result<Var, Conflict> {
        if let Some(&flag) = self.0.get(&atom) {
            return Ok(flag);
        }
        let flag = boolean::new_bool(engine);
        self.0.insert(atom, flag.var);
        boolean::post_equivalent(engine, flag, atom).map(|()| flag.var)
    }
}
