//! The `flatzinc` crate is a second reader, written by others. Where it accepts an item, it must
//! find the same one as we do.

mod translation;
mod writer;

use super::grammar;
use crate::testing::for_seeds;
use writer::random_item;

/// One item on each line, laid out as MiniZinc does.
const SAMPLE: &str = r#"predicate wcircuit_circuit(array [int] of var int: succ,int: first_node);
bool: open = false;
int: shift = -7;
float: rate = 2.5e-1;
set of int: odd = {1,3,5};
array [1..3] of int: X_INTRODUCED_4_ = [0,1254,-17];
array [1..2] of bool: flags = [true,false];
array [1..2] of float: rates = [1.0,-0.5];
array [1..3] of set of int: groups = [1..2,{},{4,9}];
var 1..3: X_INTRODUCED_0_;
var {2,5,9}: gappy:: output_var;
var int: total:: output_var:: is_defined_var = X_INTRODUCED_0_;
var bool: _used ::var_is_introduced :: is_defined_var = true;
array [1..2] of var int: succ:: output_array([1..1,0..1]) = [X_INTRODUCED_0_,2];
array [1..2] of var bool: uses ::var_is_introduced  = [_used,false];
array [1..0] of var 1..5: none = [];
constraint array_int_element(X_INTRODUCED_0_,X_INTRODUCED_4_,total):: defines_var(total);
constraint int_lin_le([1,-1],[total,gappy],-3):: domain:: mzn_path("a \" ; % b");
constraint set_in_reif(gappy,2..5,_used);
solve :: seq_search([int_search(succ,first_fail,indomain_min,complete),warm_start([total],[4])]) minimize total;
solve :: restart_geometric(1.5,100) maximize total;
solve  satisfy;"#;

fn assert_readers_agree(text: &str) {
    let theirs: flatzinc::Stmt = text.parse().unwrap_or_else(|why| panic!("{text}\n{why}"));
    let (rest, ours) = grammar::item(text.as_bytes()).unwrap();
    assert!(rest.is_empty(), "{text}");
    assert_eq!(ours, translation::item(&theirs), "{text}");
}

#[test]
fn the_second_reader_agrees_on_the_sample() {
    SAMPLE.lines().for_each(assert_readers_agree);
}

#[test]
fn the_second_reader_agrees_on_random_items() {
    for_seeds(3000, |rng| assert_readers_agree(&random_item(rng)));
}
