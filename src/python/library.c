/* Libraries, and searching them. */
#include "extension.h"

static PyObject *end_with_library(struct call *call, csia_status status, csia_library *library)
{
    if (call_end(call, status))
        return wrap(HANDLE_LIBRARY, library);
    csia_library_free(library);
    return NULL;
}

static PyObject *library_new_function(PyObject *Py_UNUSED(module), PyObject *arguments)
{
    PyObject *list, *watcher, *answer = NULL;
    csia_options *options;
    struct molecules set = {0};
    struct call call;
    if (PyArg_ParseTuple(arguments, "OO&O", &list, to_options, &options, &watcher) &&
        list_molecules(list, &set) && call_begin(&call, options, watcher)) {
        csia_library *library;
        csia_status status =
            csia_library_new((const csia_molecule *const *)set.items, set.count, call.options,
                             call_progress, &call, &library, call.error);
        answer = end_with_library(&call, status, library);
    }
    free(set.items);
    return answer;
}

static PyObject *library_open_function(PyObject *Py_UNUSED(module), PyObject *arguments)
{
    const char *path;
    PyObject *watcher;
    csia_options *options;
    struct call call;
    if (!PyArg_ParseTuple(arguments, "yO&O", &path, to_options, &options, &watcher) ||
        !call_begin(&call, options, watcher))
        return NULL;
    csia_library *library;
    csia_status status = csia_library_open(path, call.options, call_notice, call_progress, &call,
                                           &library, call.error);
    return end_with_library(&call, status, library);
}

static PyObject *library_from_bytes_function(PyObject *Py_UNUSED(module), PyObject *arguments)
{
    const char *bytes;
    Py_ssize_t size;
    csia_library *library;
    if (!PyArg_ParseTuple(arguments, "y#", &bytes, &size) ||
        !check(csia_library_from_bytes(bytes, (size_t)size, &library, shared_error), shared_error))
        return NULL;
    return wrap(HANDLE_LIBRARY, library);
}

static PyObject *library_bytes_function(PyObject *Py_UNUSED(module), PyObject *arguments)
{
    csia_library *library;
    size_t size;
    if (!PyArg_ParseTuple(arguments, "O&", to_library, &library))
        return NULL;
    const char *bytes = csia_library_bytes(library, &size);
    return PyBytes_FromStringAndSize(bytes, (Py_ssize_t)size);
}

static PyObject *library_size_function(PyObject *Py_UNUSED(module), PyObject *arguments)
{
    csia_library *library;
    return PyArg_ParseTuple(arguments, "O&", to_library, &library)
               ? PyLong_FromSize_t(csia_library_size(library))
               : NULL;
}

static PyObject *library_molecule_function(PyObject *Py_UNUSED(module), PyObject *arguments)
{
    csia_library *library;
    size_t position;
    csia_molecule *molecule;
    if (!PyArg_ParseTuple(arguments, "O&n", to_library, &library, &position))
        return NULL;
    csia_status status = csia_library_molecule(library, position, &molecule, shared_error);
    if (status == CSIA_END)
        return PyErr_Format(PyExc_IndexError, "the library has no molecule %zu", position);
    return check(status, shared_error) ? wrap(HANDLE_MOLECULE, molecule) : NULL;
}

static PyObject *library_save_function(PyObject *Py_UNUSED(module), PyObject *arguments)
{
    csia_library *library;
    const char *path;
    struct call call;
    if (!PyArg_ParseTuple(arguments, "O&y", to_library, &library, &path) ||
        !call_begin(&call, NULL, NULL) ||
        !call_end(&call, csia_library_save(library, path, call.error)))
        return NULL;
    Py_RETURN_NONE;
}

static PyObject *search_function(PyObject *Py_UNUSED(module), PyObject *arguments)
{
    csia_library *library;
    PyObject *query, *watcher;
    struct fields fields;
    csia_options *options;
    if (!PyArg_ParseTuple(arguments, "O&OO&O&O", to_library, &library, &query, to_fields, &fields,
                          to_options, &options, &watcher))
        return NULL;
    const char *input = PyBytes_Check(query) ? PyBytes_AsString(query) : NULL;
    csia_molecule *molecule = NULL;
    struct call call;
    if ((!input && !to_molecule(query, &molecule)) || !call_begin(&call, options, watcher))
        return NULL;
    csia_search *search;
    csia_columns *columns = NULL;
    csia_status status = csia_search_new(call.options, &search, call.error);
    if (status == CSIA_OK) {
        csia_search_watch(search, call_notice, call_progress, &call);
        status = input ? csia_search_add_input(search, input, call.error)
                       : csia_search_add_molecule(search, molecule, call.error);
    }
    if (status == CSIA_OK)
        status =
            csia_search_columns(search, library, fields.names, fields.count, &columns, call.error);
    csia_search_free(search);
    if (call_end(&call, status))
        return take_columns(columns, fields.count);
    csia_columns_free(columns);
    return NULL;
}

PyMethodDef library_functions[] = {
    {"library_new", library_new_function, METH_VARARGS, NULL},
    {"library_open", library_open_function, METH_VARARGS, NULL},
    {"library_from_bytes", library_from_bytes_function, METH_VARARGS, NULL},
    {"library_bytes", library_bytes_function, METH_VARARGS, NULL},
    {"library_size", library_size_function, METH_VARARGS, NULL},
    {"library_molecule", library_molecule_function, METH_VARARGS, NULL},
    {"library_save", library_save_function, METH_VARARGS, NULL},
    {"search", search_function, METH_VARARGS, NULL},
    {0}};
