/* Python handles a signal only when its main thread runs Python again. So a handler of our own goes
 * in front of Python's, and cancels the call that this thread is in. */
#include "extension.h"

#include <pthread.h>
#include <signal.h>
#include <stdatomic.h>
#include <time.h>

static unsigned long main_thread;
static csia_cancel *main_cancel;
static csia_options *defaults;
static csia_error *spare_error; /* from an earlier call, or NULL; the GIL guards it */
static atomic_bool interrupted;
static struct sigaction next_action;

static void on_interrupt(int number, siginfo_t *about, void *context)
{
    interrupted = true;
    csia_cancel_request(main_cancel);
    if (next_action.sa_flags & SA_SIGINFO)
        next_action.sa_sigaction(number, about, context);
    else
        next_action.sa_handler(number);
}

/* It stays in place between calls, but anyone may replace it: Jupyter does so for every cell. */
static void go_in_front(void)
{
    struct sigaction action;
    if (sigaction(SIGINT, NULL, &action) != 0 || action.sa_sigaction == on_interrupt ||
        action.sa_handler == SIG_DFL || action.sa_handler == SIG_IGN)
        return;
    /* A handler that went in front of ours calls it in turn, and must not be called by it. */
    if (next_action.sa_handler && next_action.sa_handler != action.sa_handler)
        return;
    next_action = action;
    action.sa_sigaction = on_interrupt;
    action.sa_flags |= SA_SIGINFO;
    sigaction(SIGINT, &action, NULL);
}

static void become_main_thread(void)
{
    main_thread = (unsigned long)pthread_self();
}

csia_options *call_options_new(void)
{
    csia_options *options = csia_options_new();
    if (options)
        csia_options_set_cancel(options, main_cancel);
    return options;
}

bool calls_prepare(unsigned long thread)
{
    main_thread = thread;
    if (!main_cancel && (main_cancel = csia_cancel_new()))
        pthread_atfork(NULL, NULL, become_main_thread);
    if (main_cancel && !defaults)
        defaults = call_options_new();
    return check(defaults ? CSIA_OK : CSIA_ERR_MEMORY, NULL);
}

static void release(struct call *call)
{
    if (call->cancel == main_cancel)
        csia_cancel_reset(main_cancel);
    else
        csia_cancel_free(call->cancel);
    csia_options_free(call->copy);
    if (spare_error)
        csia_error_free(call->error);
    else
        spare_error = call->error;
}

bool call_begin(struct call *call, const csia_options *options, PyObject *watcher)
{
    bool on_main = (unsigned long)pthread_self() == main_thread;
    if (on_main) {
        go_in_front();
        interrupted = false;
        csia_cancel_reset(main_cancel);
        if (PyErr_CheckSignals() != 0)
            return false;
    }
    *call = (struct call){.options = options ? options : defaults,
                          .error = spare_error ? spare_error : csia_error_new(),
                          .cancel = on_main ? main_cancel : csia_cancel_new(),
                          .watcher = watcher};
    spare_error = NULL;
    if (!on_main)
        call->options = call->copy = csia_options_copy(options);
    if (!call->options || !call->error || !call->cancel) {
        release(call);
        return check(CSIA_ERR_MEMORY, NULL);
    }
    if (call->copy)
        csia_options_set_cancel(call->copy, call->cancel);
    call->thread = PyEval_SaveThread();
    return true;
}

bool call_interrupted(const struct call *call)
{
    return call->cancel == main_cancel && interrupted;
}

bool call_end(struct call *call, csia_status status)
{
    PyEval_RestoreThread(call->thread);
    if (!call->raised && call_interrupted(call)) {
        call->raised = true;
        if (PyErr_CheckSignals() == 0) /* The program's own handler has let it pass. */
            PyErr_SetString(PyExc_InterruptedError, "csia was interrupted");
    }
    bool succeeded = !call->raised && check(status, call->error);
    release(call);
    return succeeded;
}

/* Gives the GIL up again after a call of the watcher. Its exception waits for call_end(). */
static void resume(struct call *call, PyObject *answer)
{
    call->raised = !answer;
    Py_XDECREF(answer);
    if (call->raised)
        csia_cancel_request(call->cancel);
    call->thread = PyEval_SaveThread();
}

int call_notice(void *context, csia_notice notice, const char *message)
{
    struct call *call = context;
    if (!call->raised) {
        PyEval_RestoreThread(call->thread);
        resume(call,
               PyObject_CallMethod(call->watcher, "notice", "iN", (int)notice, decode(message)));
    }
    return call->raised;
}

void call_progress(void *context, uint64_t done, uint64_t total)
{
    struct call *call = context;
    struct timespec clock;
    clock_gettime(CLOCK_MONOTONIC, &clock);
    double now = (double)clock.tv_sec + (double)clock.tv_nsec * 1e-9;
    if (call->raised || (now < call->progress_due && done != total))
        return;
    call->progress_due = now + 0.1;
    PyEval_RestoreThread(call->thread);
    resume(call, PyObject_CallMethod(call->watcher, "progress", "KK", (unsigned long long)done,
                                     (unsigned long long)total));
}

csia_status call_skip(struct call *call, csia_status status)
{
    if (status != CSIA_ERR_RECORD ||
        call_notice(call, CSIA_NOTICE_SKIPPED, csia_error_message(call->error)))
        return status;
    return CSIA_OK;
}
