/* Finds each row's own scale: its mean coefficient, with the spec's variables at one unit each.
 * Returns whether K is finite. */
static AFTER_MATRIX_CHANGE bool measure_matrix(solver *s) {
  real *const units = s->residual;
  clear(units, UNKNOWNS);
  mark_declared(units);
  multiply_magnitudes(s, units, s->row_scale);
  //@ if .HasHelpers

  /* A helper takes its unit from the rows that bound it, where that is below 1. */
  clear(s->row_scale, VARIABLES);
  multiply_magnitudes(s, s->row_scale, s->size);
  VECTOR for (int i = VARIABLES; i < UNKNOWNS; i++) {
    s->row_scale[i] = s->row_scale[i] > 0 ? 1 : 0;
  }
  multiply_magnitudes(s, s->row_scale, units);
  SCALAR for (int j = 0; j < VARIABLES; j++) {
    units[j] = s->size[j] > 0 && s->size[j] < units[j] ? s->size[j] / units[j] : 1;
  }
  clear(units + VARIABLES, UNKNOWNS - VARIABLES);
  mark_declared(units);
  multiply_magnitudes(s, units, s->row_scale);
  //@ end
  const bool finite = all_finite(s->row_scale, UNKNOWNS);
  multiply_entries(s->curvatures, s->row_scale, units, VARIABLES);
  s->curvature = largest(s->curvatures, VARIABLES);
  copy(s->row_scale, units, VARIABLES);
  average_rows(s->row_scale);
  return finite;
}

/* Brings the sizes of c up to date, and returns whether all of it is defined. */
static bool measure_vectors(solver *s) {
  real *const h = s->rhs + FIRST_SLACK;
  multiply_entries(s->size, s->rhs, s->row_scale, VARIABLES);
  s->slope = largest(s->size, VARIABLES);
  //@ if .Checks
  if (is_nan(largest(s->excess, {{len .Checks}})) || !all_finite(s->excess_scale, {{len .Checks}})) {
    return false;
  }
  //@ end
  if (!is_finite(s->slope) || !all_finite(s->rhs + VARIABLES, EQUALITIES) || is_nan(largest(h, SLACKS))) {
    return false;
  }
  VECTOR for (int i = 0; i < SLACKS; i++) {
    h[i] = smaller(h[i], ENDLESS);
  }
  return true;
}

/* Whether one row alone shows that nothing is feasible: its limit is minus infinity, or it has no
 * variables and does not hold. */
static bool is_contradictory(const solver *s) {
  bits worst = 0;
  VECTOR for (int i = VARIABLES; i < FIRST_SLACK; i++) {
    worst = raised(worst, s->row_scale[i] > 0 ? 0 : magnitude(s->rhs[i]));
  }
  VECTOR for (int i = FIRST_SLACK; i < FIRST_SLACK + INEQUALITIES; i++) {
    worst = raised(worst, ((s->row_scale[i] > 0) & (s->rhs[i] > -INFINITE_LIMIT)) ? 0 : -s->rhs[i]);
  }
  //@ range .ConeLoops
  VECTOR for (int k = 0; k < {{.Count}}; k++) {
    worst = raised(worst, s->rhs[FIRST_SLACK + {{.First}} + {{.ConeStride}} * k] > -INFINITE_LIMIT ? 0 : 1);
  }
  //@ end
  //@ if .Checks
  VECTOR for (int k = 0; k < {{len .Checks}}; k++) {
    worst = raised(worst, s->excess[k] - larger(s->settings.tolerance, NOISE) * s->excess_scale[k]);
  }
  //@ end
  return worst > 0;
}
