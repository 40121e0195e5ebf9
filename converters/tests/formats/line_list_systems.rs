//! A line list's components, sizes and ties.

use wdp_converters::import::{InputError, Start, parse_start};
use wdp_model::{Catalogue, Version};

use crate::samples::{assert_refused, diagram, edited};

const SYSTEM: &str = include_str!("line-list/system.csv");
const NOZZLES: &str = "\n\nTag,DN,X,Y,Z\nchest,80,0,0,500\npump,65,8000,2000,900\ntank,25,4000,3000,100\n";

fn start(text: &str) -> Result<Start, InputError> {
    parse_start(vec![("lines.csv".to_owned(), text.into())], &Catalogue::standard(), None)
}

/// The diagram's lines on one row, without their coordinates.
fn lines(text: &str) -> String {
    let written = start(text).unwrap().diagram;
    let lines = &written[written.find("<line").unwrap()..written.find("</wiring").unwrap()];
    let unplaced = |row: &str| match row.split_once(" at=\"") {
        Some((before, rest)) => format!("{before}{}", rest.split_once('"').unwrap().1),
        None => row.to_owned(),
    };
    lines.lines().map(|row| unplaced(row.trim()).replace('"', "'")).collect()
}

#[test]
fn components_inlets_and_ties_come_across() {
    let Start { diagram: written, warnings, .. } = start(SYSTEM).unwrap();
    assert_eq!((diagram(written).unwrap().diagram.version, warnings), (Version::Three, Vec::new()));
    let expected = "<line id='CW-1' dn='100' no-pockets='high'><source facing='+z' tag='P1-out'/>\
        <valve id='NRV1' type='check' near='CW-1'><valve id='V1' type='butterfly' near='NRV1'>\
        <valve id='NRV2' type='check' near='P2-out' within='400'><terminal id='P2-out' facing='+z' flow='in'/></valve>\
        <component id='S1' type='strainer'><component id='FM' type='meter' length='260'>\
        <terminal id='cooler' facing='-x' nozzle-dn='80'/></component></component></valve></valve></line>\
        <line id='CW-2' dn='50'><source on='V1'/>\
        <valve id='CW-2-V1' type='globe'><terminal id='CW-2-end' on='FM'/></valve></line>";
    assert_eq!(lines(SYSTEM), expected);
}

#[test]
fn a_line_keeps_its_listed_size() {
    let from_to = |rows: &str| lines(&format!("Line,Size,From,To\n{rows}{NOZZLES}"));
    let one = "<line id='A' dn='100'><source tag='chest' nozzle-dn='80'/><terminal id='pump' nozzle-dn='65'/>";
    assert_eq!(from_to("A,100,chest,pump"), format!("{one}</line>"));
    assert_eq!(
        from_to("A,100,chest,pump\nA,40,,tank"),
        format!("{one}<terminal id='tank' nozzle-dn='25' dn='40'/></line>")
    );
    let unlisted =
        "<line id='A' dn='80'><source tag='chest'/><terminal id='pump' dn='65'/><terminal id='tank' dn='25'/>";
    assert_eq!(from_to("A,,chest,pump\nA,,,tank"), format!("{unlisted}</line>"));

    for headings in ["DN,Nozzle size", "Line size,DN", "Pipe size,Connection size"] {
        let list = format!("Line,{headings},Tag,X,Y,Z\nA,100,80,chest,0,0,0\nA,,65,pump,900,0,0");
        assert_eq!(lines(&list), format!("{one}</line>"), "{headings}");
    }
    let two_ends = |first: u32, last: u32| lines(&format!("Line,DN,X,Y,Z\nA,{first},0,0,0\nA,{last},900,0,0"));
    assert_eq!(two_ends(100, 65), "<line id='A' dn='100'><source/><terminal id='A-T1' nozzle-dn='65'/></line>");
    assert_eq!(two_ends(65, 100), "<line id='A' dn='100'><source nozzle-dn='65'/><terminal id='A-T1'/></line>");
}

#[test]
fn a_type_in_place_of_a_tag_is_a_valve_for_each_row() {
    let list = "Line,DN,Tag,X,Y,Z,Valve\nA,25,P,0,0,0,NA\nA,25,K1,900,0,0,Ball\nA,25,K2,900,900,0,Ball";
    let valve = |number| format!("<valve id='A-V{number}' type='ball'><terminal id='K{number}'/></valve>");
    assert_eq!(lines(list), format!("<line id='A' dn='25'><source tag='P'/>{}{}</line>", valve(1), valve(2)));
}

#[test]
fn from_and_to_may_name_a_line_or_a_valve() {
    let list = "Line,DN,From,To,Valve,Valve type,Fall\nA,65,chest,pump,V1,gate,\nB,25,A,V1,V2,,\n\
                D,25,tank,A,\"T1, T2\",\"hose, ball\",1:50";
    let written = lines(&format!("{list}{NOZZLES}"));
    let bypass = "<line id='B' dn='25'><source on='A'/><valve id='V2'><terminal id='B-T1' on='V1'/></valve></line>";
    let drain = "<source on='A'/><valve id='T2' type='ball'><component id='T1' type='hose'><terminal id='tank'/>";
    assert!(written.contains(bypass) && written.contains(drain), "{written}");
}

#[test]
fn a_column_that_may_mean_something_else_is_named_and_not_used() {
    let start =
        start("Line,Type,DN,Flow,X,Y,Z,Component\nA,suction,25,in,0,0,0,tank\nA,suction,25,out,900,0,0,pump").unwrap();
    assert!(matches!(&start.warnings[..], [only] if only.ends_with(r#"not used: "Type", "Flow", "Component""#)));
}

#[test]
fn each_fault_is_refused_with_its_row_and_column() {
    for (old, new, words) in [
        (", BFLY", "", "row 2, column J: \"Non-return valve\" lists 1, but the row has 2"),
        ("BFLY", "BV", "row 2, column I: the type \"bv\" is not in the catalogue; give it a length"),
        ("P1-out, previous", "previous", "row 2, column K: \"previous\" lists 1"),
        ("P1-out, previous", "P9, previous", "row 2, column K: \"P9\" is not a tag of this line"),
        ("P1-out, previous", "-, P1-out", "row 2, column I: \"V1\" can't be bolted to \"CW-1\""),
        ("P1-out,,", "P1-out,80,", "row 2, column I: \"NRV1\" can't be bolted to \"CW-1\", as that nozzle has"),
        (",high", ",few", "row 2, column P: \"few\" is not high, low"),
        (",400,", ",far,", "row 3, column L: \"far\" is not a number"),
        (",yes,", ",in,", "row 3, column N: \"in\" is neither yes nor no"),
        ("cooler,80", "cooler,85", "row 4, column D: \"85\" is DN85"),
        ("NRV2,check", "V1,check", "row 3, column I: \"V1\" is described otherwise in row 2"),
        ("NRV2,check,next,400", "\"X, NRV1\",,,", "row 3, column I: \"NRV1\" follows something else in row 2"),
        (",V1,\n", ",V9,\n", "row 5, column O: \"V9\" is not a line, a valve or a component"),
        (",V1,\n", ",NRV1,\n", "row 5, column O: \"NRV1\" is bolted to what it feeds"),
        ("CW-2-end,,", "CW-2-end,,500", "row 6, column E: this end is a tee that wdp places"),
        ("Globe", "FM", "row 6, column O: \"FM\" is ambiguous"),
    ] {
        assert_refused(start(&edited(SYSTEM, old, new)), &format!("lines.csv: sheet \"lines\", {words}"));
    }
}
