/* A row's scale is its mean coefficient, its limit, and this share of the sizes of its terms. The
 * share is small because terms that cancel must not hide a violation. */
#define TERM_SHARE {{real 0.0625}}

/* The size of the cost's coefficients. */
static inline real cost_size(const solver *s) {
  const real size = larger(s->slope, s->curvature);
  return size > 0 ? size : 1;
}

/* What the gap is relative to. */
static inline real gap_scale(const solver *s, real cost) { return magnitude(cost) + smaller(1, cost_size(s)); }

static real cost_at(solver *s, const real *x) {
  real parts[3];
  split_cost(s, x, parts);
  return parts[0] + parts[1] + parts[2];
}

/* Moves z into its cones, so that the check takes nothing on trust. */
static void clamp_multipliers(real *z) {
  VECTOR for (int i = 0; i < INEQUALITIES; i++) {
    z[i] = z[i] < 0 ? 0 : z[i];
  }
  //@ range .ConeLoops
  VECTOR for (int k = 0; k < {{.Count}}; k++) {
    real *const cone = z + {{.First}} + {{.ConeStride}} * k;
    cone[0] = larger(root(tail_of_{{.Name}}(cone, cone)), cone[0]);
  }
  //@ end
}

/* The three functions below take Kv in s->residual and |K||v| in s->size. They leave Kv - c in the
 * first, and in the second each unknown's share of the gap: by how much, to first order, its residual
 * can move the cost. Each returns its largest residual, relative to the row's own scale. */
static real measure_stationarity(solver *s, const real *x, real scale_of_gap) {
  const real least = smaller(scale_of_gap, cost_size(s)) + cost_size(s) * NOISE / s->settings.tolerance;
  //@ if .HasLinearCost
  /* Far along a ray, rounding must not swallow the slope that makes the problem unbounded. */
  const real most_noise = s->slope > 0 ? {{real 1e-3}} * s->slope : ENDLESS;
  //@ else
  const real most_noise = ENDLESS;
  //@ end
  bits worst = 0;
  VECTOR for (int j = 0; j < VARIABLES; j++) {
    const real size = s->size[j] + magnitude(s->rhs[j]), unit = s->row_scale[j];
    const real r = s->residual[j] - s->rhs[j];
    worst = raised(worst, magnitude(r) * unit / (size * unit + least));
    s->residual[j] = r;
    s->size[j] = larger(0, magnitude(r) - smaller(NOISE * size, most_noise)) * x[j];
  }
  return from_bits(worst);
}

static real measure_linear_rows(solver *s, const real *v) {
  bits worst = 0;
  VECTOR for (int i = VARIABLES; i < FIRST_SLACK + INEQUALITIES; i++) {
    const real size = s->row_scale[i] + magnitude(s->rhs[i]) + TERM_SHARE * s->size[i] + TINY;
    const real r = s->residual[i] - s->rhs[i];
    worst = raised(worst, (i < FIRST_SLACK ? magnitude(r) : r) / size);
    s->residual[i] = r;
    s->size[i] = r * v[i];
  }
  return from_bits(worst);
}
//@ range .ConeLoops

static real measure_{{.Name}}(solver *s, const real *v) {
  bits worst = 0;
  VECTOR for (int k = 0; k < {{.Count}}; k++) {
    const int head = FIRST_SLACK + {{.First}} + {{.ConeStride}} * k;
    const real *const r = s->residual + head, *const z = v + head;
    real size = TINY;
    UNROLLED for (int i = 0; i < {{.Dim}}; i++) {
      const int at = head + {{.Stride}} * i;
      size = larger(size, s->row_scale[at] + magnitude(s->rhs[at]) + TERM_SHARE * s->size[at]);
      s->residual[at] -= s->rhs[at];
      s->size[at] = 0;
    }
    const real excess = larger(0, r[0] + root(tail_of_{{.Name}}(r, r)));
    worst = raised(worst, excess / size);
    s->size[head] = magnitude(r[0] * z[0] + tail_of_{{.Name}}(r, z)) + excess * z[0];
  }
  return from_bits(worst);
}
//@ end

/* Checks v in the spec's units, and keeps it if it is the best point of this solve. Returns the largest
 * of its primal residual, dual residual and gap: the problem is solved only if that is within the
 * tolerance. Leaves Kv - c in s->residual. */
static OUTLINED real check_point(solver *s, real *v, bool allows_for_terms) {
  real parts[3];
  clamp_multipliers(v + FIRST_SLACK);
  split_cost(s, v, parts);
  multiply(s, v, s->residual);
  if (allows_for_terms) {
    multiply_magnitudes(s, v, s->size);
  } else {
    clear(s->size, UNKNOWNS);
  }
  const real cost = parts[0] + parts[1] + parts[2], scale_of_gap = gap_scale(s, cost);
  const real written = total_magnitudes(parts, 3);
  const real terms = dot_magnitudes(v + VARIABLES, s->size + VARIABLES, UNKNOWNS - VARIABLES);
  const real dual = measure_stationarity(s, v, scale_of_gap);
  real primal = measure_linear_rows(s, v);
  //@ range .ConeLoops
  primal = larger(primal, measure_{{.Name}}(s, v));
  //@ end
  /* Rounding excuses a gap only up to a multiple of the cost's own terms, however large the rows' are. */
  const real own_terms = written + dot_magnitudes(s->rhs, v, VARIABLES) + cost_size(s);
  real rounding = NOISE * (smaller(terms, {{real 1e4}} * own_terms) + written + cost_size(s));
  real gap = total_magnitudes(s->size, UNKNOWNS);
  //@ if single
  /* Single precision can round away the whole cost, so it is forgiven only a few tolerances. */
  rounding = smaller(rounding, 8 * s->settings.tolerance * scale_of_gap);
  gap += EPSILON * written;
  //@ end
  if (!is_finite(gap + rounding + primal + dual) || !all_finite(v, UNKNOWNS)) {
    return ENDLESS;
  }
  gap = larger(0, gap - rounding) / scale_of_gap;
  const real error = larger(gap, larger(primal, dual));
  if (error < s->least_error) {
    s->least_error = error;
    s->info.objective = {{if .Maximize}}-{{end}}cost;
    s->info.primal_residual = primal;
    s->info.dual_residual = dual;
    s->info.gap = gap;
    copy(s->point, v, UNKNOWNS);
  }
  return error;
}

static real offer(solver *s, real *v) { return check_point(s, v, true); }

/* The same for a point that should be exact. It first tries the stricter and cheaper check that takes
 * the sizes of all terms to be zero. */
static real offer_exact(solver *s, real *v) {
  const real error = check_point(s, v, false);
  return error <= s->settings.tolerance ? error : check_point(s, v, true);
}

/* The status of a solve whose progress has stopped. */
static p_status stalled(const solver *s) {
  const real close = larger({{if single}}1e-2f{{else}}1e-4{{end}}, 10 * s->settings.tolerance);
  return s->least_error <= close ? P_INACCURATE : P_NUMERICAL_ERROR;
}

/* A certificate holds when its doubt is below this. */
#define CERTAIN {{if single}}2e-5f{{else}}1e-9{{end}}

/* Farkas: if A'y + G'z = 0 and b'y + h'z < 0 with z in its cones, then nothing is feasible. Given
 * v = (anything, y, z) and A'y + G'z, this returns d such that no x within units / d of the origin is. */
static real doubt_of_infeasibility(const solver *s, const real *v, const real *product, const real *units) {
  const real *const limits = s->rhs + VARIABLES;
  const real rounding = NOISE * dot_magnitudes(limits, v + VARIABLES, UNKNOWNS - VARIABLES);
  const real margin = -dot(limits, v + VARIABLES, UNKNOWNS - VARIABLES) - 16 * rounding;
  return margin > 0 ? dot_magnitudes(product, units, VARIABLES) / margin : ENDLESS;
}
