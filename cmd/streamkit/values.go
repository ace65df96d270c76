package main

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"streamkit/internal/units"
)

// A value is an option that is read by a function.
type value[T any] struct {
	target *T
	parse  func(string) (T, error)
}

func (v value[T]) Set(text string) (err error) {
	*v.target, err = v.parse(text)
	return err
}

// String is empty because each option's usage states its default in words.
func (v value[T]) String() string { return "" }
func (v value[T]) Type() string   { return "value" }

// define adds an option. names is "long" or "s,long", and usage has the value's name in backquotes.
func define[T any](flags *pflag.FlagSet, target *T, names string, parse func(string) (T, error), usage string) *pflag.Flag {
	short, long := splitNames(names)
	return flags.VarPF(value[T]{target, parse}, long, short, usage)
}

// defineSwitch adds an option that takes no value.
func defineSwitch(flags *pflag.FlagSet, target *bool, names, usage string) {
	short, long := splitNames(names)
	flags.BoolVarP(target, long, short, false, usage)
}

const choicesNote = "choices"

// defineChoice adds an option that takes one of some names.
func defineChoice[T ~string](flags *pflag.FlagSet, target *T, names string, choices []T, usage string) {
	words := make([]string, len(choices))
	for i, choice := range choices {
		words[i] = string(choice)
	}
	list := strings.Join(words[:len(words)-1], ", ") + " or " + words[len(words)-1]
	flag := define(flags, target, names, func(text string) (T, error) {
		if !slices.Contains(words, text) {
			return "", errors.New("expected " + list)
		}
		return T(text), nil
	}, fmt.Sprintf(usage, list))
	flag.Annotations = map[string][]string{choicesNote: words}
}

// defineAlgorithm adds --algo, whose default is the first name.
func defineAlgorithm[T ~string](flags *pflag.FlagSet, target *T, names ...T) {
	*target = names[0]
	defineChoice(flags, target, "algo", names, "the algorithm's `NAME`: %s (default "+string(names[0])+")")
}

func splitNames(names string) (short, long string) {
	if short, long, both := strings.Cut(names, ","); both {
		return short, long
	}
	return "", names
}

// countBetween reads a count within a range.
func countBetween[T int | uint64](least, most T) func(string) (T, error) {
	return func(text string) (T, error) {
		n, err := units.ParseCount(text)
		switch {
		case err != nil:
		case n < uint64(least):
			err = fmt.Errorf("must be at least %d", least)
		case n > uint64(most):
			err = fmt.Errorf("must be at most %s", units.Thousands(fmt.Sprint(most)))
		}
		return T(n), err
	}
}

// shareFrom reads a share that is at least least, and below 1.
func shareFrom(least float64) func(string) (float64, error) {
	return func(text string) (float64, error) {
		share, err := units.ParseShare(text)
		switch {
		case err != nil:
		case share < least:
			err = fmt.Errorf("must be at least %s", units.FormatShare(least))
		case share == 1:
			err = errors.New("must be below 100%")
		}
		return share, err
	}
}

func sizeUpTo[T int | uint64](most T) func(string) (T, error) {
	return func(text string) (T, error) {
		n, err := units.ParseSize(text)
		if err == nil && (n < 1 || n > uint64(most)) {
			err = fmt.Errorf("must be from 1 byte to %s", units.FormatSize(float64(most)))
		}
		return T(n), err
	}
}

func nonEmpty(text string) (string, error) {
	if text == "" {
		return "", errors.New("must not be empty")
	}
	return text, nil
}

// listOf reads values that commas separate, and drops repeats.
func listOf[T comparable](parse func(string) (T, error)) func(string) ([]T, error) {
	return func(text string) (list []T, _ error) {
		for item := range strings.SplitSeq(text, ",") {
			parsed, err := parse(strings.TrimSpace(item))
			if err != nil {
				return nil, err
			}
			if !slices.Contains(list, parsed) {
				list = append(list, parsed)
			}
		}
		return list, nil
	}
}
