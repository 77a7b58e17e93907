#ifndef CSIA_MOTIF_H
#define CSIA_MOTIF_H
#endif
