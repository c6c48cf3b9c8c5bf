/* The board of a machine with a C library. It measures nothing. */
#include <stdio.h>

#include "rules/boards/board.h"

void cvx_board_print(const char *text) {
  fputs(text, stdout);
  fflush(stdout); /* so that a crash loses no output */
}

void cvx_board_begin(void) {}

unsigned long cvx_board_end(void) { return 0; }

unsigned long cvx_board_stack(void) { return 0; }
