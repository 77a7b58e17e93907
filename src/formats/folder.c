#include "formats/splitters.h"

#include "base/unicode.h"
#include "formats/compression.h"
#include "formats/table_layout.h"

#include <dirent.h>
#include <errno.h>
#include <stdlib.h>
#include <sys/stat.h>

bool is_folder(const char *path)
{
    struct stat about;
    return strcmp(path, "-") != 0 && stat(path, &about) == 0 && S_ISDIR(about.st_mode);
}

static bool is_table(struct span suffix)
{
    return span_is(suffix, "csv") || span_is(suffix, "tsv");
}

/* Scores and other tables lie beside molecules. One that cannot be read is kept, to be reported. */
static bool is_table_of_other_things(const char *path, const struct read_settings *settings)
{
    struct lines *lines;
    if (!is_table(path_suffix(path)) || (settings->smiles_column && settings->smiles_column[0]) ||
        lines_open(path, &lines, NULL) != CSIA_OK)
        return false;
    const char *preview = lines_preview(lines);
    bool other = preview[0] && !shows_smiles(preview) && !shows_inchis(preview);
    lines_free(lines);
    return other;
}

/* A broken link is kept, to be reported. */
static bool is_wanted(const char *path, const struct read_settings *settings, bool any_suffix)
{
    struct stat about;
    if (stat(path, &about) == 0 && !S_ISREG(about.st_mode))
        return false;
    if (any_suffix)
        return true;
    struct format_choice named = format_named(path_suffix(path));
    if (settings->format != INPUT_DETECT)
        return named.format == settings->format &&
               (named.format != INPUT_OTHER || strcmp(named.id, settings->format_id) == 0);
    return named.format != INPUT_DETECT && !named.vague &&
           (named.format != INPUT_SMARTS || settings->queries) &&
           !is_table_of_other_things(path, settings);
}

static bool add_file(struct folder *folder, const char *path)
{
    if (!array_reserve(&folder->files, &folder->capacity, folder->count + 1, sizeof *folder->files))
        return false;
    struct buffer name = {0};
    append_as_utf8(&name, path, strlen(path));
    struct folder_file *file = &folder->files[folder->count++];
    *file = (struct folder_file){strdup(path), buffer_take(&name)};
    return file->path && file->name;
}

static csia_status add_files(const char *path, const struct read_settings *settings,
                             bool any_suffix, struct folder *folder, csia_error *error)
{
    DIR *listing = opendir(path);
    struct buffer file = {0};
    bool stored = true;
    for (const struct dirent *entry; listing && stored && (errno = 0, entry = readdir(listing));) {
        buffer_clear(&file);
        buffer_printf(&file, "%s%s%s", path, path[strlen(path) - 1] == '/' ? "" : "/",
                      entry->d_name);
        stored = !file.failed &&
                 (entry->d_name[0] == '.' || !is_wanted(file.data, settings, any_suffix) ||
                  add_file(folder, file.data));
    }
    int fault = errno;
    buffer_free(&file);
    if (listing)
        closedir(listing);
    if (!stored)
        return FAIL_MEMORY(error);
    char text[128];
    return fault ? FAIL(error, CSIA_ERR_IO, "%s: cannot list: %s", path,
                        strerror_r(fault, text, sizeof text))
                 : CSIA_OK;
}

static int compare_files(const void *left, const void *right)
{
    return strcmp(((const struct folder_file *)left)->path,
                  ((const struct folder_file *)right)->path);
}

csia_status folder_list(const char *path, const struct read_settings *settings,
                        struct folder *folder, csia_error *error)
{
    csia_status status = add_files(path, settings, false, folder, error);
    if (status == CSIA_OK && !folder->count && settings->format != INPUT_DETECT)
        status = add_files(path, settings, true, folder, error);
    if (status != CSIA_OK)
        return status;
    if (!folder->count)
        return FAIL(error, CSIA_ERR_FORMAT,
                    "%s: the folder has no molecule files; they are told by their suffix, or by "
                    "--input-format, and subfolders are not read",
                    path);
    qsort(folder->files, folder->count, sizeof *folder->files, compare_files);
    return CSIA_OK;
}

void folder_free(struct folder *folder)
{
    for (size_t i = 0; i < folder->count; i++) {
        free(folder->files[i].path);
        free(folder->files[i].name);
    }
    free(folder->files);
}

static bool is_same_file(const char *path, const struct stat *other)
{
    struct stat about;
    return stat(path, &about) == 0 && about.st_dev == other->st_dev &&
           about.st_ino == other->st_ino;
}

/* A new table is taken to be one of results, which is passed over. */
static bool would_be_listed(const char *folder, const char *path,
                            const struct read_settings *settings)
{
    const char *slash = strrchr(path, '/'), *name = slash ? slash + 1 : path;
    char *parent = slash ? strndup(path, (size_t)(name - path)) : strdup(".");
    struct stat about;
    bool listed = parent && stat(parent, &about) == 0 && is_same_file(folder, &about) &&
                  name[0] != '.' && !is_table(path_suffix(path)) &&
                  is_wanted(path, settings, false);
    free(parent);
    return listed;
}

bool folder_includes(const char *folder, const char *path, const struct read_settings *settings)
{
    struct stat about;
    if (stat(path, &about) != 0)
        return would_be_listed(folder, path, settings);
    struct folder list = {0};
    bool found = false;
    if (folder_list(folder, settings, &list, NULL) == CSIA_OK)
        for (size_t i = 0; !found && i < list.count; i++)
            found = is_same_file(list.files[i].path, &about);
    folder_free(&list);
    return found;
}

static csia_status open_next_file(struct records *records, csia_error *error)
{
    struct source *source;
    csia_status status =
        source_open(records->folder.files[records->next_file++].path, &source, error);
    if (status == CSIA_OK)
        status = records_from_source(source, &records->settings, &records->file, error);
    if (records->file)
        records->file->process = records->process;
    return status;
}

/* The folder's `count` is of the records in the files that are done. */
csia_status next_in_folder(struct records *records, struct record *record, csia_error *error)
{
    for (;;) {
        if (!records->file && records->next_file == records->folder.count)
            return CSIA_END;
        csia_status status = records->file ? CSIA_OK : open_next_file(records, error);
        if (status == CSIA_OK)
            status = records_next(records->file, record, error);
        record->file = records->folder.files[records->next_file - 1].name;
        record->before = records->count;
        if (status == CSIA_OK || status == CSIA_ERR_RECORD || status == CSIA_ERR_MEMORY ||
            status == CSIA_ERR_CANCELLED)
            return status;
        records->count += (records->file ? records->file->count : 0) + (status != CSIA_END);
        records_free(records->file);
        records->file = NULL;
        if (status != CSIA_END)
            return CSIA_ERR_RECORD;
    }
}
