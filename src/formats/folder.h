/* The molecule files that a folder stands for. */
#ifndef FORMATS_FOLDER_H
#define FORMATS_FOLDER_H

#include "formats/records.h"

/* Starts as {0}. */
struct folder {
    struct folder_file {
        char *path;
        char *name; /* the path as valid UTF-8 */
    } * files;      /* in the order of their names' bytes */
    size_t count, capacity;
};

bool is_folder(const char *path);

/* Fails if there is no such file. Free the list even then. */
csia_status folder_list(const char *path, const struct read_settings *settings,
                        struct folder *folder, csia_error *error);
void folder_free(struct folder *folder);

/* Whether the file at `path` is in the list, or would be if it were made. */
bool folder_includes(const char *folder, const char *path, const struct read_settings *settings);

#endif
