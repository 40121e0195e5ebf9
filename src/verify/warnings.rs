//! What breaks no rule, but is probably not what the designer meant.

use std::collections::BTreeMap;

use rayon::prelude::*;
use wdp_model::{Diagram, Part, PartGlobs, Pipeline, Point, Stretch, Structure, Unsupported};

use crate::gaps::{MEETING, Other};
use crate::geometry::{Line, Shape, TOLERANCE, distance, gap_to, piercing};
use crate::index::Index;
use crate::path::Path;
use crate::seat::SEAT_DEPTH;
use crate::violation::{millimetres, place};

/// Of each kind. More would bury the other warnings.
const MOST_WARNINGS: usize = 10;
/// Two mains may overlap within this many times their radii's sum of where one ends on the other.
const TEE_REACH: f64 = 3.0;

/// The first few warnings of one kind, and a count of the rest.
pub(super) fn first_few(mut warnings: Vec<String>, kind: &str) -> Vec<String> {
    if warnings.len() > MOST_WARNINGS + 1 {
        let rest = warnings.drain(MOST_WARNINGS..).count();
        warnings.push(format!("and {rest} more {kind}"));
    }
    warnings
}

pub(super) fn of_inputs(diagram: &Diagram, structure: &Structure) -> Vec<String> {
    let mains = first_few(mains_through_things(diagram, structure), "places where a main runs through something");
    [mains, first_few(idle_globs(diagram, structure), "globs that match nothing")].concat()
}

pub(super) fn of_unsupported(pipes: &[Unsupported]) -> Option<String> {
    let length = |pipe: &Unsupported| distance(pipe.ends[0], pipe.ends[1]);
    let worst = pipes.iter().max_by(|a, b| length(a).total_cmp(&length(b)))?;
    Some(format!(
        "{} mm of pipe is unsupported; the longest stretch is {} mm of branch {}, from {} to {}",
        millimetres(pipes.iter().map(length).sum()),
        millimetres(length(worst)),
        worst.branch,
        place(worst.ends[0]),
        place(worst.ends[1]),
    ))
}

struct MainStretch<'a> {
    /// The main's position in the diagram.
    number: usize,
    main: &'a Pipeline,
    stretch: Stretch<'a>,
    /// Without the main's very ends, which may sit on steel as a terminal does.
    inner: Line,
}

fn mains_through_things(diagram: &Diagram, structure: &Structure) -> Vec<String> {
    let mut stretches = Vec::new();
    for (number, main) in diagram.pipelines.iter().enumerate() {
        for (position, stretch) in main.stretches().enumerate() {
            let seats =
                [position == 0, position + 2 == main.points.len()].map(|is_end| if is_end { SEAT_DEPTH } else { 0.0 });
            stretches.push(MainStretch {
                number,
                main,
                stretch,
                inner: Path::Line(stretch.ends).shortened(seats).ends(),
            });
        }
    }
    let index = Index::new(stretches.iter().map(|each| each.stretch.ends.bounds().grown(each.stretch.size.radius)));
    let may_pass = |main: &Pipeline, name: &str| {
        let through = diagram.rules.through.iter().map(|rule| (&rule.parts, &rule.services));
        let mut rules = through.chain(diagram.rules.within.iter().map(|rule| (&rule.parts, &rule.services)));
        rules.any(|(parts, services)| services.include(main.service.as_deref()) && parts.matches(name))
    };
    let piercings = |part: &Part| {
        let mut found = Vec::new();
        for triangle in &part.triangles {
            index.touching(&triangle.bounds(), |position| {
                found.extend(piercing(triangle, stretches[position].inner).map(|at| (&stretches[position], at)));
            });
        }
        found.retain(|(ours, _)| !may_pass(ours.main, &part.name));
        found
    };

    let mut found = BTreeMap::new();
    for (part, piercings) in structure.parts.iter().zip(structure.parts.par_iter().map(piercings).collect::<Vec<_>>()) {
        piercings
            .into_iter()
            .for_each(|(ours, at)| _ = found.entry((ours.number, Other::Part(&part.name))).or_insert(at));
    }
    for obstacle in &diagram.obstacles {
        for ours in index.sorted(&obstacle.bounds).into_iter().map(|position| &stretches[position]) {
            if let Some(at) =
                Path::Line(ours.inner).entry_into(&obstacle.bounds).filter(|_| !may_pass(ours.main, &obstacle.id))
            {
                found.entry((ours.number, Other::Obstacle(&obstacle.id))).or_insert(at);
            }
        }
    }
    for ours in &stretches {
        let near = index.sorted(&ours.stretch.ends.bounds().grown(ours.stretch.size.radius));
        for theirs in near.into_iter().map(|position| &stretches[position]).filter(|theirs| theirs.number > ours.number)
        {
            if let Some(at) = clash(ours, theirs) {
                found.entry((ours.number, Other::Main(&theirs.main.id))).or_insert(at);
            }
        }
    }
    let sentence = |((main, other), at): ((usize, Other<'_>), Point)| {
        let (kind, id) = other.kind_and_id();
        format!("main {} runs through {kind} {id}, at {}", diagram.pipelines[main].id, place(at))
    };
    found.into_iter().map(sentence).collect()
}

/// Where two mains' bare pipes overlap, away from any end that one has on the other.
fn clash(ours: &MainStretch<'_>, theirs: &MainStretch<'_>) -> Option<Point> {
    let filled = ours.stretch.size.radius + theirs.stretch.size.radius;
    let at = Path::Line(ours.stretch.ends).nearest(&theirs.stretch.ends, (filled - TOLERANCE).max(MEETING))?.at;
    let ends_on = |one: &Pipeline, other: &Pipeline| {
        [one.points[0], one.points[one.points.len() - 1]].into_iter().any(|end| {
            distance(end, at) <= TEE_REACH * filled + TOLERANCE
                && other.stretches().any(|stretch| gap_to(end, stretch.ends) <= filled + TOLERANCE)
        })
    };
    (!ends_on(ours.main, theirs.main) && !ends_on(theirs.main, ours.main)).then_some(at)
}

fn idle_globs(diagram: &Diagram, structure: &Structure) -> Vec<String> {
    let names = structure.parts.iter().map(|part| &part.name).chain(diagram.obstacles.iter().map(|each| &each.id));
    let is_idle = |globs: &PartGlobs| !names.clone().any(|name| globs.matches(name));
    let rules = &diagram.rules;
    let of_rules = (rules.through.iter().map(|rule| ("through", &rule.parts)))
        .chain(rules.within.iter().map(|rule| ("within", &rule.parts)))
        .chain(rules.supports.iter().map(|rule| ("supports", &rule.parts)));
    let mut warnings = Vec::new();
    for (rule, globs) in of_rules.filter(|(_, globs)| !structure.parts.is_empty() && is_idle(globs)) {
        let globs = globs.texts().collect::<Vec<_>>().join(", ");
        warnings.push(format!("<{rule} parts=\"{globs}\"> matches no part or obstacle"));
    }
    for node in diagram.branches().flat_map(|(_, branch)| &branch.nodes) {
        let globs: Vec<&str> = node.nozzle().into_iter().flat_map(|nozzle| nozzle.equipment.texts()).collect();
        // `pump, pump/*` names one thing, whether it has one body or several.
        let is_listed = |glob: &str| globs.contains(&glob);
        let whole = globs.iter().filter(|glob| !glob.strip_suffix("/*").is_some_and(is_listed));
        let with_bodies =
            |glob: &str| if is_listed(&format!("{glob}/*")) { format!("{glob}, {glob}/*") } else { glob.to_owned() };
        for glob in whole.filter(|glob| is_idle(&PartGlobs::parse(&with_bodies(glob)))) {
            let (kind, id) = (node.role().name(), &node.id);
            warnings.push(format!("the equipment \"{glob}\" of {kind} {id} matches no part or obstacle"));
        }
    }
    warnings
}
