#include "molecule/openbabel/read_process.h"

#include "base/error.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <sys/socket.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

enum { SECONDS = 5, REPLY_LIMIT = 64 << 20 };
#define MEMORY_LIMIT (UINT64_C(2) << 30) /* beyond what the child starts with */

static void close_from_to(int first, int last)
{
#ifdef SYS_close_range
    if (first > last || syscall(SYS_close_range, first, last, 0) == 0)
        return;
#endif
    for (long end = sysconf(_SC_OPEN_MAX); first <= last && first < end; first++)
        close(first);
}

static void limit_memory(void)
{
    char text[32] = "";
    int file = open("/proc/self/statm", O_RDONLY | O_CLOEXEC);
    if (read(file, text, sizeof text - 1) > 0) {
        rlim_t most = strtoull(text, NULL, 10) * (rlim_t)sysconf(_SC_PAGESIZE) + MEMORY_LIMIT;
        setrlimit(RLIMIT_AS, &(struct rlimit){most, most});
    }
    close(file);
    setrlimit(RLIMIT_CORE, &(struct rlimit){0, 0});
}

static void leave(void)
{
    _exit(1);
}

/* The child keeps none of the program's files, signal handlers or exit handlers. */
static _Noreturn void become_child(int socket)
{
    socket = fcntl(socket, F_DUPFD, 3);
    int nothing = open("/dev/null", O_RDWR);
    for (int standard = 0; standard < 3; standard++)
        dup2(nothing, standard);
    close_from_to(3, socket - 1);
    close_from_to(socket + 1, INT32_MAX);
    for (int number = 1; number < NSIG; number++)
        if (signal(number, SIG_DFL) == SIG_IGN && number != SIGPROF)
            signal(number, SIG_IGN);
    sigset_t none;
    sigemptyset(&none);
    sigprocmask(SIG_SETMASK, &none, NULL);
    limit_memory();
    if (atexit(leave) == 0)
        serve_requests(socket);
    _exit(0);
}

static csia_status spawn(struct read_process *process, csia_error *error)
{
    int ends[2] = {-1, -1};
    pid_t child = socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends) == 0 ? fork() : -1;
    if (child == 0)
        become_child(ends[1]);
    int fault = errno;
    close(ends[1]);
    if (child < 0) {
        char text[128];
        close(ends[0]);
        return FAIL(error, CSIA_ERR_INTERNAL, "cannot start a process for Open Babel: %s",
                    strerror_r(fault, text, sizeof text));
    }
    *process = (struct read_process){.child = child, .owner = getpid(), .socket = ends[0]};
    return CSIA_OK;
}

/* Returns the signal that ended the child, or 0. A copy made by fork() leaves the child alone. */
static int end_child(struct read_process *process)
{
    int outcome = 0;
    if (process->owner == getpid() && waitpid(process->child, &outcome, WNOHANG) == 0) {
        kill(process->child, SIGKILL);
        while (waitpid(process->child, &outcome, 0) < 0 && errno == EINTR)
            continue;
    }
    close(process->socket);
    *process = (struct read_process){0};
    return WIFSIGNALED(outcome) ? WTERMSIG(outcome) : 0;
}

void read_process_stop(struct read_process *process)
{
    if (process->child)
        end_child(process);
}

/* The child's own timer counts processor time. The wait here is for one that is blocked. */
static bool transfer(const struct read_process *process, short way, const void *bytes, size_t size)
{
    for (char *at = (char *)bytes; size;) {
        int ready = poll(&(struct pollfd){process->socket, way, 0}, 1, process->seconds * 20000);
        ssize_t moved = ready <= 0 ? ready
                        : way == POLLIN
                            ? recv(process->socket, at, size, MSG_DONTWAIT)
                            : send(process->socket, at, size, MSG_DONTWAIT | MSG_NOSIGNAL);
        if (moved == 0 || (moved < 0 && errno != EINTR && errno != EAGAIN))
            return false;
        at += moved > 0 ? moved : 0;
        size -= moved > 0 ? (size_t)moved : 0;
    }
    return true;
}

csia_status read_process_start(struct read_process *process, const char *id, struct span text,
                               csia_error *error)
{
    if (process->reading)
        read_process_stop(process);
    csia_status status = process->child ? CSIA_OK : spawn(process, error);
    if (status != CSIA_OK)
        return status;
    struct read_request request;
    memset(&request, 0, sizeof request);
    snprintf(request.id, sizeof request.id, "%s", id);
    request.size = text.length;
    request.seconds = process->seconds = SECONDS + (int)(text.length >> 20);
    process->reading = true;
    /* If the child has gone, the next read says so. */
    if (transfer(process, POLLOUT, &request, sizeof request))
        transfer(process, POLLOUT, text.text, text.length);
    return CSIA_OK;
}

static csia_status child_failed(struct read_process *process, csia_error *error)
{
    int seconds = process->seconds, cause = end_child(process);
    if (cause == SIGINT || cause == SIGTERM)
        return FAIL(error, CSIA_ERR_CANCELLED, "cancelled");
    if (cause == SIGPROF)
        return FAIL(error, CSIA_ERR_RECORD, "Open Babel had not read it after %d s; is it damaged?",
                    seconds);
    return FAIL(error, CSIA_ERR_RECORD, "Open Babel's reader broke down on it; is it damaged?");
}

csia_status read_process_next(struct read_process *process, struct buffer *reply, csia_error *error)
{
    struct reply_frame frame = {0};
    if (!process->reading)
        return CSIA_END;
    if (!transfer(process, POLLIN, &frame, sizeof frame) || frame.size > REPLY_LIMIT)
        return child_failed(process, error);
    buffer_clear(reply);
    buffer_append(reply, "", 0);
    for (char part[4096]; frame.size;) {
        uint32_t size = frame.size < sizeof part ? frame.size : sizeof part;
        if (!transfer(process, POLLIN, part, size))
            return child_failed(process, error);
        buffer_append(reply, part, size);
        frame.size -= size;
    }
    process->reading = frame.status != CSIA_END;
    if (reply->failed)
        return FAIL_MEMORY(error);
    if (frame.status == CSIA_OK || frame.status == CSIA_END)
        return (csia_status)frame.status;
    return FAIL(error, frame.status == CSIA_ERR_ARGUMENT ? CSIA_ERR_ARGUMENT : CSIA_ERR_RECORD,
                "%s", reply->data);
}
