#include "command_line.h"

int main(int argc, char **argv)
{
    int status = run_command_line(argc, argv, NULL);
    pass_on_signal();
    return status;
}
