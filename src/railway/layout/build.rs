//! Statements to a layout: names are resolved, and every end of every section is accounted for.

use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::FxHashSet;

use super::pieces::{self, Draft, Link, Shape};
use super::read::{Line, MAX_FAULTS};
use super::{
    Beyond, Crossing, End, EndId, Layout, Machine, Named, Neighbour, Passage, Point, Road, Section,
    Signal, SplitDiamond, Statement, Way,
};
use crate::kernel::source::{Diagnostic, Error, Result, Source, Span};
use crate::railway::ids::{Id, MachineId, PointId, SectionId};

type Built<T = ()> = std::result::Result<T, Diagnostic>;
type Statements = [(Statement, Arc<Line>)];

/// One side of a joint: its own section or piece, the one across, and the joint's label.
type Side<'a, Part = SectionId> = (Part, Part, Option<&'a str>);

#[derive(Default)]
struct Builder<'a> {
    layout: Layout,
    pieces: Vec<Draft<'a>>,
    piece_lines: IndexMap<&'a str, &'a Line>,
    /// The pieces in each section that has any.
    inside: IndexMap<SectionId, Vec<usize>>,
    joints: IndexMap<Side<'a>, (usize, &'a Span)>,
    inner_joints: IndexMap<Side<'a, usize>, usize>,
    coupled: FxHashSet<PointId>,
}

pub(super) fn build(source: &Arc<Source>, statements: &Statements) -> Result<Layout> {
    let mut builder = Builder::default();
    let b = &mut builder;
    // Each pass relies on those before it, so the first with a fault is the last.
    pass(statements, |(statement, line)| b.declare(statement, line))?;
    pass(statements, |(statement, line)| b.name_sections(statement, line))?;
    pass(0..b.pieces.len(), |piece| b.attach_legs(piece))?;
    pass(statements, |(statement, line)| b.lay_line(statement, line))?;
    pass(b.joints.clone(), |(side, (end, span))| b.join(side, end, span))?;
    pass(0..b.pieces.len(), |piece| b.join_inside(piece))?;
    pass(statements, |(statement, line)| b.close_end(statement, line))?;
    pass(b.layout.sections.ids(), |section| b.find_ways(section))?;
    pass(statements, |(statement, line)| b.equip(statement, line))?;
    let mut layout = builder.layout;
    layout.pieces = builder.pieces.into_iter().map(Draft::finish).collect();
    if layout.sections.is_empty() {
        let fault = Diagnostic::error(format!("{} holds no track", source.name));
        return Err(fault.help("a layout begins like this:\nlayout 1\nline A B C").into());
    }
    for point in layout.points.ids().filter(|point| !builder.coupled.contains(point)) {
        let name = layout.points[point].name.clone();
        layout.points[point].machine = layout.machines.push(Machine { name, points: vec![point] });
    }
    layout.plan.statements = statements.iter().map(|(statement, _)| statement.clone()).collect();
    Ok(layout)
}

fn pass<T>(items: impl IntoIterator<Item = T>, each: impl FnMut(T) -> Built) -> Result<()> {
    let faults: Vec<_> =
        items.into_iter().map(each).filter_map(Built::err).take(MAX_FAULTS).collect();
    if faults.is_empty() { Ok(()) } else { Err(Error(faults)) }
}

fn fault<T>(message: String, span: &Span) -> Built<T> {
    Err(Diagnostic::error(message).at(span))
}

impl<'a> Builder<'a> {
    fn give_name(&mut self, name: &str, meaning: Named, line: &Line) -> Built {
        match self.layout.names.insert(name.to_owned(), meaning) {
            None => Ok(()),
            Some(_) => Err(Diagnostic::error(format!("the name `{name}` is already taken"))
                .at(line.at(name))
                .help("each section, point, signal and crossing needs a name of its own")),
        }
    }

    /// Pieces come first, because any other name beside a leg is a section.
    fn declare(&mut self, statement: &'a Statement, line: &'a Line) -> Built {
        let Some(shape) = Shape::of(statement) else { return Ok(()) };
        let point = shape.moves().then_some(self.layout.points.next_id());
        self.give_name(shape.name, point.map_or(Named::Diamond, Named::Point), line)?;
        // Later passes give the true ones.
        let (section, machine) = (SectionId::new(0), MachineId::new(0));
        if point.is_some() {
            let (name, span) = (shape.name.to_owned(), line.at(shape.name).clone());
            self.layout.points.push(Point { name, section, machine, span });
        }
        self.piece_lines.insert(shape.name, line);
        self.pieces.push(Draft { links: vec![None; shape.legs.len()], shape, section, point });
        Ok(())
    }

    fn name_sections(&mut self, statement: &Statement, line: &Line) -> Built {
        if let Statement::Line(sections) = statement {
            return sections
                .iter()
                .try_for_each(|next| self.add_section(&next.name, line).map(drop));
        }
        let Some(shape) = Shape::of(statement) else { return Ok(()) };
        let section = self.add_section(shape.section, line)?;
        let piece = self.piece_lines.get_index_of(shape.name).expect("declared");
        self.pieces[piece].section = section;
        self.inside.entry(section).or_default().push(piece);
        if let Some(point) = self.pieces[piece].point {
            self.layout.points[point].section = section;
            self.layout.sections[section].points.push(point);
        }
        for Neighbour { name, .. } in shape.legs.into_iter().flatten() {
            if !self.piece_lines.contains_key(name.as_str()) {
                self.add_section(name, line)?;
            }
        }
        Ok(())
    }

    fn add_section(&mut self, name: &str, line: &Line) -> Built<SectionId> {
        if let Some(section) = self.layout.section(name) {
            return Ok(section);
        }
        let section = self.layout.sections.next_id();
        self.give_name(name, Named::Section(section), line)?;
        self.layout.sections.push(Section {
            name: name.to_owned(),
            ends: Vec::new(),
            ways: Vec::new(),
            points: Vec::new(),
            is_outside: false,
            span: line.at(name).clone(),
        });
        Ok(section)
    }

    fn section(&self, name: &str, line: &Line) -> Built<SectionId> {
        self.layout.section(name).ok_or_else(|| {
            Diagnostic::error(format!("no `line` or point has a section `{name}`"))
                .at(line.at(name))
                .suggest(name, self.layout.sections.iter().map(|section| section.name.as_str()))
        })
    }

    /// The section of this name, or the one that holds the piece of this name.
    fn section_around(&self, name: &str, line: &Line) -> Built<SectionId> {
        let piece = self.piece_lines.get_index_of(name);
        piece.map_or_else(|| self.section(name, line), |piece| Ok(self.pieces[piece].section))
    }

    fn name(&self, section: SectionId) -> &str {
        &self.layout.sections[section].name
    }

    fn add_end(&mut self, section: SectionId, beyond: Beyond) -> usize {
        let ends = &mut self.layout.sections[section].ends;
        ends.push(End { beyond, signals: Vec::new() });
        ends.len() - 1
    }

    /// Gives a section its side of a joint. Where it has pieces, only a leg can do that.
    fn add_plain_side(&mut self, side: Side<'a>, span: &'a Span) {
        if !self.inside.contains_key(&side.0) && !self.joints.contains_key(&side) {
            let end = self.add_end(side.0, Beyond::Buffer);
            self.joints.insert(side, (end, span));
        }
    }

    fn attach_legs(&mut self, piece: usize) -> Built {
        let (line, own) = (self.piece_lines[piece], self.pieces[piece].section);
        for (leg, neighbour) in self.pieces[piece].shape.legs.clone().into_iter().enumerate() {
            let Some(Neighbour { name, joint }) = neighbour else {
                self.pieces[piece].links[leg] = Some(Link::End(self.add_end(own, Beyond::Buffer)));
                continue;
            };
            let (other, joint, span) =
                (self.section_around(name, line)?, joint.as_deref(), line.at(name));
            let is_new = if other != own {
                let end = self.add_end(own, Beyond::Buffer);
                self.pieces[piece].links[leg] = Some(Link::End(end));
                self.add_plain_side((other, own, joint), span);
                self.joints.insert((own, other, joint), (end, span)).is_none()
            } else if let Some(next) = self.piece_lines.get_index_of(name.as_str())
                && next != piece
            {
                self.inner_joints.insert((piece, next, joint), leg).is_none()
            } else {
                return fault("a leg leads to another section or another point".to_owned(), span);
            };
            if !is_new {
                return Err(Diagnostic::error(format!("two legs here lead to `{name}`"))
                    .at(span)
                    .help(format!(
                        "label the joints on both sides, as `{name}/1` and `{name}/2`"
                    )));
            }
        }
        Ok(())
    }

    fn lay_line(&mut self, statement: &'a Statement, line: &'a Line) -> Built {
        let Statement::Line(sections) = statement else { return Ok(()) };
        for pair in sections.windows(2) {
            let (one, other) =
                (self.section(&pair[0].name, line)?, self.section(&pair[1].name, line)?);
            let (joint, span) = (pair[1].joint.as_deref(), line.at(&pair[1].name));
            if one == other {
                return fault(format!("`{}` cannot join itself", pair[1].name), span);
            }
            for side in [(one, other, joint), (other, one, joint)] {
                self.add_plain_side(side, span);
                self.end_at(side, span)?;
            }
        }
        Ok(())
    }

    fn end_at(&self, side @ (section, other, joint): Side<'a>, span: &Span) -> Built<EndId> {
        if let Some(&(end, _)) = self.joints.get(&side) {
            return Ok(EndId { section, end });
        }
        let written = |&(_, other, joint): &Side| {
            Neighbour { name: self.name(other).to_owned(), joint: joint.map(str::to_owned) }
                .to_string()
        };
        let known: Vec<_> = self.joints.keys().filter(|s| s.0 == section).map(written).collect();
        let (name, other) = (self.name(section), written(&(section, other, joint)));
        let fault = Diagnostic::error(format!("`{name}` does not lead to `{other}`")).at(span);
        Err(fault.help(format!("`{name}` leads to: {}", known.join(", "))))
    }

    fn join(&mut self, (section, other, joint): Side<'a>, end: usize, span: &Span) -> Built {
        let across = self.end_at((other, section, joint), span)?;
        self.layout.sections[section].ends[end].beyond = Beyond::Joint(across);
        Ok(())
    }

    fn join_inside(&mut self, piece: usize) -> Built {
        for (leg, neighbour) in self.pieces[piece].shape.legs.clone().into_iter().enumerate() {
            let (None, Some(Neighbour { name, joint })) =
                (self.pieces[piece].links[leg], neighbour)
            else {
                continue;
            };
            let next = self.piece_lines.get_index_of(name.as_str()).expect("an inner joint");
            let Some(&back) = self.inner_joints.get(&(next, piece, joint.as_deref())) else {
                let own = self.pieces[piece].shape.name;
                let span = self.piece_lines[piece].at(name);
                return fault(format!("no leg of `{name}` leads back to `{own}`"), span);
            };
            self.pieces[piece].links[leg] = Some(Link::Leg { piece: next, leg: back });
        }
        Ok(())
    }

    /// The end of a plain section that joins nothing.
    fn loose_end(&self, section: SectionId) -> Option<usize> {
        let ends = &self.layout.sections[section].ends;
        ends.iter().rposition(|end| !matches!(end.beyond, Beyond::Joint(_)))
    }

    fn close_end(&mut self, statement: &Statement, line: &Line) -> Built {
        let (name, beyond) = match statement {
            Statement::Entry { section, .. } => (section, Beyond::Entry),
            Statement::Exit(section) | Statement::Outside(section) => (section, Beyond::Exit),
            Statement::Buffer(section) => (section, Beyond::Buffer),
            _ => return Ok(()),
        };
        let (section, span) = (self.section(name, line)?, line.at(name));
        if self.inside.contains_key(&section) {
            let message =
                format!("`{name}` holds a point or diamond, so the line cannot end there");
            let help = "add a plain section beyond it, or write `buffer` in place of a leg";
            return Err(Diagnostic::error(message).at(span).help(help));
        }
        let loose = self.loose_end(section);
        let Section { ends, is_outside, .. } = &mut self.layout.sections[section];
        *is_outside |= matches!(statement, Statement::Outside(_));
        let has_room = ends.len() < 2;
        match loose.map(|end| &mut ends[end].beyond) {
            Some(_) if beyond == Beyond::Entry => {}
            Some(old) if *old == Beyond::Entry || *old == beyond => *old = beyond,
            Some(_) => return fault(format!("`{name}` has both an exit and a buffer stop"), span),
            None if has_room => ends.push(End { beyond, signals: Vec::new() }),
            None if beyond == Beyond::Entry => {}
            None => return fault(format!("both ends of `{name}` join other sections"), span),
        }
        Ok(())
    }

    fn find_ways(&mut self, index: SectionId) -> Built {
        let Section { name, ends, span, .. } = &self.layout.sections[index];
        let ways = match (self.inside.get(&index), ends.len()) {
            (Some(inside), _) => match pieces::ways(&self.pieces, inside) {
                Some(ways) => ways,
                None => return fault(format!("`{name}` has too many ways through it"), span),
            },
            (None, 2) => [0, 1].map(|from| Way { from, to: 1 - from, lies: Vec::new() }).into(),
            (None, 0 | 1) => {
                let others = self.layout.sections.iter().map(|other| other.name.as_str());
                return Err(Diagnostic::error(format!("one end of `{name}` leads nowhere"))
                    .at(span)
                    .help("join it to a section, or name it after `entry`, `exit` or `buffer`")
                    .suggest(
                        name,
                        others.filter(|other| other.eq_ignore_ascii_case(name) && other != name),
                    ));
            }
            (None, _) => {
                let joined = self.joints.iter().filter(|(side, _)| side.0 == index);
                let message = format!("`{name}` joins {} sections but holds no point", ends.len());
                return Err(joined.fold(Diagnostic::error(message), |fault, (side, (_, span))| {
                    fault.also(span, format!("joins {}", self.name(side.1)))
                }));
            }
        };
        self.layout.sections[index].ways = ways;
        Ok(())
    }

    fn end_towards(&self, section: SectionId, to: &'a Neighbour, line: &Line) -> Built<EndId> {
        let other = self.section_around(&to.name, line)?;
        self.end_at((section, other, to.joint.as_deref()), line.at(&to.name))
    }

    fn equip(&mut self, statement: &'a Statement, line: &Line) -> Built {
        match statement {
            Statement::Station(name) => self.layout.name.clone_from(name),
            Statement::StoppingTime(_) if self.layout.stopping_time.is_some() => {
                return fault("the stopping time is given twice".to_owned(), line.at(""));
            }
            Statement::StoppingTime(time) => self.layout.stopping_time = Some(*time),
            Statement::Couple { points, name } => self.couple(points, name.as_deref(), line)?,
            Statement::Signal { name, kind, from, to } => {
                let section = self.section(from, line)?;
                let at = match (to, self.loose_end(section)) {
                    (Some(to), _) => self.end_towards(section, to, line)?,
                    (None, Some(end)) => EndId { section, end },
                    (None, None) => return fault(NEEDS_DIRECTION.to_owned(), line.at(from)),
                };
                let (signal, span) = (self.layout.signals.next_id(), line.at(name).clone());
                self.give_name(name, Named::Signal(signal), line)?;
                self.layout.sections[section].ends[at.end].signals.push(signal);
                self.layout.signals.push(Signal { name: name.clone(), kind: *kind, at, span });
            }
            Statement::Entry { section, to } => self.add_entry(section, to.as_ref(), line)?,
            Statement::Outside(section) => self.add_entry(section, None, line)?,
            Statement::Crossing { name, section, approach } => {
                let section = self.section(section, line)?;
                let approach = approach.iter().map(|name| self.section(name, line));
                let approach = approach.collect::<Built<_>>()?;
                self.give_name(name, Named::Crossing(self.layout.crossings.next_id()), line)?;
                self.layout.crossings.push(Crossing { name: name.clone(), section, approach });
            }
            Statement::SplitDiamond { name, roads: [one, other] } => {
                if one.section == other.section {
                    let message =
                        format!("both roads lie in `{0}`, so the diamond is `in {0}`", one.section);
                    return fault(message, line.at(name));
                }
                let roads = [self.passages(one, line)?, self.passages(other, line)?];
                self.give_name(name, Named::Diamond, line)?;
                self.layout.split_diamonds.push(SplitDiamond { name: name.clone(), roads });
            }
            Statement::Label { name, section } => {
                let section = self.section(section, line)?;
                if self.layout.labels.insert(name.clone(), section).is_some() {
                    return fault(format!("there is already a label `{name}`"), line.at(name));
                }
            }
            _ => {}
        }
        Ok(())
    }

    fn passages(&self, road: &'a Road, line: &Line) -> Built<Vec<Passage>> {
        let section = self.section(&road.section, line)?;
        let joint = road.to.as_ref().map(|to| self.end_towards(section, to, line)).transpose()?;
        let ways = self.layout.sections[section].ways.iter().enumerate();
        let ways =
            ways.filter(|(_, way)| joint.is_none_or(|at| [way.from, way.to].contains(&at.end)));
        Ok(ways.map(|(way, _)| Passage { section, way }).collect())
    }

    fn add_entry(&mut self, name: &str, to: Option<&'a Neighbour>, line: &Line) -> Built {
        let section = self.section(name, line)?;
        let heading = match (to, self.loose_end(section)) {
            (Some(to), _) => self.end_towards(section, to, line)?,
            (None, Some(loose)) => EndId { section, end: 1 - loose },
            (None, None) => return fault(NEEDS_DIRECTION.to_owned(), line.at(name)),
        };
        if !self.layout.entries.contains(&heading) {
            self.layout.entries.push(heading);
        }
        Ok(())
    }

    fn couple(&mut self, names: &[String], own_name: Option<&str>, line: &Line) -> Built {
        let (machine, mut points) = (self.layout.machines.next_id(), Vec::new());
        for name in names {
            let Some(Named::Point(point)) = self.layout.named(name) else {
                return Err(Diagnostic::error(format!("there is no point `{name}`"))
                    .at(line.at(name))
                    .suggest(name, self.layout.points.iter().map(|point| point.name.as_str())));
            };
            if !self.coupled.insert(point) {
                return fault(format!("`{name}` is already coupled"), line.at(name));
            }
            self.layout.points[point].machine = machine;
            points.push(point);
        }
        if let Some(name) = own_name.filter(|own| !names.iter().any(|name| name == own)) {
            self.give_name(name, Named::Machine(machine), line)?;
        }
        self.layout
            .machines
            .push(Machine { name: own_name.unwrap_or(&names[0]).to_owned(), points });
        Ok(())
    }
}

const NEEDS_DIRECTION: &str = "give the direction: add `to` and the next section";
