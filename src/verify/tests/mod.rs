//! A broken layout for each rule.
