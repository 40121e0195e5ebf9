//! Reading pipe specs.

use wdp_converters::import::parse_pipe_spec;
use wdp_model::{Direction, Explanation, ExplanationKind, NodeRole, Profile, Segment, Status};

use crate::samples::{assert_refused, edited};

const SPEC: &str = include_str!("version-1/layout.pipespec.xml");

#[test]
fn version_1_reads_as_it_always_has() {
    let layout = parse_pipe_spec("spec.xml", SPEC.as_bytes()).unwrap();
    assert_eq!(
        (layout.name.as_str(), layout.status, layout.profile),
        ("Kabine Süd", Status::Partial, Some(Profile::Buildable))
    );
    assert_eq!((layout.length, layout.lower_bound, layout.cost), (1200.0, 1150.5, Some(1400.0)));
    let [route] = &layout.routes[..] else { panic!() };
    assert_eq!(
        (route.branch.as_str(), route.pipeline.as_str(), route.radius, route.length()),
        ("B1", "P1", 13.35, 1200.0)
    );
    let roles: Vec<_> = route.nodes.iter().map(|node| node.role).collect();
    assert_eq!(roles, [NodeRole::Tap, NodeRole::VALVE, NodeRole::Junction, NodeRole::Terminal]);
    assert_eq!((route.nodes[1].at, route.nodes[1].spindle), ([2000.0, 1200.0, 1800.0], Some(Direction::MinusY)));
    assert_eq!(route.runs[2].node, "J1");
    assert_eq!(route.runs[2].segments[1], Segment::new([2000.0, 1200.0, 1000.0], [2000.0, 1200.0, 1200.0]));
    let explanation = Explanation {
        kind: ExplanationKind::TerminalsTooClose,
        unrouted: vec!["B2".into()],
        culprits: vec!["T4".into(), "T5".into()],
        proved: true,
        at: Some([3500.0, 1800.0, 800.0]),
        found: Some(-12.5),
        needed: Some(50.0),
        message: "T4 & T5 are < 50 mm apart.".into(),
        advice: "Move one of them.".into(),
    };
    assert_eq!(layout.explanations, [explanation]);
}

#[test]
fn a_fault_is_named() {
    for (old, new, words) in [
        ("version=\"1\"", "version=\"7\"", "spec.xml:3:12: version=\"7\" is an unknown version"),
        ("units=\"mm\"", "units=\"m\"", "always in mm"),
        ("\"partial\"", "\"parital\"", "did you mean \"partial\""),
        ("length=\"1200\"", "length=\"nan\"", "not a finite number"),
        ("<result ", "<outcome ", "needs a <result>"),
        ("<node id=\"J1\"", "<node id=\"V1\"", "duplicate <node> for \"V1\""),
        ("<run node=\"J1\"", "<run node=\"V1\"", "duplicate <run> for \"V1\""),
        ("</branch>", "</branch><branch id=\"B1\" pipeline=\"P1\" radius=\"1\"/>", "duplicate id"),
        ("<segment from", "<segment form", "did you mean \"from\""),
    ] {
        assert_refused(parse_pipe_spec("spec.xml", edited(SPEC, old, new).as_bytes()), words);
    }
}
