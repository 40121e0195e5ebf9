//! The result of a job, as a few lines or as JSON.

use std::time::{Duration, Instant};

use serde_json::{Map, Value, json};
use wdp_verify::millimetres;

use super::arguments::DisplayFlags;
use super::terminal::{self, counted};
use crate::{Error, Outcome, Profile, Rule, Violation};

/// More violations than this would scroll the first ones away. The JSON has them all.
const MOST_LISTED: usize = 100;
/// The size of the published model, which only `--method milp` counts.
const MODEL_COUNTS: [&str; 4] = ["variables", "rows", "rounds", "cuts"];

pub(super) fn show(outcome: &Outcome, display: DisplayFlags, began: Instant) -> Result<(), Error> {
    if display.json {
        terminal::print_json(&as_json(outcome, began.elapsed()))
    } else if display.quiet && outcome.is_valid() {
        Ok(())
    } else {
        terminal::print(&as_lines(outcome).join("\n"))
    }
}

/// The violations other than unrouted branches.
pub(super) fn faults(outcome: &Outcome) -> impl Iterator<Item = &Violation> {
    outcome.violations.iter().filter(|violation| violation.rule != Rule::NotRouted)
}

/// A layout that breaks rules is `invalid`, whatever it says of itself.
fn status(outcome: &Outcome) -> &'static str {
    if faults(outcome).next().is_some() { "invalid" } else { outcome.status.name() }
}

fn as_lines(outcome: &Outcome) -> Vec<String> {
    let (broken, unrouted) = (faults(outcome).count(), outcome.unrouted().collect::<Vec<_>>());
    let mut lines: Vec<String> = faults(outcome).take(MOST_LISTED).map(Violation::to_string).collect();
    if broken > MOST_LISTED {
        lines.push(format!("and {} more; --json lists them all", broken - MOST_LISTED));
    }
    let verdict = if broken > 0 { counted(broken, "violation") } else { "verified".to_owned() };
    let (routed, branches) = (outcome.branches - unrouted.len(), counted(outcome.branches, "branch"));
    let in_part = match outcome.partly_routed.len() {
        0 => String::new(),
        count => format!(" and {count} in part"),
    };
    lines.push(format!("{}: {}, {routed} of {branches} routed{in_part}, {verdict}", outcome.name, status(outcome)));

    let mut row = |label: &str, text: String| lines.push(format!("  {label:<12} {text}"));
    row("length", format!("{} mm", millimetres(outcome.length)));
    let gap = format!(", gap {:.2}%", 100.0 * outcome.gap());
    let (length_gap, cost_gap) = if outcome.priced_by_size { ("", &gap[..]) } else { (&gap[..], "") };
    row("lower bound", format!("{} mm{length_gap}", millimetres(outcome.lower_bound)));
    if outcome.priced_by_size || millimetres(outcome.cost) != millimetres(outcome.length) {
        let bound = outcome.cost_bound.map(|bound| format!(", bound {}", millimetres(bound)));
        row("cost", format!("{}{}{cost_gap}", millimetres(outcome.cost), bound.unwrap_or_default()));
    }
    row("fittings", format!("{}, {}", counted(outcome.elbows, "elbow"), counted(outcome.tees, "tee")));
    if outcome.profile == Profile::Yard {
        row("terminals", format!("{} of {} connected", outcome.connected, outcome.terminals));
        row("holes", outcome.holes.to_string());
        row("supports", supports(outcome));
    }
    let model = outcome.counts.iter().filter(|(name, _)| MODEL_COUNTS.contains(name));
    let model: Vec<String> = model.map(|(name, count)| format!("{name} {count}")).collect();
    if !model.is_empty() {
        row("model", model.join(", "));
    }
    if outcome.stopped {
        row("stopped", "the search was cut short, and a full one may do better".to_owned());
    }
    let (partly, wholly): (Vec<&str>, Vec<&str>) =
        unrouted.iter().partition(|&id| outcome.partly_routed.iter().any(|partly| partly == id));
    if !wholly.is_empty() {
        row("not routed", wholly.join(", "));
    }
    let left_out = outcome.violations.iter().filter(|violation| {
        violation.rule == Rule::NotRouted && violation.branches.iter().any(|id| partly.contains(&id.as_str()))
    });
    left_out.take(MOST_LISTED).for_each(|violation| row("only in part", violation.message.clone()));
    for group in outcome.files.chunk_by(|a, b| a.parent() == b.parent() && a.extension() == b.extension()) {
        match (group, group[0].parent()) {
            ([_, _, ..], Some(folder)) => row("wrote", format!("{}/ ({} files)", folder.display(), group.len())),
            _ => row("wrote", group[0].display().to_string()),
        }
    }
    for explanation in &outcome.explanations {
        lines.push(format!("\n[{}] {}", explanation.kind, explanation.message));
        lines.extend((!explanation.advice.is_empty()).then(|| format!("  advice: {}", explanation.advice)));
    }
    lines
}

fn supports(outcome: &Outcome) -> String {
    if outcome.unsupported > 0.0 {
        let (length, share) = (millimetres(outcome.unsupported), 100.0 * outcome.unsupported / outcome.length);
        format!("{}, with {length} mm ({share:.1}%) unsupported", outcome.supports)
    } else {
        outcome.supports.to_string()
    }
}

fn as_json(outcome: &Outcome, elapsed: Duration) -> Value {
    let seconds = |duration: Duration| duration.as_micros() as f64 / 1e6;
    let mut stages = Map::new();
    for &(stage, _) in &outcome.stages {
        let total = outcome.stages.iter().filter(|(name, _)| *name == stage).map(|&(_, took)| took).sum();
        stages.insert(stage.to_owned(), seconds(total).into());
    }
    let violations = outcome.violations.iter().map(|violation| {
        let Violation { rule, branches, at, message, .. } = violation;
        json!({ "rule": rule.name(), "branches": branches, "at": at.map(|at| at.map(millimetres)), "message": message })
    });
    let explanations = outcome.explanations.iter().map(|why| {
        json!({
            "kind": why.kind, "unrouted": why.unrouted, "culprits": why.culprits, "proved": why.proved,
            "at": why.at, "found": why.found, "needed": why.needed, "message": why.message, "advice": why.advice,
        })
    });
    json!({
        "name": outcome.name,
        "status": status(outcome),
        "valid": outcome.is_valid(),
        "length": millimetres(outcome.length),
        "lower_bound": millimetres(outcome.lower_bound),
        "gap": (outcome.gap() * 1e6).round() / 1e6,
        "cost": millimetres(outcome.cost),
        "cost_bound": outcome.cost_bound.map(millimetres),
        "priced_by_size": outcome.priced_by_size,
        "elbows": outcome.elbows,
        "tees": outcome.tees,
        "holes": outcome.holes,
        "supports": outcome.supports,
        "unsupported": millimetres(outcome.unsupported),
        "branches": outcome.branches,
        "terminals": outcome.terminals,
        "connected": outcome.connected,
        "partly_routed": outcome.partly_routed,
        "unrouted": outcome.unrouted().collect::<Vec<_>>(),
        "violations": violations.collect::<Vec<_>>(),
        "explanations": explanations.collect::<Vec<_>>(),
        "warnings": outcome.warnings,
        "files": outcome.files.iter().map(|path| path.to_string_lossy()).collect::<Vec<_>>(),
        "stopped": outcome.stopped,
        "seconds": seconds(elapsed),
        "stages": stages,
        "counts": outcome.counts.iter().map(|&(name, count)| (name.to_owned(), count.into())).collect::<Map<_, _>>(),
        "peak_memory_bytes": wdp_converters::os::peak_memory(),
    })
}
