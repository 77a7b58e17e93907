/* The SMARTS parser, and what follows it: planning, the screen and matching. */
#include "search/screen.h"
#include "smarts/finder.h"

#include <stdlib.h>
#include <string.h>

static void check(const struct query *query, struct finder *finder)
{
    struct find_request request = {.extent = MATCH_UNIQUE, .budget.nodes = 2000};
    struct match_result result;
    struct screen screen = {0};
    struct fingerprint fingerprint;
    uint64_t bits[COLUMN_COUNT] = {0}, live = 1;
    if (finder_run(finder, query, &request, &result, NULL) != CSIA_OK ||
        !screen_build(&screen, query))
        abort();
    fingerprint_of(finder_target(finder, false), &fingerprint);
    fingerprint_scatter(&fingerprint, bits, 1, 0);
    screen_apply(&screen, &(struct columns){.bits = bits, .words = 1, .stride = 1}, &live);
    if (result.matches && !live)
        abort();
    screen_free(&screen);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static csia_molecule *target;
    if (!target && csia_molecule_from_smiles("F/C=C/[C@H](O[2H])c1cc2ncsc2cc1-c1cc[nH]c1.[Na+]",
                                             &target, NULL) != CSIA_OK)
        abort();
    char *smarts = strndup((const char *)data, size);
    struct finder *finder = finder_new(false);
    struct query *query;
    if (!smarts || !finder)
        abort();
    smarts[strcspn(smarts, "\t\n")] = '\0';
    finder_load(finder, target);
    if (query_from_smarts(smarts, (enum match_kind)(size % 3), &query, NULL) == CSIA_OK)
        check(query, finder);
    query_free(query);
    finder_free(finder);
    free(smarts);
    return 0;
}
