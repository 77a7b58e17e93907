/* What the two halves of the SMARTS parser share. */
#ifndef SMARTS_SMARTS_PARSER_H
#define SMARTS_SMARTS_PARSER_H

#include "smarts/query.h"

/* A parsing function returns false after a fault, which is then in `status` and `error`. */
struct smarts_parser {
    const char *text, *at;
    struct query *query;
    unsigned nesting;
    uint32_t *operands; /* a stack, for the atom expressions being read */
    size_t operand_count, operand_capacity;
    csia_status status;
    csia_error *error;
};

static inline bool smarts_accept(struct smarts_parser *parser, char c)
{
    bool found = *parser->at == c;
    parser->at += found;
    return found;
}

bool smarts_fault(struct smarts_parser *parser, const char *where, const char *cause);
/* A fault at the current character, where `wanted` should have stood. */
bool smarts_expected(struct smarts_parser *parser, const char *wanted);
bool smarts_no_memory(struct smarts_parser *parser);

/* Reads digits, when there are any; else leaves `value` alone. */
bool smarts_read_number(struct smarts_parser *parser, int *value);
bool smarts_read_atom(struct smarts_parser *parser, uint32_t *test);
/* Reads "$(...)". */
bool smarts_read_recursive(struct smarts_parser *parser, uint32_t *test);

#endif
