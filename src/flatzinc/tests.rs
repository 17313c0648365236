use super::{Diagnostic, output, read};
use crate::search::Options;
use crate::testing::{for_seeds, solve};

fn solutions(text: &str) -> String {
    let model = read(text.as_bytes()).unwrap().model;
    solve(&model, &Options::default())
        .iter()
        .map(|values| output::solution(&model, values, None))
        .collect()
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
constraint set_in(both[1], -infinity..1 union {5} union 7..infinity);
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
    assert_eq!(
        solutions(&format!("\u{feff}{}", TEXT.replace('\n', "\r\n"))),
        solutions(TEXT)
    );
}

#[test]
fn other_line_ends_and_utf16_are_read() {
    assert_eq!(solutions(&TEXT.replace('\n', "\r")), solutions(TEXT));
    for text in [TEXT, JSON] {
        let utf16: Vec<u8> = format!("\u{feff}{text}")
            .encode_utf16()
            .flat_map(u16::to_le_bytes)
            .collect();
        assert_eq!(
            format!("{:?}", read(&utf16).unwrap().model.constraints),
            format!("{:?}", read(text.as_bytes()).unwrap().model.constraints)
        );
    }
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
    let deep = format!(
        "var 1..2: x;\nsolve :: {} satisfy;",
        "seq_search([".repeat(100_000)
    );
    let cases = [
        ("", 1, "ends without a solve item"),
        (
            "var 1..2: x;\nconstraint int_le(x,",
            2,
            "found the end of the file",
        ),
        (
            "var 1..2: x;\n\nconstraint int_le(x, y);\nsolve satisfy;",
            3,
            "`y` is not declared",
        ),
        (
            "var 1..2: x;\nconstraint int_le(x);\nsolve satisfy;",
            2,
            "takes 2 arguments, but has 1",
        ),
        (
            "var 1..2: x;\nconstraint nonsense(x);\nsolve satisfy;",
            2,
            "unknown constraint `nonsense`",
        ),
        (
            "var 1..2: x;\nvar 1..2: x;\nsolve satisfy;",
            2,
            "declared twice",
        ),
        (
            "var 1..2: x;\nconstraint bool_clause([x], []);\nsolve satisfy;",
            2,
            "expected a Boolean",
        ),
        (
            "array [1..3] of int: a = [1, 2];\nsolve satisfy;",
            1,
            "declared with 3 elements, but has 2",
        ),
        (
            "var 1..2: x;\nconstraint int_lin_le([1, 2], [x], 0);\nsolve satisfy;",
            2,
            "differ in number",
        ),
        (
            "var 0.0..1.0: x;\nconstraint int_le(x, 1);\nsolve satisfy;",
            2,
            "found a float variable",
        ),
        ("var set of 1..3: s;\nsolve satisfy;", 1, "set variables"),
        (
            "var 1..99999999999999999999: x;\nsolve satisfy;",
            1,
            "outside the supported range",
        ),
        (
            "solve satisfy;\nsolve satisfy;",
            2,
            "nothing after the solve item",
        ),
        (
            "var 1..2: x;\nvar 1..x: y;\nsolve satisfy;",
            2,
            "an integer at each end of a range",
        ),
        (
            "var 1..2: x;\nconstraint int_le(x, -infinite);\nsolve satisfy;",
            2,
            "`-infinite` is not a number",
        ),
        (
            "var 1..2: x;\nvar 1..2 union x: y;\nsolve satisfy;",
            2,
            "`union` must join",
        ),
        (
            "var -infinity..1.5: x;\nconstraint float_le(x, 1e999);\nsolve satisfy;",
            2,
            "expected a finite float",
        ),
        (
            "var 0.0..1.0 union 2.0..infinity: x;\nconstraint float_abs(x);\nsolve satisfy;",
            2,
            "takes 2 arguments, but has 1",
        ),
        (
            &JSON
                .replace("[3, 4]", "[3, infinity]")
                .replace(r#"[["b"], []]"#, "[[oops]]"),
            7,
            "expected value",
        ),
        ("% one\r% two\r\nvar\u{a0}1..2: x;", 3, "U+00A0"),
        (&deep, 2, "nested more than"),
        (
            &JSON.replace(r#"[["b"], []]"#, r#"[["c"], []]"#),
            7,
            "`c` is not declared",
        ),
        (
            &JSON.replace(r#""bool""#, r#""real""#),
            3,
            "unknown type `real`",
        ),
        (&JSON[..300], 6, "EOF"),
    ];
    for (text, line, cause) in cases {
        let found = fault(text);
        assert!(
            found.0 == line && found.1.contains(cause),
            "{found:?} is not {cause} on line {line}"
        );
    }
}

#[test]
fn each_fault_of_syntax_is_named_on_its_own_line() {
    let cases = [
        ("constraint (x);", "expected a name, found `(`"),
        ("constraint int_le x;", "expected `(`, found `x`"),
        (
            "constraint int_le(x 0x10);",
            "expected `,` or `)`, found `16`",
        ),
        (
            "constraint p([1, 2 3.5]);",
            "expected `,` or `]`, found `3.5`",
        ),
        (
            "constraint p({1 \"2\"});",
            "expected `,` or `}`, found a string",
        ),
        ("constraint p([1,,2]);", "expected an expression, found `,`"),
        ("constraint p({1, x});", "a set literal must list integers"),
        ("constraint p(\"open);", "a string is not closed"),
        ("constraint p(0x);", "`0x` is not a number"),
        ("constraint p(1 1e);", "`1e` is not a number"),
        (
            "constraint p([9223372036854775807, 1]);",
            "outside the supported range",
        ),
        ("constraint p(1) solve", "expected `;`, found `solve`"),
        ("predicate p(int: $);", "unexpected character `$`"),
        (
            "variable 1..2: y;",
            "expected a declaration, `constraint` or `solve`",
        ),
        ("var integer: y;", "expected a type, found `integer`"),
        ("var 1.5: y;", "a domain must be a range or a set"),
        ("var 3: y;", "a domain must be a range or a set"),
        ("var 1\u{a0}..2: y;", "U+00A0"),
        ("var 1..2 :: y;", "expected `:`, found `::`"),
        (
            "array [0..1] of int: a = [1, 2];",
            "index set must be `1..n`",
        ),
        (
            "array [1..2] int: a = [1, 2];",
            "expected `of`, found `int`",
        ),
        ("int: n;", "the parameter `n` has no value"),
        ("var 1..2: y;", "ends without a solve item"),
        ("constraint p([1,", "found the end of the file"),
    ];
    for (item, cause) in cases {
        let (line, message) = fault(&format!("% one\r\nvar 1..2:\nx;\n{item}\n\n% the end\n"));
        assert!(
            line == 4 && message.contains(cause),
            "{item}: {message} on line {line}"
        );
    }
}

#[test]
fn no_kind_of_bracket_overflows_the_stack() {
    for opening in ["[", "{", "f(", "x[", "1..{", "{} union [1,"] {
        let (_, message) = fault(&format!("constraint p({}", opening.repeat(100_000)));
        assert!(message.contains("nested more than"), "{opening}: {message}");
    }
}

#[test]
fn an_array_may_mix_all_spellings_of_integers() {
    let text = "array [1..6] of int: a = [-2,+3, 0x1F ,007,% one, two\n -0o10, 12,];
        var 1..6: i; var int: x :: output_var; constraint array_int_element(i, a, x);
        solve satisfy;";
    assert_eq!(values_of_x(text), [-8, -2, 3, 7, 12, 31]);
}

/// The values of `x` in all solutions, ascending.
fn values_of_x(text: &str) -> Vec<i64> {
    let listed = solutions(text);
    let printed = listed
        .lines()
        .filter_map(|line| line.strip_prefix("x = ")?.strip_suffix(';'));
    let mut values: Vec<i64> = printed.map(|value| value.parse().unwrap()).collect();
    values.sort_unstable();
    values
}

#[test]
fn infinite_sets_are_read_in_both_forms() {
    let cases: [(&str, &str, &[i64]); 6] = [
        ("2..infinity", "[[2, infinity]]", &[2, 3]),
        ("2..+infinity", "[[2, +infinity]]", &[2, 3]),
        ("-infinity..-2", r#"[["-infinity", -2]]"#, &[-3, -2]),
        (
            "-infinity..infinity",
            r#"[[-infinity, "infinity"]]"#,
            &[-3, -2, -1, 0, 1, 2, 3],
        ),
        (
            "-infinity..-3 union {} union 3..infinity",
            "[[-infinity, -3], [3, infinity]]",
            &[-3, 3],
        ),
        (
            "{-1, 1} union 3..infinity",
            "[[-1, -1], [1, 1], [3, infinity]]",
            &[-1, 1, 3],
        ),
    ];
    let text = |domain: &str, set: &str| {
        format!(
            "set of int: s = {set}; var {domain}: x :: output_var; constraint set_in(x, s); solve satisfy;"
        )
    };
    let json = |domain: &str, set: &str| {
        format!(
            r#"{{ "variables": {{ "x": {{ "type": "int", "domain": {domain} }} }}, "output": ["x"],
                "constraints": [{{ "id": "set_in", "args": ["x", {{ "set": {set} }}] }}],
                "solve": {{ "method": "satisfy" }} }}"#
        )
    };
    for (as_text, as_json, expected) in cases {
        assert_eq!(values_of_x(&text("-3..3", as_text)), expected, "{as_text}");
        assert_eq!(values_of_x(&text(as_text, "-3..3")), expected, "{as_text}");
        assert_eq!(
            values_of_x(&json("[[-3, 3]]", as_json)),
            expected,
            "{as_json}"
        );
        assert_eq!(
            values_of_x(&json(as_json, "[[-3, 3]]")),
            expected,
            "{as_json}"
        );
    }
}

#[test]
fn infinity_is_a_value_unless_it_is_declared() {
    let text = "var 1..3: x :: output_var; constraint int_min(x, infinity, 2); constraint int_max(x, -infinity, 2);
        solve satisfy;";
    assert_eq!(values_of_x(text), [2]);
    let text = "int: infinity = 2; var 1..3: x :: output_var; constraint int_le(x, infinity); solve satisfy;";
    assert_eq!(values_of_x(text), [1, 2]);
    let json = r#"{ "variables": { "\"infinity": { "type": "int", "domain": [[4, infinity]] } },
        "output": ["\"infinity"], "solve": { "method": "minimize", "objective": "\"infinity" } }"#;
    assert!(solutions(json).ends_with("\"infinity = 4;\n----------\n"));
}

#[test]
fn a_boolean_keeps_its_domain_in_json() {
    let json = r#"{ "variables": { "b": { "type": "bool", "domain": [[true, true]] } }, "output": ["b"],
        "solve": { "method": "satisfy" } }"#;
    assert_eq!(solutions(json), "b = true;\n----------\n");
}

const ARRAYS: &str = "int: two = 2; array [1..2] of int: limits = [2, 4]; array [1..1] of set of int: sets = [{1, 3}];
    array [1..2] of var 1..9: xs;\n";

#[test]
fn an_element_stands_wherever_an_expression_may() {
    let items = "int: limit = limits[two];
        var int: x :: output_var = xs[1];
        array [1..2] of var int: swapped :: output_array([1..2]) = [xs[2], xs[1]];
        constraint set_in(xs[1], sets[1]) :: defines_var(xs[1]);
        constraint int_lin_le([1, limits[1]], [xs[limits[1]], xs[1]], 10);
        constraint int_le(limit, xs[2]);
        solve :: int_search([xs[2]], input_order, indomain_max, complete) maximize xs[1];";
    assert_eq!(
        solutions(&format!("{ARRAYS}{items}")),
        "x = 1;\nswapped = array1d(1..2, [8, 1]);\n----------\nx = 3;\nswapped = array1d(1..2, [4, 3]);\n----------\n"
    );
}

#[test]
fn a_bad_index_names_its_line_and_cause() {
    let elements = [
        (
            "xs[0]",
            "the index 0 is outside 1..2, the index set of `xs`",
        ),
        ("xs[3]", "the index 3 is outside 1..2"),
        ("limits[-1]", "the index -1 is outside 1..2"),
        (
            "xs[xs[1]]",
            "the index of `xs`: expected an integer, found a variable",
        ),
        ("two[1]", "`two` has an index, but is not an array"),
        ("xs[1, 2]", "expected `]`"),
        ("xs[]", "expected an expression"),
    ];
    let items = [
        "constraint int_le(@, 3); solve satisfy;",
        "constraint int_le(1, 3) :: defines_var(@); solve satisfy;",
        "var int: y = @; solve satisfy;",
        "var int: y :: near(@); solve satisfy;",
        "solve :: int_search([@], input_order, indomain_min, complete) satisfy;",
        "solve minimize @;",
    ];
    for (element, cause) in elements {
        for item in items {
            let (line, message) = fault(&format!("{ARRAYS}{}", item.replace('@', element)));
            assert!(
                line == 3 && message.contains(cause),
                "{element} in {item}: {message} on line {line}"
            );
        }
    }
}

#[test]
fn an_unknown_annotation_is_reported_once() {
    let parsed = read(b"var 1..2: x;\nsolve :: seq_search([magic(x), magic, int_search([x], guess, indomain_min, complete)]) satisfy;").unwrap();
    let expected = ["magic", "guess"].map(|name| Diagnostic {
        line: 2,
        message: format!("unknown annotation `{name}` is ignored"),
    });
    assert_eq!(parsed.warnings, expected);
}

#[test]
fn each_value_choice_starts_where_it_should() {
    let cases = [
        ("indomain", 1),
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
        assert!(
            solutions(&text).starts_with(&format!("x = {first};")),
            "{choice}"
        );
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
        let listed = solutions(&format!(
            "{model} solve :: int_search([a, b, c, d], {choice}, indomain_min, complete) satisfy;"
        ));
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
        assert_eq!(
            ["a", "b", "c", "d"].into_iter().max_by_key(stays),
            Some(first),
            "{choice}"
        );
    }
}

#[test]
fn a_warm_start_comes_first() {
    assert!(
        solutions(
            "var 1..9: x :: output_var; solve :: warm_start_array([warm_start([x], [6])]) satisfy;"
        )
        .starts_with("x = 6;")
    );
}

#[test]
fn damaged_files_never_panic() {
    for_seeds(3000, |rng| {
        let bytes = crate::testing::damaged([TEXT, JSON][rng.usize(..2)], rng);
        assert!(
            read(&bytes)
                .err()
                .is_none_or(|fault| fault.line >= 1 && !fault.message.is_empty())
        );
    });
}
