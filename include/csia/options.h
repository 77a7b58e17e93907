/* Options. Include <csia/csia.h> rather than this file. */
#ifndef CSIA_OPTIONS_H
#define CSIA_OPTIONS_H

#include <csia/base.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Settings for reading, comparing and searching, under the names of the command's long options
 * ("min-size", "disconnected"). A function ignores those that do not concern it, and copies the
 * rest. Threads may share options that none of them changes. NULL stands for the defaults. */
typedef struct csia_options csia_options;

/* The defaults; NULL when memory is short. Release with csia_options_free(). */
CSIA_API csia_options *csia_options_new(void);
/* Likewise. The copy has the same cancel attached. */
CSIA_API csia_options *csia_options_copy(const csia_options *options);
CSIA_API void csia_options_free(csia_options *options);

/* Sets an option from text as it is typed; a switch takes "yes" or "no". "atom-class" and "pin"
 * add to what was set before. A failure leaves the options unchanged. */
CSIA_API csia_status csia_options_set(csia_options *options, const char *name, const char *value,
                                      csia_error *error);

/* Writes an option's value as text, "" when it is unset. CSIA_ERR_ARGUMENT for an unknown name,
 * CSIA_ERR_LIMIT when it does not fit in `size` bytes. */
CSIA_API csia_status csia_options_get(const csia_options *options, const char *name, char *value,
                                      size_t size);

/* The names of all options in turn, then NULL. Static strings. */
CSIA_API const char *csia_options_name(size_t index);

/* `cancel` is borrowed and must outlive the calls that use these options. NULL detaches it. */
CSIA_API void csia_options_set_cancel(csia_options *options, const csia_cancel *cancel);

/* Refuses options that contradict each other. Functions that take options check this themselves. */
CSIA_API csia_status csia_options_check(const csia_options *options, csia_error *error);

#ifdef __cplusplus
}
#endif
#endif
