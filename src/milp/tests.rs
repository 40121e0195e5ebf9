use std::collections::BTreeSet;

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use wdp_converters::import::parse_diagram;
use wdp_model::{Catalogue, Diagram, Layout, NodeRole, PlacedNode, Point, Route, Run, Segment, Status, Structure};
use wdp_verify::{Violation, verify};

use super::WholeModel;
use super::search::{Aim, minimise};
use crate::Control;
use crate::driver::{Solution, solve_published as solve};
use crate::generate::{Recipe, generate};

fn parse(text: &str) -> Diagram {
    parse_diagram("test", text.as_bytes(), &Catalogue::standard()).unwrap()
}

fn diagram(rules: &str, body: &str) -> Diagram {
    parse(&format!(
        r#"<wiring-diagram version="1" name="test" units="mm"><space min="0 0 0" max="100 100 100"/>
        <rules profile="paper" {rules}/>{body}</wiring-diagram>"#
    ))
}

fn main(id: &str, [from, to]: [&str; 2], branches: &str) -> String {
    format!(r#"<pipeline id="{id}" radius="0"><point at="{from}"/><point at="{to}"/>{branches}</pipeline>"#)
}

fn branch(id: &str, terminals: &[&str]) -> String {
    let terminals =
        terminals.iter().enumerate().map(|(number, at)| format!(r#"<terminal id="{id}{number}" at="{at}"/>"#));
    format!(r#"<branch id="{id}">{}</branch>"#, terminals.collect::<String>())
}

/// Every layout in these tests passes through the verifier here.
#[track_caller]
fn solved(diagram: &Diagram) -> (Solution, WholeModel) {
    let (solution, model) = solve(diagram, &Structure::default(), &Control::default()).unwrap();
    let verdict = verify(diagram, &Structure::default(), &solution.layout);
    assert_eq!(verdict.faults().collect::<Vec<_>>(), Vec::<&Violation>::new(), "{diagram:?}");
    (solution, model)
}

#[track_caller]
fn length(diagram: &Diagram) -> Option<f64> {
    let layout = solved(diagram).0.layout;
    assert!(matches!(layout.status, Status::Optimal | Status::GridOptimal | Status::Partial), "{:?}", layout.status);
    layout.status.is_complete().then_some(layout.length)
}

type Edge = [[i64; 3]; 2];

fn simple_paths(lines: &[Vec<i64>], path: &mut Vec<[i64; 3]>, to: [i64; 3], found: &mut Vec<Vec<Edge>>) {
    let at = path[path.len() - 1];
    if at == to {
        return found.push(path.windows(2).map(|ends| [ends[0].min(ends[1]), ends[0].max(ends[1])]).collect());
    }
    for (axis, step) in (0..3).flat_map(|axis| [(axis, -1), (axis, 1)]) {
        let index = lines[axis].binary_search(&at[axis]).unwrap().wrapping_add_signed(step);
        let Some(&line) = lines[axis].get(index) else { continue };
        let mut next = at;
        next[axis] = line;
        if !path.contains(&next) {
            path.push(next);
            simple_paths(lines, path, to, found);
            path.pop();
        }
    }
}

fn is_valid(diagram: &Diagram, routes: Vec<Route>) -> bool {
    let layout = Layout {
        name: diagram.name.clone(),
        profile: None,
        status: if routes.len() == diagram.branches().count() { Status::Feasible } else { Status::Partial },
        length: routes.iter().map(Route::length).sum(),
        routes,
        ..Layout::default()
    };
    verify(diagram, &Structure::default(), &layout).faults().count() == 0
}

/// Every route on the Hanan grid that the verifier accepts, for a tap with terminals alone on a main along y.
fn every_route(diagram: &Diagram, number: usize) -> Vec<Route> {
    let (pipeline, branch) = diagram.branches().nth(number).unwrap();
    let (whole, real) = (|at: Point| at.map(|value| value as i64), |at: [i64; 3]| at.map(|value| value as f64));
    let terminals: Vec<[i64; 3]> =
        branch.nodes.iter().filter_map(|node| node.terminal().map(|terminal| whole(terminal.at))).collect();
    let [start, end] = [0, 1].map(|end| whole(pipeline.points[end]));
    let lines: Vec<Vec<i64>> = (0..3)
        .map(|axis| Vec::from_iter(BTreeSet::from_iter(terminals.iter().chain([&start, &end]).map(|at| at[axis]))))
        .collect();
    let mut routes = Vec::new();
    for tap in lines[1].iter().filter(|y| (start[1]..=end[1]).contains(y)).map(|&y| [start[0], y, start[2]]) {
        let mut trees = BTreeSet::from([BTreeSet::new()]);
        for &terminal in &terminals {
            let mut paths = Vec::new();
            simple_paths(&lines, &mut vec![tap], terminal, &mut paths);
            trees = trees
                .iter()
                .flat_map(|tree| paths.iter().map(move |path| tree.iter().chain(path).copied().collect()))
                .collect();
        }
        let has_no_loop = |tree: &BTreeSet<Edge>| BTreeSet::from_iter(tree.iter().flatten()).len() == tree.len() + 1;
        let spots = [(tap, NodeRole::Tap)].into_iter().chain(terminals.iter().map(|&at| (at, NodeRole::Terminal)));
        let nodes: Vec<_> =
            spots.zip(&branch.nodes).map(|((at, role), node)| PlacedNode::new(&node.id, role, real(at))).collect();
        routes.extend(trees.into_iter().filter(has_no_loop).map(|tree| Route {
            branch: branch.id.clone(),
            pipeline: pipeline.id.clone(),
            radius: 0.0,
            supports: Vec::new(),
            nodes: nodes.clone(),
            runs: vec![Run {
                node: branch.id.clone(),
                segments: tree.iter().map(|ends| Segment::new(real(ends[0]), real(ends[1]))).collect(),
            }],
        }));
    }
    routes.retain(|route| is_valid(diagram, vec![route.clone()]));
    routes
}

#[test]
fn the_cuts_exclude_no_layout_that_brute_force_finds() {
    let mut random = ChaCha8Rng::seed_from_u64(3);
    let (mut cut_and_solved, mut unsolved) = (0, 0);
    for _ in 0..60 {
        let mut draw = |low: i64, high: i64| random.random_range(low..=high);
        let rules = format!(r#"clearance="{}" min-straight="{}""#, draw(0, 3), draw(0, 3));
        let flat = [format!("{} {} 5", draw(1, 6), draw(0, 12)), format!("{} {} 5", draw(7, 12), draw(0, 12))];
        let (low, across) = (format!("{} {} {}", draw(1, 8), draw(0, 12), draw(0, 4)), draw(3, 12));
        let body = main("M", ["0 0 5", "0 4 5"], &branch("A", &[&flat[0], &flat[1]]))
            + &main("N", [&format!("{across} 6 7"), &format!("{across} 12 7")], &branch("B", &[&low]));
        let diagram = diagram(&rules, &body);
        let [ours, theirs] = [0, 1].map(|number| every_route(&diagram, number));
        let mut pairs: Vec<_> = ours
            .iter()
            .flat_map(|our| theirs.iter().map(move |their| (our.length() + their.length(), our, their)))
            .collect();
        pairs.sort_by(|one, other| one.0.total_cmp(&other.0));
        let shortest = pairs
            .iter()
            .find(|(_, our, their)| is_valid(&diagram, vec![(*our).clone(), (*their).clone()]))
            .map(|pair| pair.0);
        let (Solution { layout, counts, .. }, _) = solved(&diagram);
        assert_eq!(layout.status.is_complete().then_some(layout.length), shortest, "{rules} {body}");
        assert_ne!(layout.status, Status::Feasible);
        cut_and_solved += usize::from(shortest.is_some() && !counts.contains(&("cuts", 0)));
        unsolved += usize::from(shortest.is_none());
    }
    assert!(cut_and_solved >= 10 && unsolved >= 5, "{cut_and_solved} {unsolved}");
}

#[test]
fn the_published_form_solved_whole_gives_the_same_length() {
    for seed in 0..6 {
        let recipe = Recipe { pipelines: 2, branches: 2, nodes: 3, clearance: 8.0, seed, is_raw: false };
        let (Solution { layout, .. }, WholeModel { mut program, .. }) = solved(&parse(&generate(recipe).unwrap()));
        assert!(layout.status.is_complete());
        let (values, is_optimal) = minimise(&mut program, Aim::Proof, &Control::default()).unwrap();
        let least: f64 = program.columns.iter().zip(values).map(|(column, value)| column.cost * value).sum();
        assert!(is_optimal && (least - layout.length).abs() < 1e-3, "seed {seed}: {least} {}", layout.length);
    }
}

#[test]
fn one_pipe_leaves_the_tap_and_none_passes_a_terminal() {
    // Two pipes from the tap would make 40. One runs 10 along the main first.
    assert_eq!(
        length(&diagram("", &main("M", ["50 40 0", "50 50 0"], &branch("A", &["30 50 0", "70 50 0"])))),
        Some(50.0)
    );
    // Through the near terminal would make 40.
    assert_eq!(
        length(&diagram("", &main("M", ["0 40 0", "0 50 0"], &branch("A", &["20 50 0", "40 50 0"])))),
        Some(60.0)
    );
}

#[test]
fn a_terminal_gets_its_pipe_from_the_side_that_it_faces() {
    let body =
        main("M", ["0 40 0", "0 60 0"], r#"<branch id="A"><terminal id="T" at="30 50 0" facing="+z"/></branch>"#);
    assert_eq!(length(&diagram(r#"min-straight="4""#, &body)), Some(38.0));
}

#[test]
fn obstacles_zones_and_drains_remove_arcs() {
    let pipe = main("M", ["0 45 0", "0 70 0"], &branch("A", &["30 50 0"]));
    let block = r#"min="10 48 -5" max="20 60 5""#;
    assert_eq!(length(&diagram("", &format!(r#"<obstacle id="O" {block}/>{pipe}"#))), Some(35.0));
    assert_eq!(
        length(&diagram(r#"obstacle-clearance="4""#, &format!(r#"<obstacle id="O" {block}/>{pipe}"#))),
        Some(50.0)
    );
    assert_eq!(length(&diagram("", &format!(r#"<zone id="Z" keep-out="true" {block}/>{pipe}"#))), Some(35.0));
    let wall = r#"<obstacle id="wall" min="30 0 -5" max="40 100 5"/>"#;
    assert_eq!(length(&diagram(r#"obstacle-clearance="4""#, &format!("{wall}{pipe}"))), Some(30.0));
    for (terminal, expected) in [("30 50 60", Some(40.0)), ("30 50 40", None)] {
        let drain = branch("A", &[terminal]).replace(r#"id="A""#, r#"id="A" drain="true""#);
        assert_eq!(length(&diagram("", &main("M", ["0 45 50", "0 70 50"], &drain))), expected);
    }
}

#[test]
fn what_fits_on_the_grids_is_routed_and_the_rest_is_partial() {
    let branches =
        [branch("A", &["30 10 0"]), branch("B", &["30 12 0"]), branch("C", &["30 50 0"]), branch("D", &["30 90 0"])];
    let tank = r#"<obstacle id="tank" min="20 80 -5" max="40 100 5"/>"#;
    let layout =
        solved(&diagram(r#"clearance="5""#, &(main("M", ["0 0 0", "0 100 0"], &branches.concat()) + tank))).0.layout;
    assert_eq!((layout.status, layout.length), (Status::Partial, 60.0));
    let reasons: Vec<_> =
        layout.explanations.iter().map(|why| (why.unrouted.concat(), why.culprits.concat(), why.proved)).collect();
    assert_eq!(reasons, [("B".to_owned(), "A".to_owned(), false), ("D".to_owned(), "D0".to_owned(), false)]);
}

#[test]
fn a_stop_keeps_the_layout_of_the_last_round() {
    let diagram = parse(
        &generate(Recipe { pipelines: 1, branches: 5, nodes: 3, clearance: 12.0, seed: 1, is_raw: false }).unwrap(),
    );
    let stopper = Control::default();
    let control = stopper.clone().with_listener(move |_| stopper.stop());
    let layout = solve(&diagram, &Structure::default(), &control).unwrap().0.layout;
    assert_eq!(verify(&diagram, &Structure::default(), &layout).violations, []);
    assert_eq!(layout.status, Status::Feasible);
    assert!(layout.length >= length(&diagram).unwrap());
}

#[test]
fn what_the_model_lacks_and_what_is_too_large_are_refused() {
    let refusal = |diagram| solve(&diagram, &Structure::default(), &Control::default()).err().unwrap();
    let extras = r#"<branch id="A"><waypoint id="W" at="5 5 5"/><valve id="V"><region min="1 1 1" max="9 9 9"/>
        <access width="2" reach="2"/><terminal id="T" at="30 50 0"/></valve></branch>"#;
    let zone = r#"<zone id="Z" min="0 0 0" max="9 9 9" cost="2"/>"#;
    let message = refusal(diagram(r#"bend-cost="1""#, &(main("M", ["0 0 0", "0 9 0"], extras) + zone)));
    assert!(["bend-cost", "as Z", "as W", "of V"].iter().all(|words| message.contains(words)), "{message}");

    let heads: Vec<String> = (10..50).map(|step| format!("{step} {step} {step}")).collect();
    let sprinkler = branch("S", &heads.iter().map(String::as_str).collect::<Vec<_>>());
    assert!(refusal(diagram("", &main("M", ["0 0 0", "0 9 0"], &sprinkler))).contains("in the run of S"));
}
