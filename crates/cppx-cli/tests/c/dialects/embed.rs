//! `#embed` and `__has_embed`.

use cppx_testkit::Tool;

use super::{both_refuse, same, unsupported};

const BOTH: &[Tool] = &[Tool::GccNew, Tool::Clang];

#[test(needs(GccNew, Clang))]
fn parameters_are_expanded_once() {
    let text = "#define X X+1\n#define F(x) no\nX X X\n#embed \"data\" prefix(X,) suffix(, X F)\n(1) X\nX\n";
    same(BOTH, "-std=c23", &[("a.c", text), ("data", "ab")]);
}

#[test(needs(GccNew, Clang))]
fn each_family_knows_its_own_parameters() {
    let text = "#if __has_embed(\"data\" gnu::offset(1))\n#embed \"data\" gnu::offset(1)\n\
        #embed \".\" gnu::base64(\"YWJj\" \"ZA==\")\n#endif\n\
        #if __has_embed(\"data\" clang::offset(1))\n#embed \"data\" clang::offset(2)\n#endif\n";
    same(BOTH, "-std=c23", &[("a.c", text), ("data", "abc")]);
}

#[test(needs(GccNew, Clang))]
fn gcc_writes_a_long_resource_in_base64() {
    let text = "#embed \"data\" limit(63)\n#embed \"data\" limit(64)\n#embed \"data\" prefix(p,) suffix(, s)\nend\n";
    same(BOTH, "-std=c23", &[("a.c", text), ("data", &"0123456789".repeat(20))]);
}

#[test(needs(GccNew, Clang))]
fn only_gcc_embeds_among_arguments() {
    let files = [("a.c", "#define F(a, b) [a|b]\nF(\n#embed \"data\"\n)\n"), ("data", "ab")];
    same(&[Tool::GccNew], "-std=c23", &files);
    both_refuse(&[Tool::Clang], "-std=c23", &files);
}

#[test(needs(GccNew))]
fn data_in_a_variadic_call_is_refused() {
    let files = [("a.c", "#define V(...) [__VA_ARGS__]\nV(\n#embed \"data\"\n)\n"), ("data", "abc")];
    unsupported(&[Tool::GccNew], "-std=c23", &files);
}

#[test(needs(GccNew, Clang))]
fn only_clang_looks_in_the_current_directory() {
    let files = [("d/a.c", "#embed \"data\"\n"), ("data", "ab")];
    both_refuse(&[Tool::GccNew], "-std=c23", &files);
    same(&[Tool::Clang], "-std=c23", &files);
}
