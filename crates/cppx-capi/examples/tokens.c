// Lists the tokens of a file as a parser sees them, each with its place and the macros that led to it.
//
//     cc tokens.c $(pkg-config --cflags --libs cppx) -o tokens
//     ./tokens FILE [FLAGS...]

#include <cppx.h>
#include <stdio.h>

static void report(cppx_diagnostic *diagnostic) {
    if (diagnostic)
        fputs(cppx_diagnostic_render(diagnostic, false), stderr);
    cppx_diagnostic_free(diagnostic);
}

enum { KEYWORD_IF, KEYWORD_RETURN, KEYWORD_WHILE, KEYWORD_COUNT };
static const char *const keywords[] = {"if", "return", "while"};

// Says what a token means, without looking at its spelling. This fails for a bad literal.
static bool print_meaning(cppx_run *run, cppx_token_kind kind) {
    cppx_token_ref token;
    cppx_run_latest_token(run, &token);
    switch (cppx_run_punctuator(run, token)) {
    case CPPX_NO_PUNCTUATOR: break;
    case CPPX_LEFT_BRACE: fputs(" opens a block", stdout); return true;
    case CPPX_RIGHT_BRACE: fputs(" closes a block", stdout); return true;
    default: return true;
    }

    int number = cppx_run_identifier(run, token);
    cppx_tokens words;
    if (number >= 0) {
        printf(" is %s %d", number < KEYWORD_COUNT ? "keyword" : "name", number);
    } else if (kind == CPPX_TOKEN_PRAGMA && cppx_run_directive_tokens(run, token, &words) == CPPX_OK) {
        printf(" has %zu words", words.count);
    } else if (kind == CPPX_TOKEN_NUMBER || kind == CPPX_TOKEN_CHARACTER || kind == CPPX_TOKEN_STRING) {
        cppx_value *value;
        cppx_diagnostic *error;
        if (cppx_run_literal(run, &token, 1, &value, &error) != CPPX_OK) {
            report(error);
            return false;
        }
        printf(" is the %s %s", cppx_value_type_name(value), cppx_value_text(value));
        cppx_value_free(value);
    }
    return true;
}

static bool print_token(cppx_run *run, const cppx_token *token) {
    cppx_position at;
    if (cppx_run_position(run, token->expanded_at, &at) == CPPX_OK)
        printf("%s:%u:%u: ", at.file, (unsigned)at.line, (unsigned)at.column);
    fwrite(token->spelling, 1, token->length, stdout);
    bool is_sound = print_meaning(run, token->kind);

    cppx_link link;
    for (size_t index = 0; cppx_run_link(run, index, &link) == CPPX_OK; index++) {
        printf(" <- %s", link.name);
        if (link.parameter)
            printf("(%s)", link.parameter);
    }
    putchar('\n');
    return is_sound;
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
        if (!print_token(run, &token))
            return CPPX_ERROR_VALUE;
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
    cppx_config_set_keywords(config, keywords, KEYWORD_COUNT);
    cppx_status status = cppx_config_add_flags(config, (const char *const *)argv + 2, (size_t)argc - 2, &error);
    if (status == CPPX_OK)
        status = cppx_run_open_file(config, argv[1], &run, &error);
    if (status == CPPX_OK)
        status = print_tokens(run);
    report(error);

    cppx_run_free(run);
    cppx_config_free(config);
    return status < 0;
}
