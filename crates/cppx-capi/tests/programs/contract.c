// What cppx.h promises, as a C program sees it.

#include <assert.h>
#include <cppx.h>
#include <stdio.h>
#include <string.h>

#define SAME(left, right) assert(strcmp(left, right) == 0)
#define AT(position, name, row, col) assert(!strcmp(position.file, name) && position.line == row && position.column == col)

static cppx_config *config;

static cppx_run *start(const char *source) {
    cppx_run *run;
    assert(cppx_run_open_text(config, "main.c", source, strlen(source), &run, NULL) == CPPX_OK);
    return run;
}

static cppx_token next(cppx_run *run, const char *spelling, cppx_token_kind kind) {
    cppx_token token;
    assert(cppx_run_next_token(run, &token) == CPPX_OK && token.kind == kind);
    assert(token.length == strlen(spelling) && memcmp(token.spelling, spelling, token.length) == 0);
    return token;
}

static bool count(void *total, const char *bytes, size_t length) {
    *(size_t *)total += length;
    return memchr(bytes, '!', length) == NULL;
}

// Programs that are already built hold these numbers.
static void the_binary_interface_is_fixed(void) {
    const size_t word = sizeof(void *);
    assert(offsetof(cppx_token, length) == word && offsetof(cppx_token, written_at) == 2 * word);
    assert(offsetof(cppx_token, kind) == 2 * word + 16 && sizeof(cppx_token) == 2 * word + 24);
    assert(offsetof(cppx_position, line) == word && sizeof(cppx_position) == word + 8);
    assert(offsetof(cppx_link, called_at) == 2 * word && sizeof(cppx_link) == 2 * word + 16);
    assert(CPPX_OK == 0 && CPPX_NONE == 1 && CPPX_ERROR_USAGE == -1 && CPPX_ERROR_INTERNAL == -5);
    assert(CPPX_TOKEN_PRAGMA == 8 && CPPX_SEVERITY_FATAL == 3 && CPPX_STARTS_LINE == 2);
}

static void tokens_have_kinds_flags_and_places(void) {
    cppx_run *run = start("#include <s.h>\na GIVEN'c' \"s\"@\n#pragma p");
    cppx_token system = next(run, "->", CPPX_TOKEN_PUNCTUATOR), first = next(run, "a", CPPX_TOKEN_IDENTIFIER);
    cppx_token given = next(run, "42", CPPX_TOKEN_NUMBER);
    assert(first.flags & CPPX_STARTS_LINE && given.flags == CPPX_SPACE_BEFORE);
    assert(next(run, "'c'", CPPX_TOKEN_CHARACTER).flags == 0);
    next(run, "\"s\"", CPPX_TOKEN_STRING);
    next(run, "@", CPPX_TOKEN_OTHER);
    next(run, "#pragma p", CPPX_TOKEN_PRAGMA);
    assert(cppx_run_next_token(run, &first) == CPPX_NONE && cppx_run_next_token(run, &first) == CPPX_NONE);

    cppx_position written, expanded;
    assert(cppx_run_position(run, given.written_at, &written) == CPPX_OK);
    assert(cppx_run_position(run, given.expanded_at, &expanded) == CPPX_OK);
    assert(cppx_run_position(run, 0, &expanded) == CPPX_NONE);
    AT(written, "<command-line>", 0, 0);
    AT(expanded, "main.c", 2, 3);
    assert(cppx_run_is_system(run, system.written_at) && !cppx_run_is_system(run, first.written_at));
    cppx_run_free(run);
}

static void a_diagnostic_outlives_its_run(void) {
    cppx_run *run = start("#define S 1\n#include <redefines.h>\n#include </dev/null>");
    cppx_token token;
    cppx_diagnostic *warning, *error, *none;
    assert(cppx_run_next_token(run, &token) == CPPX_ERROR_SOURCE);
    assert(cppx_run_next_diagnostic(run, &warning) == CPPX_OK && cppx_run_next_diagnostic(run, &error) == CPPX_OK);
    assert(cppx_run_next_diagnostic(run, &none) == CPPX_NONE && none == NULL);
    cppx_run_free(run);

    cppx_position at;
    assert(cppx_diagnostic_severity(warning) == CPPX_SEVERITY_WARNING);
    SAME(cppx_diagnostic_kind(warning), "macro-redefined");
    SAME(cppx_diagnostic_option(warning), "-Wmacro-redefined");
    assert(cppx_diagnostic_position(warning, &at) == CPPX_OK);
    AT(at, "inc/redefines.h", 1, 9);
    assert(cppx_diagnostic_included_from(warning, 0, &at) == CPPX_OK);
    AT(at, "main.c", 2, 0);
    assert(cppx_diagnostic_included_from(warning, 1, &at) == CPPX_NONE);
    assert(cppx_diagnostic_position(cppx_diagnostic_note(warning, 0), &at) == CPPX_OK);
    AT(at, "main.c", 1, 9);
    assert(cppx_diagnostic_note(warning, 1) == NULL);

    // The settings are isolated, so the real file is not there.
    assert(cppx_diagnostic_severity(error) == CPPX_SEVERITY_FATAL && cppx_diagnostic_option(error) == NULL);
    SAME(cppx_diagnostic_kind(error), "file-not-found");
    assert(cppx_diagnostic_kind(NULL) == NULL);
    SAME(cppx_diagnostic_message(error), "/dev/null: No such file or directory");
    const char *plain = cppx_diagnostic_render(error, false), *colored = cppx_diagnostic_render(error, true);
    assert(strstr(plain, "main.c:3:10: fatal error") && !strchr(plain, '\033') && strchr(colored, '\033'));
    cppx_diagnostic_free(warning);
    cppx_diagnostic_free(error);
}

static void refused_settings_change_nothing(void) {
    const char *wrong[] = {"-UGIVEN", "--no-such-flag"}, *missing[] = {"--cc=no-such-compiler"};
    cppx_diagnostic *error;
    cppx_position at;
    assert(cppx_config_add_flags(config, wrong, 2, NULL) == CPPX_ERROR_CONFIG);
    assert(cppx_config_add_flags(config, wrong, 2, &error) == CPPX_ERROR_CONFIG);
    assert(strstr(cppx_diagnostic_message(error), wrong[1]) && cppx_diagnostic_position(error, &at) == CPPX_NONE);
    cppx_diagnostic_free(error);
    cppx_run *run = start("GIVEN GIVEN");
    next(run, "42", CPPX_TOKEN_NUMBER);
    cppx_run_free(run);

    cppx_config *other = cppx_config_new();
    assert(cppx_config_add_flags(other, missing, 1, &error) == CPPX_OK && error == NULL);
    assert(cppx_run_open_file(other, "main.c", &run, &error) == CPPX_ERROR_CONFIG && run == NULL);
    assert(strstr(cppx_diagnostic_message(error), "no-such-compiler"));
    cppx_diagnostic_free(error);
    cppx_config_free(other);
}

static void text_is_written_once_and_the_writer_can_refuse_it(void) {
    cppx_run *good = start("GIVEN"), *refused = start("!"), *faulty = start("#error");
    size_t total = 0;
    assert(cppx_run_write_text(good, count, &total) == CPPX_OK && total == strlen("42\n"));
    assert(cppx_run_write_text(good, count, &total) == CPPX_ERROR_USAGE);
    assert(cppx_run_write_text(refused, count, &total) == CPPX_ERROR_WRITE);
    assert(cppx_run_write_text(faulty, count, &total) == CPPX_ERROR_SOURCE);
    cppx_run_free(good);
    cppx_run_free(refused);
    cppx_run_free(faulty);
}

static void misuse_is_refused(void) {
    const char *hole[] = {NULL};
    cppx_run *run;
    cppx_token token;
    cppx_link link;
    cppx_position at;
    assert(cppx_config_define(NULL, "A") == CPPX_ERROR_USAGE && cppx_config_define(config, NULL) == CPPX_ERROR_USAGE);
    assert(cppx_config_add_flags(config, hole, 1, NULL) == CPPX_ERROR_USAGE);
    assert(cppx_config_add_flags(config, NULL, 0, NULL) == CPPX_OK);
    assert(cppx_config_add_file(config, "a", NULL, 1) == CPPX_ERROR_USAGE);
    assert(cppx_config_add_file(config, "a", "", SIZE_MAX) == CPPX_ERROR_USAGE);
    assert(cppx_run_open_file(NULL, "a", &run, NULL) == CPPX_ERROR_USAGE && run == NULL);
    assert(cppx_run_open_file(config, "a", NULL, NULL) == CPPX_ERROR_USAGE);
    assert(cppx_run_next_token(NULL, &token) == CPPX_ERROR_USAGE && !cppx_run_is_system(NULL, 1));
    assert(cppx_diagnostic_position(NULL, &at) == CPPX_ERROR_USAGE && cppx_diagnostic_note(NULL, 0) == NULL);
    assert(cppx_diagnostic_message(NULL) == NULL && cppx_diagnostic_render(NULL, false) == NULL);
    cppx_config_free(NULL);
    cppx_run_free(NULL);
    cppx_diagnostic_free(NULL);

    run = start("GIVEN");
    assert(cppx_run_next_token(run, NULL) == CPPX_ERROR_USAGE && cppx_run_next_diagnostic(run, NULL) == CPPX_ERROR_USAGE);
    assert(cppx_run_write_text(run, NULL, NULL) == CPPX_ERROR_USAGE);
    next(run, "42", CPPX_TOKEN_NUMBER);
    assert(cppx_run_link(run, 0, &link) == CPPX_ERROR_USAGE);
    cppx_run_free(run);
}

int main(void) {
    const char *flags[] = {"-P", "-isystem", "sys"};
    char header[] = "#define S 2";
    config = cppx_config_new();
    assert(cppx_config_isolate(config) == CPPX_OK && cppx_config_add_flags(config, flags, 3, NULL) == CPPX_OK);
    assert(cppx_config_define(config, "GIVEN=42") == CPPX_OK);
    assert(cppx_config_add_include_directory(config, "inc") == CPPX_OK);
    assert(cppx_config_add_file(config, "sys/s.h", "->", 2) == CPPX_OK);
    assert(cppx_config_add_file(config, "inc/redefines.h", header, strlen(header)) == CPPX_OK);
    memset(header, 0, sizeof header);

    the_binary_interface_is_fixed();
    tokens_have_kinds_flags_and_places();
    a_diagnostic_outlives_its_run();
    refused_settings_change_nothing();
    text_is_written_once_and_the_writer_can_refuse_it();
    misuse_is_refused();

    cppx_run *run = start("#include <s.h>");
    cppx_config_free(config);
    next(run, "->", CPPX_TOKEN_PUNCTUATOR);
    cppx_run_free(run);
    puts(cppx_version());
}
