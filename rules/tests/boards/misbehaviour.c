/* A program that goes wrong in the way that a macro picks. None may pass for a success. */
#include "rules/boards/board.h"

#ifdef OVERFLOW
static int descend(int depth) {
  static int (*volatile next)(int) = descend; /* keeps the compiler from making a loop */
  return depth == 0 ? 0 : next(depth - 1) * 2;
}
#endif

int main(void) {
#ifndef SILENT
  cvx_board_print("PASS\n");
#endif
#if defined(STATUS)
  return 3;
#elif defined(TRAP)
  __builtin_trap();
#elif defined(OVERFLOW)
  return descend(100000);
#elif defined(HANG)
  for (;;) __asm__ volatile("");
#else
  return 0;
#endif
}
