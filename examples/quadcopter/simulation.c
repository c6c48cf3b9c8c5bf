#include "examples/quadcopter/simulation.h"

enum { CATCH_UP_STEPS = 3 * CONTROL_HZ, LAP_STEPS = 8 * CONTROL_HZ };

#define TURN_RATE ((real)(2 * 3.14159265358979 * CONTROL_HZ / LAP_STEPS)) /* radians a second */
#define DRAG ((real)0.05) /* newtons for each metre a second; the controller does not know of it */
#define ALLOWED_ERROR ((real)0.1)

void simulation_init(simulation *s) {
  const simulation start = {.target = {.position = {1, 0, 1}, .velocity = {0, TURN_RATE, 0}}};
  *s = start;
}

static void move_vehicle(motion *vehicle, const real force[3]) {
  for (int axis = 0; axis < 3; axis++) {
    const real gain = (force[axis] - DRAG * vehicle->velocity[axis]) / VEHICLE_MASS * CONTROL_PERIOD;
    vehicle->position[axis] += (vehicle->velocity[axis] + gain / 2) * CONTROL_PERIOD;
    vehicle->velocity[axis] += gain;
  }
}

static void move_target(motion *target) {
  /* A rational rotation keeps the radius exactly; t is the tangent of half the small angle. */
  const real t = TURN_RATE * CONTROL_PERIOD / 2;
  const real cosine = (1 - t * t) / (1 + t * t), sine = 2 * t / (1 + t * t);
  const real x = target->position[0], y = target->position[1];
  target->position[0] = cosine * x - sine * y;
  target->position[1] = sine * x + cosine * y;
  target->velocity[0] = -TURN_RATE * target->position[1];
  target->velocity[1] = TURN_RATE * target->position[0];
}

void simulation_step(simulation *s, const real force[3]) {
  move_vehicle(&s->vehicle, force);
  move_target(&s->target);
  if (++s->step < CATCH_UP_STEPS) return;

  real squared_error = 0;
  for (int axis = 0; axis < 3; axis++) {
    const real error = s->vehicle.position[axis] - s->target.position[axis];
    squared_error += error * error;
  }
  /* Written so that a NaN counts as the worst. */
  if (!(squared_error <= s->worst_squared_error)) s->worst_squared_error = squared_error;
}

bool simulation_done(const simulation *s) { return s->step >= CATCH_UP_STEPS + LAP_STEPS; }

bool simulation_tracked(const simulation *s) {
  return simulation_done(s) && s->worst_squared_error <= ALLOWED_ERROR * ALLOWED_ERROR;
}
