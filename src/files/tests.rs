use std::path::Path;

use super::{Routing, Rules, detect, read};
use crate::model::Diagnostic;
use crate::search::Options;
use crate::testing::{for_seeds, solve};

const TSP: &str = "NAME : café\nTYPE : TSP\nDIMENSION : 4\nEDGE_WEIGHT_TYPE : EUC_2D\nNODE_COORD_SECTION\n1 0 0\n2 3.5 0\n3 0 4\n4 3 4\nEOF\n";
const WINDOWS: &str = "3\n0 1.5 5\n1.5 0 2\n5 2 0\n0 100\n7 20\n0 6\n# a comment\n";
const PLACES: &str = "name,x,y\nZürich,0,0\n\"Bern, old town\",3,0\nChur,3,4.5\nSion,0,4.5\n";
const FLEET: &str = "NAME: A-n4-k2\nTYPE: CVRP\nDIMENSION: 4\nCAPACITY: 5\nEDGE_WEIGHT_TYPE: MAN_2D\nNODE_COORD_SECTION\n1 2 0\n2 0 0\n3 3 0\n4 0 5\n\
    DEMAND_SECTION\n1 2\n2 0\n3 3\n4 4\nDEPOT_SECTION\n2\n-1\n";
const ORDER: &str = "TYPE: SOP\nDIMENSION: 4\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: FULL_MATRIX\nEDGE_WEIGHT_SECTION\n4\n0 1 7 99\n-1 0 -1 5\n-1 2 0 1\n-1 -1 -1 0\n";
const CYCLE: &str = "TYPE: HCP\nDIMENSION: 4\nEDGE_DATA_FORMAT: ADJ_LIST\nEDGE_DATA_SECTION\n1 2 3 4 -1\n2 3 4 -1\n3 4 -1\n-1\nFIXED_EDGES_SECTION\n1 3\n2 4\n1 2\n-1\n";

fn parse(name: &str, bytes: &[u8]) -> Result<Routing, Diagnostic> {
    read(detect(Path::new(name), bytes), Path::new(name), bytes, None)
}

fn clean(text: &str) -> Routing {
    parse("file", text.as_bytes()).unwrap()
}

fn answer(text: &str) -> String {
    let routing = clean(text);
    let model = routing.to_model();
    let values = solve(&model, &Options::default()).pop().unwrap();
    routing.show_solution(
        &values,
        model
            .objective
            .map(|objective| values[objective.var.index()]),
    )
}

#[test]
fn each_kind_of_file_is_solved() {
    assert!(answer(TSP).ends_with("cost: 15\n"));
    assert_eq!(answer(WINDOWS), "tour: 1 3 2\ncost: 8.5\n");
    assert!(
        answer(PLACES).contains(" -> Chur -> ") && answer(PLACES).ends_with("cost: 15.00000\n")
    );
    assert!(answer(FLEET).contains(": 2 4\n") && answer(FLEET).ends_with("cost: 16\n"));
    assert_eq!(answer(ORDER), "path: 1 3 2 4\ncost: 14\n");
    assert!(["tour: 1 2 4 3\n", "tour: 1 3 4 2\n"].contains(&answer(CYCLE).as_str()));
    assert!(answer("lat,lon\n0,0\n0,90\n90,0\n").ends_with("cost: 30022.8\n"));
    assert!(answer("from,to,km\nA,B,1\nB,C,2\nC,D,3\nD,A,40\nA,C,1\n").ends_with("cost: 46\n"));
}

#[test]
fn all_layouts_of_a_matrix_agree() {
    let file = |layout: &str, weights: &str| {
        clean(&format!("TYPE: TSP\nDIMENSION: 4\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: {layout}\nEDGE_WEIGHT_SECTION\n{weights}")).distances
    };
    let full = file("FULL_MATRIX", "9 1 2 3 1 9 4 5 2 4 9 6 3 5 6 9");
    let triangles = [
        (["UPPER_ROW", "LOWER_COL"], "1 2 3 4 5 6"),
        (["LOWER_ROW", "UPPER_COL"], "1 2 4 3 5 6"),
        (["UPPER_DIAG_ROW", "LOWER_DIAG_COL"], "0 1 2 3 0 4 5 0 6 0"),
        (["LOWER_DIAG_ROW", "UPPER_DIAG_COL"], "0 1 0 2 4 0 3 5 6 0"),
    ];
    triangles.into_iter().for_each(|(layouts, weights)| {
        layouts
            .into_iter()
            .for_each(|layout| assert_eq!(file(layout, weights), full, "{layout}"))
    });
    let rows = ["0,1,2,3", "1,0,4,5", "2,4,0,6", "3,5,6,0"];
    let labelled: Vec<String> = ["X", "Y", "c", "d"]
        .iter()
        .zip(rows)
        .map(|(name, row)| format!("{name},{row}\n"))
        .collect();
    for table in [
        rows.join("\n"),
        labelled.concat(),
        format!("Distances\n,X,Y,c,d\n{}", labelled.concat()),
        format!("a,b,c,d\n{}", rows.join("\n")),
        format!("Depot,North Gate,East Gate,Mill\n{}", rows.join("\n")),
        format!(
            ",0,1,2,3\n{}",
            (0..)
                .zip(rows)
                .map(|(at, row)| format!("{at},{row}\n"))
                .collect::<String>()
        ),
        format!(
            "id,7,8,9,10\n{}",
            (7..)
                .zip(rows)
                .map(|(at, row)| format!("{at},{row}\n"))
                .collect::<String>()
        ),
        ",1,2,3,4\n1,,1,2,3\n2,1,,4,5\n3,2,4,,6\n4,3,5,6,".into(),
        "-,1,2,3\n1,-,4,5\n2,4,-,6\n3,5,6,-".into(),
    ] {
        assert_eq!(
            parse("file.csv", table.as_bytes()).unwrap().distances,
            full,
            "{table}"
        );
    }
}

#[test]
fn each_weight_type_follows_its_formula() {
    let plane = [
        ("EUC_2D", 11),
        ("CEIL_2D", 12),
        ("MAN_2D", 15),
        ("MAX_2D", 10),
        ("ATT", 4),
        ("GEO", 1244),
    ];
    let space = [
        ("EUC_3D", 16),
        ("MAN_3D", 27),
        ("MAX_3D", 12),
        ("XRAY1", 1200),
        ("XRAY2", 1043),
    ];
    for ((kind, distance), (near, far)) in plane
        .into_iter()
        .map(|case| (case, ("", "")))
        .chain(space.into_iter().map(|case| (case, (" 0", " 12"))))
    {
        let routing = clean(&format!(
            "TYPE: TSP\nDIMENSION: 2\nEDGE_WEIGHT_TYPE: {kind}\nNODE_COORD_SECTION\n1 0 0{near}\n2 10 5{far}\n"
        ));
        assert_eq!(routing.distances.unwrap().at(0, 1), distance, "{kind}");
    }
}

#[test]
fn files_as_people_save_them_read_like_clean_ones() {
    for text in [TSP, WINDOWS, PLACES, FLEET, ORDER, CYCLE] {
        let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| {
            text.encode_utf16().flat_map(bytes).collect::<Vec<u8>>()
        };
        let marked = format!("\u{feff}{text}");
        let encodings = [
            marked.clone().into_bytes(),
            utf16(&marked, u16::to_le_bytes),
            utf16(&marked, u16::to_be_bytes),
            utf16(text, u16::to_le_bytes),
            text.chars().map(|c| c as u8).collect(),
        ];
        let layouts = [
            text.replace('\n', "\r\n"),
            text.replace('\n', "\r"),
            text.replace('\n', " \n\n"),
            text.replace("EOF\n", ""),
            format!("My trip\n\n{text}"),
            text.trim_end().to_string(),
        ];
        for variant in encodings.into_iter().chain(layouts.map(String::into_bytes)) {
            assert_eq!(
                parse("file", &variant),
                Ok(clean(text)),
                "{}",
                String::from_utf8_lossy(&variant)
            );
        }
    }
    assert_eq!(
        clean(&TSP.to_lowercase().replace(' ', "\t").replace('.', ",")),
        clean(TSP)
    );
    assert_eq!(
        clean(&WINDOWS.replace('.', ",").replace(' ', "\t")),
        clean(WINDOWS)
    );
    assert_eq!(
        clean("Name;X;Y\nZürich;0;0\nBern, old town;3;0\n;;\nChur;3;4,5\nSion;0;4,5\n"),
        clean(PLACES)
    );
    assert_eq!(
        clean("x;y\n1.000,5;0\n0;0\n").distances.unwrap().at(0, 1),
        100_050
    );
}

#[test]
fn faults_name_their_line_and_cause() {
    let cases = [
        (
            TSP.replace("4 3 4\nEOF\n", ""),
            8,
            "DIMENSION is 4, but NODE_COORD_SECTION has 3",
        ),
        (
            TSP.replace(" 4\nEOF\n", ""),
            9,
            "expected a node and 2 values",
        ),
        (TSP.replace(": 4", ": 3"), 9, "DIMENSION is 3"),
        (TSP.replace(": 4", ": 4000000000"), 3, "more than the limit"),
        (TSP.replace("3 0 4", "2 0 4"), 8, "node 2 appears twice"),
        (TSP.replace("3.5", "3.5km"), 7, "`3.5km` is not a number"),
        (TSP.replace("3.5", "3,500"), 7, "ambiguous"),
        (TSP.replace("3.5", "1e300"), 5, "too far apart"),
        (TSP.replace("EUC_2D", "SPECIAL"), 4, "not supported"),
        (
            FLEET.replace("CAPACITY", "DISTANCE: 9\nCAPACITY"),
            4,
            "`DISTANCE` is not a supported keyword",
        ),
        (ORDER.replace(" -1 0\n", "\n"), 10, "needs 16 weights"),
        (
            CYCLE.replace("2 4\n1 2\n-1", "2"),
            11,
            "does not end with -1",
        ),
        (WINDOWS.replace("0 6\n", ""), 6, "there are 13 numbers"),
        (PLACES.replace("3,4.5", "3,4,5"), 4, "is a comma unquoted"),
        (PLACES.replace("0,4.5", "0,"), 5, "column 3 is empty"),
        (
            "name,x,y\na,1,2\nb,3,4\nTotal,4,6\n".into(),
            4,
            "a row of sums",
        ),
        ("x;y\n1.234;5\n0;0\n".into(), 2, "ambiguous"),
        ("1,2,5\n1,3,4\n2,3,6\n3,4,1\n".into(), 1, "add the headings"),
        (
            "10,20,5\n30,20,4\n70,30,6\n35,40,1\n".into(),
            1,
            "add the headings",
        ),
        (
            "x,y,name\n0,0,a\n1,1,b\n2,0,\"c\n3,3,d\n".into(),
            4,
            "not closed",
        ),
        (
            FLEET.replace("CAPACITY", "VEHICLES: 0\nCAPACITY"),
            4,
            "at least one vehicle",
        ),
        ("a,b,c,d,e\n1,2,3,4,5\n1,2,3,4,5\n".into(), 1, "cannot tell"),
    ];
    for (text, line, cause) in cases {
        let found = parse("file", text.as_bytes()).unwrap_err();
        assert!(
            found.line == line && found.message.contains(cause),
            "{found:?} is not {cause} on line {line}"
        );
    }
}

#[test]
fn a_hash_starts_a_comment_only_where_the_row_does_not_fit() {
    let commented = format!("# made today, by hand\n# name, east, north\n{PLACES}# the end\n");
    assert_eq!(clean(&commented), clean(PLACES));
    assert_eq!(
        clean("#,lat,lon\n1,0,0\n2,0,90\n3,90,0\n"),
        clean("id,lat,lon\n1,0,0\n2,0,90\n3,90,0\n")
    );
    assert_eq!(
        clean(&PLACES.replace("Chur", "#12 Main St")).labels[2],
        "#12 Main St"
    );
}

#[test]
fn what_is_guessed_or_left_unused_gets_a_warning() {
    let cases = [
        (PLACES.replace("Chur", "#12"), 4, "not as a comment"),
        (
            "x,y,z\n0,0,1\n3,0,2\n3,4,3\n0,5,4\n".into(),
            1,
            "`z` is ignored",
        ),
        (
            FLEET.replace("CVRP", "TSP"),
            11,
            "DEMAND_SECTION is ignored",
        ),
        (
            FLEET.replace("-k2", "").replace(": 5", ": 15"),
            18,
            "at most 2 are used",
        ),
    ];
    for (text, line, cause) in cases {
        let found = clean(&text).warnings;
        assert!(
            matches!(&found[..], [own] if own.line == line && own.message.contains(cause)),
            "{found:?}"
        );
    }
    assert!(
        read(
            super::Format::Table,
            Path::new("file"),
            PLACES.as_bytes(),
            Some(2)
        )
        .is_err()
    );
}

#[test]
fn the_number_of_vehicles_comes_from_the_name_or_else_is_ample() {
    let vehicles = |text: &str| {
        if let Rules::Fleet { vehicles, .. } = clean(text).rules {
            vehicles
        } else {
            0
        }
    };
    assert_eq!(
        (vehicles(FLEET), vehicles(&FLEET.replace("-k2", ""))),
        (2, 3)
    );
}

#[test]
fn damaged_files_never_panic() {
    for_seeds(6000, |rng| {
        let bytes = crate::testing::damaged(
            [
                TSP,
                WINDOWS,
                PLACES,
                FLEET,
                ORDER,
                CYCLE,
                ",a,b\na,0,1\nb,2,0\n",
            ][rng.usize(..7)],
            rng,
        );
        match parse("file", &bytes) {
            Ok(routing) => assert!(routing.to_model().variables.len() >= routing.len()),
            Err(fault) => assert!(fault.line >= 1 && !fault.message.is_empty()),
        }
    });
}
