/* The one stream of results, with every write checked. */
#include "run.h"

#include <errno.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static bool cannot_write(struct run *run)
{
    if (run->failed || (errno == EINTR && interrupted())) {
        run->failed = true;
        return false;
    }
    return fail(run, "cannot write %s: %s", run->output ? run->output : "the output",
                strerror(errno));
}

bool output_spares(struct run *run, const char *input)
{
    struct stat in, out;
    if (!run->output || stat(run->output, &out) != 0 || !S_ISREG(out.st_mode) ||
        (strcmp(input, "-") == 0 ? fstat(STDIN_FILENO, &in) : stat(input, &in)) != 0)
        return true;
    return in.st_dev != out.st_dev || in.st_ino != out.st_ino ||
           fail(run, "-o %s would overwrite an input", run->output);
}

bool output_open(struct run *run)
{
    if (!run->out)
        run->out = run->output ? fopen(run->output, "we") : stdout;
    return run->out || cannot_write(run);
}

bool output_write(struct run *run, const void *bytes, size_t length)
{
    if (!output_open(run))
        return false;
    if (length && !run->output)
        progress_clear();
    return !length || fwrite(bytes, 1, length, run->out) == length || cannot_write(run);
}

bool output_flush(struct run *run)
{
    return !run->out || (fflush(run->out) == 0 && !ferror(run->out)) || cannot_write(run);
}

bool output_close(struct run *run)
{
    bool written = output_flush(run);
    if (run->out && run->out != stdout && fclose(run->out) != 0)
        written = cannot_write(run);
    run->out = NULL;
    return written;
}
