//! What a column's heading means.

use crate::import::unit::Unit;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Column {
    Line,
    Service,
    Class,
    /// The line's, or in a table of nozzles or beside the next, the nozzle's.
    Size,
    LineSize,
    NozzleSize,
    Insulation,
    Fall,
    Drain,
    NoPockets,
    Valve,
    Type,
    Length,
    Near,
    Within,
    Feeds,
    On,
    From,
    To,
    FromNozzle,
    ToNozzle,
    /// From here on, they are a nozzle's.
    Tag,
    Equipment,
    X,
    Y,
    Z,
    Facing,
    FacingX,
    FacingY,
    FacingZ,
}

/// Each column's headings, in lower case and with only their letters. Where a table has two, the earlier counts.
const HEADINGS: [(Column, &str); 30] = [
    (
        Column::Line,
        "line lineno linenumber lineid linetag linenr linename lineref linedesignation pipeline pipelineno pipelinenumber \
         pipelineid pipelinereference pipe pipeno pipenumber pipeid pipetag leitung leitungsnummer leitungsnr \
         rohrleitung ligne leiding linje",
    ),
    (
        Column::Service,
        "service servicecode fluid fluidcode medium media commodity system systemcode product contents fluide",
    ),
    (Column::Class, "class pipeclass pipingclass lineclass spec pipespec pipingspec specification rohrklasse classe"),
    (
        Column::Size,
        "dn nps nb size nominalsize nominaldiameter nominalbore nominalpipesize nomsize nomdia nomdiameter sizedn dnsize \
         sizenps bore diameter dia nennweite nw",
    ),
    (Column::LineSize, "linesize linedn linenps linenb pipesize pipedn pipenps pipenb"),
    (
        Column::NozzleSize,
        "nozzlesize nozzledn nozzlenps nozzlenb nozzlebore nozzlediameter connectionsize connectiondn stutzendn \
         stutzennennweite",
    ),
    (
        Column::Insulation,
        "insulationthickness insulationthk insulthk insthk insulation insul isolierdicke isolierung dämmung",
    ),
    (Column::Fall, "fall slope gradient gefälle"),
    (Column::Drain, "drain gravity"),
    (Column::NoPockets, "nopockets nopocket pocketfree"),
    (
        Column::Valve,
        "valve valves valvetag valvetags valveno valveid component components componenttag componenttags inline \
         ventil armatur armaturen",
    ),
    (Column::Type, "valvetype valvetypes componenttype componenttypes typeofvalve armaturentyp armaturtyp ventiltyp"),
    (Column::Length, "valvelength componentlength facetoface baulänge"),
    (Column::Near, "near boltedto nextto"),
    (Column::Within, "within"),
    (Column::Feeds, "feedsline feeds flowin"),
    (Column::On, "on tiedto tiedon teeon"),
    (Column::From, "from fromtag fromequipment fromequip source origin start upstream von de fra"),
    (Column::To, "to totag toequipment toequip destination dest target end downstream nach bis vers til"),
    (Column::FromNozzle, "fromnozzle fromconnection sourcenozzle vonstutzen"),
    (Column::ToNozzle, "tonozzle toconnection destinationnozzle nachstutzen"),
    (
        Column::Tag,
        "nozzletag nozzle nozzleno nozzlenumber nozzleid nozzlename nozzlemark tag tagno tagnumber endtag terminal \
         connection connectionpoint endpoint tiein stutzen anschluss mark point name id",
    ),
    (Column::Equipment, "equipment equipmenttag equipmentno equipmentnumber equipmentid equipmentname equip apparat"),
    (Column::X, "x xcoord xcoordinate coordx coordinatex xpos posx xposition positionx xkoordinate east easting e"),
    (Column::Y, "y ycoord ycoordinate coordy coordinatey ypos posy yposition positiony ykoordinate north northing n"),
    (
        Column::Z,
        "z zcoord zcoordinate coordz coordinatez zpos posz zposition positionz zkoordinate elevation elev el up height höhe",
    ),
    (
        Column::Facing,
        "facing direction dir orientation nozzledirection nozzleorientation face normal richtung ausrichtung",
    ),
    (Column::FacingX, "dx nx dirx directionx facingx xdir"),
    (Column::FacingY, "dy ny diry directiony facingy ydir"),
    (Column::FacingZ, "dz nz dirz directionz facingz zdir"),
];

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Heading {
    pub column: Column,
    /// Its place among the column's headings.
    pub rank: usize,
    /// Of its numbers. For a size, millimetres mean DN.
    pub unit: Option<Result<Unit, UnknownUnit>>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct UnknownUnit;

fn unit_of(word: &str) -> Option<Unit> {
    match word {
        "\"" | "nps" | "zoll" => Some(Unit::Inch),
        "dn" => Some(Unit::Millimetre),
        _ => word.parse().ok(),
    }
}

impl Heading {
    pub fn of(text: &str) -> Option<Self> {
        let text = Some(text).filter(|text| text.len() < 100)?.to_lowercase();
        let (name, remark) = text.split_once(['(', '[']).unwrap_or((&text, ""));
        let words = |text: &str| -> Vec<String> {
            let words = text.split(|letter: char| !letter.is_alphanumeric() && letter != '"');
            words.filter(|word| !word.is_empty()).map(str::to_owned).collect()
        };
        let (name, remark) = (words(name), words(remark));
        let find = |words: &[String]| {
            let name = words.concat();
            HEADINGS
                .iter()
                .find_map(|(column, names)| Some((*column, names.split_whitespace().position(|known| known == name)?)))
        };
        // The unit may follow with no brackets, as in `x_mm` and `Size in inches`.
        let kept = name.len() - name.iter().rev().take_while(|word| unit_of(word).is_some()).count();
        let (column, rank) = find(&name).or_else(|| find(&name[..kept]))?;
        let stated = remark.iter().rev().chain(name.last()).find_map(|word| unit_of(word)).map(Ok);
        let is_other_unit =
            remark.iter().chain(name.last()).any(|word| ["ft", "feet", "foot", "km", "dm"].contains(&word.as_str()));
        Some(Self { column, rank, unit: if is_other_unit { Some(Err(UnknownUnit)) } else { stated } })
    }
}

/// `A` for 0, and `AA` for 26.
pub fn letters(column: usize) -> String {
    let last = char::from(b'A' + (column % 26) as u8);
    if column < 26 { last.to_string() } else { format!("{}{last}", letters(column / 26 - 1)) }
}
