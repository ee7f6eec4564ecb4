//! The CMake language, through the real program.

pub(crate) mod cases;
mod command_line;
mod expansion;
mod file_steps;
mod file_trees;
mod nothing_lost;
mod random;
mod reference;
