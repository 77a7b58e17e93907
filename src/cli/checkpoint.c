#include "checkpoint.h"

#include "command.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stddef.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#define FIRST_LINE "csia checkpoint "
#define AFRESH "; leave out --resume to start afresh"
enum { VERSION = 1, TAIL_BYTES = 4096, LONGEST_FILE = 1024 };

/* After the first line come these, as "name number", and then a digest of all that as "check". */
static const struct {
    const char *name;
    size_t offset;
} entries[] = {{"options", offsetof(struct checkpoint, options)},
               {"input", offsetof(struct checkpoint, input)},
               {"position", offsetof(struct checkpoint, position)},
               {"bytes", offsetof(struct checkpoint, bytes)},
               {"tail", offsetof(struct checkpoint, tail)},
               {"pairs", offsetof(struct checkpoint, tally[CSIA_TALLY_PAIRS])},
               {"screened", offsetof(struct checkpoint, tally[CSIA_TALLY_SCREENED])},
               {"reused", offsetof(struct checkpoint, tally[CSIA_TALLY_REUSED])},
               {"hits", offsetof(struct checkpoint, tally[CSIA_TALLY_HITS])},
               {"unproven", offsetof(struct checkpoint, tally[CSIA_TALLY_UNPROVEN])}};
#define ENTRY_COUNT (sizeof entries / sizeof *entries)

static uint64_t *entry_value(struct checkpoint *checkpoint, size_t i)
{
    return (uint64_t *)(void *)((char *)checkpoint + entries[i].offset);
}

/* FNV-1a. */
static uint64_t digest(const char *bytes, size_t length)
{
    uint64_t hash = 0xcbf29ce484222325U;
    for (size_t i = 0; i < length; i++)
        hash = (hash ^ (unsigned char)bytes[i]) * 0x100000001b3U;
    return hash;
}

/* Options at their defaults are left out, so that a release with more of them can go on. */
uint64_t options_digest(const struct run *run)
{
    struct text text = {0};
    text_printf(&text, "%s\n%s\n%s\n%d%d%d\n", run->command->name, format_names[run->format],
                run->fields ? run->fields : "", run->matrix, run->superpose, run->atom_numbers);
    uint64_t sum = digest(text.data, text.length);
    const char *name;
    for (size_t i = 0; (name = csia_options_name(i)); i++) {
        char value[8192];
        if (strcmp(name, "threads") == 0 || strcmp(name, "screens") == 0 ||
            !option_changed(run, name) ||
            csia_options_get(run->options, name, value, sizeof value) != CSIA_OK)
            continue;
        text.length = 0;
        text_printf(&text, "%s=%s", name, value);
        sum += digest(text.data, text.length);
    }
    text_free(&text);
    return sum;
}

/* To be freed. */
static char *path_beside(const struct run *run, const char *suffix)
{
    struct text path = {0};
    text_printf(&path, "%s.resume%s", run->output, suffix);
    text_string(&path);
    return path.data;
}

bool checkpoint_exists(const struct run *run)
{
    char *path = path_beside(run, "");
    bool exists = access(path, F_OK) == 0 && access(run->output, F_OK) == 0;
    free(path);
    return exists;
}

/* Whether a file that is no checkpoint, nor the start of one, has the name that one would get. */
static bool is_other_file(const struct run *run, const char *suffix)
{
    char *path = path_beside(run, suffix), start[sizeof FIRST_LINE - 1];
    struct stat entry;
    bool other = lstat(path, &entry) == 0;
    FILE *file = other && S_ISREG(entry.st_mode) ? fopen(path, "re") : NULL;
    if (file) {
        other = memcmp(start, FIRST_LINE, fread(start, 1, sizeof start, file)) != 0;
        fclose(file);
    }
    free(path);
    return other;
}

static void remove_checkpoint(const struct run *run)
{
    const char *const suffixes[] = {"", ".new"};
    for (size_t i = 0; i < 2; i++) {
        char *path = path_beside(run, suffixes[i]);
        unlink(path);
        free(path);
    }
}

/* Of the last of the output's first `bytes`; false when it is shorter. */
static bool digest_tail(const struct run *run, uint64_t bytes, uint64_t *tail)
{
    char end[TAIL_BYTES];
    size_t length = bytes < sizeof end ? (size_t)bytes : sizeof end;
    int file = open(run->output, O_RDONLY | O_CLOEXEC);
    if (file < 0)
        return false;
    bool read = pread(file, end, length, (off_t)(bytes - length)) == (ssize_t)length;
    close(file);
    *tail = read ? digest(end, length) : 0;
    return read;
}

static void spell(struct checkpoint *checkpoint, struct text *text)
{
    text_printf(text, FIRST_LINE "%d\n", VERSION);
    for (size_t i = 0; i < ENTRY_COUNT; i++)
        text_printf(text, "%s %" PRIu64 "\n", entries[i].name, *entry_value(checkpoint, i));
    text_printf(text, "check %" PRIu64 "\n", digest(text->data, text->length));
}

static bool replace_file(struct checkpoint *checkpoint, bool durably)
{
    char *path = path_beside(checkpoint->run, ""), *draft = path_beside(checkpoint->run, ".new");
    struct text text = {0};
    spell(checkpoint, &text);
    FILE *file = fopen(draft, "we");
    bool saved = file && fputs(text_string(&text), file) >= 0 && fflush(file) == 0 &&
                 (!durably || fdatasync(fileno(file)) == 0);
    saved = file && fclose(file) == 0 && saved && rename(draft, path) == 0;
    if (!saved) {
        say("warning: cannot write %s: %s", path, strerror(errno));
        unlink(draft);
    }
    text_free(&text);
    free(path);
    free(draft);
    return saved;
}

/* The rows reach the disk before the checkpoint that vouches for them. Saving takes about a
 * fiftieth of the run at most, and comes every 0.5 to 10 seconds. */
static bool save(struct checkpoint *checkpoint)
{
    struct run *run = checkpoint->run;
    double began = seconds_now();
    if (!output_flush(run))
        return false;
    checkpoint->bytes = (uint64_t)ftello(run->out);
    if (checkpoint->bytes && fdatasync(fileno(run->out)) != 0 && errno != EINVAL && errno != EINTR)
        return fail(run, "cannot write %s: %s", run->output, strerror(errno));
    /* A run that cannot keep checkpoints is still worth finishing. */
    if (!digest_tail(run, checkpoint->bytes, &checkpoint->tail) ||
        !replace_file(checkpoint, checkpoint->bytes > 0))
        checkpoint->run = NULL;
    double now = seconds_now(), pause = 50 * (now - began);
    checkpoint->due = now + (pause < 0.5 ? 0.5 : pause > 10 ? 10 : pause);
    return true;
}

static bool parse(struct run *run, const char *path, const char *text, struct checkpoint *saved)
{
    size_t start = strlen(FIRST_LINE);
    if (strncmp(text, FIRST_LINE, start) == 0 && strtoul(text + start, NULL, 10) > VERSION)
        return fail(run, "cannot resume: %s is from a newer csia" AFRESH, path);
    const char *at = text;
    for (size_t i = 0; i < ENTRY_COUNT && (at = strchr(at, '\n')) && (at = strchr(at, ' ')); i++)
        *entry_value(saved, i) = strtoull(at, NULL, 10);
    struct text expected = {0};
    spell(saved, &expected);
    bool intact = strcmp(text_string(&expected), text) == 0;
    text_free(&expected);
    return intact || fail(run, "cannot resume: %s is damaged" AFRESH, path);
}

static bool load(struct run *run, struct checkpoint *saved)
{
    char *path = path_beside(run, ""), text[LONGEST_FILE];
    FILE *file = fopen(path, "re");
    bool loaded = file || fail(run, "cannot open %s: %s", path, strerror(errno));
    if (file) {
        text[fread(text, 1, sizeof text - 1, file)] = '\0';
        fclose(file);
        loaded = parse(run, path, text, saved);
    }
    free(path);
    return loaded;
}

static bool resume(struct checkpoint *checkpoint)
{
    struct run *run = checkpoint->run;
    struct checkpoint saved = {.run = run};
    uint64_t tail;
    if (!load(run, &saved))
        return false;
    if (saved.options != checkpoint->options)
        return fail(run, "cannot resume: %s was begun with other options" AFRESH, run->output);
    if (saved.input != checkpoint->input)
        return fail(run,
                    "cannot resume: %s was begun with other inputs, or by a release that read some "
                    "of their records otherwise; finish it with that release, or leave out "
                    "--resume to start afresh",
                    run->output);
    if (!digest_tail(run, saved.bytes, &tail) || tail != saved.tail)
        return fail(run, "cannot resume: %s has changed since its checkpoint" AFRESH, run->output);
    *checkpoint = saved;
    return output_continue(run, saved.bytes, false);
}

bool checkpoint_start(struct checkpoint *checkpoint, struct run *run, const csia_batch *batch)
{
    struct stat file;
    if (!run->output)
        return true;
    bool exists = stat(run->output, &file) == 0;
    /* /dev/stdout may lead to a plain file, but has no room beside it. */
    if (exists && (!S_ISREG(file.st_mode) || strncmp(run->output, "/dev/fd/", 8) == 0 ||
                   strncmp(run->output, "/dev/std", 8) == 0))
        return !run->resume || fail(run, "--resume needs a plain file, and %s is not", run->output);
    if (is_other_file(run, "") || is_other_file(run, ".new")) {
        say("%s%s.resume or %s.resume.new is another kind of file, so no checkpoint can be kept",
            run->resume ? "cannot resume: " : "warning: ", run->output, run->output);
        run->failed |= run->resume;
        return !run->resume;
    }
    checkpoint->run = run;
    checkpoint->options = options_digest(run);
    checkpoint->input = csia_batch_digest(batch);
    if (run->resume && checkpoint_exists(run))
        return resume(checkpoint);
    /* Nothing vouches for this file, so its rows are computed again and compared. */
    if (run->resume && exists && file.st_size > 0)
        return output_continue(run, 0, true);
    return true;
}

bool checkpoint_tick(struct checkpoint *checkpoint)
{
    return !checkpoint->run || checkpoint->run->unconfirmed || seconds_now() < checkpoint->due ||
           save(checkpoint);
}

bool checkpoint_end(struct checkpoint *checkpoint, bool finished)
{
    struct run *run = checkpoint->run;
    if (!run || !run->out || run->unconfirmed || ferror(run->out))
        return true;
    if (finished && !run->resume) {
        remove_checkpoint(run);
        return true;
    }
    if (!finished && !interrupted())
        return true;
    bool saved = save(checkpoint);
    if (saved && !finished && checkpoint->run)
        say("to go on from here, repeat the command with --resume");
    return saved;
}
