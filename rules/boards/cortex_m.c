/* The board of a Cortex-M under QEMU: start-up, output through semihosting, and measurements.
 * CLOCK_MEGAHERTZ is the machine's processor clock. */
#include <stdint.h>

#include "rules/boards/board.h"

#define REGISTER(address) (*(volatile uint32_t *)(address))
#define COPROCESSOR_ACCESS REGISTER(0xE000ED88u)
#define SYSTICK_CONTROL REGISTER(0xE000E010u)
#define SYSTICK_RELOAD REGISTER(0xE000E014u)
#define SYSTICK_CURRENT REGISTER(0xE000E018u)

#define SYSTICK_PERIOD 0x1000000u
#define SYSTICK_RUN 7u /* enabled, interrupting, on the processor's clock */
#define FPU_FULL_ACCESS (0xFu << 20)
#define STACK_PAINT 0xC5AC5AC5u

enum { SEMIHOST_PRINT = 0x04, SEMIHOST_EXIT = 0x20, APPLICATION_EXIT = 0x20026, FAULT_STATUS = 70 };

/* From the linker script. */
extern uint32_t stack_limit[], stack_top[], data_image[], data_start[], data_end[], bss_start[], bss_end[];

int main(void);
void _start(void);

static volatile uint32_t timer_wraps;
static volatile uint32_t *measured_stack_base;
static unsigned long deepest_stack;

static void semihost(uint32_t operation, const void *argument) {
  register uint32_t r0 __asm__("r0") = operation;
  register const void *r1 __asm__("r1") = argument;
  __asm__ volatile("bkpt 0xab" : "+r"(r0) : "r"(r1) : "memory");
}

static void exit_with(int status) {
  const uint32_t reason[2] = {APPLICATION_EXIT, (uint32_t)status};
  for (;;) semihost(SEMIHOST_EXIT, reason);
}

void cvx_board_print(const char *text) { semihost(SEMIHOST_PRINT, text); }

void cvx_board_begin(void) {
  volatile uint32_t *word;
  __asm__ volatile("mov %0, sp" : "=r"(word));
  measured_stack_base = word;
  while (word > stack_limit) *--word = STACK_PAINT;

  timer_wraps = 0;
  SYSTICK_RELOAD = SYSTICK_PERIOD - 1;
  SYSTICK_CURRENT = 0;
  SYSTICK_CONTROL = SYSTICK_RUN;
}

static void note_stack_depth(void) {
  const volatile uint32_t *word = stack_limit;
  while (word < measured_stack_base && *word == STACK_PAINT) word++;
  const unsigned long depth = (unsigned long)(measured_stack_base - word) * sizeof *word;
  if (depth > deepest_stack) deepest_stack = depth;
}

/* QEMU runs one instruction a nanosecond, so the count is exact to one tick of the clock. */
unsigned long cvx_board_end(void) {
  uint32_t wraps, current;
  do {
    wraps = timer_wraps;
    current = SYSTICK_CURRENT;
  } while (wraps != timer_wraps);
  SYSTICK_CONTROL = 0;
  note_stack_depth();

  const uint64_t ticks = (uint64_t)wraps * SYSTICK_PERIOD + (SYSTICK_PERIOD - current) % SYSTICK_PERIOD;
  const uint64_t instructions = ticks * 1000 / CLOCK_MEGAHERTZ;
  return instructions > UINT32_MAX ? UINT32_MAX : (unsigned long)instructions;
}

unsigned long cvx_board_stack(void) { return deepest_stack; }

static void on_timer_wrap(void) { timer_wraps++; }

static void on_fault(void) {
  cvx_board_print("\nthe processor faulted\n");
  exit_with(FAULT_STATUS);
}

/* The reset handler. zig's linker insists on this name. */
void _start(void) {
#ifdef __ARM_FP
  COPROCESSOR_ACCESS |= FPU_FULL_ACCESS;
  __asm__ volatile("dsb\n isb" ::: "memory");
#endif
  const uint32_t *from = data_image;
  for (volatile uint32_t *to = data_start; to < data_end; to++) *to = *from++;
  for (volatile uint32_t *to = bss_start; to < bss_end; to++) *to = 0;
  exit_with(main());
}

__attribute__((section(".vectors"), used)) static const struct {
  uint32_t *stack;
  void (*reset)(void);
  void (*faults[13])(void);
  void (*systick)(void);
} vectors = {
    stack_top,
    _start,
    {on_fault, on_fault, on_fault, on_fault, on_fault, on_fault, 0, 0, 0, on_fault, on_fault, 0, on_fault},
    on_timer_wrap,
};
