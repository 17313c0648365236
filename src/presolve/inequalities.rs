//! Reads the inequalities that hold for the arc at one node, in the many ways in which the compiler leaves them.

use hashbrown::{HashMap, HashSet};

use super::Usage;
use super::functions::{Anchor, Functions};
use crate::model::{
    Cells, Circuit, Condition, Constraint, Linear, Literal, Model, Relation, VarId,
};

const MAX_TERMS: usize = 8;
const MAX_SUBSTITUTIONS: usize = 4;

/// The number of a constraint, and the terms and the constant that it gives for a variable.
type Definition = (usize, Vec<(i128, VarId)>, i128);

/// `sum(weight * var) <= rhs` if the anchor's arc leads to one of `ends`.
#[derive(Clone)]
pub struct Inequality {
    pub anchor: Anchor,
    pub ends: Vec<usize>,
    pub terms: Vec<(i128, VarId)>,
    rhs: i128,
    /// The constraints that it was read from.
    pub sources: Vec<usize>,
}

/// `sum(weight * var) <= rhs` if the arc is used.
#[derive(Clone)]
pub struct ArcInequality {
    pub arc: (usize, usize),
    pub terms: Vec<(i128, VarId)>,
    pub rhs: i128,
}

/// A variable that is `cells[the node at the other end]`.
struct Selected<'a> {
    anchor: Anchor,
    cells: &'a [VarId],
    source: usize,
}

pub struct Reader<'a> {
    model: &'a Model,
    usage: &'a Usage,
    functions: &'a Functions,
    selected: HashMap<VarId, Selected<'a>>,
    /// Elements whose result is a constant, or already has a meaning: each is an equation in itself.
    equations: Vec<(VarId, Selected<'a>)>,
}

pub fn merged(mut terms: Vec<(i128, VarId)>) -> Vec<(i128, VarId)> {
    terms.sort_unstable_by_key(|term| term.1);
    terms.dedup_by(|next, kept| (next.1 == kept.1).then(|| kept.0 += next.0).is_some());
    terms.retain(|term| term.0 != 0);
    terms
}

/// The inequalities that a linear constraint states when it holds, or when it does not.
fn sides(linear: &Linear, holds: bool) -> Vec<(Vec<(i128, VarId)>, i128)> {
    let side = |sign: i128, shift: i128| {
        (
            linear
                .terms
                .iter()
                .map(|&(weight, var)| (sign * i128::from(weight), var))
                .collect(),
            sign * linear.rhs + shift,
        )
    };
    match (linear.relation, holds) {
        _ if linear.terms.len() > MAX_TERMS
            || linear
                .terms
                .iter()
                .any(|term| term.0.unsigned_abs() > 1 << 20) =>
        {
            Vec::new()
        }
        (Relation::Le, true) => vec![side(1, 0)],
        (Relation::Le, false) => vec![side(-1, -1)],
        (Relation::Eq, true) | (Relation::Ne, false) => vec![side(1, 0), side(-1, 0)],
        _ => Vec::new(),
    }
}

/// Stands in an inequality for the cell that an equation selects.
fn equation_var(index: usize) -> VarId {
    VarId(u32::MAX - index as u32)
}

impl<'a> Reader<'a> {
    pub fn new(model: &'a Model, usage: &'a Usage, functions: &'a Functions) -> Self {
        let mut reader = Self {
            model,
            usage,
            functions,
            selected: HashMap::new(),
            equations: Vec::new(),
        };
        for source in functions.constraints(usage) {
            if let Constraint::Element {
                index,
                first,
                cells: Cells::Vars(cells),
                result,
            } = &model.constraints[source]
                && let Some(anchor) = functions
                    .selects_node(*index, *first)
                    .filter(|_| cells.len() == functions.n && !functions.understood[source])
            {
                let selected = Selected {
                    anchor,
                    cells,
                    source,
                };
                let has_meaning = model.fixed_value(*result).is_some()
                    || cells.contains(result)
                    || functions.get(*result).is_some();
                if has_meaning || reader.selected.contains_key(result) {
                    reader.equations.push((*result, selected));
                } else {
                    reader.selected.insert(*result, selected);
                }
            }
        }
        reader
    }

    fn selection(&self, var: VarId) -> Option<&Selected<'a>> {
        self.selected.get(&var).or_else(|| {
            self.equations
                .get((u32::MAX - var.0) as usize)
                .map(|equation| &equation.1)
        })
    }

    /// The arrays that many nodes select from, the most used first.
    pub fn arrays(&self) -> Vec<Vec<VarId>> {
        let mut all: Vec<&[VarId]> = self
            .selected
            .values()
            .chain(self.equations.iter().map(|equation| &equation.1))
            .map(|selected| selected.cells)
            .collect();
        all.sort_unstable();
        let mut groups: Vec<_> = all
            .chunk_by(|a, b| a == b)
            .filter(|group| 3 * group.len() >= self.functions.n)
            .collect();
        groups.sort_by_key(|group| std::cmp::Reverse(group.len()));
        groups.into_iter().map(|group| group[0].to_vec()).collect()
    }

    pub fn read(&self) -> Vec<Inequality> {
        let mut found = Vec::new();
        let everywhere = || Vec::from_iter(0..self.functions.n);
        for (index, (result, selected)) in self.equations.iter().enumerate() {
            for sign in [1, -1] {
                let terms = vec![(sign, *result), (-sign, equation_var(index))];
                found.push(Inequality {
                    anchor: selected.anchor,
                    ends: everywhere(),
                    terms,
                    rhs: 0,
                    sources: vec![selected.source],
                });
            }
        }
        for index in
            (0..self.model.constraints.len()).filter(|&index| !self.functions.understood[index])
        {
            found.extend(self.stated_by(index, |var| {
                self.selection(var).map(|selected| selected.anchor)
            }));
        }
        // The declared bounds of a selected cell hold for whichever cell it is.
        let mut selected: Vec<_> = self.selected.iter().collect();
        selected.sort_unstable_by_key(|(var, _)| **var);
        for (&var, selected) in selected {
            let (min, max) = self.model.domain(var).bounds().unwrap_or_default();
            for (sign, rhs) in [(1, i128::from(max)), (-1, -i128::from(min))] {
                let binds = |&other: &usize| {
                    super::term_bounds(self.model, sign, selected.cells[other]).1 > rhs
                };
                let ends = (0..self.functions.n).filter(binds).collect();
                found.push(Inequality {
                    anchor: selected.anchor,
                    ends,
                    terms: vec![(sign, var)],
                    rhs,
                    sources: vec![selected.source],
                });
            }
        }
        found
    }

    /// What one constraint states. Where nothing guards it, it holds for all arcs of the first `anchor_of` its terms.
    pub fn stated_by(
        &self,
        index: usize,
        anchor_of: impl Fn(VarId) -> Option<Anchor>,
    ) -> Vec<Inequality> {
        let mut found = Vec::new();
        let mut add = |guard: Option<(Anchor, Vec<usize>, Vec<usize>)>,
                       (terms, rhs): (Vec<(i128, VarId)>, i128)| {
            let everywhere = |anchor| (anchor, Vec::from_iter(0..self.functions.n), Vec::new());
            let unguarded = || {
                terms
                    .iter()
                    .find_map(|term| anchor_of(term.1))
                    .map(everywhere)
            };
            if let Some((anchor, ends, mut sources)) = guard.or_else(unguarded) {
                sources.push(index);
                let mut inequality = Inequality {
                    anchor,
                    ends,
                    terms,
                    rhs,
                    sources,
                };
                self.fold_constants(&mut inequality);
                found.push(inequality);
            }
        };
        match &self.model.constraints[index] {
            Constraint::Linear(linear) => {
                let cases = match linear.condition {
                    Condition::Always => {
                        sides(linear, true)
                            .into_iter()
                            .for_each(|side| add(None, side));
                        Vec::new()
                    }
                    Condition::If(literal) => vec![(literal, true)],
                    Condition::Iff(literal) => vec![(literal, true), (!literal, false)],
                };
                for (literal, holds) in cases {
                    for guard in self.guards(literal, index, 2) {
                        sides(linear, holds)
                            .into_iter()
                            .for_each(|side| add(Some(guard.clone()), side));
                    }
                }
            }
            Constraint::Extremum {
                maximum,
                vars,
                result,
            } if vars.len() <= MAX_TERMS => {
                let sign = if *maximum { 1 } else { -1 };
                vars.iter()
                    .for_each(|&var| add(None, (vec![(sign, var), (-sign, *result)], 0)));
            }
            _ => {}
        }
        found
    }

    fn fold_constants(&self, inequality: &mut Inequality) {
        let constant = |var: VarId| {
            (var.index() < self.model.variables.len())
                .then(|| self.model.fixed_value(var))
                .flatten()
        };
        inequality.terms.retain(|&(weight, var)| {
            constant(var)
                .map(|value| inequality.rhs -= weight * i128::from(value))
                .is_none()
        });
        inequality.terms = merged(std::mem::take(&mut inequality.terms));
    }

    /// The sets of arcs, each at one node, that make `literal` true, with the constraints that say so.
    fn guards(
        &self,
        literal: Literal,
        except: usize,
        depth: usize,
    ) -> Vec<(Anchor, Vec<usize>, Vec<usize>)> {
        if let Some((anchor, ends)) = self.functions.where_true(literal) {
            return vec![(anchor, ends, Vec::new())];
        }
        let mut guards = Vec::new();
        for index in self
            .usage
            .of_var(literal.var)
            .filter(|&index| index != except && depth > 0)
        {
            let Constraint::Clause {
                literals,
                condition,
            } = &self.model.constraints[index]
            else {
                continue;
            };
            let mut found = match *condition {
                Condition::Always if literals.contains(&literal) => {
                    let others = literals.iter().filter(|&&other| {
                        other != literal
                            && self.model.fixed_value(other.var) != Some((!other.positive).into())
                    });
                    let each = others
                        .map(|&other| self.guards(!other, index, depth - 1).into_iter().next())
                        .collect::<Option<Vec<_>>>();
                    let all = each
                        .filter(|each| each.windows(2).all(|pair| pair[0].0 == pair[1].0))
                        .and_then(|each| {
                            each.into_iter().reduce(|mut a, b| {
                                a.1.retain(|end| b.1.binary_search(end).is_ok());
                                a.2.extend(b.2);
                                a
                            })
                        });
                    Vec::from_iter(all)
                }
                // A conjunction that holds makes each of its parts true.
                Condition::Iff(result) if literals.contains(&!literal) => {
                    self.guards(!result, index, depth - 1)
                }
                _ => continue,
            };
            found.iter_mut().for_each(|guard| guard.2.push(index));
            guards.extend(found);
        }
        guards
    }

    /// The inequalities that concern `members`, once their helper variables are replaced by what defines them.
    pub fn expand_all(
        &self,
        inequalities: &[Inequality],
        members: &HashSet<VarId>,
    ) -> Vec<Inequality> {
        let expand = |inequality| {
            Some((
                inequality,
                self.expand(inequality, members, MAX_SUBSTITUTIONS)?,
            ))
        };
        let pairs: Vec<(&Inequality, Inequality)> =
            inequalities.iter().filter_map(expand).collect();
        let gains_unknown = |stated: &Inequality, expanded: &Inequality| {
            let is_new = |var: VarId| stated.terms.iter().all(|term| term.1 != var);
            expanded
                .terms
                .iter()
                .any(|term| is_new(term.1) && !self.is_known(term.1, members))
        };
        let unknown = pairs
            .iter()
            .filter(|(stated, expanded)| gains_unknown(stated, expanded));
        let anchors: HashSet<Anchor> = unknown.map(|(stated, _)| stated.anchor).collect();
        // What only one node has is no helper, but its second time: the departure in `duration = return - departure`.
        let choose = |(stated, expanded): (&Inequality, Inequality)| {
            if anchors.len() == 1 && gains_unknown(stated, &expanded) {
                self.expand(stated, members, 0)
            } else {
                Some(expanded)
            }
        };
        pairs.into_iter().filter_map(choose).collect()
    }

    fn is_known(&self, var: VarId, members: &HashSet<VarId>) -> bool {
        members.contains(&var) || self.selection(var).is_some() || self.functions.get(var).is_some()
    }

    fn expand(
        &self,
        inequality: &Inequality,
        members: &HashSet<VarId>,
        substitutions: usize,
    ) -> Option<Inequality> {
        let is_member = |var: VarId| {
            members.contains(&var)
                || self.selection(var).is_some_and(|selected| {
                    selected.cells.iter().any(|cell| members.contains(cell))
                })
        };
        let mut expanded = inequality.clone();
        for _ in 0..substitutions {
            let mut helpers = expanded
                .terms
                .iter()
                .enumerate()
                .filter(|(_, term)| !self.is_known(term.1, members));
            let Some((at, (index, terms, constant))) = helpers.find_map(|(at, &term)| {
                Some((at, self.definition(term, &expanded.sources, &is_member, 2)?))
            }) else {
                break;
            };
            let (weight, _) = expanded.terms.remove(at);
            expanded
                .terms
                .extend(terms.into_iter().map(|(own, var)| (weight * own, var)));
            expanded.rhs -= weight * constant;
            expanded.sources.push(index);
            self.fold_constants(&mut expanded);
        }
        expanded.sources.extend(
            expanded
                .terms
                .iter()
                .filter_map(|term| self.selection(term.1))
                .map(|selected| selected.source)
                .collect::<Vec<_>>(),
        );
        expanded
            .terms
            .iter()
            .any(|term| is_member(term.1))
            .then_some(expanded)
    }

    /// Terms and a constant that may replace the variable of `term` on the left of `<=`, and lead to a member.
    fn definition(
        &self,
        (weight, var): (i128, VarId),
        used: &[usize],
        is_member: &dyn Fn(VarId) -> bool,
        depth: usize,
    ) -> Option<Definition> {
        // A variable in many constraints has a life of its own, such as the finish time.
        if depth == 0 || self.usage.of_var(var).len() > MAX_TERMS {
            return None;
        }
        self.usage
            .of_var(var)
            .filter(|index| !used.contains(index))
            .find_map(|index| {
                let leads_on = |term: (i128, VarId)| {
                    is_member(term.1)
                        || self
                            .definition(term, &[index], is_member, depth - 1)
                            .is_some()
                };
                match &self.model.constraints[index] {
                    Constraint::Linear(linear)
                        if (linear.condition, linear.relation)
                            == (Condition::Always, Relation::Eq) =>
                    {
                        let (terms, rhs) = sides(linear, true)
                            .into_iter()
                            .map(|(terms, rhs)| (merged(terms), rhs))
                            .find(|side| side.0.contains(&(-1, var)))?;
                        let terms: Vec<_> =
                            terms.into_iter().filter(|term| term.1 != var).collect();
                        let is_small = weight.abs() == 1
                            && terms
                                .iter()
                                .any(|&(own, var)| leads_on((weight * own, var)));
                        is_small.then_some((index, terms, -rhs))
                    }
                    Constraint::Extremum {
                        maximum,
                        vars,
                        result,
                    } if *result == var && *maximum == (weight > 0) => vars
                        .iter()
                        .find(|&&own| leads_on((weight, own)))
                        .map(|&own| (index, vec![(1, own)], 0)),
                    _ => None,
                }
            })
    }

    /// The inequality for each arc that can be used, with what hangs on the arc filled in.
    pub fn by_arc(&self, inequality: &Inequality, circuit: &Circuit) -> Vec<ArcInequality> {
        let anchor = inequality.anchor;
        let usable = |&&other: &&usize| {
            let (i, j) = anchor.arc(other);
            self.model
                .domain(circuit.succ[i])
                .contains(circuit.first + j as i64)
        };
        let fill_in = |&other: &usize| {
            let mut filled = ArcInequality {
                arc: anchor.arc(other),
                terms: Vec::new(),
                rhs: inequality.rhs,
            };
            for &(weight, var) in &inequality.terms {
                match (self.selection(var), self.functions.get(var)) {
                    (Some(selected), _) if selected.anchor == anchor => {
                        filled.terms.push((weight, selected.cells[other]))
                    }
                    (_, Some((own, row))) if *own == anchor => {
                        filled.rhs -= weight * i128::from(row.at(other))
                    }
                    _ => filled.terms.push((weight, var)),
                }
            }
            filled
        };
        inequality.ends.iter().filter(usable).map(fill_in).collect()
    }
}
