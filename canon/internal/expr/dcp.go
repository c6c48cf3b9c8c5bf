package expr

import "rules_cvx/internal/formula"

// Curvature is a set of properties: what is both convex and concave is affine.
type Curvature uint8

// The curvatures. Constant means free of variables, though not of parameters.
const (
	Convex   Curvature = 1
	Concave  Curvature = 2
	Affine             = Convex | Concave
	Constant           = Affine | 4
)

// Is tells whether c has the properties of other.
func (c Curvature) Is(other Curvature) bool { return c&other == other }

func (c Curvature) negated() Curvature { return c&^Affine | c&Convex<<1 | c&Concave>>1 }

// String names the curvature.
func (c Curvature) String() string {
	return [...]string{Convex: "convex", Concave: "concave", Affine: "affine", Constant: "constant"}[c]
}

// Sign is a set of properties of all entries: what is both Nonneg and Nonpos is zero.
// The sign of a function's slope is its monotonicity.
type Sign uint8

// The signs.
const (
	AnySign Sign = 0
	Nonneg  Sign = 1
	Nonpos  Sign = 2

	// Presumed marks a sign that the DCP rules grant but that parameters can belie:
	// inv_pos(p) counts as nonnegative whatever p is.
	Presumed Sign = 4

	zero = Nonneg | Nonpos
)

func signOf(value float64) Sign {
	sign := AnySign
	if value >= 0 {
		sign |= Nonneg
	}
	if value <= 0 {
		sign |= Nonpos
	}
	return sign
}

// Is tells whether s has the properties of other.
func (s Sign) Is(other Sign) bool { return s&other == other }

// Negated is the sign of -x.
func (s Sign) Negated() Sign { return s&Presumed | s&Nonneg<<1 | s&Nonpos>>1 }

// Plus is the sign of a sum, or of two arrays stacked.
func (s Sign) Plus(t Sign) Sign { return s&t | (s|t)&Presumed }

// Times is the sign of a product.
func (s Sign) Times(t Sign) Sign {
	switch {
	case s.Is(zero) || t.Is(zero):
		return zero
	case s.Is(Nonneg):
		return t | s&Presumed
	case s.Is(Nonpos):
		return t.Negated() | s&Presumed
	}
	return AnySign
}

// through is the curvature of a linear function of c whose slope has the given sign, or 0 if unknown.
func (c Curvature) through(slope Sign) Curvature {
	if c.Is(Affine) {
		return c
	}
	var result Curvature
	if slope.Is(Nonneg) {
		result |= c
	}
	if slope.Is(Nonpos) {
		result |= c.negated()
	}
	return result
}

// Compose applies the DCP rule to one argument of a function that has the given
// curvature and slope, and returns the curvature of the result.
func Compose(name string, outer Curvature, slope Sign, arg *Array) Curvature {
	if arg.IsData() {
		return Constant
	}
	if result := outer & arg.Curvature.through(slope); result != 0 {
		return result
	}
	trend, needed := "neither increasing nor decreasing here", Affine
	if slope.Is(Nonneg) {
		trend, needed = "increasing", outer
	} else if slope.Is(Nonpos) {
		trend, needed = "decreasing", outer.negated()
	}
	Fail("not DCP: %s is %s and %s, so its argument must be %s, but %s is %s%s",
		name, outer, trend, needed, arg, arg.Curvature, wayOut(name, needed, arg))
	return 0
}

func wayOut(name string, needed Curvature, arg *Array) string {
	switch {
	case name == "sqrt":
		return "; for the root of a sum of squares, write norm"
	case needed == Affine && arg.Curvature == Convex:
		return "; if it cannot be negative, say so with pos(...)"
	}
	return ""
}

// Combined is the traits of a sum or a stack of arrays.
func Combined(what string, parts []*Array) Traits {
	traits := Traits{Constant, zero}
	var curved *Array
	for _, part := range parts {
		if traits.Curvature&part.Curvature == 0 {
			Fail("not DCP: %s is %s and %s is %s, but the parts of a %s must be all convex or all concave",
				curved, curved.Curvature, part, part.Curvature, what)
		}
		if !part.Curvature.Is(Affine) {
			curved = part
		}
		traits = Traits{traits.Curvature & part.Curvature, traits.Sign.Plus(part.Sign)}
	}
	return traits
}

// Bilinear checks a product of any kind, and returns its traits and its factors.
// A presumed sign that the curvature rests on is checked when the solver runs.
func (b *Builder) Bilinear(x, y *Array) (traits Traits, left, right *Array) {
	if !x.IsData() && y.IsData() {
		traits, right, left = b.Bilinear(y, x)
		return traits, left, right
	}
	if !x.IsData() {
		Fail("not DCP: %s and %s both depend on variables, but one factor of a product must have no variable; "+
			"for a square, write square, sum_squares or quad_form", x, y)
	}
	traits = Traits{y.Curvature.through(x.Sign), x.Sign.Times(y.Sign)}
	switch {
	case traits.Curvature == 0 && x.Numeric:
		Fail("not DCP: %s is %s, so its weights must be all nonneg or all nonpos, but %s has both signs", y, y.Curvature, x)
	case traits.Curvature == 0:
		Fail("not DCP: %s is %s, so its weight must have a known sign, but %s has none; "+
			"declare its parameters nonneg, or write pos(...) around it", y, y.Curvature, x)
	case x.Sign.Is(Presumed) && !y.Curvature.Is(Affine):
		unit := 1.0
		if !x.Sign.Is(Nonneg) {
			unit = -1
		}
		x = b.Map(x, x.Traits(), func(s Scalar) Scalar {
			return Scalar{Const: b.Graph.Scale(unit, b.IfNonneg(b.Graph.Scale(unit, s.Const)))}
		})
	}
	return traits, x, y
}

// IfNonneg returns a formula that is f where f is nonnegative, and undefined elsewhere.
func (b *Builder) IfNonneg(f formula.ID) formula.ID {
	if value, ok := b.Graph.Constant(f); ok && value >= 0 {
		return f
	}
	root := b.Graph.Apply(formula.Sqrt, f)
	return b.Graph.Mul(root, root)
}
