/* Two solvers of one spec, with different attributes, in one program. */
#include "rules/boards/board.h"
#include "rules/tests/solver/clamp.h"
#include "rules/tests/solver/small.h"

int main(void) {
  static clamp_solver a;
  static small_solver b;
  if (CLAMP_SIZE_x != 2 || SMALL_SIZE_x != 3) return 1;
  if (sizeof(clamp_real) != sizeof(double) || sizeof(small_real) != sizeof(float)) return 2;

  /* max_ram relies on these figures. */
  if (sizeof a > CLAMP_RAM_BYTES || sizeof b > SMALL_RAM_BYTES) return 3;

  clamp_init(&a);
  small_init(&b);
  clamp_set_wish(&a, (const clamp_real[]){3, 0});
  small_set_wish(&b, (const small_real[]){3, 0, -1});
  if (clamp_solve(&a) != CLAMP_SOLVED || small_solve(&b) != SMALL_SOLVED) return 4;
  cvx_board_print("PASS\n");
  return 0;
}
