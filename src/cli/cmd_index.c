/* csia index: reads molecules once, into a file that every command opens at once. */
#include "command.h"
#include "watch.h"

#include <inttypes.h>
#include <strings.h>
#include <unistd.h>

/* -o is easily given the name of a data file by mistake, and the index would replace it. */
static bool has_index_suffix(const char *path)
{
    const char *dot = strrchr(path, '.');
    return dot && strcasecmp(dot, ".csx") == 0;
}

static bool run_index(struct run *run)
{
    if (!run->output)
        return fail(run, "csia index needs -o FILE.csx");
    if (!has_index_suffix(run->output) && access(run->output, F_OK) == 0)
        return fail(run, "-o %s exists, and is not named as an index (.csx)", run->output);
    if (!check(run,
               csia_index_build(run->inputs.items, run->inputs.count, run->output, run->options,
                                on_notice, on_progress, run, &run->hits, run->error)))
        return false;
    summary(run, "%" PRIu64 " molecule%s indexed", run->hits, run->hits == 1 ? "" : "s");
    return true;
}

const struct command index_command = {.name = "index",
                                      .bit = FOR_INDEX,
                                      .operands = "DB... -o FILE.csx",
                                      .purpose = "read a database once, for fast searches",
                                      .examples = "  csia index library.sdf.gz -o library.csx\n"
                                                  "  csia search 'smarts:c1ccncc1' library.csx\n",
                                      .least_inputs = 1,
                                      .most_inputs = SIZE_MAX,
                                      .run = run_index};
