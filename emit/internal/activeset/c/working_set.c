/* With H the inverse of [P A'; A 0] on x, the rows Cx <= d have the dual problem
 *
 *   minimize u'Mu/2 - u'(Cx0 - d)  over  0 <= u <= cap,  where M = CHC' + diag(softness).
 *
 * The working set is the rows whose multipliers lie between their bounds. Its part of M is kept as
 * LDL', and updated as rows come and go. */
#define ROWS {{.Rows}}
#define HARD_ROWS {{.HardRows}} /* they come first, and have no cap */
#define NEAR {{.Near}}
#define CAPACITY {{.Capacity}} /* of the working set */
#define SLOTS {{.Slots}}

static inline real *row_of_factor(p_active_set *m, int k) { return m->lower + k * (k - 1) / 2; }

/* direction = L^-1 direction */
static OUTLINED void solve_lower(p_active_set *m) {
  real *const x = m->direction;
  SCALAR for (int k = 1; k < m->count; k++) {
    x[k] -= short_dot(row_of_factor(m, k), x, k);
  }
}

/* direction = L'^-1 direction */
static OUTLINED void solve_upper(p_active_set *m) {
  real *const x = m->direction;
  SCALAR for (int k = m->count - 1; k > 0; k--) {
    short_add_scaled(x, -x[k], row_of_factor(m, k), k);
  }
}

/* Writes the row of L that a newcomer would have, given its row of M in m->products, and leaves it in
 * m->direction too. Returns its pivot. */
static OUTLINED real extend_factor(p_active_set *m, real diagonal) {
  real *const last = row_of_factor(m, m->count);
  SCALAR for (int k = 0; k < m->count; NEXT(k)) {
    m->direction[k] = m->products[m->member[k]];
  }
  solve_lower(m);
  SCALAR for (int k = 0; k < m->count; NEXT(k)) {
    last[k] = m->direction[k] * m->per_pivot[k];
    diagonal -= last[k] * m->direction[k];
    m->direction[k] = last[k];
  }
  return diagonal;
}

static inline void admit(p_active_set *m, int row, real pivot) {
  m->member[m->count] = row;
  m->pivot[m->count] = pivot;
  m->per_pivot[m->count] = 1 / pivot;
  m->sense[row] = 0;
  m->count++;
}

/* Removes a member. The rows of L below it take a rank-one update as they move up. */
static OUTLINED void remove_member(p_active_set *m, int gone) {
  real *const along = m->direction, *const gain = m->spare;
  real weight = m->pivot[gone];
  m->count--;
  SCALAR for (int k = gone; k < m->count; k++) {
    const real *const from = row_of_factor(m, k + 1);
    real *const to = row_of_factor(m, k);
    real entry = from[gone];
    copy(to, from, gone);
    SCALAR for (int j = gone; j < k; NEXT(j)) {
      entry -= along[j] * from[j + 1];
      to[j] = from[j + 1] + gain[j] * entry;
    }
    m->pivot[k] = m->pivot[k + 1] + weight * entry * entry;
    m->per_pivot[k] = 1 / m->pivot[k];
    along[k] = entry;
    gain[k] = weight * entry * m->per_pivot[k];
    weight *= m->pivot[k + 1] * m->per_pivot[k];
    m->member[k] = m->member[k + 1];
    m->pending[k] = m->pending[k + 1];
  }
}

/* m->vector = the step in (x, y) that takes C'multiplier off the gradient. */
static OUTLINED void respond_to(solver *s, const real *multiplier) {
  p_active_set *const m = &s->work.active_set;
  clear(m->vector, {{.VectorSize}});
  spread_rows(s, multiplier, m->vector);
  substitute_active_set(m->factor, m->vector);
}

static inline real *column_of(p_active_set *m, int row) { return m->columns + NEAR * (m->slot_of[row] - 1); }

/* Makes sure that a row's column is in the cache, where members of the working set keep theirs. Puts
 * its row of M in m->products, and returns the diagonal entry. */
static OUTLINED real load_row(solver *s, int row) {
  p_active_set *const m = &s->work.active_set;
  if (m->slot_of[row] == 0) {
    int slot = 0, holder = -1;
    SCALAR for (int tried = 0; tried < SLOTS; tried++) {
      slot = m->next_slot;
      holder = m->row_in[slot] - 1;
      m->next_slot = slot + 1 < SLOTS ? slot + 1 : 0;
      if (holder < 0 || magnitude(m->sense[holder]) > 0) {
        break;
      }
    }
    if (holder >= 0) {
      m->slot_of[holder] = 0;
    }
    m->slot_of[row] = slot + 1;
    m->row_in[slot] = row + 1;
    clear(m->products, ROWS);
    m->products[row] = 1;
    respond_to(s, m->products);
    pick_near(m->vector, column_of(m, row));
  }
  multiply_rows(s, column_of(m, row), m->products);
  return m->products[row]{{if .HasSoft}} + m->softness[row]{{end}};
}
