/* Linked into each fuzzer, to keep its inputs from Open Babel's readers, which are not ours. */
#include "base/error.h"
#include "molecule/openbabel/read_process.h"

/* NOLINTNEXTLINE(bugprone-reserved-identifier): the linker's name for it */
csia_status __wrap_read_process_start(struct read_process *process, const char *id,
                                      struct span text, csia_error *error)
{
    (void)process, (void)text;
    return FAIL(error, CSIA_ERR_FORMAT, "%s is not read while fuzzing", id);
}
