//! Finds the jobs whose diagrams have one name, and whose IFC files would therefore share their ids.

use std::collections::HashMap;
use std::path::Path;

use wdp_converters::import::read_diagram;
use wdp_model::NodeRole;

use super::job::Job;
use crate::Format;
use crate::job::read_catalogue;

/// Gives those jobs the flags that set their ids apart. Any other job's stay as they are.
pub(super) fn set_apart(jobs: &mut [Job], folder: &Path) {
    let wants_ifc = |job: &&mut Job| job.options.formats.contains(&Format::Ifc);
    let (mut catalogues, mut by_name) = (HashMap::new(), HashMap::<String, Vec<(&mut Job, Vec<String>)>>::new());
    // Reading a pipe or a device could block the whole batch.
    let is_file = |path: &Path| folder.join(path).is_file();
    for job in jobs.iter_mut().filter(wants_ifc).filter(|job| is_file(&job.diagram)) {
        let path = job.options.catalogue.as_ref().filter(|path| is_file(path)).map(|path| folder.join(path));
        let catalogue = catalogues.entry(path).or_insert_with_key(|path| read_catalogue(path.as_deref()).ok());
        // A job whose files can't be read fails by itself, and says why.
        if let Some(diagram) = catalogue.as_ref().and_then(|found| read_diagram(&folder.join(&job.diagram), found).ok())
        {
            let nodes = diagram.branches().flat_map(|(_, branch)| &branch.nodes);
            let ids = nodes.filter(|node| node.role() != NodeRole::Terminal);
            by_name.entry(diagram.name.clone()).or_default().push((job, ids.map(|node| node.id.clone()).collect()));
        }
    }
    for namesakes in by_name.into_values().filter(|namesakes| namesakes.len() > 1) {
        let mut uses: HashMap<String, usize> = HashMap::new();
        namesakes.iter().flat_map(|(_, ids)| ids).for_each(|id| *uses.entry(id.clone()).or_default() += 1);
        for (job, ids) in namesakes {
            job.options.flags.push(format!("--namesake={}", job.name));
            job.options.flags.extend(ids.iter().any(|id| uses[id] > 1).then(|| "--shares-parts".to_owned()));
        }
    }
}
