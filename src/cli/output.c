/* The one stream of results, with every write checked. */
#include "run.h"

#include <errno.h>
#include <libgen.h>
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
    if (run->output && csia_folder_includes(input, run->output, run->options))
        return fail(run, "-o %s would be one of the inputs in the folder %s", run->output, input);
    if (!run->output || stat(run->output, &out) != 0 || !S_ISREG(out.st_mode) ||
        (strcmp(input, "-") == 0 ? fstat(STDIN_FILENO, &in) : stat(input, &in)) != 0)
        return true;
    return in.st_dev != out.st_dev || in.st_ino != out.st_ino ||
           fail(run, "-o %s would overwrite an input", run->output);
}

bool output_check(struct run *run)
{
    struct stat file;
    if (!run->output)
        return true;
    if (stat(run->output, &file) == 0) {
        errno = EISDIR;
        return (!S_ISDIR(file.st_mode) && access(run->output, W_OK) == 0) || cannot_write(run);
    }
    struct text path = {0};
    text_puts(&path, run->output);
    text_string(&path);
    bool writable = errno == ENOENT && access(dirname(path.data), W_OK | X_OK) == 0;
    writable = writable || cannot_write(run);
    text_free(&path);
    return writable;
}

bool output_open(struct run *run)
{
    if (run->out)
        return true;
    run->out = run->output ? fopen(run->output, "we") : stdout;
    if (!run->out)
        return cannot_write(run);
    run->out_is_terminal = isatty(fileno(run->out));
    return true;
}

bool output_continue(struct run *run, uint64_t keep, bool confirm_rest)
{
    struct stat file;
    run->out = fopen(run->output, "r+e");
    if (!run->out || (!confirm_rest && ftruncate(fileno(run->out), (off_t)keep) != 0) ||
        fstat(fileno(run->out), &file) != 0 || fseeko(run->out, (off_t)keep, SEEK_SET) != 0)
        return cannot_write(run);
    run->unconfirmed = (uint64_t)file.st_size - keep;
    return true;
}

static bool other_output(struct run *run)
{
    return !run->failed && fail(run,
                                "cannot resume: %s is not from these inputs and options; "
                                "leave out --resume to replace it",
                                run->output);
}

/* Takes from `bytes` as much as the old output still holds. */
static bool confirm(struct run *run, const char **bytes, size_t *length)
{
    for (; *length && run->unconfirmed; --*length, run->unconfirmed--)
        if (getc_unlocked(run->out) != (unsigned char)*(*bytes)++)
            return other_output(run);
    return run->unconfirmed || fseeko(run->out, 0, SEEK_END) == 0 || cannot_write(run);
}

bool output_write(struct run *run, const void *bytes, size_t length)
{
    const char *rest = bytes;
    if (!output_open(run) || (run->unconfirmed && !confirm(run, &rest, &length)))
        return false;
    if (length && run->out_is_terminal)
        progress_clear();
    return !length || fwrite(rest, 1, length, run->out) == length || cannot_write(run);
}

bool output_flush(struct run *run)
{
    return !run->out || (fflush(run->out) == 0 && !ferror(run->out)) || cannot_write(run);
}

bool output_close(struct run *run)
{
    bool written = output_flush(run) && (!run->unconfirmed || other_output(run));
    if (run->out && run->out != stdout && fclose(run->out) != 0)
        written = cannot_write(run);
    run->out = NULL;
    return written;
}
