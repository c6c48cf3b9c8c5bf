/* A primal-dual interior-point method. It takes plain steps first and, if they stall, starts again on
 * the homogeneous embedding, which also finds certificates. */
enum {
  MOST_PLAIN_STEPS = 60,
  MOST_EMBEDDED_STEPS = 200,
  MOST_IDLE_STEPS = 8,
  MOST_REFINEMENTS = 8,
  QUICK_PASSES = 1, /* of equilibration */
  THOROUGH_PASSES = 8
};

#define LONG_ROWS {{.LongRows}} /* the inequalities that keep a row in the factor */
#ifndef TUNE
#define TUNE(k, v) ((real)(v))
#define TRACE(...)
#endif
//@ if single
#define VARIABLE_PROXIMITY TUNE(11, 1e-4)
#define ROW_PROXIMITY TUNE(12, 1e-6)
#define REFINED 1e-6f
#define NEARLY_CERTAIN 1e-3f /* enough for a certificate once progress has stopped */
//@ else
#define VARIABLE_PROXIMITY TUNE(11, 1e-9)
#define ROW_PROXIMITY TUNE(12, 1e-11)
#define REFINED 1e-13
#define NEARLY_CERTAIN 1e-6 /* enough for a certificate once progress has stopped */
//@ end
