/* Visitors for the calls that read an input themselves. Their context is the run. */
#ifndef CLI_WATCH_H
#define CLI_WATCH_H

#include <csia/csia.h>

csia_notice_visitor on_notice;
csia_progress_visitor on_progress;

#endif
