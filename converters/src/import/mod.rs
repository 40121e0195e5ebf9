//! Readers: a file in, a model value or an error that names the file, the place and the cause out.
