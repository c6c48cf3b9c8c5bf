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

/* How a row's own scale is made of its mean coefficient and of the sizes of its terms and its limit. The
 * strict rule leans on neither: one large coefficient, or terms that cancel, must not hide a violation.
 * The lenient rule is for answers that rounding keeps from passing the strict one. */
typedef struct {
  real of_terms, of_mean;
} row_rule;

static row_rule rule_at(const solver *s, const real *x) {
  const real tolerance = s->settings.tolerance;
  row_rule rule = {{"{"}}{{real 0.125}}, 1};
  if (!s->lenient) {
    rule.of_terms = smaller(rule.of_terms, larger(100 * tolerance, 2 * NOISE / tolerance));
    rule.of_mean = smaller(rule.of_mean, larger(tolerance, EPSILON * (1 + largest(x, VARIABLES)) / tolerance));
  }
  return rule;
}

static inline real own_scale(row_rule rule, real mean, real terms) {
  return rule.of_terms * terms + smaller(mean, 64 * terms) + rule.of_mean * mean + TINY;
}

/* The three functions below take Kv in s->residual and |K||v| in s->size. They leave Kv - c in the
 * first, and in the second each unknown's share of the gap: by how much, to first order, its residual
 * can move the cost. Each returns its largest residual, relative to the row's own scale. */
static real measure_stationarity(solver *s, const real *x, real scale_of_gap) {
  const real usual = smaller(scale_of_gap, cost_size(s));
  const real blind = usual + cost_size(s) * NOISE / s->settings.tolerance;
  const real least = s->lenient ? blind : usual * larger(s->settings.tolerance, EPSILON / s->settings.tolerance);
  bits worst = 0;
  VECTOR for (int j = 0; j < VARIABLES; j++) {
    const real size = s->size[j] + magnitude(s->rhs[j]), unit = s->row_scale[j];
    const real r = s->residual[j] - s->rhs[j];
    /* A variable with a cost of its own is judged on that, however small beside the others'. */
    const real own = magnitude(s->rhs[j]) * unit + s->curvatures[j];
    worst = raised(worst, magnitude(r) * unit / (size * unit + (own > 0 ? smaller(usual, 16 * own) + least : blind)));
    s->residual[j] = r;
    s->size[j] = larger(0, magnitude(r) - NOISE * size) * x[j];
  }
  return from_bits(worst);
}

static real measure_linear_rows(solver *s, const real *v, row_rule rule) {
  bits worst = 0;
  VECTOR for (int i = VARIABLES; i < FIRST_SLACK + INEQUALITIES; i++) {
    const real size = own_scale(rule, s->row_scale[i], magnitude(s->rhs[i]) + s->size[i]);
    const real r = s->residual[i] - s->rhs[i];
    worst = raised(worst, (i < FIRST_SLACK ? magnitude(r) : r) / size);
    s->residual[i] = r;
    s->size[i] = r * v[i];
  }
  return from_bits(worst);
}
//@ range .ConeLoops

static real measure_{{.Name}}(solver *s, const real *v, row_rule rule) {
  bits worst = 0;
  VECTOR for (int k = 0; k < {{.Count}}; k++) {
    const int head = FIRST_SLACK + {{.First}} + {{.ConeStride}} * k;
    const real *const r = s->residual + head, *const z = v + head;
    real mean = 0, terms = 0;
    UNROLLED for (int i = 0; i < {{.Dim}}; i++) {
      const int at = head + {{.Stride}} * i;
      mean = larger(mean, s->row_scale[at]);
      terms = larger(terms, magnitude(s->rhs[at]) + s->size[at]);
      s->residual[at] -= s->rhs[at];
      s->size[at] = 0;
    }
    const real excess = larger(0, r[0] + root(tail_of_{{.Name}}(r, r)));
    worst = raised(worst, excess / own_scale(rule, mean, terms));
    s->size[head] = magnitude(r[0] * z[0] + tail_of_{{.Name}}(r, z)) + excess * z[0];
  }
  return from_bits(worst);
}
//@ end

/* The gap that the gradient's rounding error can hide. To first order it is that error times x. Where the
 * cost curves along x it is of second order, and at an optimum x'Px = -q'x - b'y - h'z. */
static real unseen_gap(const solver *s, const real *v) {
  const real first_order = EPSILON * dot_magnitudes(v, s->size, VARIABLES) / 2;
  //@ if .P
  const real curve = dot(s->rhs, v, VARIABLES) - dot(s->rhs + VARIABLES, v + VARIABLES, UNKNOWNS - VARIABLES);
  const real inevitable = 16 * EPSILON * EPSILON * magnitude(curve); /* from rounding x itself */
  return larger(0, first_order * smaller(1, first_order / (magnitude(curve) + TINY)) - inevitable);
  //@ else
  return first_order;
  //@ end
}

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
  const real unseen = unseen_gap(s, v), own_terms = written + dot_magnitudes(s->rhs, v, VARIABLES);
  const real dual = measure_stationarity(s, v, scale_of_gap);
  const row_rule rule = rule_at(s, v);
  real primal = measure_linear_rows(s, v, rule);
  //@ range .ConeLoops
  primal = larger(primal, measure_{{.Name}}(s, v, rule));
  //@ end

  /* Rounding excuses a gap only up to a multiple of the cost's own terms, however large the rows' are. */
  real rounding = NOISE * (smaller(terms, {{real 1e4}} * own_terms) + written + (s->lenient ? cost_size(s) : 0));
  real gap = total_magnitudes(s->size, UNKNOWNS) + unseen;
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

/* The same for a point that should be exact. Where rounding cannot matter, it first tries the cheaper
 * check that takes the sizes of all terms to be zero. */
static real offer_exact(solver *s, real *v) {
  const bool is_quiet = EPSILON * cost_size(s) * dot(v, v, VARIABLES) < s->settings.tolerance * smaller(1, cost_size(s));
  const real error = is_quiet ? check_point(s, v, false) : ENDLESS;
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
