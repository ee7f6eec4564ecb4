// Tells an editor what to mark in a file that it does not trust: the bytes of each macro call and of the lines that are
// skipped, and the headers that are missing. Only the current folder is read.
//
//     cc editor.c $(pkg-config --cflags --libs cppx) -o editor
//     ./editor FILE

#include <cppx.h>
#include <stdio.h>
#include <string.h>

static void mark(const char *file, const cppx_run *run, cppx_range range, const char *what, const char *name) {
    cppx_physical_position start, end;
    if (cppx_run_physical_position(run, range.start, &start) == CPPX_OK && strcmp(start.file, file) == 0 &&
        cppx_run_physical_position(run, range.end, &end) == CPPX_OK)
        printf("%zu-%zu %s%s\n", start.offset, end.offset, what, name);
}

static void expanded(void *file, const cppx_run *run, const cppx_expansion *expansion) {
    cppx_token name;
    cppx_run_describe(run, expansion->name, &name);
    if (expansion->definition && name.written_at == name.expanded_at)
        mark(file, run, expansion->range, "macro ", expansion->definition->name);
}

static void skipped(void *file, const cppx_run *run, cppx_range lines) {
    mark(file, run, lines, "skipped", "");
}

static void included(void *file, const cppx_run *run, const cppx_header *header, const char *found, cppx_location at) {
    if (!found)
        mark(file, run, (cppx_range){at, at}, "missing ", header->name);
}

static void go_on(void *context, const cppx_header *header, cppx_reply *reply) {
    (void)context;
    (void)header;
    cppx_reply_skip(reply);
}

int main(int argc, char **argv) {
    if (argc != 2) {
        fputs("usage: editor FILE\n", stderr);
        return 2;
    }
    const char *folders[] = {"."};
    cppx_callbacks callbacks = {
        .size = sizeof callbacks, .context = argv[1], .expanded = expanded, .skipped = skipped, .included = included};
    cppx_config *config = cppx_config_new();
    cppx_run *run = NULL;

    cppx_config_set_missing_header_handler(config, go_on, NULL);
    cppx_status status = cppx_config_restrict(config, folders, 1, false, NULL);
    if (status == CPPX_OK)
        status = cppx_run_open_file(config, argv[1], &run, NULL);
    if (status == CPPX_OK)
        status = cppx_run_set_callbacks(run, &callbacks);
    for (cppx_token token; status == CPPX_OK;)
        status = cppx_run_next_token(run, &token);

    for (cppx_diagnostic *next; cppx_run_next_diagnostic(run, &next) == CPPX_OK; cppx_diagnostic_free(next))
        fputs(cppx_diagnostic_render(next, false), stderr);
    cppx_run_free(run);
    cppx_config_free(config);
    return status < 0;
}
