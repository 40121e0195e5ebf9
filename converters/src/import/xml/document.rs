//! XML as a flat tree whose names have been checked against a grammar.

use quick_xml::events::attributes::AttrError;
use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use crate::import::encoding::Decoded;
use crate::import::error::{Fault, nearest, quoted};
use crate::import::limits;

/// Reading stops here: a file with more faults is not of this format at all.
const MOST_FAULTS: usize = 10_000;

/// What one kind of element may hold.
pub struct Shape {
    name: &'static str,
    attributes: &'static [&'static str],
    children: &'static [&'static str],
    content: Content,
}

#[derive(PartialEq)]
enum Content {
    Elements,
    Text,
    Skipped,
}

impl Shape {
    pub const fn new(
        name: &'static str,
        attributes: &'static [&'static str],
        children: &'static [&'static str],
    ) -> Self {
        Self { name, attributes, children, content: Content::Elements }
    }

    pub const fn text(name: &'static str) -> Self {
        Self { name, attributes: &[], children: &[], content: Content::Text }
    }

    /// An element that is accepted with whatever it holds, and left out of the tree.
    pub const fn skipped(name: &'static str) -> Self {
        Self { name, attributes: &[], children: &[], content: Content::Skipped }
    }
}

pub struct Element {
    /// As the grammar spells it.
    pub name: &'static str,
    pub offset: usize,
    pub text: String,
    attributes: Vec<Attribute>,
    children: Vec<usize>,
}

pub struct Attribute {
    pub name: &'static str,
    pub offset: usize,
    pub value: String,
}

impl Element {
    pub fn attribute(&self, name: &str) -> Option<&Attribute> {
        self.attributes.iter().find(|attribute| attribute.name == name)
    }
}

/// Flat, so that neither reading nor dropping a deep tree recurses.
pub struct Document {
    elements: Vec<Element>,
}

impl Document {
    /// Returns `None` when the text is not well formed. Lesser faults are recorded, and a misspelt name is
    /// read as its suggestion so that one slip gives one message.
    pub fn parse(decoded: &Decoded, grammar: &'static [Shape], faults: &mut Vec<Fault>) -> Option<Self> {
        let mut parser = Parser { decoded, grammar, faults, elements: Vec::new(), open: Vec::new() };
        match parser.run() {
            Ok(()) => Some(Self { elements: parser.elements }),
            Err(fatal) => {
                faults.push(fatal);
                None
            }
        }
    }

    pub fn root(&self) -> &Element {
        &self.elements[0]
    }

    pub fn children<'a>(&'a self, parent: &'a Element) -> impl DoubleEndedIterator<Item = &'a Element> {
        parent.children.iter().map(|&index| &self.elements[index])
    }

    pub fn named<'a>(&'a self, parent: &'a Element, name: &'a str) -> impl Iterator<Item = &'a Element> {
        self.children(parent).filter(move |child| child.name == name)
    }
}

struct Parser<'a> {
    decoded: &'a Decoded<'a>,
    grammar: &'static [Shape],
    faults: &'a mut Vec<Fault>,
    elements: Vec<Element>,
    /// The open elements; `None` for one that is being skipped.
    open: Vec<Option<(usize, &'static Shape)>>,
}

impl Parser<'_> {
    fn run(&mut self) -> Result<(), Fault> {
        // Some DOS tools end a file with Ctrl-Z, and some transfers pad it with zeros.
        let text = self.decoded.text.trim_end_matches(['\u{1a}', '\0']);
        let mut reader = Reader::from_str(text);
        // End tags are matched here instead, whatever their letter case.
        reader.config_mut().check_end_names = false;
        let mut open_names: Vec<(String, usize)> = Vec::new();
        loop {
            let offset = reader.buffer_position() as usize;
            let event = reader
                .read_event()
                .map_err(|error| Fault::new(reader.error_position() as usize, format!("malformed XML: {error}")))?;
            match event {
                Event::Start(tag) => {
                    open_names.push((tag.name().into_inner().to_owned(), offset));
                    let opened = self.start(&tag, offset)?;
                    self.open.push(opened);
                }
                Event::Empty(tag) => drop(self.start(&tag, offset)?),
                Event::End(tag) => {
                    let (closed, (opened, _)) = (tag.name().into_inner(), open_names.pop().unwrap_or_default());
                    if !closed.eq_ignore_ascii_case(&opened) {
                        return Err(Fault::new(offset, format!("found </{closed}> where <{opened}> is still open")));
                    }
                    self.open.pop();
                }
                Event::Text(content) => self.text(&content.xml10_content(), offset),
                Event::CData(content) => self.text(&content.xml10_content(), offset),
                Event::GeneralRef(name) => match quick_xml::escape::unescape(&format!("&{};", name.xml10_content())) {
                    Ok(letter) => self.text(&letter, offset),
                    Err(error) => self.faults.push(Fault::new(offset, format!("malformed XML: {error}"))),
                },
                Event::DocType(content) if content.xml10_content().contains('[') => {
                    return Err(Fault::new(offset, "a DOCTYPE that declares entities or defaults is not allowed"));
                }
                Event::DocType(_) | Event::Comment(_) | Event::Decl(_) | Event::PI(_) => {}
                Event::Eof => break,
            }
            if self.faults.len() > MOST_FAULTS {
                return Err(Fault::new(offset, "too many faults to read on"));
            }
        }
        match open_names.pop() {
            Some((name, offset)) => {
                Err(Fault::new(offset, format!("the file ends before this <{name}> is closed; it may be truncated")))
            }
            None if self.elements.is_empty() => {
                let cause = if text.trim().is_empty() { "the file is empty" } else { "this is not XML" };
                self.faults.clear();
                Err(Fault::new(0, format!("{cause}; expected <{}>", self.grammar[0].name)))
            }
            None => Ok(()),
        }
    }

    fn start(&mut self, tag: &BytesStart, offset: usize) -> Result<Option<(usize, &'static Shape)>, Fault> {
        if self.open.len() >= limits::XML_DEPTH {
            return Err(Fault::new(offset, format!("elements nest deeper than the limit of {}", limits::XML_DEPTH)));
        }
        if self.elements.len() >= limits::XML_ELEMENTS {
            return Err(Fault::new(offset, format!("more elements than the limit of {}", limits::XML_ELEMENTS)));
        }
        let written = tag.local_name().into_inner();
        let name = match self.open.last().copied() {
            Some(None) => None,
            Some(Some((_, parent))) => self.child_name(written, parent, offset),
            None => Some(self.root_name(written, offset)?),
        };
        let shape = self.grammar.iter().find(|shape| Some(shape.name) == name && shape.content != Content::Skipped);
        let Some(shape) = shape else { return Ok(None) };
        let (index, attributes) = (self.elements.len(), self.attributes(tag, shape, offset)?);
        self.elements.push(Element { name: shape.name, offset, text: String::new(), attributes, children: Vec::new() });
        if let Some(Some((parent, _))) = self.open.last() {
            self.elements[*parent].children.push(index);
        }
        Ok(Some((index, shape)))
    }

    fn root_name(&mut self, written: &str, offset: usize) -> Result<&'static str, Fault> {
        let root = self.grammar[0].name;
        if !self.elements.is_empty() {
            return Err(Fault::new(offset, format!("<{written}> comes after the end of <{root}>")));
        }
        if !written.eq_ignore_ascii_case(root) {
            nearest(written, [root])
                .ok_or_else(|| Fault::new(offset, format!("expected <{root}>, not <{written}>")))?;
            self.faults.push(Fault::new(offset, format!("unknown element <{written}>; did you mean <{root}>?")));
        }
        Ok(root)
    }

    fn child_name(&mut self, written: &str, parent: &Shape, offset: usize) -> Option<&'static str> {
        if let Some(name) = spelt(written, parent.children) {
            return Some(name);
        }
        let holders: Vec<&str> =
            self.grammar.iter().filter(|shape| spelt(written, shape.children).is_some()).map(|s| s.name).collect();
        let suggestion = nearest(written, parent.children.iter().copied()).filter(|_| holders.is_empty());
        let place = parent.name;
        let cause = match suggestion {
            Some(name) => format!("unknown element <{written}>; did you mean <{name}>?"),
            None if !holders.is_empty() => {
                format!("<{written}> cannot be in <{place}>; it belongs in <{}>", holders.join("> or <"))
            }
            None if parent.children.is_empty() => format!("unknown element <{written}>; <{place}> holds no elements"),
            None => format!("unknown element <{written}>; <{place}> holds <{}>", parent.children.join(">, <")),
        };
        self.faults.push(Fault::new(offset, cause));
        suggestion
    }

    fn attributes(&mut self, tag: &BytesStart, shape: &Shape, tag_offset: usize) -> Result<Vec<Attribute>, Fault> {
        let mut found: Vec<Attribute> = Vec::new();
        for attribute in tag.attributes().with_checks(false).take(MOST_FAULTS) {
            let attribute = attribute.map_err(|error| malformed_attribute(&error, tag_offset))?;
            let (key, written) = (attribute.key.into_inner(), attribute.key.local_name().into_inner());
            let about_xml = key == "xmlns" || ["xmlns:", "xml:", "xsi:"].iter().any(|prefix| key.starts_with(prefix));
            if about_xml || written.to_ascii_lowercase().ends_with("schemalocation") {
                continue;
            }
            // The reader lends out slices of the text, so an address gives the offset.
            let offset = key.as_ptr().addr().saturating_sub(self.decoded.text.as_ptr().addr());
            let Some(name) = self.attribute_name(written, shape, offset) else { continue };
            if found.iter().any(|earlier| earlier.name == name) {
                self.faults.push(Fault::new(offset, format!("{name} is given twice")));
                continue;
            }
            let value = attribute.normalized_value(XmlVersion::Explicit1_0).unwrap_or_else(|_| {
                self.faults.push(Fault::new(offset, format!("{name} has an unknown entity; write & as &amp;")));
                attribute.value.clone()
            });
            self.check_letters(name, &value, offset);
            found.push(Attribute { name, offset, value: value.trim().to_owned() });
        }
        Ok(found)
    }

    fn attribute_name(&mut self, written: &str, shape: &Shape, offset: usize) -> Option<&'static str> {
        spelt(written, shape.attributes).or_else(|| {
            let suggestion = nearest(written, shape.attributes.iter().copied());
            let advice = match suggestion {
                Some(name) => format!("did you mean \"{name}\"?"),
                None if shape.attributes.is_empty() => "it takes none".to_owned(),
                None => format!("it takes {}", shape.attributes.join(", ")),
            };
            let cause = format!("unknown attribute {} in <{}>; {advice}", quoted(written), shape.name);
            self.faults.push(Fault::new(offset, cause));
            suggestion
        })
    }

    fn check_letters(&mut self, name: &str, value: &str, offset: usize) {
        let forbidden = |letter: &char| matches!(letter, '\0'..='\u{8}' | '\u{b}' | '\u{c}' | '\u{e}'..='\u{1f}' | '\u{fffe}' | '\u{ffff}');
        if self.decoded.damaged && value.contains(char::REPLACEMENT_CHARACTER) {
            let cause = format!(
                "{name} is not valid {}, and its code page is ambiguous; save the file as UTF-8, or declare \
                 the encoding, as in <?xml version=\"1.0\" encoding=\"windows-1252\"?>",
                self.decoded.encoding
            );
            self.faults.push(Fault::new(offset, cause));
        } else if let Some(letter) = value.chars().find(forbidden) {
            self.faults.push(Fault::new(offset, format!("{name} holds U+{:04X}, which XML forbids", letter as u32)));
        }
    }

    fn text(&mut self, content: &str, offset: usize) {
        let blank = |letter: char| letter.is_whitespace() || letter == '\u{feff}';
        match self.open.last() {
            Some(None) => {}
            Some(Some((index, shape))) if shape.content == Content::Text => self.elements[*index].text += content,
            _ if content.chars().all(blank) => {}
            _ => {
                let indent = self.decoded.text.get(offset..).and_then(|rest| rest.find(|letter| !blank(letter)));
                let cause = format!("stray text {}; a note goes in <!-- a comment -->", quoted(content.trim()));
                self.faults.push(Fault::new(offset + indent.unwrap_or(0), cause));
            }
        }
    }
}

fn spelt(written: &str, names: &[&'static str]) -> Option<&'static str> {
    names.iter().copied().find(|name| name.eq_ignore_ascii_case(written))
}

fn malformed_attribute(error: &AttrError, tag_offset: usize) -> Fault {
    let (position, cause) = match *error {
        AttrError::ExpectedEq(position) => (position, "expected = after an attribute's name; is a quote missing?"),
        AttrError::ExpectedValue(position) => (position, "expected a value after ="),
        AttrError::UnquotedValue(position) => (position, "a value must be in straight quotes, as in id=\"P1\""),
        AttrError::ExpectedQuote(position, _) => (position, "a value has no closing quote"),
        AttrError::Duplicated(position, _) => (position, "an attribute is given twice"),
    };
    Fault::new(tag_offset + 1 + position, format!("malformed XML: {cause}"))
}
