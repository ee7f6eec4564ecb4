// Lists the macros of a header with their values, or the reasons that they have none.
//
//     cc constants.c $(pkg-config --cflags --libs cppx) -o constants
//     ./constants HEADER [FLAGS...]

#include <cppx.h>
#include <stdio.h>

static void report(cppx_diagnostic *diagnostic) {
    fputs(cppx_diagnostic_render(diagnostic, false), stderr);
    cppx_diagnostic_free(diagnostic);
}

int main(int argc, char **argv) {
    if (argc < 2) {
        fputs("usage: constants HEADER [FLAGS...]\n", stderr);
        return 2;
    }
    cppx_config *config = cppx_config_new();
    cppx_run *run = NULL;
    cppx_diagnostic *error;

    cppx_status status = cppx_config_add_flags(config, (const char *const *)argv + 2, (size_t)argc - 2, &error);
    if (status == CPPX_OK)
        status = cppx_run_open_file(config, argv[1], &run, &error);
    if (status == CPPX_OK)
        status = cppx_run_read_constants(run, &error);
    if (error)
        report(error);
    while (cppx_run_next_diagnostic(run, &error) == CPPX_OK)
        report(error);

    const cppx_constant *macro;
    for (size_t index = 0; status == CPPX_OK && (macro = cppx_run_constant(run, index)); index++) {
        if (macro->value)
            printf("%s = %s (%s)\n", macro->name, cppx_value_text(macro->value), cppx_value_type_name(macro->value));
        else
            printf("%s is left out: %s\n", macro->name, macro->reason);
    }
    cppx_run_free(run);
    cppx_config_free(config);
    return status < 0;
}
