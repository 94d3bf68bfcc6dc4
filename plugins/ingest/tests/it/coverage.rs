use crate::{fixture, fixture_text, read};

const HALF: Option<(u64, u64)> = Some((1, 2));

#[test]
fn a_measure_that_a_format_lacks_is_absent() {
    for (file, mcdc) in [("lcov.info", HALF), ("gcov-json.json", HALF), ("llvm-json.json", HALF)]
        .into_iter()
        .chain(["jacoco.xml", "clover.xml", "gcovr-json.json"].map(|file| (file, None)))
    {
        assert_eq!(fixture(file).coverage(), [HALF, HALF, mcdc], "{file}");
    }
}

#[test]
fn go_blocks_merge_by_position() {
    assert_eq!(fixture("gocover.out").coverage(), [Some((3, 5)), None, None]);
}

#[test]
fn a_cobertura_line_under_two_classes_counts_once() {
    let read = fixture("cobertura.xml");
    assert_eq!((read.coverage(), &*read.files[0].path), ([HALF, HALF, None], "src/pump.c"));
}

#[test]
fn lcov_records_of_one_source_merge() {
    let again = fixture_text("lcov.info").replace("TN:one", "TN:two").replace("DA:2,0", "DA:2,1");
    assert_eq!(read(fixture_text("lcov.info") + &again).coverage(), [Some((2, 2)), HALF, HALF]);
}

#[test]
fn odd_lcov_records_lose_nothing_else() {
    let read = read("SF:a.c\nVER:1\nNEW:1\nDA:1,1\nDA:x\nBRDA:0,None,0,-\nBRDA:1,e0,1,4\nend_of_record\n");
    assert_eq!(read.coverage(), [Some((1, 1)), HALF, None]);
    assert!(read.warns("line 3: the unknown record") && read.warns("line 5"));
}

#[test]
fn istanbul_means_something_else_by_a_clover_condition() {
    let text = fixture_text("clover.xml")
        .replace(r#"truecount="7" falsecount="0""#, r#"count="1" truecount="3" falsecount="1""#);
    assert_eq!(read(text).coverage()[1], Some((3, 4)));
}

#[test]
fn llvm_conditions_are_found_in_every_layout() {
    for layout in [
        "0, 5, [true, false]",
        "2, 1, 0, 5, [true, false]",
        "2, 1, 0, 0, 5, [true, false], [{\"executed\": true}]",
    ] {
        let read = read(fixture_text("llvm-json.json").replace("0, 5, [true, false]", layout));
        assert_eq!(
            read.files[0].mcdc.iter().map(|point| (point.line, point.covered)).collect::<Vec<_>>(),
            [(1, 1), (1, 0)]
        );
    }
}

#[test]
fn the_llvm_summary_stands_where_the_detail_differs_and_no_conditions_is_no_data() {
    let with = |summary| {
        read(fixture_text("llvm-json.json").replace(r#""mcdc": {"count": 2, "covered": 1}"#, summary))
    };
    let differing = with(r#""mcdc": {"count": 5, "covered": 1}"#);
    assert_eq!((differing.coverage()[2], differing.files[0].mcdc[0].line), (Some((1, 5)), 0));
    assert_eq!(with(r#""mcdc": {"count": 0, "covered": 0}"#).coverage()[2], None);
}
