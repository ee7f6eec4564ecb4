//! The built-in commands. Each is a function of the engine and its evaluated arguments, and has a row in `table`.

pub(crate) mod cmake_path;
pub(crate) mod configure;
pub(crate) mod diagnostic;
pub(crate) mod file;
pub(crate) mod filename;
pub(crate) mod find;
pub(crate) mod flow;
pub(crate) mod include;
pub(crate) mod language;
pub(crate) mod list;
pub(crate) mod math;
pub(crate) mod message;
pub(crate) mod parse_arguments;
pub(crate) mod policy;
pub(crate) mod process;
pub(crate) mod property;
pub(crate) mod separate_arguments;
pub(crate) mod string;
pub(crate) mod system;
pub(crate) mod variable;
