//! Compiles and runs the examples of the manual.
