//! Diagrams from line lists.

use wdp_converters::import::{InputError, Start, parse_start};
use wdp_model::{Catalogue, NodeRole};

use crate::samples::{assert_refused, bytes, diagram, edited};

fn text(name: &str) -> String {
    String::from_utf8(bytes(&format!("line-list/{name}"))).unwrap()
}

fn start(files: &[&[u8]]) -> Result<Start, InputError> {
    parse_start(
        files.iter().map(|bytes| ("lines.csv".to_owned(), bytes.to_vec())).collect(),
        &Catalogue::standard(),
        None,
    )
}

fn from(text: impl AsRef<[u8]>) -> Result<String, InputError> {
    start(&[text.as_ref()]).map(|start| start.diagram)
}

#[test]
fn a_lines_first_row_is_its_source() {
    let written = from(text("ends.csv")).unwrap();
    let line = r#"
  <line id="KW-1" service="Kühlwasser" dn="50">
    <source at="1000 250.5 600" facing="+z" tag="P1-out"/>
    <terminal id="K1-in" at="3000 2000.25 1200" facing="-x" dn="40"/>
    <terminal id="K2-in" at="4500 -800 1200" facing="-y" dn="20"/>
  </line>"#;
    assert!(written.contains(line), "{written}");
    assert_eq!(diagram(written).unwrap().diagram.branches().count(), 2);
}

#[test]
fn a_from_to_list_is_the_same_in_one_sheet_two_files_or_a_workbook() {
    // Its rows give the pipe's size, and its nozzles only their own.
    let clean = from(text("ends.csv")).unwrap().replace(r#"x" dn="#, r#"x" nozzle-dn="#);
    let (clean, both) = (clean.replace(r#"y" dn="#, r#"y" nozzle-dn="#), text("from-to.csv"));
    let (lines, nozzles) = both.split_once("\n\n").unwrap();
    assert_eq!(from(&both).unwrap(), clean);
    assert_eq!(start(&[nozzles.as_bytes(), lines.as_bytes()]).unwrap().diagram, clean);
    assert_eq!(from(bytes("line-list/from-to.xlsx")).unwrap(), clean);
    assert_refused(from(lines), "give a nozzle table too");
}

#[test]
fn the_ways_that_spreadsheets_save_a_list_change_nothing() {
    let plain = text("ends.csv");
    let (headings, rows) = plain.split_once('\n').unwrap();
    let german = plain.replace(',', ";").replace('.', ",");
    let variants: [Vec<u8>; 13] = [
        format!("{headings}\n,,-,,-,-,-,\n{rows}").into(),
        [b"Hull 512, K\xfcche\n", plain.as_bytes()].concat(),
        format!("\u{feff}{}", plain.replace('\n', "\r\n")).into(),
        plain.replace('\n', "\r").into(),
        plain.replace(',', "\t").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        encoding_rs::WINDOWS_1252.encode(&german).0.into(),
        format!("sep=;\n{german}").into(),
        format!("Line list, hull 512,,\n\n{}", plain.replace('\n', "\n,,,\n")).into(),
        format!("Line No.,Medium,Nominal Size,Nozzle Tag,East [mm],North [mm],Elevation (mm),Direction\n{rows}").into(),
        format!(
            "{headings}\n,,,,mm,mm,mm,\n{}",
            rows.replace("FO-2,fuel,25,T", &format!("{headings}\nFO-2,fuel,25,T"))
        )
        .into(),
        plain.replace(",50,", ",DN 50,").replace(",40,", ",1½\",").replace(",20,", ",3/4 in,").into(),
        plain.replace("KW-1,Kühlwasser,40", ",,40").replace(',', " , ").into(),
        plain.replace("3000,2000.25", "\"3 000\",\"2,000.25\"").replace("-800", "\u{2212}800").into(),
    ];
    for (number, variant) in variants.into_iter().enumerate() {
        assert_eq!(from(variant).unwrap(), from(&plain).unwrap(), "variant {number}");
    }
}

#[test]
fn what_is_ambiguous_is_refused_with_its_sheet_row_and_column() {
    for (file, old, new, words) in [
        ("ends.csv", "3000,2000.25", "\"3,000\",2000.25", r#"sheet "lines", row 3, column E: "3,000" is ambiguous"#),
        ("ends.csv", "-y\n", "aft\n", "row 4, column H: \"aft\" is ambiguous"),
        ("ends.csv", "\nFO-2,fuel,25,E", "\n\n\nFO-2,oil,25,E", "row 8, column B: it differs from row 5"),
        ("ends.csv", ",40,", ",45,", "row 3, column C: \"45\" is DN45, and class"),
        ("ends.csv", "FO-2,fuel,25,E", "FO-3,fuel,25,E", "row 5, column A: line \"FO-2\" has only this one end"),
        ("ends.csv", ",600,", ",,", "row 2, column G: it is empty"),
        ("ends.csv", "facing", "x", "row 1, column H: it is headed like column E"),
        ("ends.csv", ",x,", ",x (m),", "row 1, column F: it states no unit"),
        ("from-to.csv", "1 in", "1", "row 4, column C: \"1\" is ambiguous without a unit"),
        ("from-to.csv", ",,K2-in", ",,K3-inn", "row 3, column E: \"K3-inn\" is in no nozzle table; did you mean"),
        ("from-to.csv", ",,K2-in", ",T1-out,K2-in", "has another source in row 2"),
        ("from-to.csv", "T1-out,E1-in", "T1-out,K1-in", "already an end of line \"KW-1\""),
        ("from-to.csv", "\nT1-out,", "\nE1-in,1,0,0,0,up\nT1-out,", "may be the nozzles in rows 10 and 12"),
    ] {
        assert_refused(from(edited(&text(file), old, new)), words);
    }
}

#[test]
fn valves_classes_and_falls_come_across_and_text_stays_text() {
    let list = "line,class,DN,insulation,fall,equipment,nozzle,x,y,z,valve,remark
\"<a&\"\"b-->\",EN-steel,50,30,1:100,\"pump [1], aft\",N1,0,0,0,V1,new
,,,,,tank,N1,900,0,500,V2,
,,,,,tank,N2,900,900,500,V2,";
    let start = start(&[list.as_bytes()]).unwrap();
    assert!(start.warnings[0].contains(r#"not used: "remark""#));
    let read = diagram(start.diagram).unwrap().diagram;
    let branch = read.branches().next().unwrap().1;
    assert_eq!(
        (branch.class.name.as_str(), branch.size.insulation, branch.stated_fall),
        ("en-steel", 30.0, Some(0.01))
    );
    let nodes: Vec<_> = branch.nodes.iter().map(|node| (node.id.as_str(), node.role(), node.children.len())).collect();
    let [source, valve, terminal] = [NodeRole::Source, NodeRole::VALVE, NodeRole::Terminal];
    assert_eq!(
        nodes,
        [
            ("<a&\"b-->", source, 1),
            ("V1", valve, 1),
            ("V2", valve, 2),
            ("tank/N1", terminal, 0),
            ("tank/N2", terminal, 0)
        ]
    );
    let equipment = &branch.nodes[0].nozzle().unwrap().equipment;
    assert_eq!(
        ["pump [1], aft", "pump [1], aft/motor", "pump 1"].map(|name| equipment.matches(name)),
        [true, true, false]
    );
}
