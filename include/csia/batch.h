#ifndef CSIA_BATCH_H
#define CSIA_BATCH_H
#endif
