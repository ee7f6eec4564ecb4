//! The `#[test]` of `cppx-testkit`, which documents it. An attribute has to be in a crate of its own.

use proc_macro::{TokenStream, TokenTree};

/// Registers a function with `cppx_testkit::run`. `#[test(needs(Gcc, Ninja))]` also names the tools that it runs.
#[proc_macro_attribute]
pub fn test(arguments: TokenStream, mut function: TokenStream) -> TokenStream {
    let mut words = function.clone().into_iter().map(|token| token.to_string());
    words.find(|word| word == "fn");
    let name = words.next().expect("#[test] goes on a function");

    let tools = match &arguments.into_iter().collect::<Vec<_>>()[..] {
        [] => TokenStream::new(),
        [TokenTree::Ident(word), TokenTree::Group(tools)] if word.to_string() == "needs" => tools.stream(),
        _ => panic!("expected #[test] or #[test(needs(TOOL, ...))]"),
    };
    let registration = format!("::cppx_testkit::register!({name} needs {tools});");
    function.extend(registration.parse::<TokenStream>().expect("it is made of whole tokens"));
    function
}
