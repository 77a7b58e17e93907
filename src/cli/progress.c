#include "progress.h"

#include <inttypes.h>
#include <stdio.h>
#include <sys/ioctl.h>
#include <time.h>
#include <unistd.h>

enum { BAR_WIDTH = 20 };

/* There is one terminal, so there is one bar. */
static struct {
    const char *unit;
    bool hidden, on_terminal, showing;
    double began, due;
    uint64_t done_before; /* by an earlier run, which says nothing about the rate */
} bar;

double seconds_now(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + (double)now.tv_nsec * 1e-9;
}

static void put_amount(struct text *line, double amount)
{
    const char *prefix = "kMGT";
    if (amount < 1e4) {
        text_printf(line, amount < 10 ? "%.2g" : "%.0f", amount);
        return;
    }
    for (amount /= 1000; amount >= 1000 && prefix[1]; prefix++)
        amount /= 1000;
    text_printf(line, "%.1f%c", amount, *prefix);
}

void put_duration(struct text *line, double seconds)
{
    uint64_t whole = (uint64_t)seconds;
    if (whole >= 3600)
        text_printf(line, "%" PRIu64 " h %" PRIu64 " min", whole / 3600, whole / 60 % 60);
    else if (whole >= 60)
        text_printf(line, "%" PRIu64 " min %" PRIu64 " s", whole / 60, whole % 60);
    else
        text_printf(line, seconds < 10 ? "%.2f s" : "%.0f s", seconds);
}

static void draw(uint64_t done, uint64_t total, const char *unit, double rate)
{
    struct text line = {0};
    if (total) {
        double share = (double)done / (double)total;
        text_putc(&line, '[');
        for (int i = 1; i <= BAR_WIDTH; i++)
            text_putc(&line, i <= share * BAR_WIDTH ? '#' : '.');
        text_printf(&line, "] %3d%%  ", (int)(100 * share));
    }
    put_amount(&line, (double)done);
    text_printf(&line, " %s  ", unit);
    put_amount(&line, rate);
    text_puts(&line, "/s");
    if (total > done && rate > 0) {
        text_puts(&line, "  ");
        put_duration(&line, (double)(total - done) / rate);
        text_puts(&line, " left");
    }
    struct winsize size;
    if (ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col && line.length >= size.ws_col)
        line.length = size.ws_col - 1U;
    fprintf(stderr, "\r%s\033[K", text_string(&line));
    text_free(&line);
    bar.showing = true;
}

void progress(uint64_t done, uint64_t total, const char *unit)
{
    if (!bar.unit || strcmp(bar.unit, unit) != 0) {
        bar.unit = unit;
        bar.on_terminal = !bar.hidden && isatty(STDERR_FILENO);
        bar.began = seconds_now();
        bar.due = bar.began + 0.2;
        bar.done_before = done;
    }
    if (!bar.on_terminal)
        return;
    double now = seconds_now();
    if (now < bar.due)
        return;
    bar.due = now + 0.1;
    uint64_t advance = done > bar.done_before ? done - bar.done_before : 0;
    draw(done, total, unit, (double)advance / (now - bar.began));
}

void progress_clear(void)
{
    if (bar.showing)
        fputs("\r\033[K", stderr);
    bar.showing = false;
}

void progress_hide(void)
{
    bar.hidden = true;
}
