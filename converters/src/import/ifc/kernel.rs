//! The one module that names ifc-lite: its schema, and its mesher in a guarded process.

use std::collections::HashSet;
use std::sync::Arc;
use std::sync::mpsc::{self, Sender};

use ifc_lite_core::IfcType;
use ifc_lite_processing::{
    Batching, Features, MeshData, MeshFrame, ProcessingRequest, ProcessingSink, ProductGeometryAudit, process,
    run_on_geometry_pool,
};
use rustc_hash::FxHashMap;
use wdp_model::{Point, Triangle};

use crate::import::guard::{self, Request, ShouldStop, Watch, allowance};
use crate::import::limits;
use crate::import::unit::{single_step, without_noise};

const BATCH: usize = 24;
/// The least error of a coordinate that has passed through the kernel, in millimetres.
const LEAST_NOISE: f64 = 1e-3;

pub fn is_known(keyword: &str) -> bool {
    !matches!(IfcType::from_str(keyword), IfcType::Unknown(_))
}

pub fn is_a(keyword: &str, class: &str) -> bool {
    IfcType::from_str(keyword).is_subtype_of(IfcType::from_str(class))
}

/// `IfcWall` for `IFCWALL`.
pub fn class_name(keyword: &str) -> String {
    let name = IfcType::from_str(keyword).name().to_owned();
    format!("Ifc{}", name.strip_prefix("Ifc").or(name.strip_prefix("IFC")).unwrap_or(&name))
}

/// What the kernel says of its own work on an element.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Receipt {
    #[default]
    Whole,
    /// A cut may have been left out.
    CutInDoubt,
    /// Some of the body is missing.
    Partial,
}

#[derive(Default)]
pub struct Meshed {
    /// About one for each item of the body.
    pub meshes: Vec<Vec<Triangle>>,
    pub receipt: Receipt,
}

fn receipt(audit: &ProductGeometryAudit, element: u32) -> Receipt {
    let Err(reasons) = audit.require_complete(element) else { return Receipt::Whole };
    match reasons.split_once(": ").map_or("", |(_, reasons)| reasons) {
        "degenerate triangles dropped" => Receipt::Whole,
        "CSG diagnostic/fallback" | "CSG diagnostic/fallback; degenerate triangles dropped" => Receipt::CutInDoubt,
        _ => Receipt::Partial,
    }
}

/// Hands each batch to the thread that talks to the caller.
struct Relay {
    audit: ProductGeometryAudit,
    batches: Sender<()>,
}

impl ProcessingSink for Relay {
    fn product_geometry_audit(&self) -> Option<ProductGeometryAudit> {
        Some(self.audit.clone())
    }

    fn on_batch(&mut self, _: &[MeshData], _: usize, _: usize) {
        _ = self.batches.send(());
    }
}

/// The element's number, and then the corners of its triangles.
fn encode(mesh: &MeshData, frame: MeshFrame, millimetres: f64) -> Vec<u8> {
    let farthest = mesh.positions.iter().fold(0.0_f32, |most, value| most.max(value.abs()));
    let noise = (2.0 * single_step(f64::from(farthest)) * millimetres).max(LEAST_NOISE);
    let in_world = |local: &[f32; 3]| {
        let metres = frame.to_world([0, 1, 2].map(|axis| f64::from(local[axis]) + mesh.origin[axis]));
        metres.map(|value| without_noise(value * millimetres, noise))
    };
    let points: Vec<Point> = mesh.positions.as_chunks().0.iter().map(in_world).collect();
    let corners = mesh.indices.iter().flat_map(|&index| points[index as usize]);
    [f64::from(mesh.express_id)].into_iter().chain(corners).flat_map(f64::to_le_bytes).collect()
}

crate::task!(MESHER = |line| guard::serve(line, send_meshes));

/// Sends each element's receipt, and then the meshes. The unit comes as bits, so that it arrives exactly.
fn send_meshes(bytes: &[u8], (elements, millimetres): (Vec<u32>, u64), watch: &mut Watch) {
    let request = ProcessingRequest::default()
        .batching(Batching::new(BATCH, BATCH))
        .features(Features::default().properties(false).presentation_layers(false))
        .ids(Some(Arc::new(elements.iter().copied().collect::<HashSet<u32>>())));
    let (audit, (batches, progress)) = (ProductGeometryAudit::default(), mpsc::channel());
    let (mut relay, time) = (Relay { audit: audit.clone(), batches }, 6 * allowance(bytes.len() / 100_000));
    watch.step(0, time);
    let result = std::thread::scope(|scope| {
        let work = scope.spawn(move || run_on_geometry_pool(move || process(bytes, &request, &mut relay)));
        progress.into_iter().for_each(|()| watch.step(0, time));
        work.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    });
    let Ok(result) = result else { return };
    watch.send(&elements.iter().map(|&element| receipt(&audit, element) as u8).collect::<Vec<u8>>());
    // The other classes are the shapes of types, which stand nowhere.
    let mut total = 0;
    for mesh in result.meshes.iter().filter(|mesh| !matches!(mesh.geometry_class, 1 | 2)) {
        if total <= limits::TRIANGLES {
            watch.send(&encode(mesh, result.frame, f64::from_bits(millimetres)));
        }
        total += mesh.indices.len() / 3;
    }
}

/// Meshes these elements. `millimetres` is what the kernel's metre is to become.
pub fn mesh(
    bytes: &[u8],
    elements: &[u32],
    millimetres: f64,
    should_stop: ShouldStop,
) -> Result<FxHashMap<u32, Meshed>, String> {
    let settings = || (elements.to_vec(), millimetres.to_bits());
    let request = Request { task: &MESHER, file: bytes, settings: &settings };
    let results = guard::run(should_stop, request, |watch| send_meshes(bytes, settings(), watch));
    let mut results = results.map_err(|failure| format!("the IFC kernel {}", failure.cause))?.into_iter();
    let receipts = results.next().ok_or("the IFC kernel could not start its threads")?;
    let of_receipt = |code: u8| Meshed {
        meshes: Vec::new(),
        receipt: [Receipt::Whole, Receipt::CutInDoubt, Receipt::Partial][usize::from(code)],
    };
    let mut meshed: FxHashMap<u32, Meshed> =
        elements.iter().copied().zip(receipts.into_iter().map(of_receipt)).collect();
    for result in results {
        let numbers: Vec<f64> = result.as_chunks().0.iter().copied().map(f64::from_le_bytes).collect();
        let triangles =
            numbers[1..].as_chunks::<3>().0.as_chunks().0.iter().map(|&corners| Triangle { corners, slack: 0.0 });
        if let Some(element) = meshed.get_mut(&(numbers[0] as u32)).filter(|_| triangles.len() > 0) {
            element.meshes.push(triangles.collect());
        }
    }
    Ok(meshed)
}
