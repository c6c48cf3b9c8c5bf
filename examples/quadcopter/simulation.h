/* A simulated flight: the vehicle takes off from the middle of a circle, and chases a target
 * that goes round it one metre up. It needs no C library, so that firmware can run it too. */
#ifndef EXAMPLES_QUADCOPTER_SIMULATION_H
#define EXAMPLES_QUADCOPTER_SIMULATION_H

#include <stdbool.h>

#include "examples/quadcopter/controller.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct {
  int step;
  motion vehicle;
  motion target;
  real worst_squared_error; /* of the position, since the vehicle has had time to catch up */
} simulation;

void simulation_init(simulation *s);

/* Advances by one control period, under a constant force. */
void simulation_step(simulation *s, const real force[3]);

/* Whether the vehicle has caught up and then flown one lap. */
bool simulation_done(const simulation *s);

/* Whether it stayed within 10 cm of the target all through that lap. */
bool simulation_tracked(const simulation *s);

#ifdef __cplusplus
}
#endif

#endif
