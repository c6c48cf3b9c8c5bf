/* The project's own C. The host's compiler builds it, with the host's C library. */
#include <stdio.h>

#include "wheels.h"

int main(void) {
  static wheels_solver solver;
  const wheels_real wrench[WHEELS_SIZE_wrench] = {60, 0};
  wheels_init(&solver);
  wheels_set_wrench(&solver, wrench);
  if (wheels_solve(&solver) != WHEELS_SOLVED) return 1;

  const wheels_real force = wheels_get_force(&solver)[0];
  printf("The first wheel pushes with %.1f N.\n", (double)force);
  return force > 9.9f && force < 10.1f ? 0 : 1;
}
