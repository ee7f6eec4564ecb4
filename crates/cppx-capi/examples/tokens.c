// Lists the tokens of a file, each with its place and the macros that led to it.
//
//     cc tokens.c $(pkg-config --cflags --libs cppx) -o tokens
//     ./tokens FILE [FLAGS...]

#include <cppx.h>
#include <stdio.h>

static void report(cppx_diagnostic *diagnostic) {
    fputs(cppx_diagnostic_render(diagnostic, false), stderr);
    cppx_diagnostic_free(diagnostic);
}

static void print_token(const cppx_run *run, const cppx_token *token) {
    cppx_position at;
    if (cppx_run_position(run, token->expanded_at, &at) == CPPX_OK)
        printf("%s:%u:%u: ", at.file, (unsigned)at.line, (unsigned)at.column);
    fwrite(token->spelling, 1, token->length, stdout);

    cppx_link link;
    for (size_t index = 0; cppx_run_link(run, index, &link) == CPPX_OK; index++) {
        printf(" <- %s", link.name);
        if (link.parameter)
            printf("(%s)", link.parameter);
    }
    putchar('\n');
}

static cppx_status print_tokens(cppx_run *run) {
    for (;;) {
        cppx_token token;
        cppx_status status = cppx_run_next_token(run, &token);

        cppx_diagnostic *diagnostic;
        while (cppx_run_next_diagnostic(run, &diagnostic) == CPPX_OK)
            report(diagnostic);
        if (status != CPPX_OK)
            return status;
        print_token(run, &token);
    }
}

int main(int argc, char **argv) {
    if (argc < 2) {
        fputs("usage: tokens FILE [FLAGS...]\n", stderr);
        return 2;
    }
    cppx_config *config = cppx_config_new();
    cppx_run *run = NULL;
    cppx_diagnostic *error;

    cppx_config_keep_chains(config, true);
    cppx_status status = cppx_config_add_flags(config, (const char *const *)argv + 2, (size_t)argc - 2, &error);
    if (status == CPPX_OK)
        status = cppx_run_open_file(config, argv[1], &run, &error);
    if (status == CPPX_OK)
        status = print_tokens(run);
    if (error)
        report(error);

    cppx_run_free(run);
    cppx_config_free(config);
    return status < 0;
}
