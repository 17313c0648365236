use super::{Diagnostic, output, read};
use crate::search::Options;
use crate::testing::{for_seeds, solve};

fn solutions(text: &str) -> String {
    let model = read(text.as_bytes()).unwrap().model;
    solve(&model, &Options::default()).iter().map(|values| output::solution(&model, values)).collect()
}

fn fault(text: &str) -> (usize, String) {
    let Diagnostic { line, message } = read(text.as_bytes()).unwrap_err();
    (line, message)
}

const TEXT: &str = r#"% a comment with a ; in it
predicate p(array [int,int] of var int: x, set of int: s);
array [1..2] of int: weights = [0x10, -0o7];
set of int: allowed = {1, 3};
array [1..2] of float: unused = [1.5e3, -2.0];
var 0..3: x :: output_var :: mzn_path("a \" ; b");
var bool: b :: output_var = true;
var int: y = x;
array [1..2] of var 1..9: both :: output_array([0..0, 3..4]) = [y, 7];
array [1..0] of var int: none :: output_array([1..0]) = [];
constraint int_lin_le(weights, [x, 2], 2) :: defines_var(x) ;
constraint set_in(x, allowed);
solve :: seq_search([int_search([x], input_order, indomain_max)]) satisfy;"#;

const JSON: &str = r#"{
  "variables": { "x": { "type": "int", "domain": [[1, 1], [3, 4]] },
                 "b": { "type": "bool", "introduced": true } },
  "arrays": { "a": { "a": ["x", 5] }, "flags": { "a": ["b", true] } },
  "constraints": [
    { "id": "set_in_reif", "args": ["x", { "set": [[3, 3]] }, "b"], "ann": ["domain"], "defines": "b" },
    { "id": "bool_clause", "args": [["b"], []] } ],
  "output": ["a", "flags", "b"],
  "solve": { "method": "maximize", "objective": "x",
             "ann": [{ "id": "restart_geometric", "args": [1.5, 100] }] },
  "version": "1.0" }"#;

#[test]
fn unusual_but_valid_text_is_read() {
    assert_eq!(
        solutions(TEXT),
        "x = 1;\nb = true;\nboth = array2d(0..0, 3..4, [1, 7]);\nnone = array1d(1..0, []);\n----------\n"
    );
    assert_eq!(solutions(&format!("\u{feff}{}", TEXT.replace('\n', "\r\n"))), solutions(TEXT));
}

#[test]
fn json_is_read() {
    assert_eq!(
        solutions(JSON),
        "a = array1d(1..2, [3, 5]);\nflags = array1d(1..2, [true, true]);\nb = true;\n----------\n"
    );
}

#[test]
fn faults_name_their_line_and_cause() {
    let deep = format!("var 1..2: x;\nsolve :: {} satisfy;", "seq_search([".repeat(100_000));
    let cases = [
        ("", 1, "ends without a solve item"),
        ("var 1..2: x;\nconstraint int_le(x,", 2, "found the end of the file"),
        ("var 1..2: x;\n\nconstraint int_le(x, y);\nsolve satisfy;", 3, "`y` is not declared"),
        ("var 1..2: x;\nconstraint int_le(x);\nsolve satisfy;", 2, "takes 2 arguments, but has 1"),
        ("var 1..2: x;\nconstraint nonsense(x);\nsolve satisfy;", 2, "unknown constraint `nonsense`"),
        ("var 1..2: x;\nvar 1..2: x;\nsolve satisfy;", 2, "declared twice"),
        ("var 1..2: x;\nconstraint bool_clause([x], []);\nsolve satisfy;", 2, "expected a Boolean"),
        ("array [1..3] of int: a = [1, 2];\nsolve satisfy;", 1, "declared with 3 elements, but has 2"),
        ("var 1..2: x;\nconstraint int_lin_le([1, 2], [x], 0);\nsolve satisfy;", 2, "differ in number"),
        ("\nvar 0.0..1.0: x;\nsolve satisfy;", 2, "float variables are not supported"),
        ("var set of 1..3: s;\nsolve satisfy;", 1, "set variables"),
        ("var 1..99999999999999999999: x;\nsolve satisfy;", 1, "outside the supported range"),
        ("solve satisfy;\nsolve satisfy;", 2, "nothing after the solve item"),
        (&deep, 2, "nested more than"),
        (&JSON.replace(r#"[["b"], []]"#, r#"[["c"], []]"#), 7, "`c` is not declared"),
        (&JSON.replace(r#""bool""#, r#""float""#), 3, "float variables are not supported"),
        (&JSON[..300], 6, "EOF"),
    ];
    for (text, line, cause) in cases {
        let found = fault(text);
        assert!(found.0 == line && found.1.contains(cause), "{found:?} is not {cause} on line {line}");
    }
}

#[test]
fn an_unknown_annotation_is_reported_once() {
    let parsed = read(b"var 1..2: x;\nsolve :: seq_search([magic(x), magic, int_search([x], guess, indomain_min, complete)]) satisfy;").unwrap();
    let expected = ["magic", "guess"]
        .map(|name| Diagnostic { line: 2, message: format!("unknown annotation `{name}` is ignored") });
    assert_eq!(parsed.warnings, expected);
}

#[test]
fn each_value_choice_starts_where_it_should() {
    let cases = [
        ("indomain_min", 1),
        ("indomain_max", 20),
        ("indomain_middle", 9),
        ("indomain_median", 3),
        ("indomain_split", 1),
        ("indomain_reverse_split", 20),
        ("indomain_interval", 1),
        ("outdomain_min", 20),
        ("outdomain_max", 1),
    ];
    for (choice, first) in cases {
        let text = format!(
            "var {{1, 2, 3, 4, 9, 20}}: x :: output_var; solve :: int_search([x], input_order, {choice}, complete) satisfy;"
        );
        assert!(solutions(&text).starts_with(&format!("x = {first};")), "{choice}");
    }
}

#[test]
fn each_variable_choice_starts_where_it_should() {
    let model = "var 3..6: a :: output_var; var {0, 1, 9}: b :: output_var; var {1, 9}: c :: output_var; var 5..12: d :: output_var;
        constraint int_lin_ne([1, 1], [d, a], 99); constraint int_lin_ne([1, 1], [d, b], 99);";
    let cases = [
        ("input_order", "a"),
        ("first_fail", "c"),
        ("anti_first_fail", "d"),
        ("smallest", "b"),
        ("largest", "d"),
        ("occurrence", "d"),
        ("most_constrained", "c"),
        ("max_regret", "c"),
    ];
    for (choice, first) in cases {
        let listed =
            solutions(&format!("{model} solve :: int_search([a, b, c, d], {choice}, indomain_min, complete) satisfy;"));
        // The variable that is decided first is the last to change.
        let stays = |name: &&str| {
            listed
                .lines()
                .filter(|line| line.starts_with(*name))
                .collect::<Vec<_>>()
                .chunk_by(|a, b| a == b)
                .next()
                .map(<[_]>::len)
        };
        assert_eq!(["a", "b", "c", "d"].into_iter().max_by_key(stays), Some(first), "{choice}");
    }
}

#[test]
fn a_warm_start_comes_first() {
    assert!(
        solutions("var 1..9: x :: output_var; solve :: warm_start_array([warm_start([x], [6])]) satisfy;")
            .starts_with("x = 6;")
    );
}

#[test]
fn damaged_files_never_panic() {
    for_seeds(3000, |rng| {
        let bytes = crate::testing::damaged([TEXT, JSON][rng.usize(..2)], rng);
        assert!(read(&bytes).err().is_none_or(|fault| fault.line >= 1 && !fault.message.is_empty()));
    });
}
