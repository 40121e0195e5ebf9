//! Writers: model values in, bytes out. The same values always give the same bytes.
