//! A class of pipe, and its sizes with their fittings' lengths.

use std::collections::BTreeMap;
use std::sync::Arc;

use serde::Deserialize;

/// Pipe and fittings of one material and kind of joint.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct PipeClass {
    pub name: String,
    /// Empty where the catalogue doesn't say.
    pub material: String,
    pub joint: JointKind,
    /// In rising order of DN.
    pub sizes: Vec<CatalogueSize>,
    /// Centre to end on a reducing tee's outlet, by the DN of its run and of that outlet.
    pub tee_outlets: BTreeMap<(u32, u32), f64>,
    /// By type. Ball valves are in `sizes`.
    pub components: BTreeMap<String, Arc<[ComponentSize]>>,
}

/// One size of a type of component.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ComponentSize {
    pub dn: u32,
    /// Face to face.
    pub length: f64,
    /// Of its body, where that is not its flanges'.
    pub diameter: Option<f64>,
    /// In kilograms.
    pub weight: Option<f64>,
}

/// Those of one flanged joint.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bolts {
    pub count: u32,
    pub diameter: f32,
}

/// How a class's pipes and fittings are joined.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum JointKind {
    #[default]
    ButtWeld,
    SocketWeld,
    Threaded,
    Press,
    Glued,
    PushFit,
}

/// One size of a pipe class.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct CatalogueSize {
    pub dn: u32,
    pub outside_diameter: f64,
    /// Centre to end, which is also the centreline radius.
    pub elbow: f64,
    /// Centre to end.
    pub elbow_45: f64,
    /// Centre to end.
    pub tee: f64,
    /// Face to face.
    pub valve: f64,
    /// Of a valve's flanges, or of its body where it has none.
    pub flange_diameter: f64,
    /// Of the mating flange on each side of a valve; 0 where it has none.
    pub flange_length: f64,
    pub gasket: f64,
    /// The length of a reducer with this as its large end.
    pub reducer: f64,
    /// The smallest DN at such a reducer's other end.
    pub reduces_to: u32,
    /// How far a tap of this size stands above its main.
    pub tap: f64,
    /// The longest pipe between two supports.
    pub span: Option<f64>,
    pub wall: Option<f64>,
    /// Kilograms a metre of empty pipe.
    pub weight: Option<f64>,
    /// Kilograms, as is a flange's.
    pub valve_weight: Option<f64>,
    pub flange_weight: Option<f64>,
    pub bolts: Option<Bolts>,
    /// What a metre costs, as a factor, where the rules price by size.
    pub price: Option<f64>,
}

impl PipeClass {
    pub fn size(&self, dn: u32) -> Option<&CatalogueSize> {
        self.sizes.iter().find(|size| size.dn == dn)
    }

    pub fn tee_outlet(&self, run: Option<CatalogueSize>, outlet: Option<CatalogueSize>) -> Option<f64> {
        self.tee_outlets.get(&(run?.dn, outlet?.dn)).copied()
    }
}

impl JointKind {
    pub fn name(self) -> &'static str {
        ["butt-weld", "socket-weld", "threaded", "press", "glued", "push-fit"][self as usize]
    }
}
