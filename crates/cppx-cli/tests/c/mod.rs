//! The C side of the program.

mod batch;
mod browser;
mod command;
mod databases;
mod dependencies;
mod dialects;
mod farm;
mod flame_graph;
mod inspect;
mod launcher;
mod launcher_sources;
mod manual;
mod outputs;
mod page;
mod pump;
mod random_rules;
mod toolchains;
