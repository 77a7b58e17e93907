/* Many pairs: as columns, or as a matrix. */
#include "extension.h"

struct job {
    struct call call;
    struct molecules molecules; /* set 0, then set 1 */
    csia_library *libraries[2]; /* either may stand for a set, which has no molecules there then */
    size_t first_set, in_set[2];
    char *taken; /* for each molecule of either kind, whether the batch took it */
    size_t count;
    csia_batch *batch;

    csia_matrix *matrix;
    double *cells;
    size_t width;
    uint64_t total;
    csia_status status; /* of the matrix */
};

static size_t library_size(const struct job *job, int set)
{
    return job->libraries[set] ? csia_library_size(job->libraries[set]) : 0;
}

static csia_status add_set(struct job *job, int set, int into)
{
    struct call *call = &job->call;
    size_t before = csia_batch_size(job->batch), size = library_size(job, set);
    csia_status status = CSIA_OK;
    memset(job->taken + job->count, 1, size);
    for (size_t next = 0; status == CSIA_OK && next < size;) {
        status = csia_batch_add_library(job->batch, into, job->libraries[set], &next, call->error);
        if (status == CSIA_ERR_RECORD)
            job->taken[job->count + next - 1] = 0;
        status = call_skip(call, status);
    }
    job->count += size;
    size_t end = set ? job->molecules.count : job->first_set;
    for (size_t i = set ? job->first_set : 0; status == CSIA_OK && i < end; i++) {
        const csia_molecule *molecule = job->molecules.items[i];
        if (molecule)
            status = call_interrupted(call)
                         ? CSIA_ERR_CANCELLED
                         : csia_batch_add(job->batch, into, molecule, call->error);
        job->taken[job->count++] = (char)(molecule && status == CSIA_OK);
        status = call_skip(call, status);
    }
    job->in_set[set] = csia_batch_size(job->batch) - before;
    return status;
}

/* Begins the call, in which `*status` says how filling the batch went. */
static bool begin(struct job *job, PyObject *list, csia_pairs kind, unsigned flags,
                  const csia_options *options, PyObject *watcher, csia_status *status)
{
    struct call *call = &job->call;
    if (!list_molecules(list, &job->molecules))
        return false;
    if (job->first_set > job->molecules.count)
        job->first_set = job->molecules.count;
    job->taken = malloc(job->molecules.count + library_size(job, 0) + library_size(job, 1) + 1);
    if (!job->taken)
        PyErr_NoMemory();
    if (!job->taken || !call_begin(call, options, watcher))
        return false;
    *status = csia_batch_new(kind, flags, call->options, &job->batch, call->error);
    for (int set = 0; *status == CSIA_OK && set < 2; set++)
        *status = add_set(job, set, kind == CSIA_PAIRS_BETWEEN ? set : 0);
    if (*status == CSIA_OK)
        csia_batch_watch(job->batch, call_notice, call);
    return true;
}

/* Adds to the answer, unless that is NULL, which molecules were taken and how many pairs are
 * unproven. Releases the job. */
static PyObject *finish(struct job *job, PyObject *answer)
{
    if (answer) {
        PyObject *taken = PyByteArray_FromStringAndSize(job->taken, (Py_ssize_t)job->count);
        unsigned long long unproven = csia_batch_tally(job->batch, CSIA_TALLY_UNPROVEN) +
                                      (job->matrix ? csia_matrix_unproven(job->matrix) : 0);
        answer = Py_BuildValue("NNK", answer, taken, unproven);
    }
    csia_matrix_free(job->matrix);
    csia_batch_free(job->batch);
    free(job->molecules.items);
    free(job->taken);
    return answer;
}

static int to_library_or_none(PyObject *object, void *library)
{
    return object == Py_None || to_library(object, library);
}

/* `listed` has two uint64_t for each pair, which are places in the list of molecules. */
static csia_status add_listed(struct job *job, const char *listed, size_t size)
{
    size_t count = job->count, *numbers = calloc(count + 1, sizeof *numbers);
    csia_status status = numbers ? CSIA_OK : CSIA_ERR_MEMORY;
    for (size_t i = 0; numbers && i < count; i++)
        numbers[i + 1] = numbers[i] + (size_t)job->taken[i];
    uint64_t pair[2];
    for (size_t at = 0; status == CSIA_OK && at + sizeof pair <= size; at += sizeof pair) {
        memcpy(pair, listed + at, sizeof pair);
        if (pair[0] < count && pair[1] < count && job->taken[pair[0]] && job->taken[pair[1]])
            status = csia_batch_add_pair(job->batch, numbers[pair[0]], numbers[pair[1]],
                                         job->call.error);
    }
    free(numbers);
    return status;
}

static PyObject *pairs_function(PyObject *Py_UNUSED(module), PyObject *arguments)
{
    PyObject *list, *watcher;
    struct job job = {0};
    int kind;
    unsigned flags;
    const char *listed;
    Py_ssize_t size;
    struct fields fields;
    csia_options *options;
    csia_status status;
    if (!PyArg_ParseTuple(arguments, "OniIy#O&O&O|O&O&", &list, &job.first_set, &kind, &flags,
                          &listed, &size, to_fields, &fields, to_options, &options, &watcher,
                          to_library_or_none, &job.libraries[0], to_library_or_none,
                          &job.libraries[1]) ||
        !begin(&job, list, (csia_pairs)kind, flags, options, watcher, &status))
        return finish(&job, NULL);
    csia_columns *columns = NULL;
    if (status == CSIA_OK)
        status = add_listed(&job, listed, (size_t)size);
    if (status == CSIA_OK)
        status = csia_batch_columns(job.batch, fields.names, fields.count, call_progress, &job.call,
                                    &columns, job.call.error);
    if (call_end(&job.call, status))
        return finish(&job, take_columns(columns, fields.count));
    csia_columns_free(columns);
    return finish(&job, NULL);
}

static int copy_row(void *context, size_t row, const double *similarities)
{
    struct job *job = context;
    memcpy(job->cells + row * job->width, similarities, job->width * sizeof *similarities);
    return 0;
}

static int add_cells(void *context, const char *bytes, size_t length, uint64_t position)
{
    struct job *job = context;
    job->status =
        csia_matrix_add(job->matrix, bytes, length, position, copy_row, job, job->call.error);
    call_progress(&job->call, position, job->total);
    return job->status != CSIA_OK;
}

static csia_status fill_matrix(struct job *job)
{
    uint64_t from;
    csia_batch_shard(job->batch, &from, &job->total);
    csia_status status =
        csia_matrix_new(job->batch, from, job->total, &job->matrix, job->call.error);
    if (status == CSIA_OK)
        status = csia_batch_run(job->batch, from, job->total, csia_matrix_encode, add_cells, job,
                                job->call.error);
    if (status == CSIA_OK)
        add_cells(job, "", 0, job->total);
    return job->status != CSIA_OK ? job->status : status;
}

static PyObject *matrix_function(PyObject *Py_UNUSED(module), PyObject *arguments)
{
    PyObject *list, *cells, *watcher;
    struct job job = {0};
    int kind;
    csia_options *options;
    if (!PyArg_ParseTuple(arguments, "O!niYO&O", &PyList_Type, &list, &job.first_set, &kind, &cells,
                          to_options, &options, &watcher))
        return NULL;
    bool between = kind == CSIA_PAIRS_BETWEEN;
    size_t columns = (size_t)PyList_Size(list) - (between ? job.first_set : 0);
    if ((size_t)PyByteArray_Size(cells) != job.first_set * columns * sizeof(double))
        return PyErr_Format(PyExc_ValueError, "the matrix has the wrong size");
    job.cells = (double *)(void *)PyByteArray_AsString(cells);
    csia_status status;
    if (!begin(&job, list, (csia_pairs)kind, 0, options, watcher, &status))
        return finish(&job, NULL);
    job.width = job.in_set[between];
    if (status == CSIA_OK && job.in_set[0] && job.width)
        status = fill_matrix(&job);
    return finish(&job, call_end(&job.call, status) ? Py_NewRef(Py_None) : NULL);
}

PyMethodDef batch_functions[] = {{"pairs", pairs_function, METH_VARARGS, NULL},
                                 {"matrix", matrix_function, METH_VARARGS, NULL},
                                 {0}};
