//! The C side of the program.

mod batch;
mod browser;
mod command;
mod constants;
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
mod plain_c;
mod pump;
mod random_rules;
mod toolchains;
