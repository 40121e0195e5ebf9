//! Tests of the importers and exporters. They are one binary, because each binary costs a link.

mod export;
