/* All that the control loop needs of the microcontroller. Port startup.c to move to another. */
#ifndef EXAMPLES_FIRMWARE_HARDWARE_H
#define EXAMPLES_FIRMWARE_HARDWARE_H

#include <stdbool.h>

void timer_start(unsigned hertz);

/* Sleeps until the next tick. Returns false if a tick has passed since the last call: a missed deadline. */
bool timer_wait(void);

void console_print(const char *text);

#endif
