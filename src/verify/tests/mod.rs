//! A sound layout, and a broken one for each rule.

mod distances;
mod measures;
mod shape;
mod steel;
mod warnings;
pub(crate) mod yard;
mod yard_rules;

use wdp_converters::import::parse_diagram;
use wdp_model::{
    Body, Catalogue, Diagram, Layout, NodeRole, Part, PlacedNode, Point, Route, Run, Segment, Status, Structure,
    Triangle,
};

use super::{Rule, Verdict, verify};

/// Branch A drops from the main through valve V, and turns at (1000, 500, 1000) to terminal T.
pub(crate) const DIAGRAM: &str = r#"<wiring-diagram version="1" name="case" units="mm">
  <space min="0 0 0" max="4000 4000 4000"/>
  <rules clearance="100" obstacle-clearance="25"/>
  <pipeline id="M" radius="50" service="water">
    <point at="0 500 3000"/><point at="4000 500 3000"/>
    <branch id="A">
      <valve id="V"><region min="900 400 1900" max="1100 600 2100"/>
        <terminal id="T" at="1000 2000 1000" facing="-y"/>
      </valve>
    </branch>
  </pipeline>
</wiring-diagram>"#;

pub(crate) const DROP: &str = "A: 1000 500 3000 > 1000 500 2000";
pub(crate) const TURN: &str = "V: 1000 500 2000 > 1000 500 1000 > 1000 2000 1000";

/// The diagram's text, to be edited, and the structure.
#[derive(Clone)]
pub(crate) struct Case {
    text: String,
    pub structure: Structure,
}

impl Case {
    pub fn new() -> Self {
        Self { text: DIAGRAM.to_owned(), structure: Structure::default() }
    }

    pub fn edit(mut self, old: &str, new: &str) -> Self {
        assert!(self.text.contains(old), "the diagram has no {old}");
        self.text = self.text.replacen(old, new, 1);
        self
    }

    fn rules(self, attributes: &str) -> Self {
        self.edit("<rules ", &format!("<rules {attributes} "))
    }

    fn paper(self) -> Self {
        self.rules(r#"profile="paper""#)
    }

    /// No radius and no clearances.
    fn hairline(self) -> Self {
        self.edit(r#"clearance="100" obstacle-clearance="25""#, r#"profile="paper""#)
            .edit(r#"radius="50""#, r#"radius="0""#)
    }

    pub fn add(self, element: &str) -> Self {
        self.edit("</wiring-diagram>", &format!("{element}</wiring-diagram>"))
    }

    /// Adds branch B to main M, straight to terminal U.
    pub fn second_branch(self, terminal: &str) -> Self {
        self.edit("</pipeline>", &format!(r#"<branch id="B"><terminal id="U" at="{terminal}"/></branch></pipeline>"#))
    }

    fn part(mut self, body: Body, triangles: Vec<Triangle>) -> Self {
        self.structure.parts.push(Part { name: "steel".to_owned(), body, triangles });
        self
    }

    pub fn diagram(&self) -> Diagram {
        parse_diagram("case.xml", self.text.as_bytes(), &Catalogue::standard()).unwrap()
    }

    /// Each path is `NODE: point > point > ...`, a part of that node's run. A node lies where its first path starts.
    /// A tied terminal lies where its run's last path ends. A path may end in `@ radius`.
    pub fn layout(&self, paths: &[&str]) -> Layout {
        let paths: Vec<(&str, Vec<Point>, Option<f64>)> = paths
            .iter()
            .map(|path| path.split_once(':').unwrap())
            .map(|(node, rest)| (node, rest.split_once('@').unwrap_or((rest, ""))))
            .map(|(node, (points, radius))| (node, points.split('>').map(point).collect(), radius.trim().parse().ok()))
            .collect();
        let diagram = self.diagram();
        let mut routes = Vec::new();
        for (pipeline, branch) in diagram.branches().filter(|(_, b)| paths.iter().any(|path| path.0 == b.id)) {
            let (mut nodes, mut runs) = (Vec::new(), Vec::new());
            for node in &branch.nodes {
                let own = || paths.iter().filter(|path| path.0 == node.id);
                let parent = branch
                    .nodes
                    .iter()
                    .find(|parent| parent.children.iter().any(|&child| branch.nodes[child].id == node.id));
                let last_of_run =
                    || *paths.iter().rfind(|path| path.0 == parent.unwrap().id).unwrap().1.last().unwrap();
                let start = || own().next().map_or_else(last_of_run, |path| path.1[0]);
                let (role, at) = (node.role(), node.nozzle().map_or_else(start, |nozzle| nozzle.at));
                let component = node.component().filter(|_| diagram.rules.profile.values().has_general_pipe);
                let body = component.map(|component| component.body(&branch.size));
                nodes.push(PlacedNode { body, ..PlacedNode::new(&node.id, role, at) });
                let pairs = own().flat_map(|(_, points, radius)| points.windows(2).map(|pair| (pair, *radius)));
                let segments = pairs.map(|(pair, radius)| Segment { from: pair[0], to: pair[1], radius }).collect();
                runs.extend((role != NodeRole::Terminal).then(|| Run { node: node.id.clone(), segments }));
            }
            let pipeline = if pipeline.is_line() { String::new() } else { pipeline.id.clone() };
            let (radius, branch) = (branch.size.radius, branch.id.clone());
            routes.push(Route { branch, pipeline, radius, nodes, runs, supports: Vec::new() });
        }
        Layout {
            name: "case".to_owned(),
            profile: None,
            status: Status::Feasible,
            length: routes.iter().map(Route::length).sum(),
            routes,
            ..Layout::default()
        }
    }

    fn verify(&self, layout: &Layout) -> Verdict {
        verify(&self.diagram(), &self.structure, layout)
    }

    #[track_caller]
    fn accepts(&self, paths: &[&str]) -> Verdict {
        let verdict = self.verify(&self.layout(paths));
        assert_eq!(verdict.violations, []);
        verdict
    }

    #[track_caller]
    fn rejects(&self, paths: &[&str], rule: Rule, words: &str) -> Verdict {
        self.rejects_layout(&self.layout(paths), rule, words)
    }

    #[track_caller]
    fn rejects_layout(&self, layout: &Layout, rule: Rule, words: &str) -> Verdict {
        let verdict = self.verify(layout);
        let is_named = verdict.violations.iter().any(|found| found.rule == rule && found.message.contains(words));
        assert!(is_named, "no {rule:?} with {words:?} in {:#?}", verdict.violations);
        verdict
    }
}

fn point(text: &str) -> Point {
    text.split_whitespace().map(|value| value.parse().unwrap()).collect::<Vec<f64>>().try_into().unwrap()
}

/// The flat, axis-parallel rectangle with these opposite corners.
fn plate(from: Point, to: Point) -> Vec<Triangle> {
    let axis = (0..3).find(|&axis| from[axis] != to[axis]).unwrap();
    let (mut third, mut fourth) = (from, to);
    (third[axis], fourth[axis]) = (to[axis], from[axis]);
    [[from, third, to], [from, fourth, to]].map(|corners| Triangle { corners, slack: 0.0 }).to_vec()
}

fn block(min: Point, max: Point) -> Vec<Triangle> {
    let face = |axis: usize, level: f64| {
        let (mut from, mut to) = (min, max);
        (from[axis], to[axis]) = (level, level);
        plate(from, to)
    };
    (0..3).flat_map(|axis| [face(axis, min[axis]), face(axis, max[axis])]).flatten().collect()
}
