/* Rank 0: hands out ranges of pairs on demand, and writes their rows in order. */
#include "messages.h"

#include <mpi.h>
#include <stdlib.h>

/* A range should take about this long. No more go out while this many bytes wait their turn. */
#define RANGE_SECONDS 0.2
enum { LONGEST_RANGE = 1 << 24, WAITING_BYTES = 128 << 20 };

struct range {
    struct range *next;
    uint64_t length;
    double began;
    bool done;
    /* What has come and is not yet written; `position` is 0 while that is nothing. */
    struct text rows;
    uint64_t position, tally[TALLY_COUNT];
};

struct rank {
    struct range *range; /* the one it is doing */
    uint64_t next_length;
};

struct leader {
    struct pair_job *job;
    uint64_t next;
    struct range *oldest, *newest;
    size_t waiting_bytes;
    struct rank *ranks;
    int rank_count, *idle, idle_count;
};

static void give_range(struct leader *leader, int number)
{
    struct rank *rank = &leader->ranks[number];
    uint64_t length = (leader->job->to - leader->next) / (2 * (uint64_t)leader->rank_count);
    length = length < rank->next_length ? length : rank->next_length;
    rank->range = allocate(1, sizeof *rank->range);
    *rank->range = (struct range){.length = length ? length : 1, .began = seconds_now()};
    *(leader->oldest ? &leader->newest->next : &leader->oldest) = rank->range;
    leader->newest = rank->range;
    leader->waiting_bytes += sizeof *rank->range;
    struct order order = {leader->next, leader->next + rank->range->length};
    leader->next = order.to;
    MPI_Send(&order, sizeof order, MPI_BYTE, number, TAG_ORDER, MPI_COMM_WORLD);
}

static void finish_range(struct rank *rank)
{
    double length = (double)rank->range->length, took = seconds_now() - rank->range->began;
    length *= took > RANGE_SECONDS / 2 ? RANGE_SECONDS / took : 2;
    rank->next_length = length < LONGEST_RANGE ? (uint64_t)length : LONGEST_RANGE;
    rank->range->done = true;
    rank->range = NULL;
}

/* Leaves what follows the news in `message`, after the news itself. */
static int receive(struct text *message, struct news *news)
{
    size_t length;
    int source = await_message(MPI_ANY_SOURCE, TAG_NEWS, &length);
    message->length = 0;
    MPI_Recv(text_reserve(message, length), (int)length, MPI_BYTE, source, TAG_NEWS, MPI_COMM_WORLD,
             MPI_STATUS_IGNORE);
    message->length = length;
    memcpy(news, message->data, sizeof *news);
    return source;
}

static bool hear_news(struct leader *leader, struct text *message)
{
    struct news news;
    int source = receive(message, &news);
    struct rank *rank = &leader->ranks[source];
    if (news.kind == NEWS_FAILED)
        return !interrupted() &&
               fail(leader->job->run, "rank %d: %s", source, text_string(message) + sizeof news);
    if (news.kind == NEWS_NOTICE)
        return !job_notice(leader->job->run, CSIA_NOTICE_UNPROVEN,
                           text_string(message) + sizeof news);
    if (news.kind == NEWS_READY) {
        if (rank->range)
            finish_range(rank);
        leader->idle[leader->idle_count++] = source;
        return true;
    }
    text_append(&rank->range->rows, message->data + sizeof news, message->length - sizeof news);
    leader->waiting_bytes += message->length - sizeof news;
    rank->range->position = news.position;
    for (int i = 0; i < TALLY_COUNT; i++)
        rank->range->tally[i] += news.tally[i];
    return true;
}

static void drop_oldest(struct leader *leader)
{
    struct range *range = leader->oldest;
    leader->oldest = range->next;
    leader->waiting_bytes -= sizeof *range;
    text_free(&range->rows);
    free(range);
}

static bool write_what_is_due(struct leader *leader)
{
    for (struct range *range; (range = leader->oldest); drop_oldest(leader)) {
        if (range->position && !job_deliver(leader->job, text_string(&range->rows),
                                            range->rows.length, range->position, range->tally))
            return false;
        leader->waiting_bytes -= range->rows.length;
        range->rows.length = 0;
        range->position = 0;
        memset(range->tally, 0, sizeof range->tally);
        if (!range->done)
            break;
    }
    return true;
}

bool hand_out(struct pair_job *job, uint64_t from, int ranks)
{
    struct leader leader = {.job = job,
                            .next = from,
                            .ranks = allocate((size_t)ranks, sizeof *leader.ranks),
                            .rank_count = ranks,
                            .idle = allocate((size_t)ranks, sizeof *leader.idle)};
    struct text message = {0};
    bool going = true;
    while (going && (leader.oldest || leader.next < job->to)) {
        going = hear_news(&leader, &message) && write_what_is_due(&leader) && !interrupted();
        while (going && leader.idle_count && leader.next < job->to &&
               leader.waiting_bytes < WAITING_BYTES)
            give_range(&leader, leader.idle[--leader.idle_count]);
    }
    while (leader.oldest)
        drop_oldest(&leader);
    text_free(&message);
    free(leader.ranks);
    free(leader.idle);
    job->run->failed |= !going;
    return going;
}

void dismiss(int first, int ranks)
{
    const struct order stop = {0};
    /* A worker may be in a send of its own, which ends only when its news is received. */
    MPI_Request *requests = allocate((size_t)ranks, sizeof(MPI_Request));
    for (int rank = first; rank < ranks; rank++)
        MPI_Isend(&stop, sizeof stop, MPI_BYTE, rank, TAG_ORDER, MPI_COMM_WORLD, &requests[rank]);
    struct text message = {0};
    for (int left = ranks - first; left;) {
        struct news news;
        receive(&message, &news);
        left -= news.kind == NEWS_GONE;
    }
    MPI_Waitall(ranks - first, requests + first, MPI_STATUSES_IGNORE);
    free(requests);
    text_free(&message);
}
