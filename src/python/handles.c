/* Between the library's values and Python's. */
#include "extension.h"

csia_error *shared_error;
PyObject *reword;

static const char *const names[] = {"csia.options", "csia.molecule", "csia.result", "csia.library"};

static void release(const char *name, void *pointer)
{
    if (name == names[HANDLE_OPTIONS])
        csia_options_free(pointer);
    else if (name == names[HANDLE_MOLECULE])
        csia_molecule_free(pointer);
    else if (name == names[HANDLE_RESULT])
        csia_result_free(pointer);
    else
        csia_library_free(pointer);
}

static void destroy(PyObject *capsule)
{
    const char *name = PyCapsule_GetName(capsule);
    release(name, PyCapsule_GetPointer(capsule, name));
}

PyObject *wrap(enum handle kind, void *pointer)
{
    PyObject *capsule = PyCapsule_New(pointer, names[kind], destroy);
    if (!capsule)
        release(names[kind], pointer);
    return capsule;
}

void *unwrap(enum handle kind, PyObject *capsule)
{
    return PyCapsule_GetPointer(capsule, names[kind]);
}

int to_options(PyObject *capsule, void *options)
{
    return (*(csia_options **)options = unwrap(HANDLE_OPTIONS, capsule)) != NULL;
}

int to_molecule(PyObject *capsule, void *molecule)
{
    return (*(csia_molecule **)molecule = unwrap(HANDLE_MOLECULE, capsule)) != NULL;
}

int to_result(PyObject *capsule, void *result)
{
    return (*(csia_result **)result = unwrap(HANDLE_RESULT, capsule)) != NULL;
}

int to_library(PyObject *capsule, void *library)
{
    return (*(csia_library **)library = unwrap(HANDLE_LIBRARY, capsule)) != NULL;
}

bool list_molecules(PyObject *list, struct molecules *molecules)
{
    Py_ssize_t count = PyList_Size(list);
    if (count < 0)
        return false;
    *molecules =
        (struct molecules){calloc((size_t)count + 1, sizeof(csia_molecule *)), (size_t)count};
    if (!molecules->items)
        return check(CSIA_ERR_MEMORY, NULL);
    for (Py_ssize_t i = 0; i < count; i++) {
        PyObject *item = PyList_GetItem(list, i);
        if (item != Py_None && !to_molecule(item, &molecules->items[i]))
            return false;
    }
    return true;
}

int to_fields(PyObject *tuple, void *address)
{
    struct fields *fields = address;
    Py_ssize_t count = PyTuple_Size(tuple);
    if (count > MOST_FIELDS)
        PyErr_SetString(PyExc_ValueError, "too many fields");
    if (count < 0 || count > MOST_FIELDS)
        return 0;
    fields->count = (size_t)count;
    for (Py_ssize_t i = 0; i < count; i++)
        if (!(fields->names[i] = PyUnicode_AsUTF8AndSize(PyTuple_GetItem(tuple, i), NULL)))
            return 0;
    return 1;
}

PyObject *decode(const char *text)
{
    return PyUnicode_DecodeUTF8(text, (Py_ssize_t)strlen(text), "replace");
}

PyObject *take_string(char *string)
{
    PyObject *text = decode(string ? string : "");
    csia_string_free(string);
    return text;
}

PyObject *take_part(uint32_t *part, size_t length)
{
    PyObject *bytes =
        PyBytes_FromStringAndSize((const char *)part, (Py_ssize_t)(2 * length * sizeof *part));
    csia_part_free(part);
    return bytes;
}

PyObject *take_columns(csia_columns *columns, size_t count)
{
    PyObject *list = PyList_New((Py_ssize_t)count);
    for (size_t i = 0; list && i < count; i++) {
        size_t size;
        const char *data = csia_columns_data(columns, i, &size);
        PyObject *column = Py_BuildValue("iN", (int)csia_columns_type(columns, i),
                                         PyByteArray_FromStringAndSize(data, (Py_ssize_t)size));
        if (!column || PyList_SetItem(list, (Py_ssize_t)i, column) != 0)
            Py_CLEAR(list);
    }
    csia_columns_free(columns);
    return list;
}

bool check(csia_status status, const csia_error *error)
{
    if (status == CSIA_OK)
        return true;
    PyObject *message = status == CSIA_ERR_MEMORY
                            ? PyErr_NoMemory()
                            : PyObject_CallFunction(reword, "N", decode(csia_error_message(error)));
    if (message)
        PyErr_SetObject(status == CSIA_ERR_IO          ? PyExc_OSError
                        : status >= CSIA_ERR_CANCELLED ? PyExc_RuntimeError
                                                       : PyExc_ValueError,
                        message);
    Py_XDECREF(message);
    return false;
}
