//! Draws the parts of one sheet, and labels them.

use wdp_model::vector::{distance, dot, heading, minus, reversed};
use wdp_model::{ANGLE_TOLERANCE, OrderBy, Point};

use super::branch::Branch;
use super::canvas::{Canvas, Label, Outline};
use super::ends::NAME_WIDTH;
use super::plane::{Rect, Xy, crossing, xy};
use super::skeleton::{Leg, Site, Skeleton, Span, to_tenths};
use super::svg::{Pen, wrapped};
use super::symbols::{self, Spot};
use super::view::{Figure, MOST_SYMBOL_ZOOM, Room, View};
use super::{components, dimensions, ends, page};
use crate::export::description::component_name;
use crate::export::text::{Length, size_name};
use crate::parts::{Mate, Part, PartKind};

/// The room that the legs leave for labels, inside the drawing's area.
const MARGIN: f64 = 32.0;
/// The room that a support or a plate takes on its pipe.
const MARK_ROOM: f64 = 9.0;
/// No more of them are drawn on a pipe that has a sheet to itself. The table lists them all.
const MOST_MARKS: usize = 12;

#[derive(Clone, Copy)]
enum Mark {
    Support(usize),
    Plate(usize),
}

/// A label, and its turn to be placed.
type Pending<'a> = (u8, Label<'a>);

struct Drawing<'a> {
    branch: &'a Branch<'a>,
    parts: &'a [Part],
    members: &'a [usize],
    skeleton: &'a Skeleton,
    figure: Figure,
    canvas: Canvas,
    labels: Vec<Pending<'a>>,
}

pub struct Drawn {
    pub canvas: Canvas,
    pub view: View,
}

/// `None` if the parts are too many to be read on one sheet.
pub fn draw(branch: &Branch, members: &[usize]) -> Option<Drawn> {
    let compact = branch.pipework.is_system.then(|| drawn(branch, members, true));
    compact.flatten().or_else(|| drawn(branch, members, false))
}

/// Components that are bolted together keep their symbols' size if `is_compact`, which leaves less room for labels.
fn drawn(branch: &Branch, members: &[usize], is_compact: bool) -> Option<Drawn> {
    let (parts, is_alone) = (branch.pipework.parts(), members.len() == 1);
    let skeleton = &Skeleton::of(parts, members);
    let room = |leg: &Leg| {
        let symbols: f64 = leg.spans.iter().map(|span| room_for(branch, span)).sum();
        let least = symbols.max(dimensions::room_for(skeleton.step(leg))).max(if is_alone { 30.0 } else { 0.0 });
        let kinds = || leg.spans.iter().map(|span| parts[span.part].kind);
        let is_all_symbols = kinds().any(PartKind::is_component) && kinds().all(|kind| kind != PartKind::Pipe);
        Room { least, is_rigid: is_compact && is_all_symbols }
    };
    let rooms: Vec<Room> = skeleton.legs.iter().map(room).collect();
    let figure =
        Figure::of(skeleton, &rooms, page::DRAWING.grown(-MARGIN)).filter(|figure| figure.is_clear || is_alone)?;
    let (view, mut canvas) = (figure.view, Canvas::new(page::DRAWING, is_alone));
    canvas.reserve(page::COMPASS);
    let mut drawing = Drawing { branch, parts, members, skeleton, figure, canvas, labels: Vec::new() };
    drawing.pipes();
    skeleton.legs.iter().for_each(|leg| drawing.symbols(leg));
    drawing.nodes();
    drawing.pockets();
    Some(Drawn { canvas: drawing.labelled()?, view })
}

/// The supports and plates of a span, in their order along it, each with its place.
fn marks(branch: &Branch, span: &Span) -> Vec<(Point, Mark)> {
    let (pipework, part) = (branch.pipework, &branch.pipework.parts()[span.part]);
    let supports = branch.supports[span.part].iter().map(|&mark| (pipework.supports[mark].at, Mark::Support(mark)));
    let plates = branch.plates[span.part].iter().map(|&mark| (pipework.penetrations[mark].at, Mark::Plate(mark)));
    let [start, _] = span.ends(pipework.parts());
    // A pipe's olets divide it into spans.
    let span_start = |at: Point| {
        let olets = part.ends().len()..part.ports.len();
        olets.rev().find(|&olet| dot(minus(at, part.ports[olet].at), part.ports[1].outwards) >= 0.0).unwrap_or(0)
    };
    let is_own = |&(at, _): &(Point, Mark)| match part.kind {
        PartKind::Pipe => span.ports[0] == Some(span_start(at)),
        _ => span.ports.contains(&Some(part.port_towards(at))),
    };
    let mut marks: Vec<_> = supports.chain(plates).filter(is_own).collect();
    marks.order_by(|a, b| distance(start, a.0).total_cmp(&distance(start, b.0)));
    marks.truncate(MOST_MARKS);
    marks
}

fn room_for(branch: &Branch, span: &Span) -> f64 {
    symbols::room_for(branch.pipework.parts()[span.part].kind) + MARK_ROOM * marks(branch, span).len() as f64
}

fn coordinates(at: Point) -> impl Iterator<Item = String> {
    ["X", "Y", "Z"].into_iter().zip(at).map(|(axis, value)| format!("{axis} {}", Length(value)))
}

impl<'a> Drawing<'a> {
    fn note(&mut self, turn: u8, class: &'static str, at: Xy, lines: Vec<String>) {
        self.labels.push((turn, Label::new(class, at, lines)));
    }

    /// The two axes that are most nearly square to a leg, the upright one first.
    fn plane_across(&self, leg: &Leg) -> [Xy; 2] {
        let (axes, [from, to]) = (self.figure.view.axes(), self.figure.stroke(leg));
        let along = (0..3).max_by(|&a, &b| leg.way[a].abs().total_cmp(&leg.way[b].abs())).unwrap_or_default();
        let plane = [[2, 1], [2, 0], [0, 1]][along].map(|axis| axes[axis]);
        if plane[0].cross((to - from).unit()).abs() > 0.6 { plane } else { [plane[1], plane[0]] }
    }

    fn spot(&self, leg: &Leg, at: Xy) -> Spot {
        let [from, to] = self.figure.stroke(leg);
        Spot { at, way: (to - from).unit(), across: self.plane_across(leg)[0] }
    }

    /// Where two legs cross on paper, the further one is broken.
    fn pipes(&mut self) {
        let (skeleton, figure) = (self.skeleton, &self.figure);
        for leg in &skeleton.legs {
            let sides = figure.view.sides(leg.way);
            if sides.len() > 1 {
                symbols::skew(&mut self.canvas, figure.stroke(leg), &sides);
            }
            self.canvas.line(Pen::Pipe, &figure.stroke(leg));
        }
        let nearness = |leg: &Leg, share: f64| {
            let [from, to] = leg.nodes.map(|node| figure.view.nearness(skeleton.nodes[node].at));
            from + share * (to - from)
        };
        for (index, one) in skeleton.legs.iter().enumerate() {
            for other in skeleton.legs[..index].iter().filter(|other| !other.nodes.contains(&one.nodes[0])) {
                let Some([own, its]) = crossing(figure.stroke(one), figure.stroke(other)) else { continue };
                let (leg, share) = if nearness(one, own) > nearness(other, its) { (one, own) } else { (other, its) };
                let [from, to] = figure.stroke(leg);
                let (at, half) = (from.towards(to, share), (to - from).unit() * 2.1);
                self.canvas.svg.disc(Pen::Blank, at, 2.0);
                self.canvas.svg.line(Pen::Bridge, &[at - half, at + half]);
            }
        }
    }

    /// Fittings keep their size, and the pipes share the rest of the leg.
    fn symbols(&mut self, leg: &Leg) {
        let [from, to] = self.figure.stroke(leg);
        let rooms: Vec<f64> = leg.spans.iter().map(|span| room_for(self.branch, span)).collect();
        let has_pipe = leg.spans.iter().any(|span| self.parts[span.part].kind == PartKind::Pipe);
        let claim = |span: &Span| match &self.parts[span.part] {
            part if part.kind == PartKind::Pipe => span.length(self.parts).max(1e-6).sqrt(),
            part => f64::from(u8::from(!has_pipe)) * symbols::room_for(part.kind),
        };
        let claims: Vec<f64> = leg.spans.iter().map(claim).collect();
        let (needed, whole) = (rooms.iter().sum::<f64>(), (to - from).length());
        let zoom = (whole / needed).min(MOST_SYMBOL_ZOOM);
        let spare = (whole - zoom * needed) / claims.iter().sum::<f64>();
        let (mut spot, mut joints) = (self.spot(leg, from), Vec::new());
        for ((span, room), claim) in leg.spans.iter().zip(rooms).zip(claims) {
            let end = spot.at + spot.way * (zoom * room + spare * claim);
            self.symbol(span, spot, end);
            self.span(leg, span, spot, end);
            for (port, at) in span.ports.into_iter().zip([spot.at, end]) {
                let part = &self.parts[span.part];
                let is_own = |&port: &usize| port == 0 || port < part.ends().len() && !self.has(part.ports[port].meets);
                let joint = port.filter(is_own).and_then(|port| self.branch.made.joint_at(span.part, port));
                joints.extend(joint.map(|joint| (joint, at)));
            }
            spot.at = end;
        }
        joints.into_iter().for_each(|(joint, at)| self.joint(joint, Spot { at, ..spot }));
        let step = self.skeleton.step(leg);
        if let Some(lines) = dimensions::offsets(if self.flows_back(&leg.spans[0]) { reversed(step) } else { step }) {
            let label = Label::new("offsets", from.towards(to, 0.42), lines);
            self.labels.push((3, Label { outline: Outline::Square, ..label }));
        }
    }

    fn symbol(&mut self, span: &Span, start: Spot, end: Xy) {
        let part = &self.parts[span.part];
        if !(part.kind.is_component() && self.branch.pipework.is_system) {
            return start.part(&mut self.canvas, part, span.ports, end);
        }
        let (centre, port) = match span.ports {
            [Some(port), _] => (Spot { at: end, way: -start.way, ..start }, port),
            [None, port] => (start, port.unwrap_or(1)),
        };
        let length = (end - start.at).length();
        components::half(&mut self.canvas, part.component_type(), centre, length, part.ports[port].is_inflow);
    }

    /// Whether the flow in a span is towards the tap or source.
    fn flows_back(&self, span: &Span) -> bool {
        let part = &self.parts[span.part];
        match span.ports {
            [None, Some(port)] => part.ports[port].is_inflow,
            [port, _] => part.flows_back_after(port.unwrap_or(0)),
        }
    }

    fn has(&self, mate: Mate) -> bool {
        matches!(mate, Mate::Part { part, .. } if self.members.binary_search(&part).is_ok())
    }

    fn joint(&mut self, index: usize, spot: Spot) {
        let joint = &self.branch.made.joints[index];
        spot.joint(&mut self.canvas, joint);
        let label =
            Label::new("joint", spot.at, vec![format!("J{}{}", index + 1, if joint.is_field { " F" } else { "" })]);
        self.labels.push((0, Label { outline: Outline::Round, ..label }));
    }

    fn item(&mut self, part: usize, at: Xy) {
        let label = Label::new("item", at, vec![(part + 1).to_string()]);
        self.labels.push((1, Label { outline: Outline::Square, id: Some(&self.parts[part].id), ..label }));
    }

    /// What a span has besides its symbol: its marks, and on a pipe the flow, the size and the spool.
    fn span(&mut self, leg: &Leg, span: &Span, start: Spot, end: Xy) {
        let (pipework, part) = (self.branch.pipework, &self.parts[span.part]);
        let (marks, room) = (marks(self.branch, span), (end - start.at).length());
        let ([origin, _], length) = (span.ends(self.parts), span.length(self.parts));
        let free = room - MARK_ROOM * marks.len() as f64;
        let mut stops = vec![0.0];
        for (number, &(at, mark)) in marks.iter().enumerate() {
            let share = (dot(minus(at, origin), leg.way) / length.max(1e-6)).clamp(0.0, 1.0);
            stops.push(MARK_ROOM * (number as f64 + 0.5) + free * share);
            let spot = Spot { at: start.at + start.way * stops[number + 1], ..start };
            let name = match mark {
                Mark::Support(index) => {
                    let support = &pipework.supports[index];
                    let rod = self.figure.view.project(heading(support.at, support.anchor)).unit();
                    spot.support(&mut self.canvas, support.has_rod.then_some(rod));
                    format!("S{}", index + 1)
                }
                Mark::Plate(index) => {
                    let plane = self.plane_across(leg);
                    spot.plate(&mut self.canvas, plane);
                    format!("P{}", index + 1)
                }
            };
            self.note(2, "mark", spot.at, vec![name]);
        }
        stops.push(room);
        let widest = stops.windows(2).max_by(|a, b| (a[1] - a[0]).total_cmp(&(b[1] - b[0]))).unwrap_or(&stops);
        let at = |share: f64| start.at + start.way * (widest[0] + share * (widest[1] - widest[0]));
        let spans = self.skeleton.legs.iter().flat_map(|leg| &leg.spans).filter(|other| other.part == span.part);
        let longest = spans.max_by(|a, b| a.length(self.parts).total_cmp(&b.length(self.parts)));
        let leads_part = longest.is_some_and(|longest| longest.ports == span.ports);
        if leads_part && span.ports.iter().all(Option::is_some) {
            self.item(span.part, at(0.5));
        }
        if let Some(flat) = part.flat {
            let rise = if self.flows_back(span) { -part.eccentricity() } else { part.eccentricity() };
            let offset = format!("Z {}{}", if rise > 0.0 { "+" } else { "" }, Length(to_tenths(rise)));
            let label = Label::new("eccentric", at(0.5), vec![format!("FLAT {}", flat.name().to_uppercase()), offset]);
            self.labels.push((3, Label { id: Some(&part.id), ..label }));
        }
        if part.kind != PartKind::Pipe {
            return;
        }
        let spool = self.branch.made.spool_of[span.part];
        let is_longest = |is_like: &dyn Fn(usize) -> bool| {
            let like = self
                .members
                .iter()
                .copied()
                .filter(|&other| self.parts[other].kind == PartKind::Pipe && is_like(other));
            leads_part && like.max_by(|&a, &b| self.parts[a].length.total_cmp(&self.parts[b].length)) == Some(span.part)
        };
        let leads_spool = is_longest(&|other| self.branch.made.spool_of[other] == spool);
        let leads_size = is_longest(&|other| self.parts[other].size().is_same_size(part.size()));
        if widest[1] - widest[0]
            >= if leads_spool {
                11.0
            } else if pipework.is_system {
                18.0
            } else {
                30.0
            }
        {
            let is_backwards = self.flows_back(span);
            Spot { at: at(0.72), ..start }.flow(&mut self.canvas, is_backwards);
        }
        let names = spool.filter(|_| leads_spool).map(|spool| format!("SPOOL {}", spool + 1));
        let lines: Vec<String> =
            names.into_iter().chain((leads_spool || leads_size).then(|| size_name(part.size()))).collect();
        if !lines.is_empty() {
            self.note(4, "spool", at(0.27), lines);
        }
    }

    fn nodes(&mut self) {
        let (pipework, skeleton) = (self.branch.pipework, self.skeleton);
        for (index, node) in skeleton.nodes.iter().enumerate() {
            let Some(leg) = skeleton.legs.iter().find(|leg| leg.nodes.contains(&index)) else { continue };
            let spot = self.spot(leg, self.figure.places[index]);
            let outwards = Spot { way: if index == 0 { -spot.way } else { spot.way }, ..spot };
            let mut continued_at = None;
            let heading = match node.site {
                Site::Kink => continue,
                Site::Fitting(tap) if self.parts[tap].kind == PartKind::Tap => self.main(tap, outwards),
                Site::Fitting(olet) if self.parts[olet].kind == PartKind::Olet => {
                    let outlet = skeleton.legs.iter().find(|leg| leg.spans[0].part == olet).unwrap_or(leg);
                    self.set_on(olet, self.spot(outlet, spot.at));
                    match self.parts[olet].ports[0].meets {
                        Mate::Part { part, .. } if index == 0 => {
                            continued_at = Some(part);
                            vec![format!("SET ON ITEM {}", part + 1), String::new()]
                        }
                        _ => continue,
                    }
                }
                Site::Fitting(part) => {
                    self.fitting(part, spot);
                    continue;
                }
                Site::Open(part, port) | Site::Seat(part, port) => {
                    let port = &self.parts[part].ports[port];
                    let way = self.figure.view.way(port.outwards);
                    let outwards = if matches!(node.site, Site::Seat(..)) { Spot { way, ..spot } } else { outwards };
                    match port.meets {
                        Mate::Source(_) | Mate::Terminal(_) => outwards.nozzle(&mut self.canvas),
                        _ => outwards.onwards(&mut self.canvas, 9.0),
                    }
                    if let Mate::Part { part, .. } = port.meets {
                        continued_at = Some(part);
                        vec!["CONTINUED ON".to_owned(), String::new()]
                    } else {
                        ends::heading(pipework, port)
                    }
                }
            };
            let label = Label::new("end", spot.at, heading.into_iter().chain(coordinates(node.at)).collect());
            self.labels.push((2, Label { continued_at, outline: Outline::Square, ..label }));
        }
    }

    /// Each is at the nearest end of a leg.
    fn pockets(&mut self) {
        for (_, pocket) in self.branch.pockets.iter().filter(|(part, _)| self.members.binary_search(part).is_ok()) {
            let nodes = self.skeleton.nodes.iter().zip(&self.figure.places);
            let nearest = nodes.min_by(|a, b| distance(a.0.at, pocket.at).total_cmp(&distance(b.0.at, pocket.at)));
            let Some((_, &at)) = nearest else { continue };
            let name = format!("{} POINT", pocket.kind.name().to_uppercase());
            let label = Label::new("pocket", at, vec![name, format!("Z {}", Length(to_tenths(pocket.at[2])))]);
            self.labels.push((3, Label { outline: Outline::Square, ..label }));
        }
    }

    /// The item and the weld of a tap or an olet. `spot` looks along its outlet.
    fn set_on(&mut self, part: usize, spot: Spot) {
        self.item(part, spot.at + spot.way * 4.0);
        let seat = 1 - self.parts[part].outlet();
        self.branch.made.joint_at(part, seat).into_iter().for_each(|joint| self.joint(joint, spot));
    }

    /// Returns the first lines of the tap's label. `spot` looks away from the pipe.
    fn main(&mut self, tap: usize, spot: Spot) -> Vec<String> {
        let (pipework, part) = (self.branch.pipework, &self.parts[tap]);
        self.set_on(tap, Spot { way: -spot.way, ..spot });
        let Some((_, stretch)) = pipework.tapped(part.centre) else { return Vec::new() };
        let way = self.figure.view.way(heading(stretch.ends[0], stretch.ends[1]));
        [way, -way].into_iter().for_each(|way| Spot { way, ..spot }.onwards(&mut self.canvas, 14.0));
        ends::heading(pipework, &part.ports[1 - part.outlet()])
    }

    /// `spot` looks away from the tap or source.
    fn fitting(&mut self, index: usize, spot: Spot) {
        let (at, part) = (spot.at, &self.parts[index]);
        self.item(index, at);
        let lines = match part.kind {
            PartKind::Component(_) => {
                let node = self.branch.pipework.route.nodes.iter().find(|node| node.id == part.id);
                let spindle = node.and_then(|node| node.spindle).filter(|_| part.has_handle());
                if let Some(way) = spindle.map(|spindle| self.figure.view.project(spindle.vector())) {
                    self.canvas.line(Pen::Symbol, &[at, at + way * 6.0]);
                    self.canvas.line(Pen::Symbol, &[-1.8, 1.8].map(|side| at + way * 6.0 + way.square() * side));
                }
                let spindle = spindle.map(|spindle| format!("SPINDLE {}", spindle.name().to_uppercase()));
                let mut lines = wrapped(&part.id, NAME_WIDTH, 2);
                if let Some(component) = part.component.as_ref().filter(|_| self.branch.pipework.is_system) {
                    let way = if component.is_reversed { -spot.way } else { spot.way };
                    components::middle(&mut self.canvas, part.component_type(), Spot { way, ..spot });
                    lines.extend(wrapped(&component_name(component).to_uppercase(), NAME_WIDTH, 1));
                }
                lines.into_iter().chain(spindle).collect()
            }
            PartKind::Junction => {
                self.canvas.svg.rect(Pen::Symbol, Rect::round(at, xy(2.6, 2.6)), 0.0);
                wrapped(&part.id, NAME_WIDTH, 2)
            }
            PartKind::Elbow if (part.angle(0, 1) - 90.0).abs() > ANGLE_TOLERANCE => {
                vec![format!("{}°", Length(to_tenths(180.0 - part.angle(0, 1))))]
            }
            _ => return,
        };
        // Among many components, each name must stand beside its own.
        let is_early = part.kind.is_component() && self.branch.pipework.is_system;
        self.note(if is_early { 0 } else { 3 }, "name", at, lines);
    }

    /// Dimensions have the fewest places to go, so they choose first, and the shortest before the others.
    fn labelled(mut self) -> Option<Canvas> {
        let mut legs: Vec<&Leg> = self.skeleton.legs.iter().collect();
        let drawn = |leg: &Leg| (self.figure.stroke(leg)[1] - self.figure.stroke(leg)[0]).length();
        legs.order_by(|a, b| drawn(a).total_cmp(&drawn(b)));
        for leg in legs {
            let (stroke, step) = (self.figure.stroke(leg), self.skeleton.step(leg));
            self.canvas.svg.open("dimension", None);
            let has_line = dimensions::draw(&mut self.canvas, stroke, step, self.figure.view.axes()).is_some();
            self.canvas.svg.close();
            if !has_line {
                (self.members.len() == 1).then_some(())?;
                self.labels
                    .push((0, Label::new("length", stroke[0].towards(stroke[1], 0.6), vec![dimensions::figure(step)])));
            }
        }
        self.labels.order_by_key(|(turn, _)| *turn);
        self.labels.iter().try_for_each(|(_, label)| self.canvas.place(label))?;
        Some(self.canvas)
    }
}
