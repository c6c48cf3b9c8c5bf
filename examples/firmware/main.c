/* The quadcopter's control loop as firmware. A simulation stands in for the sensors and the motors. */
#include "examples/firmware/hardware.h"
#include "examples/quadcopter/controller.h"
#include "examples/quadcopter/simulation.h"

/* What the solver promises to stay within, and room for the rest. The linker script places it. */
__attribute__((section(".stack"), used)) static char stack[QUADCOPTER_STACK_BYTES + 1024];

static controller pilot;
static simulation flight;

static int stop(const char *why, const char *detail) {
  console_print(why);
  console_print(detail);
  console_print("\n");
  return 1;
}

int main(void) {
  controller_init(&pilot);
  simulation_init(&flight);
  timer_start(CONTROL_HZ);

  while (!simulation_done(&flight)) {
    const motion measured = flight.vehicle, target = flight.target;
    simulation_step(&flight, pilot.force);

    const quadcopter_status status = controller_step(&pilot, &measured, &target);
    if (status != QUADCOPTER_SOLVED) return stop("A solve ended as ", quadcopter_status_name(status));
    if (!timer_wait()) return stop("A solve missed its deadline.", "");
  }

  if (!simulation_tracked(&flight)) return stop("The quadcopter has lost the circle.", "");
  console_print("The quadcopter tracks the circle.\n");
  return 0;
}
