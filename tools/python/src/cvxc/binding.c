/* Lets Python set parameters, solve and fetch every result in one call. native.py is the other side.
 * It writes arrays.h, which lists this solver's arrays in the macros PARAMETERS and RESULTS. */
#include <stddef.h>

#include "arrays.h"
#include "p.h"

#define EXPORTED __attribute__((visibility("default")))

enum { TOLERANCE, MAX_ITERATIONS, WARM_START };

typedef struct {
  p_solver *solver;
  double *settings;
  const p_real **inputs; /* for each parameter, one value after another, or NULL to leave it be */
  p_real *records;       /* for each solve, its outcome and then its results */
  size_t solves;
} request;

EXPORTED size_t binding_size(void) { return sizeof(p_solver); }

EXPORTED void binding_init(const request *r) {
  p_init(r->solver);
  r->settings[TOLERANCE] = (double)r->solver->settings.tolerance;
  r->settings[MAX_ITERATIONS] = r->solver->settings.max_iterations;
  r->settings[WARM_START] = r->solver->settings.warm_start;
}

static void set_parameters(p_solver *s, const p_real *const *inputs, size_t instance) {
#define ARRAY(index, setter, size) \
  if (inputs[index]) setter(s, inputs[index] + instance * size);
#define SCALAR(index, setter, size) \
  if (inputs[index]) setter(s, inputs[index][instance]);
  PARAMETERS
#undef ARRAY
#undef SCALAR
}

static void forget_inputs(const request *r) {
  for (int k = 0; k < PARAMETER_COUNT; k++) {
    r->inputs[k] = NULL;
  }
}

static p_real *append(p_real *restrict to, const p_real *restrict from, size_t size) {
  for (size_t k = 0; k < size; k++) {
    to[k] = from[k];
  }
  return to + size;
}

/* Returns the end of the record. Its head is in the order of Outcome, in interface.py. */
static p_real *write_record(const p_solver *s, p_status status, p_real *to) {
  *to++ = (p_real)status;
  *to++ = s->info.objective;
  *to++ = (p_real)s->info.iterations;
  *to++ = s->info.primal_residual;
  *to++ = s->info.dual_residual;
  *to++ = s->info.gap;
  *to++ = (p_real)s->info.bad_parameter;
#define ARRAY(index, getter, size) to = append(to, getter(s), size);
#define SCALAR(index, getter, size) *to++ = getter(s);
  RESULTS
#undef ARRAY
#undef SCALAR
  return to;
}

EXPORTED void binding_set(const request *r) {
  set_parameters(r->solver, r->inputs, 0);
  forget_inputs(r);
}

EXPORTED void binding_solve(const request *r) {
  p_solver *const s = r->solver;
  p_real *record = r->records;
  s->settings.tolerance = (p_real)r->settings[TOLERANCE];
  s->settings.max_iterations = (int)r->settings[MAX_ITERATIONS];
  s->settings.warm_start = r->settings[WARM_START] != 0;
  for (size_t k = 0; k < r->solves; k++) {
    set_parameters(s, r->inputs, k);
    const p_status status = p_solve(s);
    record = write_record(s, status, record);
  }
  forget_inputs(r);
}
