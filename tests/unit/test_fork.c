/* A child that is forked while another thread is in Open Babel can use it too. */
#include "support/unit.h"

#include "molecule/openbabel/smiles_writer.h"

#include <csia/csia.h>
#include <pthread.h>
#include <stdatomic.h>
#include <sys/wait.h>
#include <unistd.h>

static csia_molecule *molecule;
static atomic_bool stop;

static bool writes_smiles(void)
{
    struct buffer text = {0};
    bool written = write_smiles(molecule, &text, NULL) == CSIA_OK;
    buffer_free(&text);
    return written;
}

static void *keep_writing(void *unused)
{
    while (!stop && writes_smiles())
        usleep(1);
    return unused;
}

static void a_child_gets_the_lock(void **state)
{
    (void)state;
    assert_int_equal(csia_molecule_from_smiles("c1ccc2cc3cc4ccccc4cc3cc2c1", &molecule, NULL),
                     CSIA_OK);
    pthread_t thread;
    assert_int_equal(pthread_create(&thread, NULL, keep_writing, NULL), 0);
    int outcome = 0;
    for (int i = 0; i < 40 && outcome == 0; i++) {
        pid_t child = fork();
        if (child == 0) {
            alarm(20);
            _exit(!writes_smiles());
        }
        assert_int_equal(waitpid(child, &outcome, 0), child);
    }
    stop = true;
    pthread_join(thread, NULL);
    csia_molecule_free(molecule);
    assert_int_equal(outcome, 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(a_child_gets_the_lock)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
