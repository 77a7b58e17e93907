/* The working side of a rank. */
#include "messages.h"

#include <limits.h>
#include <mpi.h>
#include <unistd.h>

int await_message(int source, int tag, size_t *length)
{
    enum { QUICK_LOOKS = 4, PAUSE_MICROSECONDS = 300 };
    MPI_Status status;
    int arrived = 0, count;
    for (unsigned looks = 1; !arrived; looks++) {
        MPI_Iprobe(source, tag, MPI_COMM_WORLD, &arrived, &status);
        if (!arrived && looks % QUICK_LOOKS == 0)
            usleep(PAUSE_MICROSECONDS);
    }
    MPI_Get_count(&status, MPI_BYTE, &count);
    *length = (size_t)count;
    return status.MPI_SOURCE;
}

static void send_news(struct news news, const char *bytes, size_t length)
{
    struct text message = {0};
    text_append(&message, &news, sizeof news);
    text_append(&message, bytes, length);
    MPI_Send(message.data, (int)message.length, MPI_BYTE, 0, TAG_NEWS, MPI_COMM_WORLD);
    text_free(&message);
}

static void send_failure(const char *reason)
{
    send_news((struct news){.kind = NEWS_FAILED}, reason, strlen(reason));
}

static int send_notice(void *context, csia_notice notice, const char *message)
{
    (void)context, (void)notice;
    send_news((struct news){.kind = NEWS_NOTICE}, message, strlen(message));
    return 0;
}

static int send_rows(void *context, const char *bytes, size_t length, uint64_t position)
{
    struct news news = {.kind = NEWS_ROWS, .position = position};
    if (length > INT_MAX - sizeof news) {
        send_failure("the rows of one pair exceed 2 GB; use --max-results");
        return 1;
    }
    job_take_tally(context, news.tally);
    send_news(news, bytes, length);
    int told_to_stop;
    MPI_Iprobe(0, TAG_ORDER, MPI_COMM_WORLD, &told_to_stop, MPI_STATUS_IGNORE);
    return told_to_stop;
}

void work_for_leader(struct pair_job *job)
{
    csia_error *error = csia_error_new();
    csia_batch_watch(job->batch, send_notice, NULL);
    if (error)
        send_news((struct news){.kind = NEWS_READY}, "", 0);
    else
        send_failure("out of memory");
    for (;;) {
        struct order order;
        size_t length;
        await_message(0, TAG_ORDER, &length);
        MPI_Recv(&order, sizeof order, MPI_BYTE, 0, TAG_ORDER, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
        if (order.from == order.to)
            break;
        if (csia_batch_run(job->batch, order.from, order.to, job_visit, send_rows, job, error) ==
            CSIA_OK)
            send_news((struct news){.kind = NEWS_READY}, "", 0);
        else
            send_failure(csia_error_message(error));
    }
    send_news((struct news){.kind = NEWS_GONE}, "", 0);
    csia_error_free(error);
}
