static bool has_no_nan(const real *a, int n) { return !is_nan(largest(a, n)); }

/* Whether sign * a[k] is positive for every k, or zero where that is allowed. */
static OUTLINED bool has_sign(const real *a, int n, real sign, bool allows_zero) {
  bits wrong = 0;
  VECTOR for (int k = 0; k < n; k++) {
    wrong = raised(wrong, -sign * a[k]);
  }
  return wrong == 0 && has_no_nan(a, n) && (allows_zero || count_nonzeros(a, n) == n);
}

/* The error that a symmetric or semidefinite matrix may have: the square root of the precision,
 * relative to its largest entry. */
static real allowance(const real *a, int n) { return {{if single}}3.5e-4f{{else}}1.5e-8{{end}} * largest(a, n); }

/* Cholesky's method on a lower triangle, packed by rows, with a shift added to its diagonal. */
static bool factors(real *lower, int order, real shift) {
  SCALAR for (int i = 0; i < order; i++) {
    real *const row = lower + i * (i + 1) / 2;
    SCALAR for (int j = 0; j < i; j++) {
      const real *const earlier = lower + j * (j + 1) / 2;
      row[j] = (row[j] - dot(row, earlier, j)) * earlier[j];
    }
    const real pivot = row[i] + shift + TINY - dot(row, row, i);
    if (!(pivot > 0)) {
      return false;
    }
    row[i] = 1 / root(pivot);
  }
  return true;
}
//@ range .Symmetric

/* Whether each matrix of {{.Name}} is symmetric{{if .PSD}} and positive semidefinite{{end}}, to within rounding. */
static bool {{.Function}}(solver *s) {
  SCALAR for (int matrix = 0; matrix < {{.Count}}; matrix++) {
    const real *const a = s->{{.Field}} + {{.Each}} * matrix;
    const real slack = allowance(a, {{.Each}});
    if (!is_finite(slack)) {
      return false;
    }
    //@ if .PSD
    clear(s->triangle, {{.Order}} * ({{.Order}} + 1) / 2);
    //@ end
    SCALAR for (int k = 0; k < {{.Each}}; k++) {
      //@ if .Positions
      const real mirror = {{.Mirrors}}[k] < {{.Each}} ? a[{{.Mirrors}}[k]] : 0;
      //@ else
      const real mirror = a[k / {{.Order}} + k % {{.Order}} * {{.Order}}];
      //@ end
      if (magnitude(a[k] - mirror) > slack) {
        return false;
      }
      //@ if .PSD
      const int at = {{if .Positions}}{{.Positions}}[k]{{else}}k{{end}}, row = at % {{.Order}}, column = at / {{.Order}};
      s->triangle[row > column ? row * (row + 1) / 2 + column : column * (column + 1) / 2 + row] = (a[k] + mirror) / 2;
      //@ end
    }
    //@ if .PSD
    if (!factors(s->triangle, {{.Order}}, slack)) {
      return false;
    }
    //@ end
  }
  return true;
}
//@ end

/* The first changed parameter that is unset, NaN or against its declaration, or -1. */
static int first_invalid(solver *s) {
  //@ range .Parameters
  if ((s->changed & {{.Bit}}) && !{{.Valid}}) {
    return {{.Index}};
  }
  //@ else
  (void)s;
  //@ end
  return -1;
}

/* Among some parameters, the likeliest to have made a coefficient infinite or undefined. */
static COLD int blame(const solver *s, parameter_set among) {
  //@ if .Suspects
  SCALAR for (int k = 0; k < {{.Suspects}}; k++) {
    if (!is_finite(s->coef[{{.SuspectSlots}}[k]])) {
      return {{.SuspectParameters}}[k];
    }
  }
  //@ end
  //@ range .Parameters
  if ((among & {{.Bit}}) && !all_finite(s->{{.Field}}, {{.Stored}})) {
    return {{.Index}};
  }
  //@ end
  //@ if .Parameters
  SCALAR for (int k = 0; k < {{len .Parameters}}; k++) {
    if (((among & s->changed) >> (k % 64)) & 1u) {
      return k;
    }
  }
  //@ else
  (void)s;
  (void)among;
  //@ end
  return -1;
}
