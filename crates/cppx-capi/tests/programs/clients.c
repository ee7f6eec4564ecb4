// What cppx.h promises to parsers, editors and binding generators.

#include <assert.h>
#include <cppx.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#define SAME(left, right) assert(strcmp(left, right) == 0)
#define OK(call) assert((call) == CPPX_OK)

static cppx_config *isolated(const char *flag) {
    cppx_config *config = cppx_config_new();
    OK(cppx_config_isolate(config));
    OK(cppx_config_add_flags(config, &flag, 1, NULL));
    return config;
}

// Takes the settings.
static cppx_run *start(cppx_config *config, const char *source) {
    cppx_run *run;
    OK(cppx_run_open_text(config, "main.c", source, strlen(source), &run, NULL));
    cppx_config_free(config);
    return run;
}

static size_t pull_all(cppx_run *run, cppx_token_ref *tokens) {
    size_t count = 0;
    for (cppx_token token; cppx_run_next_token(run, &token) == CPPX_OK; count++)
        OK(cppx_run_latest_token(run, &tokens[count]));
    assert(cppx_run_latest_token(run, &tokens[count]) == CPPX_NONE);
    return count;
}

static bool spells(const cppx_run *run, cppx_token_ref kept, const char *spelling) {
    cppx_token token;
    OK(cppx_run_describe(run, kept, &token));
    return token.length == strlen(spelling) && memcmp(token.spelling, spelling, token.length) == 0;
}

static int offset(const cppx_run *run, cppx_location location) {
    cppx_physical_position at;
    return cppx_run_physical_position(run, location, &at) == CPPX_OK ? (int)at.offset : -1;
}

// Programs that are already built hold these numbers.
static void the_binary_interface_is_fixed(void) {
    const size_t word = sizeof(void *);
    assert(sizeof(cppx_token_ref) == 32 && sizeof(cppx_range) == 16 && sizeof(cppx_tokens) == 2 * word);
    assert(offsetof(cppx_physical_position, line) == 2 * word && sizeof(cppx_physical_position) == 3 * word);
    assert(offsetof(cppx_callbacks, defined) == 2 * word && offsetof(cppx_callbacks, comment) == 14 * word);
    assert(CPPX_ERROR_VALUE == -6 && CPPX_TOKEN_IDENT_DIRECTIVE == 9 && CPPX_TYPE_LONG_DOUBLE == 15);
    assert(CPPX_LEFT_PAREN == 1 && CPPX_HASH_HASH == 52 && CPPX_CONDITIONAL_ENDIF == 8 && CPPX_VALUE_POINTER == 5);
}

static void kept_tokens_have_punctuators_numbers_and_words(void) {
    const char *keywords[] = {"if", "while"};
    cppx_config *config = isolated("-xc++");
    OK(cppx_config_set_keywords(config, keywords, 2));
    OK(cppx_config_expand_pragma(config, "pack"));
    OK(cppx_config_keep_ident_directives(config, true));
    cppx_run *run = start(config, "<% an\\\nd while n\n#define N 4\n#pragma pack(N)\n#ident \"i\"");
    cppx_token_ref tokens[9];
    assert(pull_all(run, tokens) == 6);
    assert(cppx_run_punctuator(run, tokens[0]) == CPPX_LEFT_BRACE);
    assert(cppx_run_punctuator(run, tokens[1]) == CPPX_AMP_AMP);
    assert(cppx_run_punctuator(run, tokens[2]) == CPPX_NO_PUNCTUATOR && cppx_run_identifier(run, tokens[1]) == -1);
    assert(cppx_run_identifier_named(run, "n") == 2 && cppx_run_identifier(run, tokens[3]) == 2);
    assert(cppx_run_identifier(run, tokens[2]) == 1);
    cppx_range range = cppx_run_written_range(run, tokens[1]);
    assert(offset(run, range.start) == 3 && offset(run, range.end) == 8);

    cppx_tokens words;
    OK(cppx_run_directive_tokens(run, tokens[4], &words));
    assert(words.count == 4 && spells(run, words.items[2], "4"));
    OK(cppx_run_directive_tokens(run, tokens[5], &words));
    assert(words.count == 1 && spells(run, words.items[0], "\"i\""));

    cppx_diagnostic *warning;
    OK(cppx_run_diagnose(run, tokens[3], false, "unused", &warning));
    assert(strstr(cppx_diagnostic_render(warning, false), "main.c:2:9: warning: unused"));
    cppx_diagnostic_free(warning);
    cppx_run_free(run);
}

static void literals_have_values_that_outlive_the_run(void) {
    cppx_run *run = start(isolated("-xc++"), "'\\xff' 0xffffffffffffffff 1.5f \"a\\0\" \"b\" u\"c\"_s 09");
    cppx_token_ref tokens[9];
    cppx_value *values[6];
    cppx_diagnostic *error;
    cppx_position at;
    assert(pull_all(run, tokens) == 7);
    for (int index = 0; index < 5; index++)
        OK(cppx_run_literal(run, &tokens[index], index < 3 ? 1 : 2, &values[index], NULL));
    assert(cppx_run_literal(run, &tokens[6], 1, &values[5], &error) == CPPX_ERROR_VALUE && !values[5]);
    assert(cppx_diagnostic_position(error, &at) == CPPX_OK && at.column == 49);
    cppx_diagnostic_free(error);
    assert(cppx_run_literal(run, tokens, 0, &values[5], NULL) == CPPX_ERROR_USAGE);
    cppx_run_free(run);

    uint64_t low, high;
    assert(cppx_value_type(values[0]) == CPPX_TYPE_CHAR && cppx_value_encoding(values[0]) == CPPX_ENCODING_ORDINARY);
    assert(cppx_value_integer(values[1]) == UINT64_MAX && !cppx_value_is_negative(values[1]));
    assert(cppx_value_kind_of(values[2]) == CPPX_VALUE_FLOAT && cppx_value_double(values[2]) == 1.5);
    assert(cppx_value_float_bits(values[2], &low, &high) == CPPX_OK && low == 0x3fc00000 && high == 0);
    assert(cppx_value_float_bits(values[1], &low, &high) == CPPX_NONE);
    assert(cppx_value_length(values[3]) == 3 && memcmp(cppx_value_bytes(values[3]), "a\0b", 3) == 0);
    assert(cppx_value_units(values[4])[1] == 'c' && cppx_value_encoding(values[4]) == CPPX_ENCODING_UTF16);
    SAME(cppx_value_user_suffix(values[4]), "_s");
    for (int index = 0; index < 6; index++)
        cppx_value_free(values[index]);
}

static void a_location_has_its_includes(bool are_kept) {
    cppx_config *config = isolated("-P");
    OK(cppx_config_add_file(config, "a.h", "a", 1));
    OK(cppx_config_keep_include_stacks(config, are_kept));
    cppx_run *run = start(config, "#include \"a.h\"\r\n#include \"a.h\"");
    cppx_token_ref tokens[3];
    cppx_location directive;
    pull_all(run, tokens);
    cppx_location second = cppx_run_written_range(run, tokens[1]).start;
    assert(cppx_run_included_from(run, second, 0, &directive) == (are_kept ? CPPX_OK : CPPX_ERROR_USAGE));
    assert(!are_kept || offset(run, directive) == 25);
    assert(!are_kept || cppx_run_included_from(run, second, 1, &directive) == CPPX_NONE);
    cppx_run_free(run);
}

static void note(void *log, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    vsprintf(strchr(log, 0), format, arguments);
    va_end(arguments);
}

static void defined(void *log, const cppx_run *run, const cppx_macro *it) {
    note(log, "define %s@%d %s %d %zu;", it->name, offset(run, it->location),
         it->parameter_count ? it->parameters[0] : "-", it->is_function_like + it->is_variadic, it->body.count);
}

static void undefined(void *log, const cppx_run *run, const char *name, cppx_location at) {
    note(log, "undef %s@%d;", name, offset(run, at));
}

static void expanded(void *log, const cppx_run *run, const cppx_expansion *it) {
    cppx_token token;
    if (!it->definition)
        return;
    assert(spells(run, it->name, it->definition->name) && spells(run, it->arguments[0].items[2], "b"));
    assert(cppx_run_next_token((cppx_run *)run, &token) == CPPX_ERROR_USAGE);
    note(log, "call %d-%d %zu;", offset(run, it->range.start), offset(run, it->range.end), it->argument_count);
}

static void tested(void *log, const cppx_run *run, const char *name, bool is, cppx_location where, cppx_location at) {
    note(log, "test %s@%d %d %d;", name, offset(run, at), is, offset(run, where));
}

static void conditional(void *log, const cppx_run *run, const cppx_conditional *it) {
    note(log, "if %d@%d of %d %d %d%d;", (int)it->kind, offset(run, it->location), offset(run, it->opened_at),
         offset(run, it->condition.end), it->is_evaluated, it->value);
}

static void skipped(void *log, const cppx_run *run, cppx_range lines) {
    note(log, "skip %d-%d;", offset(run, lines.start), offset(run, lines.end));
}

static void looked(void *log, const cppx_run *run, const cppx_header *header, const char *found, cppx_location at) {
    note(log, "%s@%d %d %s;", header->name, offset(run, at), header->is_angled, found ? found : "-");
}

static void include_skipped(void *log, const cppx_run *run, const char *file, const char *guard, cppx_location at) {
    note(log, "again %s@%d %d;", file, offset(run, at), guard != NULL);
}

static void entered(void *log, const cppx_run *run, const char *file) {
    assert(run);
    note(log, "enter %s;", file);
}

static void left(void *log, const cppx_run *run) {
    assert(run);
    note(log, "leave;");
}

static void words(void *log, const cppx_run *run, const char *text, size_t length, cppx_location at) {
    note(log, "%.*s@%d;", (int)length, text, offset(run, at));
}

static void supply(void *context, const cppx_header *header, cppx_reply *reply) {
    SAME(header->includer, "main.c");
    if (strcmp(header->name, "t.h") == 0)
        OK(cppx_reply_text(reply, "text", context, strlen(context)));
    else if (strcmp(header->name, "f.h") == 0)
        OK(cppx_reply_file(reply, "file.h"));
    else if (strcmp(header->name, "s.h") == 0)
        OK(cppx_reply_skip(reply));
}

static void check_calls(const char *source, size_t size, const char *expected) {
    char log[999] = "", once[] = "#pragma once";
    cppx_callbacks callbacks = {size,   log,    defined,         undefined, expanded, tested, conditional, skipped,
                                looked, looked, include_skipped, entered,   left,     words,  words};
    cppx_config *config = isolated("-P");
    OK(cppx_config_add_file(config, "file.h", "", 0));
    OK(cppx_config_set_missing_header_handler(config, supply, once));
    cppx_run *run = start(config, source);
    OK(cppx_run_set_callbacks(run, &callbacks));
    memset(&callbacks, 0, sizeof callbacks);
    assert(cppx_run_set_callbacks(run, &callbacks) == CPPX_ERROR_USAGE);
    cppx_token_ref tokens[9];
    pull_all(run, tokens);
    if (strcmp(log, expected) != 0)
        printf("%s\n", log);
    cppx_run_free(run);
}

static void callbacks_hear_of_everything(void) {
    const char *macros = "#define F(...) 1\nF(a, b)\n#ifndef F\nx\n#else\n#endif\n#undef F //c";
    check_calls(macros, sizeof(cppx_callbacks),
                "enter main.c;define F@8 __VA_ARGS__ 2 1;call 17-24 1;test F@33 1 8;if 3@26 of 26 34 10;skip 35-37;"
                "if 7@38 of 26 -1 11;if 8@44 of 26 -1 00;undef F@57;//c@59;leave;");
    check_calls(macros, offsetof(cppx_callbacks, undefined), "define F@8 __VA_ARGS__ 2 1;");
    check_calls("#include <t.h>\n#include <t.h>\n#include <f.h>\n#include \"s.h\"\n"
                "#line __has_include(<t.h>)\n#include <x>\nx",
                sizeof(cppx_callbacks),
                "enter main.c;t.h@1 1 text;enter text;once@0;leave;t.h@16 1 text;again text@16 0;f.h@31 1 file.h;"
                "enter file.h;leave;s.h@46 0 -;t.h@66 1 -;x@88 1 -;");
}

static void save(const char *path, const char *text) {
    FILE *file = fopen(path, "w");
    assert(file && fputs(text, file) >= 0 && fclose(file) == 0);
}

// The value of `N` after `a.h`, or 0.
static uint64_t read_header(cppx_cache *cache, const char *granted) {
    cppx_config *config = cppx_config_new();
    cppx_value *value;
    OK(cppx_config_set_cache(config, cache));
    if (granted)
        OK(cppx_config_restrict(config, &granted, 1, false, NULL));
    cppx_run *run = start(config, "#include \"a.h\"");
    cppx_status status = cppx_run_read_constants(run, NULL);
    assert((cppx_run_evaluate(run, "N", &value, NULL) == CPPX_OK) == (status == CPPX_OK));
    uint64_t number = cppx_value_integer(value);
    cppx_value_free(value);
    cppx_run_free(run);
    return number;
}

static void a_cache_holds_files_until_it_is_refreshed(void) {
    cppx_cache *cache = cppx_cache_new();
    save("a.h", "#define N 1");
    save("b.h", "");
    assert(read_header(cache, NULL) == 1 && read_header(cache, "b.h") == 0 && read_header(cache, ".") == 1);
    save("a.h", "#define N 22");
    assert(read_header(cache, NULL) == 1);
    OK(cppx_cache_refresh(cache));
    assert(read_header(cache, NULL) == 22);
    cppx_cache_free(cache);

    const char *nowhere = "nowhere";
    cppx_config *config = cppx_config_new();
    cppx_diagnostic *error;
    assert(cppx_config_restrict(config, &nowhere, 1, false, &error) == CPPX_ERROR_CONFIG);
    SAME(cppx_diagnostic_kind(error), "file-access");
    cppx_diagnostic_free(error);
    cppx_config_free(config);
}

static void constants_know_the_declarations(void) {
    cppx_run *run = start(isolated("--target=i686-none"),
                          "struct s { char c; long n; };\n#define A (-(int)sizeof(struct s))\n"
                          "#define B x\n#define C ((void *)-1)");
    OK(cppx_run_read_constants(run, NULL));
    assert(cppx_run_read_constants(run, NULL) == CPPX_ERROR_USAGE && !cppx_run_constant(run, 3));
    const cppx_constant *a = cppx_run_constant(run, 0), *b = cppx_run_constant(run, 1), *c = cppx_run_constant(run, 2);
    assert(cppx_value_is_negative(a->value) && (int64_t)cppx_value_integer(a->value) == -8 && !a->reason);
    assert(offset(run, a->location) == 38 && !b->value && cppx_diagnostic_message(b->diagnostic));
    SAME(b->reason, "undeclared");
    assert(cppx_value_kind_of(c->value) == CPPX_VALUE_POINTER && cppx_value_integer(c->value) == UINT32_MAX);

    cppx_value *value;
    cppx_diagnostic *error;
    assert(cppx_run_evaluate(run, "1 / 0", &value, &error) == CPPX_ERROR_VALUE && !value && error);
    cppx_diagnostic_free(error);
    cppx_run_free(run);
}

static void null_is_refused(void) {
    const cppx_token_ref none = {{0}};
    cppx_tokens tokens;
    assert(cppx_run_punctuator(NULL, none) == CPPX_NO_PUNCTUATOR && cppx_run_identifier(NULL, none) == -1);
    assert(cppx_run_identifier_named(NULL, NULL) == -1 && cppx_run_written_range(NULL, none).end == 0);
    assert(cppx_run_directive_tokens(NULL, none, &tokens) == CPPX_ERROR_USAGE && !cppx_run_constant(NULL, 0));
    assert(cppx_run_set_callbacks(NULL, NULL) == CPPX_ERROR_USAGE && cppx_reply_skip(NULL) == CPPX_ERROR_USAGE);
    assert(cppx_cache_refresh(NULL) == CPPX_ERROR_USAGE && cppx_config_set_cache(NULL, NULL) == CPPX_ERROR_USAGE);
    assert(cppx_value_kind_of(NULL) == CPPX_VALUE_OTHER && !cppx_value_text(NULL) && !cppx_value_bytes(NULL));
    cppx_cache_free(NULL);
}

int main(void) {
    the_binary_interface_is_fixed();
    kept_tokens_have_punctuators_numbers_and_words();
    literals_have_values_that_outlive_the_run();
    a_location_has_its_includes(false);
    a_location_has_its_includes(true);
    callbacks_hear_of_everything();
    a_cache_holds_files_until_it_is_refreshed();
    constants_know_the_declarations();
    null_is_refused();
}
