/* Graph matching and motifs beside igraph, on one thread. Reading files is timed on neither side;
 * ordering, indexing and tables are timed on both. */
#include "graphs.h"

#include <inttypes.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/time.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

static const char usage[] =
    "usage: bench_graphs [-c SECONDS] [-n SAMPLE] [-x] DATA [matches|motifs|triangles|dense]...\n"
    "  -c  stop each run after so many CPU seconds (5)\n"
    "  -n  take only the first cases of each file or size\n"
    "  -x  leave igraph out\n";

static double cpu_seconds(void)
{
    struct timespec now;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
    return (double)now.tv_sec + (double)now.tv_nsec * 1e-9;
}

static struct timing repeat_work(double cut, double at_least, uint64_t (*work)(const void *),
                                 const void *problem)
{
    struct itimerval timer = {.it_value = {(time_t)cut, (suseconds_t)(cut * 1e6) % 1000000}};
    struct timing timing = {0};
    double start = cpu_seconds();
    unsigned runs = 0;
    do {
        setitimer(ITIMER_PROF, &timer, NULL);
        timing.count = work(problem);
        timing.seconds = cpu_seconds() - start;
        runs++;
    } while (timing.seconds < at_least);
    timing.seconds /= runs;
    return timing;
}

struct timing time_work(const struct settings *settings, uint64_t (*work)(const void *),
                        const void *problem)
{
    int channel[2], status = 0;
    fflush(stdout);
    pid_t child = pipe(channel) == 0 ? fork() : -1;
    if (child < 0) {
        perror("bench_graphs");
        exit(2);
    }
    struct timing timing = {.seconds = settings->cut, .cut = true};
    if (!child) {
        /* A short first run is mostly the page faults that follow a fork. */
        timing = repeat_work(settings->cut, 0, work, problem);
        if (timing.seconds < 0.2)
            timing = repeat_work(settings->cut, 0.02, work, problem);
        _exit(write(channel[1], &timing, sizeof timing) != sizeof timing);
    }
    close(channel[1]);
    bool answered = read(channel[0], &timing, sizeof timing) == sizeof timing;
    close(channel[0]);
    waitpid(child, &status, 0);
    if (!answered && !(WIFSIGNALED(status) && WTERMSIG(status) == SIGPROF)) {
        fputs("\nbench_graphs: a run failed\n", stderr);
        exit(2);
    }
    return timing;
}

struct timing time_peer(const struct settings *settings, uint64_t (*work)(const void *),
                        const void *problem)
{
    return settings->peers ? time_work(settings, work, problem) : (struct timing){.cut = true};
}

void print_timing(struct timing timing, struct timing *total)
{
    printf("\t%s%.3f", timing.cut ? ">" : "", timing.seconds * 1e3);
    if (total) {
        total->seconds += timing.seconds;
        total->cut |= timing.cut;
    }
}

void require_count(struct timing timing, uint64_t expected)
{
    if (timing.cut || timing.count == expected)
        return;
    fprintf(stderr, "\nbench_graphs: counted %" PRIu64 " and %" PRIu64 "\n", timing.count,
            expected);
    exit(1);
}

void require(csia_status status, const csia_error *error)
{
    if (status == CSIA_OK)
        return;
    fprintf(stderr, "bench_graphs: %s\n", error ? error->message : "a call failed");
    exit(2);
}

csia_options *exhaustive_options(void)
{
    csia_options *options = csia_options_new();
    require(options ? CSIA_OK : CSIA_ERR_MEMORY, NULL);
    require(csia_options_set(options, "threads", "1", NULL), NULL);
    require(csia_options_set(options, "timeout", "0", NULL), NULL);
    require(csia_options_set(options, "matches", "all", NULL), NULL);
    return options;
}

int tally_match(void *context, const uint32_t *mapping, size_t size)
{
    (void)mapping;
    (void)size;
    ++*(uint64_t *)context;
    return 0;
}

int main(int argc, char **argv)
{
    static const struct {
        const char *name;
        void (*run)(const struct settings *);
    } suites[] = {{"matches", bench_matches},
                  {"motifs", bench_motifs},
                  {"triangles", bench_triangles},
                  {"dense", bench_dense}};
    struct settings settings = {.cut = 5, .sample = UINT32_MAX, .peers = true};
    int flag;
    while ((flag = getopt(argc, argv, "c:n:x")) != -1 && flag != '?') {
        if (flag == 'c')
            settings.cut = strtod(optarg, NULL);
        else if (flag == 'n')
            settings.sample = (unsigned)strtoul(optarg, NULL, 10);
        else
            settings.peers = false;
    }
    if (flag == '?' || optind == argc || settings.cut <= 0 || !settings.sample) {
        fputs(usage, stderr);
        return 2;
    }
    settings.data = argv[optind++];
    printf("csia %s, igraph %s; CPU milliseconds, runs cut at %g s\n", csia_version(),
           IGRAPH_VERSION, settings.cut);
    for (size_t i = 0; i < sizeof suites / sizeof *suites; i++) {
        bool wanted = optind == argc;
        for (int named = optind; named < argc; named++)
            wanted |= strcmp(argv[named], suites[i].name) == 0;
        if (wanted)
            suites[i].run(&settings);
    }
    return 0;
}
