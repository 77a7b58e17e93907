#ifndef CSIA_RENDER_H
#define CSIA_RENDER_H
#endif
