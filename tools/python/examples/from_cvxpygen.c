/* Calls the solver that from_cvxpygen.py generates. */
#include <stdio.h>

#include "cpg.h"

int main(void) {
  static cpg_solver s;
  const cpg_real b[CPG_SIZE_b] = {3, -1};
  cpg_init(&s);
  cpg_set_b(&s, b);
  cpg_update_b(&s, 1, -2);
  s.settings.max_iterations = 50;
  if (cpg_solve(&s) != CPG_SOLVED) {
    return 1;
  }
  printf("%.3f %.3f %.3f\n", s.info.objective, cpg_get_x(&s)[0], cpg_dual_d0(&s)[1]);
  return 0;
}
