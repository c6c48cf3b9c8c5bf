/* What a test program needs of the machine that it runs on. A board also starts the program: it
 * calls main, and ends the run with main's result as the exit status. */
#ifndef RULES_CVX_BOARD_H
#define RULES_CVX_BOARD_H

#ifdef __cplusplus
extern "C" {
#endif

/* Writes text to the emulator's standard output. */
void cvx_board_print(const char *text);

/* Starts a measurement. */
void cvx_board_begin(void);

/* Ends it, and returns the instructions run since cvx_board_begin, or 0 if that is unknown. */
unsigned long cvx_board_end(void);

/* Returns the most bytes of stack that any measurement has used, or 0 if that is unknown. */
unsigned long cvx_board_stack(void);

#ifdef __cplusplus
}
#endif

#endif
