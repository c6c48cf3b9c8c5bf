/* Flies the simulated quadcopter round a circle, and prints a line each second. */
#include <math.h>
#include <stdio.h>

#include "examples/quadcopter/controller.h"
#include "examples/quadcopter/simulation.h"

static controller pilot;

static void print_state(const simulation *flight) {
  const real *at = flight->vehicle.position, *target = flight->target.position;
  printf("%4d  %6.2f %6.2f %6.2f   %6.2f %6.2f %6.2f  %10d\n", flight->step / CONTROL_HZ, at[0], at[1], at[2], target[0],
         target[1], target[2], (int)pilot.solver.info.iterations);
}

int main(void) {
  simulation flight;
  simulation_init(&flight);
  controller_init(&pilot);

  puts("time  position (m)           target (m)            iterations");
  while (!simulation_done(&flight)) {
    /* A solve takes time, so the previous command acts until the period ends. */
    const real acting[3] = {pilot.force[0], pilot.force[1], pilot.force[2]};
    const quadcopter_status status = controller_step(&pilot, &flight.vehicle, &flight.target);
    if (status != QUADCOPTER_SOLVED) {
      printf("Step %d is %s.\n", flight.step, quadcopter_status_name(status));
      return 1;
    }
    if (flight.step % CONTROL_HZ == 0) print_state(&flight);
    simulation_step(&flight, acting);
  }

  printf("%d solves at %d Hz; the largest error over the last lap is %.1f cm.\n", flight.step, CONTROL_HZ,
         100 * sqrt(flight.worst_squared_error));
  puts(simulation_tracked(&flight) ? "The quadcopter tracks the circle." : "The quadcopter has lost the circle.");
  return simulation_tracked(&flight) ? 0 : 1;
}
