//! A job's options: as the manifest spells them, and as flags for `wdp import`.

use std::path::PathBuf;
use std::str::FromStr;
use std::time::Duration;

use serde::Deserialize;
use wdp_model::OrderBy;

use crate::job::parse_code_page;
use crate::{Error, Format, Method, Output, Profile, Search, Unit};

const DEFAULT_TIMEOUT_SECONDS: f64 = 3600.0;

/// What a job with a time limit gets, beyond twice that limit, to read its input and write its output.
const GRACE_SECONDS: f64 = 10.0;

const DEFAULT_MEMORY_MEGABYTES: u64 = 8192;

#[derive(Deserialize)]
#[serde(untagged, expecting = "expected a string or a list of strings")]
pub(super) enum List {
    One(String),
    Many(Vec<String>),
}

impl List {
    pub fn items(&self) -> &[String] {
        match self {
            Self::One(item) => std::slice::from_ref(item),
            Self::Many(items) => items,
        }
    }
}

#[derive(Clone, Deserialize)]
#[serde(untagged, expecting = "expected true, false or the path of a pipe spec")]
pub(super) enum Keep {
    LastOutput(bool),
    File(PathBuf),
}

/// `[defaults]` or a `[[job]]`.
#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
pub(super) struct Entry {
    pub name: Option<String>,
    pub diagram: Option<String>,
    pub geometry: Option<List>,
    clearance: Option<f64>,
    profile: Option<String>,
    catalogue: Option<PathBuf>,
    #[serde(alias = "geometry_units")]
    geometry_units: Option<String>,
    #[serde(alias = "force_units")]
    force_units: Option<String>,
    #[serde(alias = "code_page")]
    code_page: Option<String>,
    strict: Option<bool>,
    #[serde(alias = "ignore_part")]
    ignore_part: Option<List>,
    inside: Option<bool>,
    method: Option<String>,
    effort: Option<f64>,
    #[serde(alias = "no_cbc")]
    no_cbc: Option<bool>,
    #[serde(alias = "time_limit")]
    time_limit: Option<f64>,
    threads: Option<usize>,
    keep: Option<Keep>,
    export: Option<List>,
    timeout: Option<f64>,
    #[serde(alias = "memory_limit")]
    memory_limit: Option<u64>,
}

#[derive(Clone)]
pub(super) struct Options {
    /// The flags that can change the output, but for those that name files.
    pub flags: Vec<String>,
    pub formats: Vec<Format>,
    pub catalogue: Option<PathBuf>,
    pub keep: Keep,
    pub threads: Option<usize>,
    pub timeout: Duration,
    pub memory_megabytes: u64,
}

fn keyword<T: FromStr<Err = Error>>(key: &str, word: Option<&String>) -> Result<Option<T>, String> {
    word.map(|word| word.parse()).transpose().map_err(|cause| format!("`{key}`: {cause}"))
}

fn amount(key: &str, value: Option<f64>) -> Result<Option<f64>, String> {
    match value {
        Some(value) if !(value.is_finite() && value >= 0.0) => Err(format!("`{key}` must be from 0 up, not {value}")),
        _ => Ok(value),
    }
}

impl Entry {
    pub fn options(&self, defaults: &Self) -> Result<Options, String> {
        macro_rules! given {
            ($key:ident) => {
                self.$key.as_ref().or(defaults.$key.as_ref())
            };
        }
        let clearance = amount("clearance", given!(clearance).copied())?;
        let time_limit = amount("time-limit", given!(time_limit).copied())?;
        let timeout = amount("timeout", given!(timeout).copied())?;
        let profile: Option<Profile> = keyword("profile", given!(profile))?;
        let unit: Option<Unit> = keyword("geometry-units", given!(geometry_units))?;
        let forced_unit: Option<Unit> = keyword("force-units", given!(force_units))?;
        let code_page = given!(code_page).map(String::as_str);
        parse_code_page(code_page).map_err(|cause| format!("`code-page`: {cause}"))?;
        let method = keyword("method", given!(method))?.unwrap_or(Method::Auto);
        let keep = given!(keep).cloned().unwrap_or(Keep::LastOutput(method == Method::Auto));
        let search = Search {
            method,
            effort: given!(effort).copied().unwrap_or(Search::default().effort),
            use_cbc: given!(no_cbc) != Some(&true),
            threads: given!(threads).copied(),
            keep: (!matches!(keep, Keep::LastOutput(false))).then(PathBuf::new),
            write_mps: None,
        };
        search.check().map_err(|cause| cause.to_string())?;

        let mut formats = Output::new("").formats;
        if let Some(list) = given!(export) {
            // The pipe spec is always written: the next run keeps its routes and compares with them.
            let words = list.items().iter().flat_map(|item| item.split(',')).chain([Format::PipeSpec.name()]);
            formats = words.map(str::parse).collect::<Result<_, _>>().map_err(|cause| format!("`export`: {cause}"))?;
        }
        let mut names: Vec<&str> = formats.iter().map(|format| format.name()).collect();
        names.order_by(Ord::cmp);
        names.dedup();

        let mut flags = vec![
            format!("--export={}", names.join(",")),
            format!("--method={method}"),
            format!("--effort={}", search.effort),
        ];
        flags.extend(clearance.map(|clearance| format!("--clearance={clearance}")));
        flags.extend(profile.map(|profile| format!("--profile={profile}")));
        flags.extend(unit.map(|unit| format!("--geometry-units={unit}")));
        flags.extend(forced_unit.map(|unit| format!("--force-units={unit}")));
        flags.extend(code_page.map(|name| format!("--code-page={name}")));
        flags.extend(time_limit.map(|seconds| format!("--time-limit={seconds}")));
        flags.extend(given!(ignore_part).into_iter().flat_map(List::items).map(|glob| format!("--ignore-part={glob}")));
        for (flag, is_set) in [("--strict", given!(strict)), ("--inside", given!(inside)), ("--no-cbc", given!(no_cbc))]
        {
            flags.extend((is_set == Some(&true)).then(|| flag.to_owned()));
        }
        let timeout =
            timeout.or(time_limit.map(|limit| 2.0 * limit + GRACE_SECONDS)).unwrap_or(DEFAULT_TIMEOUT_SECONDS);
        Ok(Options {
            flags,
            formats,
            catalogue: given!(catalogue).cloned(),
            keep,
            threads: search.threads,
            timeout: Duration::try_from_secs_f64(timeout).unwrap_or(Duration::MAX),
            memory_megabytes: given!(memory_limit).copied().unwrap_or(DEFAULT_MEMORY_MEGABYTES),
        })
    }
}

impl Options {
    pub fn files(&mut self) -> impl Iterator<Item = &mut PathBuf> {
        let kept = if let Keep::File(path) = &mut self.keep { Some(path) } else { None };
        self.catalogue.iter_mut().chain(kept)
    }
}
