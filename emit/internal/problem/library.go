package problem

// Library is what the interface must know of a method that calls a solver in third_party.
type Library struct {
	Name   string // of the back end, and of its member of the settings
	Symbol string // its cvx_port_library
	Notice string // its version and licence

	SettingsBytes, Stack int
	MaxIterations        int // by default
}
