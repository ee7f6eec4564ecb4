//! Pragmas under `-E`.

use cppx_testkit::{Scratch, Tool};

use super::{ALL, CLANGS, GCCS, both_refuse, same, unsupported};

#[test(needs(Gcc, GccNew, Clang14, Clang))]
fn macros_are_replaced_in_the_pragmas_that_the_compiler_expands() {
    let text = "#define N 2\n#define F(x) x+x\n#define pk pack\n#pragma pk(N)\n#pragma omp F(N)\n#pragma GCC unroll N\n\
        #pragma redefine_extname N b\n#pragma STDC FP_CONTRACT N\n#pragma\n_Pragma(\"weak N\")\n\
        #pragma clang assume_nonnull begin\n#pragma clang assume_nonnull end\n";
    same(ALL, "", &[("a.c", text)]);
    same(CLANGS, "-fms-extensions", &[("a.c", text)]);
}

#[test(needs(Gcc, GccNew, Clang))]
fn only_gcc_expands_openacc() {
    same(&[Tool::Gcc, Tool::GccNew, Tool::Clang], "-fopenacc", &[("a.c", "#define N 2\n#pragma acc loop tile(N)\n")]);
}

#[test(needs(Gcc, GccNew, Clang14, Clang))]
fn gcc_drops_pragmas_in_assembly() {
    let text = "#pragma a\n#ident \"b\"\n_Pragma(\"c\")\n#pragma message \"d\"\n#pragma redefine_extname e f\ng\n";
    same(ALL, "", &[("a.S", text)]);
}

#[test(needs(Gcc, GccNew, Clang14, Clang))]
fn a_region_of_clangs_begins_and_ends_in_one_file() {
    let [begin, end] = ["begin", "end"].map(|word| format!("#pragma clang assume_nonnull {word}\n"));
    same(ALL, "", &[("a.c", &format!("{begin}_Pragma(\"clang assume_nonnull end\")\n{begin}{end}"))]);
    for text in [&begin, &end, &format!("{begin}{begin}{end}"), &format!("{begin}#include \"a.h\"\n{end}")] {
        both_refuse(CLANGS, "", &[("a.c", text), ("a.h", "")]);
    }
}

#[test(needs(Gcc, GccNew, Clang14, Clang))]
fn a_malformed_pragma_is_warned_of_under_the_compilers_name() {
    let files = [("a.c", "#pragma warning(frob: 1)\n")];
    both_refuse(CLANGS, "-fms-extensions -Werror=unknown-pragmas", &files);
    same(CLANGS, "-fms-extensions -Werror -Wno-unknown-pragmas", &files);
    let files = [("a.c", "#pragma GCC pop_options\n")];
    both_refuse(&[Tool::GccNew], "-Werror", &files);
    same(GCCS, "-Werror -Wno-pragmas", &files);
}

#[test(needs(Gcc, GccNew, Clang14, Clang))]
fn clang_respells_messages() {
    let text = "#define S \"s\"\n#pragma message S \"\\n\" \"é\\\\\"\n#pragma message(S)\n_Pragma(\"message S\")\n";
    same(ALL, "", &[("a.c", &text.replace('é', "e"))]);
    same(CLANGS, "", &[("a.c", &format!("{text}#pragma GCC warning (S \"t\")\n"))]);
    both_refuse(CLANGS, "", &[("a.c", "#pragma message 1\n")]);
    both_refuse(GCCS, "", &[("a.c", "#pragma GCC warning (\"a\")\n")]);
}

#[test(needs(Gcc, GccNew, Clang14, Clang))]
fn clang_expands_the_operand_of_push_macro() {
    let text = "#define S \"X\"\n#define X 1\n#pragma push_macro(S)\n#undef X\n#pragma pop_macro(S)\nX\n";
    same(CLANGS, "", &[("a.c", text)]);
    both_refuse(GCCS, "", &[("a.c", text)]);
}

#[test(needs(Gcc, GccNew, Clang14, Clang))]
fn pragmas_that_the_preprocessor_obeys_are_not_passed_on() {
    let text = "#pragma clang unsafe_buffer_usage begin\n#pragma clang unsafe_buffer_usage end\n\
        #pragma clang arc_cf_code_audited begin\n#pragma clang arc_cf_code_audited end\n\
        #pragma managed(push, off)\n#pragma unmanaged\n#pragma hdrstop\n#pragma region a\n#pragma endregion\n";
    same(ALL, "", &[("a.c", text)]);
    same(CLANGS, "-fms-extensions", &[("a.c", text)]);
}

#[test(needs(Gcc, GccNew, Clang14, Clang))]
fn microsofts_pragmas_are_respelled_up_to_their_first_fault() {
    let text = "#define W 4996\n#pragma warning(disable: W 0x10; error : 1; 3: 010; once:)\n#pragma warning( push )\n\
        #pragma warning(push, 3)\n#pragma warning(push, 7)\n#pragma warning(pop) x\n#pragma warning(default: 1; no: 2)\n\
        #pragma warning disable 1\n#pragma execution_character_set(push, \"utf-8\")\n\
        #pragma execution_character_set(pop)\n#pragma execution_character_set(\"utf-8\")\n";
    same(ALL, "", &[("a.c", text)]);
    same(CLANGS, "-fms-extensions", &[("a.c", text)]);
}

#[test(needs(Gcc, GccNew, Clang14, Clang))]
fn microsofts_pragma_operator_takes_tokens() {
    let text = "#define N N+1\n#define P(x) __pragma(warning(disable: x)) x\n#define TWICE(x) x x\n\
        #define S(x) #x\n#define X(x) S(x)\na __pragma(pack(push, N)) P(2) TWICE(__pragma(b)) X(__pragma(c))\n\
        #ifdef __pragma\nyes\n#endif\n";
    same(ALL, "", &[("a.c", text)]);
    same(CLANGS, "-fms-extensions", &[("a.c", text)]);
}

#[test(needs(Gcc, GccNew, Clang14, Clang))]
fn include_alias_renames_a_header() {
    let text = "#pragma include_alias(\"a.h\", \"b.h\")\n#pragma include_alias(<c.h>, <b.h>)\n\
        #pragma include_alias(<a.h>, \"b.h\")\n#include \"a.h\"\n#include <a.h>\n#include <c.h>\n#include \"c.h\"\n";
    let files = [("a.c", text), ("a.h", "a\n"), ("b.h", "#pragma system_header\nb\n"), ("c.h", "c\n")];
    same(ALL, "-I.", &files);
    same(CLANGS, "-I. -fms-extensions", &files);
    both_refuse(CLANGS, "-fms-extensions", &[("a.c", "#pragma include_alias(<a.h>, <>)\n")]);
}

#[test(needs(Clang14, Clang))]
fn import_is_for_type_libraries_under_ms_compatibility() {
    let files = [("a.c", "#import \"a.h\"\n"), ("a.h", "a\n")];
    same(CLANGS, "-fms-extensions", &files);
    both_refuse(CLANGS, "-fms-compatibility", &files);
}

const OPTIMIZE: &str = "#pragma GCC push_options\n#pragma GCC optimize(\"O2\")\na __OPTIMIZE__ __FAST_MATH__\n\
    #pragma GCC push_options\n#pragma GCC optimize \"fast-math\"\nb __OPTIMIZE__ __FAST_MATH__ __FINITE_MATH_ONLY__\n\
    #pragma GCC pop_options\nc __OPTIMIZE__ __FAST_MATH__ __FINITE_MATH_ONLY__\n#pragma GCC pop_options\nd __OPTIMIZE__\n\
    #define O \"Os\"\n#pragma GCC optimize(O)\ne __OPTIMIZE_SIZE__\n_Pragma(\"GCC optimize 1\") f __OPTIMIZE__\n\
    #pragma GCC reset_options\ng __OPTIMIZE__\n";

#[test(needs(Gcc, GccNew, Clang14, Clang))]
fn option_pragmas_change_macros_in_new_gcc() {
    same(ALL, "", &[("a.c", OPTIMIZE)]);
    same(GCCS, "", &[("a.cpp", OPTIMIZE)]);
    both_refuse(&[Tool::GccNew], "", &[("a.c", "#pragma GCC target(\"nope\")\n")]);
}

#[test]
#[cfg(target_arch = "x86_64")]
fn target_pragmas_change_macros_in_new_gcc() {
    let text = "#undef __SSE2__\n#pragma GCC target(\"bmi\")\n#pragma GCC push_options\n#pragma GCC target(\"avx2\")\n\
        a __SSE2__ __AVX__ __BMI__\n#pragma GCC target(\"arch=haswell\")\nb __k8 __haswell__\n\
        #pragma GCC pop_options\nc __AVX__ __BMI__ __k8 __haswell__\n";
    same(GCCS, "", &[("a.c", text)]);
}

#[test(needs(GccNew))]
fn option_pragmas_are_run_in_a_header_that_is_replayed() {
    let main = "#include \"a.h\"\n";
    let optimized = "#pragma GCC optimize(\"Os\")\n#include \"a.h\"\n";
    let files = [("a.h", OPTIMIZE), ("1.c", main), ("2.c", main), ("3.c", main), ("4.c", optimized), ("5.c", main)];
    let scratch = Scratch::new(&files);
    let cppx = format!("cppx --cc={} -P", Tool::GccNew);
    let alone = |file: &str| scratch.run(&format!("{cppx} {file}")).success();
    let expected: String = files[1..].iter().map(|(file, _)| alone(file)).collect();
    assert_eq!(scratch.run(&format!("{cppx} 1.c 2.c 3.c 4.c 5.c")).success(), expected);
}

#[test(needs(Gcc, GccNew, Clang))]
fn gcc_expands_only_the_directives_that_it_knows_under_the_flag() {
    let text = "#define N 2\n#define P parallel N\n#pragma omp simd N\n#pragma omp critical N\n#pragma omp unroll N\n\
        #pragma omp scope N\n#pragma omp none N\n#pragma omp P N\n#pragma omp\n#pragma acc set N\n#pragma acc wait N\n";
    for flags in ["-fopenmp", "-fopenmp-simd", "-fopenacc"] {
        same(&[Tool::Gcc, Tool::GccNew, Tool::Clang], flags, &[("a.c", text)]);
    }
}

#[test(needs(Gcc, GccNew, Clang14, Clang))]
fn a_pragma_operator_that_would_run_inside_a_pragma_is_refused() {
    unsupported(ALL, "-fopenmp", &[("a.c", "#pragma omp parallel _Pragma(\"b\") c\n")]);
    unsupported(CLANGS, "-fms-extensions", &[("a.c", "__pragma(a _Pragma(\"b\"))\n")]);
    same(ALL, "", &[("a.c", "#pragma a _Pragma(\"b\") c\n")]);
}

#[test(needs(Gcc, GccNew, Clang14, Clang))]
fn clang_obeys_pragmas_of_its_own_namespace_and_drops_unknown_warnings() {
    let poisoned = [("a.c", "#pragma clang poison x\nx\n")];
    same(GCCS, "", &poisoned);
    both_refuse(CLANGS, "", &poisoned);
    same(ALL, "", &[("a.c", "#pragma GCC diagnostic ignored \"-Wnope\"\n#pragma mark a\n")]);
}
