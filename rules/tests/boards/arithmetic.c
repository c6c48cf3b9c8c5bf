/* Checks start-up, the runtime library and the compiler's flags on every platform. */
#include "rules/boards/board.h"

static volatile double initialized = 16;
static volatile float zeroed;
static volatile unsigned long long wide = 1ULL << 40;

int main(void) {
  if (__builtin_sqrt(initialized) / 8 != 0.5) return 1;
  if (__builtin_sqrtf(zeroed + 9) != 3) return 2;
  if (wide / 1000 != 1099511627) return 3;
  cvx_board_print("PASS\n");
  return 0;
}
