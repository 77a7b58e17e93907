/* csia.mcs() for two csia.Molecules and the keywords of the call before. A search can be over in
 * a few microseconds, and beside that even a short function in Python shows. */
#include "extension.h"

static PyObject *general; /* the function in Python, which takes every other call */
static PyObject *molecule_type, *match_type, *handle_name, *source_name, *zero;
static PyObject *last_keywords, *last_options;

static bool repeats_keywords(PyObject *names, PyObject *const *values)
{
    Py_ssize_t count = names ? PyTuple_Size(names) : 0;
    if (!last_keywords || count != PyDict_Size(last_keywords))
        return false;
    for (Py_ssize_t i = 0; i < count; i++)
        if (PyDict_GetItem(last_keywords, PyTuple_GetItem(names, i)) != values[i])
            return false;
    return true;
}

static PyObject *call_general(PyObject *const *arguments, Py_ssize_t count, PyObject *names)
{
    PyObject *positional = PyTuple_New(count), *keywords = PyDict_New();
    bool made = positional && keywords;
    for (Py_ssize_t i = 0; made && i < count; i++)
        made = PyTuple_SetItem(positional, i, Py_NewRef(arguments[i])) == 0;
    for (Py_ssize_t i = 0; made && names && i < PyTuple_Size(names); i++)
        made = PyDict_SetItem(keywords, PyTuple_GetItem(names, i), arguments[count + i]) == 0;
    PyObject *answer = made ? PyObject_Call(general, positional, keywords) : NULL;
    Py_XDECREF(positional);
    Py_XDECREF(keywords);
    return answer;
}

static PyObject *make_match(PyObject *result, PyObject *const *molecules, PyObject *keywords)
{
    PyObject *source = PyTuple_Pack(5, result, zero, molecules[0], molecules[1], keywords);
    PyObject *match = source ? PyType_GenericAlloc((PyTypeObject *)match_type, 0) : NULL;
    if (match && PyObject_SetAttr(match, source_name, source) != 0)
        Py_CLEAR(match);
    Py_XDECREF(source);
    return match;
}

static PyObject *mcs_function(PyObject *Py_UNUSED(self), PyObject *const *arguments,
                              Py_ssize_t count, PyObject *names)
{
    if (count != 2 || (PyObject *)Py_TYPE(arguments[0]) != molecule_type ||
        (PyObject *)Py_TYPE(arguments[1]) != molecule_type ||
        !repeats_keywords(names, arguments + 2))
        return call_general(arguments, count, names);
    /* Another thread may replace the two while the search runs. */
    PyObject *keywords = Py_NewRef(last_keywords), *options = Py_NewRef(last_options);
    PyObject *a = PyObject_GetAttr(arguments[0], handle_name);
    PyObject *b = a ? PyObject_GetAttr(arguments[1], handle_name) : NULL;
    PyObject *result = b ? compare_handles(a, b, options) : NULL;
    PyObject *match =
        result && result != Py_None ? make_match(result, arguments, keywords) : Py_XNewRef(result);
    Py_XDECREF(result);
    Py_XDECREF(a);
    Py_XDECREF(b);
    Py_DECREF(options);
    Py_DECREF(keywords);
    return match;
}

static PyObject *shortcut_function(PyObject *Py_UNUSED(module), PyObject *arguments)
{
    static PyMethodDef definition = {"mcs", (PyCFunction)(void (*)(void))mcs_function,
                                     METH_FASTCALL | METH_KEYWORDS, NULL};
    PyObject *module_name;
    if (!PyArg_ParseTuple(arguments, "OsOO!O!", &general, &definition.ml_doc, &module_name,
                          &PyType_Type, &molecule_type, &PyType_Type, &match_type))
        return NULL;
    Py_INCREF(arguments); /* and so what was taken from them, for good */
    if (!(handle_name = PyUnicode_InternFromString("_handle")) ||
        !(source_name = PyUnicode_InternFromString("_source")) || !(zero = PyLong_FromLong(0)))
        return NULL;
    return PyCFunction_NewEx(&definition, NULL, module_name);
}

static PyObject *remember_function(PyObject *Py_UNUSED(module), PyObject *arguments)
{
    PyObject *keywords, *options, *old[] = {last_keywords, last_options};
    if (!PyArg_ParseTuple(arguments, "O!O", &PyDict_Type, &keywords, &options))
        return NULL;
    last_keywords = Py_NewRef(keywords);
    last_options = Py_NewRef(options);
    Py_XDECREF(old[0]);
    Py_XDECREF(old[1]);
    Py_RETURN_NONE;
}

PyMethodDef shortcut_functions[] = {{"shortcut", shortcut_function, METH_VARARGS, NULL},
                                    {"remember", remember_function, METH_VARARGS, NULL},
                                    {0}};
