// Budget measures a compiled solver for the rules, and fails if it takes more flash or RAM than allowed.
//
//	budget --solver LABEL --description JSON --out FILE [--max_ram N] [--max_flash N] [OBJECT...]
package main

import (
	"errors"
	"flag"
	"fmt"
	"os"
)

func main() {
	if err := run(os.Args[1:]); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

func run(args []string) error {
	flags := flag.NewFlagSet("budget", flag.ContinueOnError)
	solver := flags.String("solver", "the solver", "what to call the solver in messages")
	description := flags.String("description", "", "the output of cvxc describe")
	out := flags.String("out", "", "the file to write the figures to")
	maxRAM := flags.Int("max_ram", 0, "the most bytes of RAM, or 0 for any")
	maxFlash := flags.Int("max_flash", 0, "the most bytes of flash, or 0 for any")
	if err := flags.Parse(args); err != nil {
		return err
	}

	ram, stack, err := readRAM(*description)
	if err != nil {
		return err
	}
	flash, err := readFlash(flags.Args())
	if err != nil {
		return err
	}
	if err := errors.Join(ram.check(*solver, *maxRAM), flash.check(*solver, *maxFlash)); err != nil {
		return err
	}

	figures := fmt.Sprintf("RAM: %d bytes\nstack bound: %d bytes\n", ram.total, stack)
	if flags.NArg() > 0 {
		figures = fmt.Sprintf("flash: %d bytes\n", flash.total) + figures
	}
	return os.WriteFile(*out, []byte(figures), 0o644)
}
